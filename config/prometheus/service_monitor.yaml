apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: matching-operator
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: matching-operator
      app.kubernetes.io/instance: matching-operator
  endpoints:
  - port: metrics
    scheme: https
    authorization:
      credentials: {name: matching-operator-scraper, key: token}
    # The manager signs its own certificate.
    tlsConfig: {insecureSkipVerify: true}
