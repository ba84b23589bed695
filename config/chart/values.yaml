image:
  repository: matching-operator
  # The default is the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# One replica works, and the others stand by.
replicas: 1

crds:
  # Turn this off in every release but one. Helm never deletes the CRDs.
  install: true

# The namespaces to serve, which must exist. Empty means all.
namespaces: []
podPlacement:
  enabled: true
gatePolicy:
  # Gate the pods that have the label mmdc.dev/placement: "true". This needs
  # MutatingAdmissionPolicy, which is on from Kubernetes 1.36.
  enabled: false
nodeSources:
  enabled: true
# More kinds that problems may take points from, with the keys of the labels that they may
# write. The manager gets the rights to match. List Pod or Node only to allow labels.
#   - {group: apps, kind: Deployment, resource: deployments, clusterScoped: false, labels: [example.com/shard]}
sourceKinds: []
accessPolicy:
  # Refuse a problem whose author could not read or write what it does. This needs
  # ValidatingAdmissionPolicy, which is on from Kubernetes 1.30.
  enabled: true
# A label selector for the MatchingProblems that this release solves.
shardSelector: ""

# Any of maxPoints, maxDimensions, maxPairs, maxInputSize, maxTimeout, memoryBudget
# and concurrentSolves. Each sets the manager's flag of that name.
limits: {}
# More flags for the manager, such as --zap-log-level=debug.
extraArgs: []

metrics:
  enabled: true
  serviceMonitor:
    # This needs the Prometheus Operator's CRDs.
    enabled: false
    labels: {}
    # A token in Prometheus's own pod, in place of the Secret that the chart makes.
    bearerTokenFile: ""
  prometheusRule:
    # Example alerts, which need those CRDs too.
    enabled: false
    labels: {}

resources:
  requests: {cpu: 100m, memory: 256Mi}
  # Keep this at about twice limits.memoryBudget, to leave room for the caches.
  limits: {memory: 4Gi}

podAnnotations: {}
podLabels: {}
priorityClassName: ""
nodeSelector: {kubernetes.io/os: linux}
tolerations: []
affinity: {}
