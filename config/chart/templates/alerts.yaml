{{- if (.Values.metrics.prometheusRule).enabled }}
{{- if not .Values.metrics.enabled }}
{{- fail "metrics.prometheusRule.enabled needs metrics.enabled" }}
{{- end }}
{{- $name := include "matching-operator.name" . }}
{{- $rule := .Files.Get "generated/prometheus/alerts.yaml" | replace "matching-operator-metrics" (print $name "-metrics") | fromYaml }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ $name }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- merge (include "matching-operator.labels" . | fromYaml) (.Values.metrics.prometheusRule.labels | default dict) | toYaml | nindent 4 }}
spec:
  {{- toYaml $rule.spec | nindent 2 }}
{{- end }}
