---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: matchingproblems.mmdc.dev
spec:
  group: mmdc.dev
  names:
    categories:
    - mmdc
    kind: MatchingProblem
    listKind: MatchingProblemList
    plural: matchingproblems
    shortNames:
    - mp
    singular: matchingproblem
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].reason
      name: Reason
      type: string
    - jsonPath: .status.leftCount
      name: Left
      type: integer
    - jsonPath: .status.rightCount
      name: Right
      type: integer
    - jsonPath: .status.pairCount
      name: Pairs
      type: integer
    - jsonPath: .status.totalCost
      name: Cost
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    - jsonPath: .status.conditions[?(@.type=="Ready")].message
      name: Message
      priority: 1
      type: string
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          MatchingProblem asks for the set of left-right pairs that keeps every point
          within its bounds at the least total cost.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: spec states the problem.
            properties:
              algorithm:
                default: Auto
                description: |-
                  algorithm selects the method. Without loads, both are exact. Auto is the fast one;
                  Hungarian takes O(n⁴) time and serves as a reference. It has no groups,
                  loads, balance, FairShare, worst pair or maxPerPair.
                enum:
                - Auto
                - Hungarian
                type: string
              allow:
                description: |-
                  allow is a CEL expression that says whether a pair may be chosen, as in
                  left.labels.team != right.labels.team. It has the variables of
                  cost.expression.
                maxLength: 4096
                type: string
              changeCost:
                description: |-
                  changeCost is charged for each pair of the last published matching that is
                  dropped, or for each of its units. It is no part of totalCost. Even at 0, the
                  default, the most such pairs are kept among equally good matchings.
                minimum: 0
                type: number
              cost:
                description: |-
                  cost says which pairs are allowed and what each costs. Without it, a pair
                  costs the Euclidean distance between its points.
                properties:
                  choicesFrom:
                    description: |-
                      choicesFrom reads more pairs from CSV tables of ranked choices. A row has a left
                      point's name, then its first choice, second and so on, which cost 1, 2 and so on.
                    items:
                      description: TableSource is one place that a table of costs
                        or of pairs comes from.
                      properties:
                        configMap:
                          description: configMap holds the table as CSV.
                          properties:
                            columns:
                              description: |-
                                columns are those to read, by name or by number from 1: left, right and cost
                                in pairsFrom; left and right in forbidFrom, requireFrom and startFrom; the name and
                                then the choices in choicesFrom. Other tables take none.
                              items:
                                anyOf:
                                - type: integer
                                - type: string
                                x-kubernetes-int-or-string: true
                              type: array
                              x-kubernetes-list-type: atomic
                            key:
                              description: |-
                                key is the entry in data or binaryData. One in binaryData may be
                                compressed with gzip.
                              maxLength: 253
                              minLength: 1
                              type: string
                            name:
                              description: name is the name of a ConfigMap in the
                                problem's namespace.
                              maxLength: 253
                              minLength: 1
                              type: string
                          required:
                          - key
                          - name
                          type: object
                      required:
                      - configMap
                      type: object
                    type: array
                    x-kubernetes-list-type: atomic
                  decimals:
                    description: |-
                      decimals rounds each pair's cost to this many places, halves away from
                      zero. The optimum is exact for the rounded costs. Without it, given costs
                      keep every digit, and the longest distance keeps at least nine.
                    format: int32
                    maximum: 18
                    minimum: 0
                    type: integer
                  default:
                    description: default is the cost of each pair that pairs and the
                      tables give none.
                    type: number
                  expression:
                    description: |-
                      expression computes each pair's cost in CEL, as in
                      left.labels.zone == right.labels.zone ? base : base + 10.0. The points left
                      and right have a name, labels and coordinates; base is the cost that the
                      metric, matrix or pairs give.
                    maxLength: 4096
                    type: string
                  ignoreUnknown:
                    description: ignoreUnknown lets the costs and the forbidden pairs
                      name points that a side lacks.
                    type: boolean
                  matrix:
                    description: matrix has a row for each left point and a column
                      for each right point.
                    items:
                      items:
                        type: number
                      type: array
                    type: array
                    x-kubernetes-list-type: atomic
                  matrixFrom:
                    description: |-
                      matrixFrom reads a matrix from CSV tables, in order. Each has right names
                      as its header and left names as its first column; without those, points are
                      numbered from 1. An empty cell, or a pair that no table has, costs default or
                      is not allowed. NA is never allowed.
                    items:
                      description: TableSource is one place that a table of costs
                        or of pairs comes from.
                      properties:
                        configMap:
                          description: configMap holds the table as CSV.
                          properties:
                            columns:
                              description: |-
                                columns are those to read, by name or by number from 1: left, right and cost
                                in pairsFrom; left and right in forbidFrom, requireFrom and startFrom; the name and
                                then the choices in choicesFrom. Other tables take none.
                              items:
                                anyOf:
                                - type: integer
                                - type: string
                                x-kubernetes-int-or-string: true
                              type: array
                              x-kubernetes-list-type: atomic
                            key:
                              description: |-
                                key is the entry in data or binaryData. One in binaryData may be
                                compressed with gzip.
                              maxLength: 253
                              minLength: 1
                              type: string
                            name:
                              description: name is the name of a ConfigMap in the
                                problem's namespace.
                              maxLength: 253
                              minLength: 1
                              type: string
                          required:
                          - key
                          - name
                          type: object
                      required:
                      - configMap
                      type: object
                    type: array
                    x-kubernetes-list-type: atomic
                  maxDistance:
                    description: maxDistance rules out pairs that are farther apart
                      under the metric.
                    minimum: 0
                    type: number
                  metric:
                    description: |-
                      metric takes each pair's cost from the coordinates of its points. It is
                      Euclidean when no other cost is given. Cosine is one minus the cosine of
                      the angle. Haversine is in kilometres on a sphere of radius 6371.0088.
                    enum:
                    - Euclidean
                    - SquaredEuclidean
                    - Manhattan
                    - Chebyshev
                    - Cosine
                    - Haversine
                    type: string
                  pairs:
                    description: |-
                      pairs lists costs one pair at a time. A pair that is not listed costs
                      default, or is not allowed if there is no default.
                    items:
                      description: PairCost gives the cost of one pair.
                      properties:
                        cost:
                          description: cost is what the pair costs. It may be zero
                            or negative.
                          type: number
                        left:
                          description: left is the name of a left point.
                          maxLength: 1024
                          minLength: 1
                          type: string
                        right:
                          description: right is the name of a right point.
                          maxLength: 1024
                          minLength: 1
                          type: string
                      required:
                      - cost
                      - left
                      - right
                      type: object
                    type: array
                    x-kubernetes-list-type: atomic
                  pairsFrom:
                    description: |-
                      pairsFrom reads more pairs from CSV tables, in order. Each has three
                      columns: left, right and cost.
                    items:
                      description: TableSource is one place that a table of costs
                        or of pairs comes from.
                      properties:
                        configMap:
                          description: configMap holds the table as CSV.
                          properties:
                            columns:
                              description: |-
                                columns are those to read, by name or by number from 1: left, right and cost
                                in pairsFrom; left and right in forbidFrom, requireFrom and startFrom; the name and
                                then the choices in choicesFrom. Other tables take none.
                              items:
                                anyOf:
                                - type: integer
                                - type: string
                                x-kubernetes-int-or-string: true
                              type: array
                              x-kubernetes-list-type: atomic
                            key:
                              description: |-
                                key is the entry in data or binaryData. One in binaryData may be
                                compressed with gzip.
                              maxLength: 253
                              minLength: 1
                              type: string
                            name:
                              description: name is the name of a ConfigMap in the
                                problem's namespace.
                              maxLength: 253
                              minLength: 1
                              type: string
                          required:
                          - key
                          - name
                          type: object
                      required:
                      - configMap
                      type: object
                    type: array
                    x-kubernetes-list-type: atomic
                type: object
                x-kubernetes-validations:
                - message: give only one of metric, matrix, matrixFrom, and pairs,
                    pairsFrom or choicesFrom; default goes with the last four
                  rule: '(has(self.metric) ? 1 : 0) + (has(self.matrix) ? 1 : 0) +
                    (has(self.matrixFrom) ? 1 : 0) + (has(self.pairs) || has(self.pairsFrom)
                    || has(self.choicesFrom) || (has(self.default) && !has(self.matrixFrom))
                    ? 1 : 0) <= 1'
                - fieldPath: .maxDistance
                  message: applies only to a metric
                  rule: '!has(self.maxDistance) || !(has(self.matrix) || has(self.matrixFrom)
                    || has(self.pairs) || has(self.pairsFrom) || has(self.choicesFrom)
                    || has(self.default))'
              effort:
                description: |-
                  effort multiplies the work that a problem with loads may take. The default is 1,
                  which is about five seconds of one core. Work is counted, not timed, so the
                  answer is the same on every machine. Without loads it has no effect.
                exclusiveMinimum: true
                maximum: 1000000
                minimum: 0
                type: number
              forbid:
                description: forbid lists pairs that must not be chosen.
                items:
                  description: Pair names a left point and a right point.
                  properties:
                    left:
                      description: left is the name of a left point.
                      maxLength: 1024
                      minLength: 1
                      type: string
                    right:
                      description: right is the name of a right point.
                      maxLength: 1024
                      minLength: 1
                      type: string
                  required:
                  - left
                  - right
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              forbidFrom:
                description: |-
                  forbidFrom reads more forbidden pairs from CSV tables with the columns left and
                  right. A forbidden pair may also have a cost.
                items:
                  description: TableSource is one place that a table of costs or of
                    pairs comes from.
                  properties:
                    configMap:
                      description: configMap holds the table as CSV.
                      properties:
                        columns:
                          description: |-
                            columns are those to read, by name or by number from 1: left, right and cost
                            in pairsFrom; left and right in forbidFrom, requireFrom and startFrom; the name and
                            then the choices in choicesFrom. Other tables take none.
                          items:
                            anyOf:
                            - type: integer
                            - type: string
                            x-kubernetes-int-or-string: true
                          type: array
                          x-kubernetes-list-type: atomic
                        key:
                          description: |-
                            key is the entry in data or binaryData. One in binaryData may be
                            compressed with gzip.
                          maxLength: 253
                          minLength: 1
                          type: string
                        name:
                          description: name is the name of a ConfigMap in the problem's
                            namespace.
                          maxLength: 253
                          minLength: 1
                          type: string
                      required:
                      - key
                      - name
                      type: object
                  required:
                  - configMap
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              left:
                description: left is one of the two sets of points.
                properties:
                  balance:
                    description: |-
                      balance evens out the points' numbers of partners, by the least sum of their
                      squares. BeforeCost takes the cheapest of the most even matchings, and
                      AfterCost the most even of the cheapest.
                    enum:
                    - BeforeCost
                    - AfterCost
                    type: string
                  capacity:
                    description: |-
                      capacity is the most partners of each point that sets none of its own.
                      Without either, a point takes any number.
                    format: int32
                    maximum: 2147483647
                    minimum: 0
                    type: integer
                  demand:
                    description: |-
                      demand is the fewest partners of each point that sets none of its own.
                      Without either, a point demands 1, or 0 if its capacity is 0.
                    format: int32
                    maximum: 2147483647
                    minimum: 0
                    type: integer
                  groups:
                    description: groups bounds the pairs of points that share the
                      value of a label.
                    properties:
                      capacity:
                        description: capacity is the most pairs of each group in total.
                          The default is no limit.
                        format: int32
                        maximum: 2147483647
                        minimum: 0
                        type: integer
                      demand:
                        description: demand is the fewest pairs of each group in total.
                          The default is 0.
                        format: int32
                        maximum: 2147483647
                        minimum: 0
                        type: integer
                      label:
                        description: |-
                          label is the key whose value names a point's group. A point without it is
                          in no group.
                        maxLength: 1024
                        minLength: 1
                        type: string
                      maxPerPartner:
                        description: |-
                          maxPerPartner is the most pairs that one point of the other side may have
                          in one group. At 1, a point's partners are all in different groups.
                        format: int32
                        maximum: 2147483647
                        minimum: 0
                        type: integer
                      overrides:
                        description: overrides give single groups their own bounds.
                        items:
                          description: GroupOverride gives one group its own bounds.
                          properties:
                            capacity:
                              description: capacity is the most pairs of this group,
                                in place of groups.capacity.
                              format: int32
                              maximum: 2147483647
                              minimum: 0
                              type: integer
                            demand:
                              description: demand is the fewest pairs of this group,
                                in place of groups.demand.
                              format: int32
                              maximum: 2147483647
                              minimum: 0
                              type: integer
                            value:
                              description: |-
                                value is the value of the label that the group's points have. The group
                                exists even if no point has it.
                              maxLength: 1024
                              type: string
                          required:
                          - value
                          type: object
                          x-kubernetes-validations:
                          - fieldPath: .demand
                            message: must not exceed capacity
                            rule: '!has(self.demand) || !has(self.capacity) || self.demand
                              <= self.capacity'
                        type: array
                        x-kubernetes-list-type: atomic
                    required:
                    - label
                    type: object
                    x-kubernetes-validations:
                    - fieldPath: .demand
                      message: must not exceed capacity
                      rule: '!has(self.demand) || !has(self.capacity) || self.demand
                        <= self.capacity'
                  loads:
                    description: |-
                      loads limit sums over each point's pairs, such as gigabytes. With any, the
                      matching keeps every limit but may not be the best: see status.optimal.
                    items:
                      description: |-
                        Load limits a sum over the pairs of each point of a side, such as the memory of a
                        worker's shards.
                      properties:
                        amount:
                          description: |-
                            amount is what a chosen pair adds to the load of its point on this side, in CEL
                            with the variables of cost.expression, as in quantity(left.labels.memory). It
                            must give zero or more, as a number or as text such as 0.5 or 512Mi.
                          maxLength: 4096
                          minLength: 1
                          type: string
                        balance:
                          description: |-
                            balance makes the highest load as low as can be found, before the cost. With
                            max, loads count as shares of it. Of several, the left side's come first, and
                            then the earlier in the list.
                          type: boolean
                        max:
                          description: |-
                            max is the greatest load of each point: a quantity, or CEL over that point, as
                            in quantity(right.labels.memory).
                          maxLength: 4096
                          minLength: 1
                          type: string
                        min:
                          description: |-
                            min is the least load of each point: a quantity such as "0.94" or 2Gi, or CEL
                            over that point. It holds under BestEffort too.
                          maxLength: 4096
                          minLength: 1
                          type: string
                        name:
                          description: name is any text that is unique among the loads
                            of this side.
                          maxLength: 63
                          minLength: 1
                          type: string
                      required:
                      - amount
                      - name
                      type: object
                      x-kubernetes-validations:
                      - message: give min, max or balance
                        rule: has(self.min) || has(self.max) || (has(self.balance)
                          && self.balance)
                    maxItems: 16
                    type: array
                    x-kubernetes-list-type: atomic
                  points:
                    description: |-
                      points are the members of this side. A side with neither points nor
                      pointsFrom takes its points from the names in the costs.
                    items:
                      description: Point is one member of a side.
                      properties:
                        capacity:
                          description: capacity is the most partners of this point,
                            in place of the side's.
                          format: int32
                          maximum: 2147483647
                          minimum: 0
                          type: integer
                        coordinates:
                          description: |-
                            coordinates place the point for cost.metric. Every point needs equally
                            many. Haversine takes [latitude, longitude] in degrees.
                          items:
                            type: number
                          type: array
                          x-kubernetes-list-type: atomic
                        demand:
                          description: demand is the fewest partners of this point,
                            in place of the side's.
                          format: int32
                          maximum: 2147483647
                          minimum: 0
                          type: integer
                        labels:
                          additionalProperties:
                            type: string
                          description: labels describe the point to groups, loads,
                            cost.expression and allow.
                          type: object
                        name:
                          description: name is any text that is unique on this side.
                          maxLength: 1024
                          minLength: 1
                          type: string
                      required:
                      - name
                      type: object
                      x-kubernetes-validations:
                      - fieldPath: .demand
                        message: must not exceed capacity
                        rule: '!has(self.demand) || !has(self.capacity) || self.demand
                          <= self.capacity'
                    type: array
                    x-kubernetes-list-type: atomic
                  pointsFrom:
                    description: |-
                      pointsFrom adds points from tables and live objects, in order, after the
                      inline ones. The problem is solved again when they change.
                    items:
                      description: PointsSource is one place that points come from.
                      properties:
                        configMap:
                          description: |-
                            configMap holds a CSV table with a row for each point. The columns name,
                            demand and capacity, and the coordinates, mean what they do in points; the
                            others become labels.
                          properties:
                            capacityColumn:
                              description: capacityColumn is the column of capacities.
                                The default is capacity.
                              maxLength: 1024
                              type: string
                            columns:
                              description: |-
                                columns are those to read, by name or by number from 1: left, right and cost
                                in pairsFrom; left and right in forbidFrom, requireFrom and startFrom; the name and
                                then the choices in choicesFrom. Other tables take none.
                              items:
                                anyOf:
                                - type: integer
                                - type: string
                                x-kubernetes-int-or-string: true
                              type: array
                              x-kubernetes-list-type: atomic
                            coordinateColumns:
                              description: |-
                                coordinateColumns are the columns that hold the coordinates, in order.
                                The default is x, y and z, or latitude and longitude, if the table has them.
                              items:
                                type: string
                              type: array
                              x-kubernetes-list-type: atomic
                            demandColumn:
                              description: demandColumn is the column of demands.
                                The default is demand.
                              maxLength: 1024
                              type: string
                            key:
                              description: |-
                                key is the entry in data or binaryData. One in binaryData may be
                                compressed with gzip.
                              maxLength: 253
                              minLength: 1
                              type: string
                            name:
                              description: name is the name of a ConfigMap in the
                                problem's namespace.
                              maxLength: 253
                              minLength: 1
                              type: string
                            nameColumn:
                              description: |-
                                nameColumn is the column that names the points. The default is name, or
                                else id, or else the first.
                              maxLength: 1024
                              type: string
                            nameColumns:
                              description: nameColumns, in place of nameColumn, are
                                joined into each name with ", ".
                              items:
                                type: string
                              type: array
                              x-kubernetes-list-type: atomic
                            skipMissingCoordinates:
                              description: skipMissingCoordinates leaves out the rows
                                that lack a coordinate.
                              type: boolean
                          required:
                          - key
                          - name
                          type: object
                        nodes:
                          description: |-
                            nodes makes a point of each selected node, with its name and labels.
                            Nodes that are being deleted are left out.
                          properties:
                            fields:
                              additionalProperties:
                                type: string
                              description: |-
                                fields give each point more labels, by CEL expressions over object, as in
                                size: object.spec.size. The names demand and capacity set its bounds instead.
                              type: object
                            gracePeriod:
                              description: |-
                                gracePeriod, such as 2m, is how long a point stays after its object has gone or,
                                under readyOnly, turned unready. A pod that its StatefulSet no longer wants
                                leaves at once.
                              maxLength: 32
                              minLength: 2
                              pattern: ^([0-9]{1,5}(\.[0-9]+)?h)?([0-9]{1,6}(\.[0-9]+)?m)?([0-9]{1,8}(\.[0-9]+)?s)?([0-9]{1,8}ms)?$
                              type: string
                            readyOnly:
                              description: |-
                                readyOnly leaves out an object until its condition Ready is True. For one
                                that has no such condition, Available counts.
                              type: boolean
                            selector:
                              description: selector picks objects by their labels.
                                Without it, all are picked.
                              properties:
                                matchExpressions:
                                  description: matchExpressions is a list of label
                                    selector requirements. The requirements are ANDed.
                                  items:
                                    description: |-
                                      A label selector requirement is a selector that contains values, a key, and an operator that
                                      relates the key and values.
                                    properties:
                                      key:
                                        description: key is the label key that the
                                          selector applies to.
                                        type: string
                                      operator:
                                        description: |-
                                          operator represents a key's relationship to a set of values.
                                          Valid operators are In, NotIn, Exists and DoesNotExist.
                                        type: string
                                      values:
                                        description: |-
                                          values is an array of string values. If the operator is In or NotIn,
                                          the values array must be non-empty. If the operator is Exists or DoesNotExist,
                                          the values array must be empty. This array is replaced during a strategic
                                          merge patch.
                                        items:
                                          type: string
                                        type: array
                                        x-kubernetes-list-type: atomic
                                    required:
                                    - key
                                    - operator
                                    type: object
                                  type: array
                                  x-kubernetes-list-type: atomic
                                matchLabels:
                                  additionalProperties:
                                    type: string
                                  description: |-
                                    matchLabels is a map of {key,value} pairs. A single {key,value} in the matchLabels
                                    map is equivalent to an element of matchExpressions, whose key field is "key", the
                                    operator is "In", and the values array contains only "value". The requirements are ANDed.
                                  type: object
                              type: object
                              x-kubernetes-map-type: atomic
                          type: object
                        objects:
                          description: |-
                            objects makes a point of each selected object of a kind that the operator's
                            --source-kinds lists. They are from this namespace, unless the kind is
                            cluster-scoped. Objects that are being deleted are left out.
                          properties:
                            apiVersion:
                              description: apiVersion is the group and version of
                                the objects, as in apps/v1.
                              maxLength: 317
                              minLength: 1
                              type: string
                            fields:
                              additionalProperties:
                                type: string
                              description: |-
                                fields give each point more labels, by CEL expressions over object, as in
                                size: object.spec.size. The names demand and capacity set its bounds instead.
                              type: object
                            gracePeriod:
                              description: |-
                                gracePeriod, such as 2m, is how long a point stays after its object has gone or,
                                under readyOnly, turned unready. A pod that its StatefulSet no longer wants
                                leaves at once.
                              maxLength: 32
                              minLength: 2
                              pattern: ^([0-9]{1,5}(\.[0-9]+)?h)?([0-9]{1,6}(\.[0-9]+)?m)?([0-9]{1,8}(\.[0-9]+)?s)?([0-9]{1,8}ms)?$
                              type: string
                            kind:
                              description: kind is that of the objects, as in Deployment.
                              maxLength: 63
                              minLength: 1
                              type: string
                            readyOnly:
                              description: |-
                                readyOnly leaves out an object until its condition Ready is True. For one
                                that has no such condition, Available counts.
                              type: boolean
                            selector:
                              description: selector picks objects by their labels.
                                Without it, all are picked.
                              properties:
                                matchExpressions:
                                  description: matchExpressions is a list of label
                                    selector requirements. The requirements are ANDed.
                                  items:
                                    description: |-
                                      A label selector requirement is a selector that contains values, a key, and an operator that
                                      relates the key and values.
                                    properties:
                                      key:
                                        description: key is the label key that the
                                          selector applies to.
                                        type: string
                                      operator:
                                        description: |-
                                          operator represents a key's relationship to a set of values.
                                          Valid operators are In, NotIn, Exists and DoesNotExist.
                                        type: string
                                      values:
                                        description: |-
                                          values is an array of string values. If the operator is In or NotIn,
                                          the values array must be non-empty. If the operator is Exists or DoesNotExist,
                                          the values array must be empty. This array is replaced during a strategic
                                          merge patch.
                                        items:
                                          type: string
                                        type: array
                                        x-kubernetes-list-type: atomic
                                    required:
                                    - key
                                    - operator
                                    type: object
                                  type: array
                                  x-kubernetes-list-type: atomic
                                matchLabels:
                                  additionalProperties:
                                    type: string
                                  description: |-
                                    matchLabels is a map of {key,value} pairs. A single {key,value} in the matchLabels
                                    map is equivalent to an element of matchExpressions, whose key field is "key", the
                                    operator is "In", and the values array contains only "value". The requirements are ANDed.
                                  type: object
                              type: object
                              x-kubernetes-map-type: atomic
                          required:
                          - apiVersion
                          - kind
                          type: object
                        pods:
                          description: |-
                            pods makes a point of each selected pod in this namespace, with its name
                            and labels. Pods that have finished or are being deleted are left out.
                          properties:
                            fields:
                              additionalProperties:
                                type: string
                              description: |-
                                fields give each point more labels, by CEL expressions over object, as in
                                size: object.spec.size. The names demand and capacity set its bounds instead.
                              type: object
                            gracePeriod:
                              description: |-
                                gracePeriod, such as 2m, is how long a point stays after its object has gone or,
                                under readyOnly, turned unready. A pod that its StatefulSet no longer wants
                                leaves at once.
                              maxLength: 32
                              minLength: 2
                              pattern: ^([0-9]{1,5}(\.[0-9]+)?h)?([0-9]{1,6}(\.[0-9]+)?m)?([0-9]{1,8}(\.[0-9]+)?s)?([0-9]{1,8}ms)?$
                              type: string
                            readyOnly:
                              description: |-
                                readyOnly leaves out an object until its condition Ready is True. For one
                                that has no such condition, Available counts.
                              type: boolean
                            selector:
                              description: selector picks objects by their labels.
                                Without it, all are picked.
                              properties:
                                matchExpressions:
                                  description: matchExpressions is a list of label
                                    selector requirements. The requirements are ANDed.
                                  items:
                                    description: |-
                                      A label selector requirement is a selector that contains values, a key, and an operator that
                                      relates the key and values.
                                    properties:
                                      key:
                                        description: key is the label key that the
                                          selector applies to.
                                        type: string
                                      operator:
                                        description: |-
                                          operator represents a key's relationship to a set of values.
                                          Valid operators are In, NotIn, Exists and DoesNotExist.
                                        type: string
                                      values:
                                        description: |-
                                          values is an array of string values. If the operator is In or NotIn,
                                          the values array must be non-empty. If the operator is Exists or DoesNotExist,
                                          the values array must be empty. This array is replaced during a strategic
                                          merge patch.
                                        items:
                                          type: string
                                        type: array
                                        x-kubernetes-list-type: atomic
                                    required:
                                    - key
                                    - operator
                                    type: object
                                  type: array
                                  x-kubernetes-list-type: atomic
                                matchLabels:
                                  additionalProperties:
                                    type: string
                                  description: |-
                                    matchLabels is a map of {key,value} pairs. A single {key,value} in the matchLabels
                                    map is equivalent to an element of matchExpressions, whose key field is "key", the
                                    operator is "In", and the values array contains only "value". The requirements are ANDed.
                                  type: object
                              type: object
                              x-kubernetes-map-type: atomic
                          type: object
                      type: object
                      x-kubernetes-validations:
                      - message: give exactly one of configMap, nodes, pods and objects
                        rule: '(has(self.configMap) ? 1 : 0) + (has(self.nodes) ?
                          1 : 0) + (has(self.pods) ? 1 : 0) + (has(self.objects) ?
                          1 : 0) == 1'
                    type: array
                    x-kubernetes-list-type: atomic
                type: object
                x-kubernetes-validations:
                - fieldPath: .demand
                  message: must not exceed capacity
                  rule: '!has(self.demand) || !has(self.capacity) || self.demand <=
                    self.capacity'
              maxPerPair:
                anyOf:
                - type: integer
                - type: string
                description: |-
                  maxPerPair is how often a pair may be used: a number, or Unlimited. The
                  default is 1. Above that, costs are per unit, every bound counts units, and
                  require asks for at least one.
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: must be a number from 1 to 2147483647, or Unlimited
                  rule: 'type(self) == int ? self >= 1 && self <= 2147483647 : self
                    == ''Unlimited'''
              objective:
                default: Minimize
                description: |-
                  objective says whether the total cost is to be the least or the greatest.
                  MinimizeWorst first makes the highest cost of a chosen pair as low as it can
                  be, and MaximizeWorst the lowest as high.
                enum:
                - Minimize
                - Maximize
                - MinimizeWorst
                - MaximizeWorst
                type: string
              onInfeasible:
                default: Fail
                description: |-
                  onInfeasible says what to do when no matching meets every demand. Fail
                  names the points at fault. BestEffort keeps to the capacities, leaves as
                  little demand unmet as it can, and then optimises the cost. FairShare also
                  spreads what is unmet as evenly as it can, before the cost.
                enum:
                - Fail
                - BestEffort
                - FairShare
                type: string
              output:
                description: output writes the matching where workloads can use it.
                  Ready waits for it.
                properties:
                  configMap:
                    description: configMap is made by the operator, and has a key
                      for each point of one side.
                    properties:
                      by:
                        description: |-
                          by is the side whose points are the keys. Each holds its partners, one a line.
                          A quantity above 1 follows the name, after a tab.
                        enum:
                        - left
                        - right
                        type: string
                      name:
                        description: |-
                          name is that of the ConfigMap, in the problem's namespace. One that was not
                          made for this problem is never overwritten.
                        maxLength: 253
                        minLength: 1
                        type: string
                    required:
                    - by
                    - name
                    type: object
                  label:
                    description: |-
                      label gives each object of one side the name of its partner. The operator's
                      --output-labels must list the kind and the key.
                    properties:
                      key:
                        description: key is the label's. It is taken off an object
                          whose point has no partner.
                        maxLength: 317
                        minLength: 1
                        type: string
                      side:
                        description: side is the one whose objects are labelled. Each
                          may have one partner at most.
                        enum:
                        - left
                        - right
                        type: string
                    required:
                    - key
                    - side
                    type: object
                type: object
              require:
                description: require lists pairs that must be chosen. They count toward
                  bounds and cost.
                items:
                  description: Pair names a left point and a right point.
                  properties:
                    left:
                      description: left is the name of a left point.
                      maxLength: 1024
                      minLength: 1
                      type: string
                    right:
                      description: right is the name of a right point.
                      maxLength: 1024
                      minLength: 1
                      type: string
                  required:
                  - left
                  - right
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              requireFrom:
                description: requireFrom reads more required pairs from such tables.
                items:
                  description: TableSource is one place that a table of costs or of
                    pairs comes from.
                  properties:
                    configMap:
                      description: configMap holds the table as CSV.
                      properties:
                        columns:
                          description: |-
                            columns are those to read, by name or by number from 1: left, right and cost
                            in pairsFrom; left and right in forbidFrom, requireFrom and startFrom; the name and
                            then the choices in choicesFrom. Other tables take none.
                          items:
                            anyOf:
                            - type: integer
                            - type: string
                            x-kubernetes-int-or-string: true
                          type: array
                          x-kubernetes-list-type: atomic
                        key:
                          description: |-
                            key is the entry in data or binaryData. One in binaryData may be
                            compressed with gzip.
                          maxLength: 253
                          minLength: 1
                          type: string
                        name:
                          description: name is the name of a ConfigMap in the problem's
                            namespace.
                          maxLength: 253
                          minLength: 1
                          type: string
                      required:
                      - key
                      - name
                      type: object
                  required:
                  - configMap
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              right:
                description: right is the other set of points.
                properties:
                  balance:
                    description: |-
                      balance evens out the points' numbers of partners, by the least sum of their
                      squares. BeforeCost takes the cheapest of the most even matchings, and
                      AfterCost the most even of the cheapest.
                    enum:
                    - BeforeCost
                    - AfterCost
                    type: string
                  capacity:
                    description: |-
                      capacity is the most partners of each point that sets none of its own.
                      Without either, a point takes any number.
                    format: int32
                    maximum: 2147483647
                    minimum: 0
                    type: integer
                  demand:
                    description: |-
                      demand is the fewest partners of each point that sets none of its own.
                      Without either, a point demands 1, or 0 if its capacity is 0.
                    format: int32
                    maximum: 2147483647
                    minimum: 0
                    type: integer
                  groups:
                    description: groups bounds the pairs of points that share the
                      value of a label.
                    properties:
                      capacity:
                        description: capacity is the most pairs of each group in total.
                          The default is no limit.
                        format: int32
                        maximum: 2147483647
                        minimum: 0
                        type: integer
                      demand:
                        description: demand is the fewest pairs of each group in total.
                          The default is 0.
                        format: int32
                        maximum: 2147483647
                        minimum: 0
                        type: integer
                      label:
                        description: |-
                          label is the key whose value names a point's group. A point without it is
                          in no group.
                        maxLength: 1024
                        minLength: 1
                        type: string
                      maxPerPartner:
                        description: |-
                          maxPerPartner is the most pairs that one point of the other side may have
                          in one group. At 1, a point's partners are all in different groups.
                        format: int32
                        maximum: 2147483647
                        minimum: 0
                        type: integer
                      overrides:
                        description: overrides give single groups their own bounds.
                        items:
                          description: GroupOverride gives one group its own bounds.
                          properties:
                            capacity:
                              description: capacity is the most pairs of this group,
                                in place of groups.capacity.
                              format: int32
                              maximum: 2147483647
                              minimum: 0
                              type: integer
                            demand:
                              description: demand is the fewest pairs of this group,
                                in place of groups.demand.
                              format: int32
                              maximum: 2147483647
                              minimum: 0
                              type: integer
                            value:
                              description: |-
                                value is the value of the label that the group's points have. The group
                                exists even if no point has it.
                              maxLength: 1024
                              type: string
                          required:
                          - value
                          type: object
                          x-kubernetes-validations:
                          - fieldPath: .demand
                            message: must not exceed capacity
                            rule: '!has(self.demand) || !has(self.capacity) || self.demand
                              <= self.capacity'
                        type: array
                        x-kubernetes-list-type: atomic
                    required:
                    - label
                    type: object
                    x-kubernetes-validations:
                    - fieldPath: .demand
                      message: must not exceed capacity
                      rule: '!has(self.demand) || !has(self.capacity) || self.demand
                        <= self.capacity'
                  loads:
                    description: |-
                      loads limit sums over each point's pairs, such as gigabytes. With any, the
                      matching keeps every limit but may not be the best: see status.optimal.
                    items:
                      description: |-
                        Load limits a sum over the pairs of each point of a side, such as the memory of a
                        worker's shards.
                      properties:
                        amount:
                          description: |-
                            amount is what a chosen pair adds to the load of its point on this side, in CEL
                            with the variables of cost.expression, as in quantity(left.labels.memory). It
                            must give zero or more, as a number or as text such as 0.5 or 512Mi.
                          maxLength: 4096
                          minLength: 1
                          type: string
                        balance:
                          description: |-
                            balance makes the highest load as low as can be found, before the cost. With
                            max, loads count as shares of it. Of several, the left side's come first, and
                            then the earlier in the list.
                          type: boolean
                        max:
                          description: |-
                            max is the greatest load of each point: a quantity, or CEL over that point, as
                            in quantity(right.labels.memory).
                          maxLength: 4096
                          minLength: 1
                          type: string
                        min:
                          description: |-
                            min is the least load of each point: a quantity such as "0.94" or 2Gi, or CEL
                            over that point. It holds under BestEffort too.
                          maxLength: 4096
                          minLength: 1
                          type: string
                        name:
                          description: name is any text that is unique among the loads
                            of this side.
                          maxLength: 63
                          minLength: 1
                          type: string
                      required:
                      - amount
                      - name
                      type: object
                      x-kubernetes-validations:
                      - message: give min, max or balance
                        rule: has(self.min) || has(self.max) || (has(self.balance)
                          && self.balance)
                    maxItems: 16
                    type: array
                    x-kubernetes-list-type: atomic
                  points:
                    description: |-
                      points are the members of this side. A side with neither points nor
                      pointsFrom takes its points from the names in the costs.
                    items:
                      description: Point is one member of a side.
                      properties:
                        capacity:
                          description: capacity is the most partners of this point,
                            in place of the side's.
                          format: int32
                          maximum: 2147483647
                          minimum: 0
                          type: integer
                        coordinates:
                          description: |-
                            coordinates place the point for cost.metric. Every point needs equally
                            many. Haversine takes [latitude, longitude] in degrees.
                          items:
                            type: number
                          type: array
                          x-kubernetes-list-type: atomic
                        demand:
                          description: demand is the fewest partners of this point,
                            in place of the side's.
                          format: int32
                          maximum: 2147483647
                          minimum: 0
                          type: integer
                        labels:
                          additionalProperties:
                            type: string
                          description: labels describe the point to groups, loads,
                            cost.expression and allow.
                          type: object
                        name:
                          description: name is any text that is unique on this side.
                          maxLength: 1024
                          minLength: 1
                          type: string
                      required:
                      - name
                      type: object
                      x-kubernetes-validations:
                      - fieldPath: .demand
                        message: must not exceed capacity
                        rule: '!has(self.demand) || !has(self.capacity) || self.demand
                          <= self.capacity'
                    type: array
                    x-kubernetes-list-type: atomic
                  pointsFrom:
                    description: |-
                      pointsFrom adds points from tables and live objects, in order, after the
                      inline ones. The problem is solved again when they change.
                    items:
                      description: PointsSource is one place that points come from.
                      properties:
                        configMap:
                          description: |-
                            configMap holds a CSV table with a row for each point. The columns name,
                            demand and capacity, and the coordinates, mean what they do in points; the
                            others become labels.
                          properties:
                            capacityColumn:
                              description: capacityColumn is the column of capacities.
                                The default is capacity.
                              maxLength: 1024
                              type: string
                            columns:
                              description: |-
                                columns are those to read, by name or by number from 1: left, right and cost
                                in pairsFrom; left and right in forbidFrom, requireFrom and startFrom; the name and
                                then the choices in choicesFrom. Other tables take none.
                              items:
                                anyOf:
                                - type: integer
                                - type: string
                                x-kubernetes-int-or-string: true
                              type: array
                              x-kubernetes-list-type: atomic
                            coordinateColumns:
                              description: |-
                                coordinateColumns are the columns that hold the coordinates, in order.
                                The default is x, y and z, or latitude and longitude, if the table has them.
                              items:
                                type: string
                              type: array
                              x-kubernetes-list-type: atomic
                            demandColumn:
                              description: demandColumn is the column of demands.
                                The default is demand.
                              maxLength: 1024
                              type: string
                            key:
                              description: |-
                                key is the entry in data or binaryData. One in binaryData may be
                                compressed with gzip.
                              maxLength: 253
                              minLength: 1
                              type: string
                            name:
                              description: name is the name of a ConfigMap in the
                                problem's namespace.
                              maxLength: 253
                              minLength: 1
                              type: string
                            nameColumn:
                              description: |-
                                nameColumn is the column that names the points. The default is name, or
                                else id, or else the first.
                              maxLength: 1024
                              type: string
                            nameColumns:
                              description: nameColumns, in place of nameColumn, are
                                joined into each name with ", ".
                              items:
                                type: string
                              type: array
                              x-kubernetes-list-type: atomic
                            skipMissingCoordinates:
                              description: skipMissingCoordinates leaves out the rows
                                that lack a coordinate.
                              type: boolean
                          required:
                          - key
                          - name
                          type: object
                        nodes:
                          description: |-
                            nodes makes a point of each selected node, with its name and labels.
                            Nodes that are being deleted are left out.
                          properties:
                            fields:
                              additionalProperties:
                                type: string
                              description: |-
                                fields give each point more labels, by CEL expressions over object, as in
                                size: object.spec.size. The names demand and capacity set its bounds instead.
                              type: object
                            gracePeriod:
                              description: |-
                                gracePeriod, such as 2m, is how long a point stays after its object has gone or,
                                under readyOnly, turned unready. A pod that its StatefulSet no longer wants
                                leaves at once.
                              maxLength: 32
                              minLength: 2
                              pattern: ^([0-9]{1,5}(\.[0-9]+)?h)?([0-9]{1,6}(\.[0-9]+)?m)?([0-9]{1,8}(\.[0-9]+)?s)?([0-9]{1,8}ms)?$
                              type: string
                            readyOnly:
                              description: |-
                                readyOnly leaves out an object until its condition Ready is True. For one
                                that has no such condition, Available counts.
                              type: boolean
                            selector:
                              description: selector picks objects by their labels.
                                Without it, all are picked.
                              properties:
                                matchExpressions:
                                  description: matchExpressions is a list of label
                                    selector requirements. The requirements are ANDed.
                                  items:
                                    description: |-
                                      A label selector requirement is a selector that contains values, a key, and an operator that
                                      relates the key and values.
                                    properties:
                                      key:
                                        description: key is the label key that the
                                          selector applies to.
                                        type: string
                                      operator:
                                        description: |-
                                          operator represents a key's relationship to a set of values.
                                          Valid operators are In, NotIn, Exists and DoesNotExist.
                                        type: string
                                      values:
                                        description: |-
                                          values is an array of string values. If the operator is In or NotIn,
                                          the values array must be non-empty. If the operator is Exists or DoesNotExist,
                                          the values array must be empty. This array is replaced during a strategic
                                          merge patch.
                                        items:
                                          type: string
                                        type: array
                                        x-kubernetes-list-type: atomic
                                    required:
                                    - key
                                    - operator
                                    type: object
                                  type: array
                                  x-kubernetes-list-type: atomic
                                matchLabels:
                                  additionalProperties:
                                    type: string
                                  description: |-
                                    matchLabels is a map of {key,value} pairs. A single {key,value} in the matchLabels
                                    map is equivalent to an element of matchExpressions, whose key field is "key", the
                                    operator is "In", and the values array contains only "value". The requirements are ANDed.
                                  type: object
                              type: object
                              x-kubernetes-map-type: atomic
                          type: object
                        objects:
                          description: |-
                            objects makes a point of each selected object of a kind that the operator's
                            --source-kinds lists. They are from this namespace, unless the kind is
                            cluster-scoped. Objects that are being deleted are left out.
                          properties:
                            apiVersion:
                              description: apiVersion is the group and version of
                                the objects, as in apps/v1.
                              maxLength: 317
                              minLength: 1
                              type: string
                            fields:
                              additionalProperties:
                                type: string
                              description: |-
                                fields give each point more labels, by CEL expressions over object, as in
                                size: object.spec.size. The names demand and capacity set its bounds instead.
                              type: object
                            gracePeriod:
                              description: |-
                                gracePeriod, such as 2m, is how long a point stays after its object has gone or,
                                under readyOnly, turned unready. A pod that its StatefulSet no longer wants
                                leaves at once.
                              maxLength: 32
                              minLength: 2
                              pattern: ^([0-9]{1,5}(\.[0-9]+)?h)?([0-9]{1,6}(\.[0-9]+)?m)?([0-9]{1,8}(\.[0-9]+)?s)?([0-9]{1,8}ms)?$
                              type: string
                            kind:
                              description: kind is that of the objects, as in Deployment.
                              maxLength: 63
                              minLength: 1
                              type: string
                            readyOnly:
                              description: |-
                                readyOnly leaves out an object until its condition Ready is True. For one
                                that has no such condition, Available counts.
                              type: boolean
                            selector:
                              description: selector picks objects by their labels.
                                Without it, all are picked.
                              properties:
                                matchExpressions:
                                  description: matchExpressions is a list of label
                                    selector requirements. The requirements are ANDed.
                                  items:
                                    description: |-
                                      A label selector requirement is a selector that contains values, a key, and an operator that
                                      relates the key and values.
                                    properties:
                                      key:
                                        description: key is the label key that the
                                          selector applies to.
                                        type: string
                                      operator:
                                        description: |-
                                          operator represents a key's relationship to a set of values.
                                          Valid operators are In, NotIn, Exists and DoesNotExist.
                                        type: string
                                      values:
                                        description: |-
                                          values is an array of string values. If the operator is In or NotIn,
                                          the values array must be non-empty. If the operator is Exists or DoesNotExist,
                                          the values array must be empty. This array is replaced during a strategic
                                          merge patch.
                                        items:
                                          type: string
                                        type: array
                                        x-kubernetes-list-type: atomic
                                    required:
                                    - key
                                    - operator
                                    type: object
                                  type: array
                                  x-kubernetes-list-type: atomic
                                matchLabels:
                                  additionalProperties:
                                    type: string
                                  description: |-
                                    matchLabels is a map of {key,value} pairs. A single {key,value} in the matchLabels
                                    map is equivalent to an element of matchExpressions, whose key field is "key", the
                                    operator is "In", and the values array contains only "value". The requirements are ANDed.
                                  type: object
                              type: object
                              x-kubernetes-map-type: atomic
                          required:
                          - apiVersion
                          - kind
                          type: object
                        pods:
                          description: |-
                            pods makes a point of each selected pod in this namespace, with its name
                            and labels. Pods that have finished or are being deleted are left out.
                          properties:
                            fields:
                              additionalProperties:
                                type: string
                              description: |-
                                fields give each point more labels, by CEL expressions over object, as in
                                size: object.spec.size. The names demand and capacity set its bounds instead.
                              type: object
                            gracePeriod:
                              description: |-
                                gracePeriod, such as 2m, is how long a point stays after its object has gone or,
                                under readyOnly, turned unready. A pod that its StatefulSet no longer wants
                                leaves at once.
                              maxLength: 32
                              minLength: 2
                              pattern: ^([0-9]{1,5}(\.[0-9]+)?h)?([0-9]{1,6}(\.[0-9]+)?m)?([0-9]{1,8}(\.[0-9]+)?s)?([0-9]{1,8}ms)?$
                              type: string
                            readyOnly:
                              description: |-
                                readyOnly leaves out an object until its condition Ready is True. For one
                                that has no such condition, Available counts.
                              type: boolean
                            selector:
                              description: selector picks objects by their labels.
                                Without it, all are picked.
                              properties:
                                matchExpressions:
                                  description: matchExpressions is a list of label
                                    selector requirements. The requirements are ANDed.
                                  items:
                                    description: |-
                                      A label selector requirement is a selector that contains values, a key, and an operator that
                                      relates the key and values.
                                    properties:
                                      key:
                                        description: key is the label key that the
                                          selector applies to.
                                        type: string
                                      operator:
                                        description: |-
                                          operator represents a key's relationship to a set of values.
                                          Valid operators are In, NotIn, Exists and DoesNotExist.
                                        type: string
                                      values:
                                        description: |-
                                          values is an array of string values. If the operator is In or NotIn,
                                          the values array must be non-empty. If the operator is Exists or DoesNotExist,
                                          the values array must be empty. This array is replaced during a strategic
                                          merge patch.
                                        items:
                                          type: string
                                        type: array
                                        x-kubernetes-list-type: atomic
                                    required:
                                    - key
                                    - operator
                                    type: object
                                  type: array
                                  x-kubernetes-list-type: atomic
                                matchLabels:
                                  additionalProperties:
                                    type: string
                                  description: |-
                                    matchLabels is a map of {key,value} pairs. A single {key,value} in the matchLabels
                                    map is equivalent to an element of matchExpressions, whose key field is "key", the
                                    operator is "In", and the values array contains only "value". The requirements are ANDed.
                                  type: object
                              type: object
                              x-kubernetes-map-type: atomic
                          type: object
                      type: object
                      x-kubernetes-validations:
                      - message: give exactly one of configMap, nodes, pods and objects
                        rule: '(has(self.configMap) ? 1 : 0) + (has(self.nodes) ?
                          1 : 0) + (has(self.pods) ? 1 : 0) + (has(self.objects) ?
                          1 : 0) == 1'
                    type: array
                    x-kubernetes-list-type: atomic
                type: object
                x-kubernetes-validations:
                - fieldPath: .demand
                  message: must not exceed capacity
                  rule: '!has(self.demand) || !has(self.capacity) || self.demand <=
                    self.capacity'
              startFrom:
                description: |-
                  startFrom is a CSV table of pairs that counts as the last matching while none
                  is published. Names that a side lacks are passed over.
                properties:
                  configMap:
                    description: configMap holds the table as CSV.
                    properties:
                      columns:
                        description: |-
                          columns are those to read, by name or by number from 1: left, right and cost
                          in pairsFrom; left and right in forbidFrom, requireFrom and startFrom; the name and
                          then the choices in choicesFrom. Other tables take none.
                        items:
                          anyOf:
                          - type: integer
                          - type: string
                          x-kubernetes-int-or-string: true
                        type: array
                        x-kubernetes-list-type: atomic
                      key:
                        description: |-
                          key is the entry in data or binaryData. One in binaryData may be
                          compressed with gzip.
                        maxLength: 253
                        minLength: 1
                        type: string
                      name:
                        description: name is the name of a ConfigMap in the problem's
                          namespace.
                        maxLength: 253
                        minLength: 1
                        type: string
                    required:
                    - key
                    - name
                    type: object
                required:
                - configMap
                type: object
              suspend:
                description: |-
                  suspend stops the operator from solving this problem. The published
                  matching stays.
                type: boolean
              timeout:
                description: |-
                  timeout limits the time of one solve, as in 30s or 1h30m. Without it, the
                  operator allows 10m and kubectl-matching sets no limit. The operator's
                  --max-timeout cuts a longer one short. With loads, the best matching found by
                  then is published.
                maxLength: 32
                pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$
                type: string
                x-kubernetes-validations:
                - message: must be a positive duration, such as 30s
                  rule: duration(self) > duration('0s')
            required:
            - left
            - right
            type: object
            x-kubernetes-validations:
            - fieldPath: .cost.matrix
              message: must have one row for each point of spec.left
              rule: '!has(self.cost) || !has(self.cost.matrix) || has(self.left.pointsFrom)
                || size(self.cost.matrix) == (has(self.left.points) ? size(self.left.points)
                : 0)'
          status:
            default:
              observedGeneration: -1
            description: status holds the matching, or says why there is none.
            properties:
              bound:
                description: |-
                  bound is a total cost that no matching betters, unless it has more shortfall, has
                  a higher peak of a balanced load or pays more changeCost. It is an exact decimal,
                  and is set only for a problem with loads.
                type: string
              conditions:
                description: conditions are Ready, Reconciling and Stalled, by the
                  rules of kstatus.
                items:
                  description: Condition contains details for one aspect of the current
                    state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: |-
                        lastTransitionTime is the last time the condition transitioned from one status to another.
                        This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: |-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      description: |-
                        observedGeneration represents the .metadata.generation that the condition was set based upon.
                        For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date
                        with respect to the current state of the instance.
                      format: int64
                      minimum: 0
                      type: integer
                    reason:
                      description: |-
                        reason contains a programmatic identifier indicating the reason for the condition's last transition.
                        Producers of specific condition types may define expected values and meanings for this field,
                        and whether the values are considered a guaranteed API.
                        The value should be a CamelCase string.
                        This field may not be empty.
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              infeasibility:
                description: infeasibility says why the latest solve found no matching.
                properties:
                  available:
                    description: available is the most pairs that the other side can
                      form with them.
                    format: int64
                    type: integer
                  demand:
                    description: demand is the sum of their demands.
                    format: int64
                    type: integer
                  groupCount:
                    description: groupCount is the number of groups in the whole set.
                    format: int32
                    type: integer
                  groups:
                    description: groups are the label values of the first 100 groups
                      in the set.
                    items:
                      type: string
                    type: array
                    x-kubernetes-list-type: atomic
                  pointCount:
                    description: pointCount is the number of points in the whole set.
                    format: int32
                    type: integer
                  points:
                    description: points are the names of the first 100 of them.
                    items:
                      type: string
                    type: array
                    x-kubernetes-list-type: atomic
                  side:
                    description: side is the side of the points.
                    enum:
                    - left
                    - right
                    type: string
                required:
                - available
                - demand
                - pointCount
                - points
                - side
                type: object
              leftCount:
                description: leftCount is the number of left points in the latest
                  solve.
                format: int32
                type: integer
              matches:
                description: |-
                  matches are the chosen pairs, in the order of the left points, then of
                  the right points.
                items:
                  description: Match is a chosen pair.
                  properties:
                    cost:
                      description: cost is the cost of one unit of the pair, as an
                        exact decimal.
                      type: string
                    left:
                      description: left is the name of the left point.
                      type: string
                    quantity:
                      description: quantity is how often the pair is used. It is left
                        out when it is 1.
                      format: int32
                      type: integer
                    right:
                      description: right is the name of the right point.
                      type: string
                  required:
                  - cost
                  - left
                  - right
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              observedGeneration:
                description: |-
                  observedGeneration is the last generation that the operator has seen, or
                  -1 before it has seen any.
                format: int64
                type: integer
              observedUID:
                description: |-
                  observedUID is the UID of the object that this status was written for. Another
                  than metadata.uid marks a status from a backup, which the operator has yet to see.
                type: string
              optimal:
                description: |-
                  optimal says whether the matching is proven to be the best. It is set only for a
                  problem with loads; every other matching is optimal.
                type: boolean
              pairCount:
                description: pairCount is the number of matches, whatever their quantities.
                format: int32
                type: integer
              rememberedPoints:
                description: |-
                  rememberedPoints are those of the sources that have a gracePeriod, with
                  what it takes to keep them when their objects go.
                items:
                  description: RememberedPoints are points of one source that differ
                    only in their names.
                  properties:
                    absentSince:
                      description: absentSince is when their grace period began. It
                        is unset while they are there.
                      format: date-time
                      type: string
                    capacity:
                      description: capacity is what their fields gave.
                      format: int32
                      type: integer
                    demand:
                      description: demand is what their fields gave.
                      format: int32
                      type: integer
                    kind:
                      description: kind is that of their objects, with its group.
                      type: string
                    labels:
                      additionalProperties:
                        type: string
                      description: labels are those of theirs that the problem reads.
                      type: object
                    names:
                      description: names are those of the points.
                      items:
                        type: string
                      type: array
                      x-kubernetes-list-type: atomic
                    selector:
                      description: selector is that of their source. Points that an
                        edit deselects have no grace period.
                      type: string
                    side:
                      description: side is the one that they are on.
                      enum:
                      - left
                      - right
                      type: string
                    statefulSet:
                      description: statefulSet is the one that their pods belong to.
                      type: string
                  required:
                  - kind
                  - names
                  - side
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              revision:
                description: |-
                  revision is a hash of the pairs and their quantities. It changes when they
                  do, and only then.
                type: string
              rightCount:
                description: rightCount is the number of right points in the latest
                  solve.
                format: int32
                type: integer
              shortfalls:
                description: shortfalls are the first 500 points and groups whose
                  demand is left unmet.
                items:
                  description: Shortfall is a point or a group with fewer partners
                    than it demands.
                  properties:
                    group:
                      description: group is true for a group.
                      type: boolean
                    missing:
                      description: missing is the number of partners that it lacks.
                      format: int32
                      type: integer
                    name:
                      description: name is the name of the point, or the group's value
                        of groups.label.
                      type: string
                    side:
                      description: side is the side of the point or group.
                      enum:
                      - left
                      - right
                      type: string
                  required:
                  - missing
                  - name
                  - side
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              slices:
                description: |-
                  slices take the place of matches when those are too large for the object. They
                  are the names of the MatchingSlices that hold them, in order.
                items:
                  type: string
                type: array
                x-kubernetes-list-type: atomic
              solvedGeneration:
                description: |-
                  solvedGeneration is the generation that the published matching answers.
                  It stays behind when an edit fails, and so does the matching.
                format: int64
                type: integer
              solver:
                description: solver says how the published matching was found.
                properties:
                  algorithm:
                    description: algorithm is the method that was used.
                    enum:
                    - Auto
                    - Hungarian
                    type: string
                  decimals:
                    description: |-
                      decimals is the number of places at which costs were compared. It is
                      negative if they were counted in tens, hundreds and so on.
                    format: int32
                    type: integer
                  duration:
                    description: |-
                      duration is the time from parsed numbers to the verified result,
                      distances included.
                    type: string
                required:
                - algorithm
                - decimals
                - duration
                type: object
              sourceDigest:
                description: |-
                  sourceDigest sums up what the latest solve took from ConfigMaps and live
                  objects. A change to them that leaves it the same causes no solve. After
                  TooLarge or Timeout it also covers the operator's limits, so that an
                  operator with other limits tries again.
                type: string
              totalCost:
                description: |-
                  totalCost is the sum of the costs of the matches, each times its quantity,
                  as an exact decimal.
                type: string
              totalShortfall:
                description: totalShortfall is the number of partners that all points
                  and groups lack.
                format: int64
                type: integer
              worstCost:
                description: |-
                  worstCost is the cost of the worst match, under the objectives MinimizeWorst
                  and MaximizeWorst.
                type: string
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}
