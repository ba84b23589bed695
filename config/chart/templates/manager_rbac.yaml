apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ include "matching-operator.name" . }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- include "matching-operator.labels" . | nindent 4 }}

{{- /* Take the rules of each controller that runs, and sort them by their scope. */}}
{{- $controllers := list "matchingproblem" }}
{{- if .Values.podPlacement.enabled }}
  {{- $controllers = append $controllers "podplacement" }}
{{- end }}
{{- $clusterScoped := list "nodes" "persistentvolumes" "storageclasses" "deviceclasses" }}
{{- $everywhere := list }}
{{- $inNamespaces := list }}
{{- range $controller := $controllers }}
  {{- range $rule := ($.Files.Get (printf "generated/rbac/%s/role.yaml" $controller) | fromYaml).rules }}
    {{- range $resource := $rule.resources }}
      {{- $one := dict "apiGroups" $rule.apiGroups "resources" (list $resource) "verbs" $rule.verbs }}
      {{- if and (eq $controller "matchingproblem") (eq $resource "nodes") (not $.Values.nodeSources.enabled) }}
      {{- else if or (empty $.Values.namespaces) (has $resource $clusterScoped) }}
        {{- $everywhere = append $everywhere $one }}
      {{- else }}
        {{- $inNamespaces = append $inNamespaces $one }}
      {{- end }}
    {{- end }}
  {{- end }}
{{- end }}
{{- range include "matching-operator.kinds" . | fromJson }}
  {{- $verbs := ternary (list) (list "list" "watch") .builtIn }}
  {{- if .labels }}
    {{- $verbs = append $verbs "patch" }}
  {{- end }}
  {{- $one := dict "apiGroups" (list (.group | default "")) "resources" (list .resource) "verbs" $verbs }}
  {{- if or (empty $.Values.namespaces) .clusterScoped }}
    {{- $everywhere = append $everywhere $one }}
  {{- else }}
    {{- $inNamespaces = append $inNamespaces $one }}
  {{- end }}
{{- end }}

{{- with $everywhere }}
{{- include "matching-operator.role" (dict "root" $ "suffix" "" "rules" (uniq .) "bind" true) }}
{{- end }}
{{- range .Values.namespaces }}
{{- include "matching-operator.role" (dict "root" $ "suffix" "" "rules" (uniq $inNamespaces) "namespace" . "bind" true) }}
{{- end }}
{{- include "matching-operator.copiedRole" (dict "root" . "file" "leader_election" "namespace" .Release.Namespace "bind" true) }}
{{- if .Values.metrics.enabled }}
{{- include "matching-operator.copiedRole" (dict "root" . "file" "metrics_auth" "bind" true) }}
{{- end }}
