apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "matching-operator.name" . }}
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- include "matching-operator.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels:
      {{- include "matching-operator.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (include "matching-operator.selector" . | fromYaml) (.Values.podLabels | default dict) | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "matching-operator.name" . }}
      {{- range $field, $value := pick .Values "affinity" "imagePullSecrets" "nodeSelector" "priorityClassName" "tolerations" }}
      {{- if $value }}
      {{- dict $field $value | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
      - name: manager
        image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
        imagePullPolicy: {{ .Values.image.pullPolicy }}
        args:
        - --leader-elect
        - --health-probe-bind-address=:8081
        {{- if .Values.metrics.enabled }}
        - --metrics-bind-address=:8443
        {{- end }}
        {{- with .Values.namespaces }}
        - --namespaces={{ join "," . }}
        {{- end }}
        {{- if not .Values.podPlacement.enabled }}
        - --enable-pod-placement=false
        {{- end }}
        {{- if not .Values.nodeSources.enabled }}
        - --enable-node-sources=false
        {{- end }}
        {{- $kinds := list }}
        {{- $labels := list }}
        {{- range $kind, $entry := include "matching-operator.kinds" . | fromJson }}
          {{- if not $entry.builtIn }}
            {{- $kinds = append $kinds $kind }}
          {{- end }}
          {{- range $entry.labels }}
            {{- $labels = append $labels (print $kind "=" .) }}
          {{- end }}
        {{- end }}
        {{- with $kinds }}
        - --source-kinds={{ join "," . }}
        {{- end }}
        {{- with $labels }}
        - --output-labels={{ join "," . }}
        {{- end }}
        {{- with .Values.shardSelector }}
        - {{ print "--shard-selector=" . | quote }}
        {{- end }}
        {{- range $limit, $value := .Values.limits }}
        {{- /* Helm reads a number as a float, and would print 2000000 as 2e+06. */}}
        - --{{ kebabcase $limit }}={{ kindIs "string" $value | ternary $value (int64 $value) }}
        {{- end }}
        {{- range .Values.extraArgs }}
        - {{ quote . }}
        {{- end }}
        ports:
        - {name: health, containerPort: 8081}
        {{- if .Values.metrics.enabled }}
        - {name: metrics, containerPort: 8443}
        {{- end }}
        resources:
          {{- toYaml .Values.resources | nindent 10 }}
        env:
        # The garbage collector works harder as the container nears its limit.
        - name: GOMEMLIMIT
          valueFrom:
            resourceFieldRef: {resource: limits.memory, divisor: "1"}
        livenessProbe:
          httpGet: {path: /healthz, port: health}
          periodSeconds: 20
          timeoutSeconds: 5
        readinessProbe:
          httpGet: {path: /readyz, port: health}
          periodSeconds: 5
          timeoutSeconds: 5
        securityContext:
          allowPrivilegeEscalation: false
          capabilities: {drop: [ALL]}
          readOnlyRootFilesystem: true
