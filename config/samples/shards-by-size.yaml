# Every shard is kept on two workers in distinct zones, within each worker's memory,
# and the fullest worker is as empty as it can be. A copy outside the zone of a
# shard's clients costs 1.
apiVersion: mmdc.dev/v1alpha1
kind: MatchingProblem
metadata: {name: shards-by-size}
spec:
  left:
    demand: 2
    capacity: 2
    points:
    - {name: orders, labels: {size: 12Gi, clients: a}}
    - {name: events, labels: {size: 9Gi, clients: b}}
    - {name: search, labels: {size: 6Gi, clients: a}}
    - {name: users, labels: {size: 4Gi, clients: c}}
    - {name: billing, labels: {size: 2560Mi, clients: b}}
    - {name: sessions, labels: {size: 1536Mi, clients: a}}
    - {name: flags, labels: {size: 512Mi, clients: c}}
  right:
    demand: 0
    groups: {label: zone, maxPerPartner: 1}
    loads:
    - name: memory
      amount: quantity(left.labels.size)
      max: quantity(right.labels.memory)
      balance: true
    points:
    - {name: db-a1, labels: {zone: a, memory: 32Gi}}
    - {name: db-b1, labels: {zone: b, memory: 16Gi}}
    - {name: db-b2, labels: {zone: b, memory: 16Gi}}
    - {name: db-c1, labels: {zone: c, memory: 24Gi}}
  cost:
    expression: "left.labels.clients == right.labels.zone ? 0.0 : 1.0"
