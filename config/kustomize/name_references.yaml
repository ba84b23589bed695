# spec.output.configMap is not here: the operator makes that one.
nameReference:
- kind: ConfigMap
  version: v1
  fieldSpecs:
  - {group: mmdc.dev, kind: MatchingProblem, path: spec/left/pointsFrom/configMap/name}
  - {group: mmdc.dev, kind: MatchingProblem, path: spec/right/pointsFrom/configMap/name}
  - {group: mmdc.dev, kind: MatchingProblem, path: spec/cost/choicesFrom/configMap/name}
  - {group: mmdc.dev, kind: MatchingProblem, path: spec/cost/matrixFrom/configMap/name}
  - {group: mmdc.dev, kind: MatchingProblem, path: spec/cost/pairsFrom/configMap/name}
  - {group: mmdc.dev, kind: MatchingProblem, path: spec/forbidFrom/configMap/name}
  - {group: mmdc.dev, kind: MatchingProblem, path: spec/requireFrom/configMap/name}
  - {group: mmdc.dev, kind: MatchingProblem, path: spec/startFrom/configMap/name}
