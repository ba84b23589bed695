{{/* The value sourceKinds as JSON, keyed by Kind.group as the manager's flags spell it. */}}
{{- define "matching-operator.kinds" }}
{{- $kinds := dict }}
{{- range .Values.sourceKinds }}
  {{- $name := list .kind .group | compact | join "." }}
  {{- if hasKey $kinds $name }}
    {{- fail (printf "sourceKinds lists %s twice" $name) }}
  {{- end }}
  {{- if and (eq $name "Node") (not $.Values.nodeSources.enabled) }}
    {{- fail "Node in sourceKinds needs nodeSources.enabled" }}
  {{- end }}
  {{- /* The manager reads pods and nodes unasked, so they are listed only for their labels. */}}
  {{- $_ := set $kinds $name (merge (dict "builtIn" (has $name (list "Pod" "Node"))) .) }}
{{- end }}
{{- toJson $kinds }}
{{- end }}
