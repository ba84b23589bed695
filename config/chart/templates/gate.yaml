{{- /* helm upgrade --reuse-values leaves out values that the last release lacked. */}}
{{- if (.Values.gatePolicy).enabled }}
{{- if not .Values.podPlacement.enabled }}
{{- fail "gatePolicy.enabled needs podPlacement.enabled, or nothing would remove the gates" }}
{{- end }}
{{- $name := print (include "matching-operator.name" .) "-gate" }}
{{- $version := "admissionregistration.k8s.io/v1" }}
{{- if and (not (.Capabilities.APIVersions.Has (print $version "/MutatingAdmissionPolicy"))) (.Capabilities.APIVersions.Has (print $version "beta1/MutatingAdmissionPolicy")) }}
{{- $version = print $version "beta1" }}
{{- end }}
apiVersion: {{ $version }}
kind: MutatingAdmissionPolicy
metadata:
  name: {{ $name }}
  labels:
    {{- include "matching-operator.labels" . | nindent 4 }}
spec:
  {{- toYaml (.Files.Get "generated/gate/policy.yaml" | fromYaml).spec | nindent 2 }}
---
apiVersion: {{ $version }}
kind: MutatingAdmissionPolicyBinding
metadata:
  name: {{ $name }}
  labels:
    {{- include "matching-operator.labels" . | nindent 4 }}
spec:
  policyName: {{ $name }}
  {{- with .Values.namespaces }}
  matchResources:
    namespaceSelector:
      matchExpressions:
      - {key: kubernetes.io/metadata.name, operator: In, values: {{ toJson . }}}
  {{- end }}
{{- end }}
