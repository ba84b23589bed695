# The identity of a scrape. A Prometheus may refuse to send a token from its own files.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: matching-operator-scraper
---
apiVersion: v1
kind: Secret
metadata:
  name: matching-operator-scraper
  annotations: {kubernetes.io/service-account.name: matching-operator-scraper}
type: kubernetes.io/service-account-token
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: matching-operator-scraper
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: matching-operator-metrics-reader}
subjects:
- {kind: ServiceAccount, name: matching-operator-scraper}
