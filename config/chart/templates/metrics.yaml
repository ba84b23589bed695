{{- if .Values.metrics.enabled }}
apiVersion: v1
kind: Service
metadata:
  name: {{ include "matching-operator.name" . }}-metrics
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- include "matching-operator.labels" . | nindent 4 }}
spec:
  selector:
    {{- include "matching-operator.selector" . | nindent 4 }}
  ports:
  - {name: metrics, port: 8443, targetPort: metrics, appProtocol: https}
{{- end }}
{{- if .Values.metrics.serviceMonitor.enabled }}
{{- if not .Values.metrics.enabled }}
{{- fail "metrics.serviceMonitor.enabled needs metrics.enabled" }}
{{- end }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "matching-operator.name" . }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- merge (include "matching-operator.labels" . | fromYaml) (.Values.metrics.serviceMonitor.labels | default dict) | toYaml | nindent 4 }}
spec:
  selector:
    matchLabels:
      {{- include "matching-operator.selector" . | nindent 6 }}
  endpoints:
  - port: metrics
    scheme: https
    {{- with .Values.metrics.serviceMonitor.bearerTokenFile }}
    bearerTokenFile: {{ quote . }}
    {{- else }}
    authorization:
      credentials: {name: {{ include "matching-operator.name" . }}-scraper, key: token}
    {{- end }}
    # The manager signs its own certificate.
    tlsConfig: {insecureSkipVerify: true}
{{- end }}
