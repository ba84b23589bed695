# Shards spread evenly over the Ready pods of a StatefulSet. Each pod finds its own
# in the file /assignments/POD, and keeps them through a restart of up to two minutes.
apiVersion: mmdc.dev/v1alpha1
kind: MatchingProblem
metadata: {name: workers}
spec:
  left:
    capacity: 1
    pointsFrom: [{configMap: {name: shards, key: shards.csv}}]
  right:
    demand: 0
    balance: BeforeCost
    pointsFrom: [{pods: {selector: {matchLabels: {app: worker}}, readyOnly: true, gracePeriod: 2m}}]
  cost: {default: 0}
  output: {configMap: {name: assignments, by: right}}
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: worker}
spec:
  replicas: 5
  selector: {matchLabels: {app: worker}}
  template:
    metadata: {labels: {app: worker}}
    spec:
      containers:
      - name: worker
        image: registry.k8s.io/pause:3.10 # Stands in for a worker.
        env: [{name: POD, valueFrom: {fieldRef: {fieldPath: metadata.name}}}]
        volumeMounts: [{name: assignments, mountPath: /assignments}]
      # Optional, since there is no answer until a pod is Ready.
      volumes: [{name: assignments, configMap: {name: assignments, optional: true}}]
---
apiVersion: v1
kind: ConfigMap
metadata: {name: shards}
data:
  shards.csv: |
    name
    shard-01
    shard-02
    shard-03
    shard-04
    shard-05
    shard-06
    shard-07
    shard-08
    shard-09
    shard-10
    shard-11
    shard-12
    shard-13
    shard-14
    shard-15
    shard-16
    shard-17
    shard-18
    shard-19
    shard-20
    shard-21
    shard-22
    shard-23
    shard-24
