# A preview that needs no cluster: kubectl matching solve -f preview.yaml
# Six pods, even over two zones, with 30% of them on on-demand nodes.
apiVersion: mmdc.dev/v1alpha1
kind: PodPlacement
metadata: {name: web}
spec:
  podSelector: {matchLabels: {app: web}}
  perNode: {max: 3}
  perDomain: {topologyKey: zone, maxSkew: 1}
  domains:
  - topologyKey: capacity
    overrides: [{value: on-demand, minPercent: 30}]
  cost: {expression: 'node.labels.capacity == "spot" ? 1 : 3'}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: web}
spec:
  replicas: 6
  selector: {matchLabels: {app: web}}
  template:
    metadata: {labels: {app: web}}
    spec:
      containers: [{name: web, image: registry.k8s.io/pause:3.10}]
---
apiVersion: v1
kind: List
items:
- {apiVersion: v1, kind: Node, metadata: {name: a1, labels: {zone: a, capacity: spot}}}
- {apiVersion: v1, kind: Node, metadata: {name: a2, labels: {zone: a, capacity: spot}}}
- {apiVersion: v1, kind: Node, metadata: {name: b1, labels: {zone: b, capacity: on-demand}}}
