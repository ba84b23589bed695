# Two plants ship pallets to three shops. Each cost is that of one pallet.
apiVersion: mmdc.dev/v1alpha1
kind: MatchingProblem
metadata: {name: transport}
spec:
  maxPerPair: Unlimited
  left:
    demand: 0
    points:
    - {name: north, capacity: 50}
    - {name: south, capacity: 60}
  right:
    points:
    - {name: harbour, demand: 30}
    - {name: market, demand: 45}
    - {name: station, demand: 25}
  cost:
    matrix:
    - [4, 6, 9]
    - [8, 7, 3.5]
