{{- /* It is on also where helm upgrade --reuse-values leaves the value out. */}}
{{- if ne (toString (.Values.accessPolicy).enabled) "false" }}
{{- $name := print (include "matching-operator.name" .) "-access" }}
{{- $listed := dict }}
{{- range $kind, $entry := include "matching-operator.kinds" . | fromJson }}
  {{- $_ := set $listed $kind (dict "resource" $entry.resource "scope" (ternary "Cluster" "Namespaced" $entry.clusterScoped)) }}
{{- end }}
{{- $spec := (.Files.Get "generated/access/policy.yaml" | fromYaml).spec }}
{{- $_ := set (first $spec.variables) "expression" (toJson $listed) }}
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: {{ $name }}
  labels:
    {{- include "matching-operator.labels" . | nindent 4 }}
spec:
  {{- toYaml $spec | nindent 2 }}
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: {{ $name }}
  labels:
    {{- include "matching-operator.labels" . | nindent 4 }}
spec:
  policyName: {{ $name }}
  validationActions: [Deny]
  {{- /* It ignores shardSelector: a label moves a problem between shards with no new check. */}}
  {{- with .Values.namespaces }}
  matchResources:
    namespaceSelector:
      matchExpressions:
      - {key: kubernetes.io/metadata.name, operator: In, values: {{ toJson . }}}
  {{- end }}
{{- end }}
