---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: podplacements.mmdc.dev
spec:
  group: mmdc.dev
  names:
    categories:
    - mmdc
    kind: PodPlacement
    listKind: PodPlacementList
    plural: podplacements
    shortNames:
    - pp
    singular: podplacement
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.mode
      name: Mode
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].reason
      name: Reason
      type: string
    - jsonPath: .status.placed
      name: Placed
      type: integer
    - jsonPath: .status.waiting
      name: Waiting
      type: integer
    - jsonPath: .status.misplaced
      name: Misplaced
      type: integer
    - jsonPath: .status.totalShortfall
      name: Short
      type: integer
    - jsonPath: .status.totalCost
      name: Cost
      type: string
    - jsonPath: .status.current.excess
      name: Excess
      type: integer
    - jsonPath: .status.conditions[?(@.type=="Enforced")].status
      name: Enforced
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
          PodPlacement keeps the number of some pods on each node, and in each topology
          domain, between a minimum and a maximum, at the least total cost.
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
            description: spec says which pods go on which nodes, and how many.
            properties:
              cost:
                description: |-
                  cost says what a pod costs on a node. Without it, the cost is the sum of the
                  weights of the pod's preferred node affinity terms that the node misses.
                properties:
                  expression:
                    description: |-
                      expression is CEL that gives a number from pod and node, each with a name
                      and labels.
                    maxLength: 4096
                    minLength: 1
                    type: string
                required:
                - expression
                type: object
              domains:
                description: domains bound the pods by more topology keys. All hold
                  together.
                items:
                  description: PerDomain bounds the pods in each domain. By default
                    there are no bounds.
                  properties:
                    max:
                      description: max is the most pods. No pod is pinned beyond it.
                      format: int32
                      minimum: 0
                      type: integer
                    maxPercent:
                      description: maxPercent is the greatest share of the replicas,
                        rounded up.
                      format: int32
                      maximum: 100
                      minimum: 0
                      type: integer
                    maxSkew:
                      description: |-
                        maxSkew is the most by which the pods of two domains may differ. A domain with
                        no node that would take the pods is left out.
                      format: int32
                      minimum: 1
                      type: integer
                    min:
                      description: min is the fewest pods. Minimums are met before
                        costs are weighed.
                      format: int32
                      minimum: 0
                      type: integer
                    minPercent:
                      description: minPercent is the least share of the replicas,
                        rounded up.
                      format: int32
                      maximum: 100
                      minimum: 0
                      type: integer
                    overrides:
                      description: |-
                        overrides give other bounds to some domains. A bound that an override leaves
                        out is inherited, and yields to the one that it sets.
                      items:
                        description: DomainOverride holds the bounds of one domain.
                        properties:
                          max:
                            description: max is the most pods. No pod is pinned beyond
                              it.
                            format: int32
                            minimum: 0
                            type: integer
                          maxPercent:
                            description: maxPercent is the greatest share of the replicas,
                              rounded up.
                            format: int32
                            maximum: 100
                            minimum: 0
                            type: integer
                          min:
                            description: min is the fewest pods. Minimums are met
                              before costs are weighed.
                            format: int32
                            minimum: 0
                            type: integer
                          minPercent:
                            description: minPercent is the least share of the replicas,
                              rounded up.
                            format: int32
                            maximum: 100
                            minimum: 0
                            type: integer
                          value:
                            description: value is the value of topologyKey on the
                              nodes of the domain.
                            maxLength: 63
                            type: string
                        required:
                        - value
                        type: object
                        x-kubernetes-validations:
                        - fieldPath: .minPercent
                          message: must not be above maxPercent
                          rule: '!has(self.minPercent) || !has(self.maxPercent) ||
                            self.minPercent <= self.maxPercent'
                        - fieldPath: .min
                          message: must not be above max
                          rule: '!has(self.min) || !has(self.max) || self.min <= self.max'
                      maxItems: 1024
                      type: array
                      x-kubernetes-list-map-keys:
                      - value
                      x-kubernetes-list-type: map
                    topologyKey:
                      description: |-
                        topologyKey is a node label. Nodes with the same value form a domain, and a
                        node without the label is in none.
                      maxLength: 317
                      minLength: 1
                      type: string
                  required:
                  - topologyKey
                  type: object
                  x-kubernetes-validations:
                  - fieldPath: .minPercent
                    message: must not be above maxPercent
                    rule: '!has(self.minPercent) || !has(self.maxPercent) || self.minPercent
                      <= self.maxPercent'
                  - fieldPath: .min
                    message: must not be above max
                    rule: '!has(self.min) || !has(self.max) || self.min <= self.max'
                maxItems: 4
                type: array
                x-kubernetes-list-type: atomic
              matchLabelKeys:
                default:
                - pod-template-hash
                description: |-
                  matchLabelKeys divides the pods by the values of these labels, and the
                  bounds apply to each part by itself. The default counts each revision of a
                  Deployment apart, so that a rollout can surge. An empty list counts all
                  pods together.
                items:
                  maxLength: 317
                  minLength: 1
                  type: string
                maxItems: 16
                type: array
                x-kubernetes-list-type: atomic
              mode:
                default: Plan
                description: |-
                  mode is Plan, which only writes the status, or Enforce, which places the
                  pods that have the scheduling gate mmdc.dev/placement.
                enum:
                - Plan
                - Enforce
                type: string
              nodeSelector:
                description: nodeSelector selects the nodes to use. Without it, every
                  node is used.
                properties:
                  matchExpressions:
                    description: matchExpressions is a list of label selector requirements.
                      The requirements are ANDed.
                    items:
                      description: |-
                        A label selector requirement is a selector that contains values, a key, and an operator that
                        relates the key and values.
                      properties:
                        key:
                          description: key is the label key that the selector applies
                            to.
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
              perDomain:
                description: perDomain bounds the pods in each zone, rack or other
                  set of nodes.
                properties:
                  max:
                    description: max is the most pods. No pod is pinned beyond it.
                    format: int32
                    minimum: 0
                    type: integer
                  maxPercent:
                    description: maxPercent is the greatest share of the replicas,
                      rounded up.
                    format: int32
                    maximum: 100
                    minimum: 0
                    type: integer
                  maxSkew:
                    description: |-
                      maxSkew is the most by which the pods of two domains may differ. A domain with
                      no node that would take the pods is left out.
                    format: int32
                    minimum: 1
                    type: integer
                  min:
                    description: min is the fewest pods. Minimums are met before costs
                      are weighed.
                    format: int32
                    minimum: 0
                    type: integer
                  minPercent:
                    description: minPercent is the least share of the replicas, rounded
                      up.
                    format: int32
                    maximum: 100
                    minimum: 0
                    type: integer
                  overrides:
                    description: |-
                      overrides give other bounds to some domains. A bound that an override leaves
                      out is inherited, and yields to the one that it sets.
                    items:
                      description: DomainOverride holds the bounds of one domain.
                      properties:
                        max:
                          description: max is the most pods. No pod is pinned beyond
                            it.
                          format: int32
                          minimum: 0
                          type: integer
                        maxPercent:
                          description: maxPercent is the greatest share of the replicas,
                            rounded up.
                          format: int32
                          maximum: 100
                          minimum: 0
                          type: integer
                        min:
                          description: min is the fewest pods. Minimums are met before
                            costs are weighed.
                          format: int32
                          minimum: 0
                          type: integer
                        minPercent:
                          description: minPercent is the least share of the replicas,
                            rounded up.
                          format: int32
                          maximum: 100
                          minimum: 0
                          type: integer
                        value:
                          description: value is the value of topologyKey on the nodes
                            of the domain.
                          maxLength: 63
                          type: string
                      required:
                      - value
                      type: object
                      x-kubernetes-validations:
                      - fieldPath: .minPercent
                        message: must not be above maxPercent
                        rule: '!has(self.minPercent) || !has(self.maxPercent) || self.minPercent
                          <= self.maxPercent'
                      - fieldPath: .min
                        message: must not be above max
                        rule: '!has(self.min) || !has(self.max) || self.min <= self.max'
                    maxItems: 1024
                    type: array
                    x-kubernetes-list-map-keys:
                    - value
                    x-kubernetes-list-type: map
                  topologyKey:
                    description: |-
                      topologyKey is a node label. Nodes with the same value form a domain, and a
                      node without the label is in none.
                    maxLength: 317
                    minLength: 1
                    type: string
                required:
                - topologyKey
                type: object
                x-kubernetes-validations:
                - fieldPath: .minPercent
                  message: must not be above maxPercent
                  rule: '!has(self.minPercent) || !has(self.maxPercent) || self.minPercent
                    <= self.maxPercent'
                - fieldPath: .min
                  message: must not be above max
                  rule: '!has(self.min) || !has(self.max) || self.min <= self.max'
              perNode:
                description: perNode bounds the pods on each node.
                properties:
                  max:
                    description: max is the most pods. No pod is pinned beyond it.
                    format: int32
                    minimum: 0
                    type: integer
                  min:
                    description: min is the fewest pods. Minimums are met before costs
                      are weighed.
                    format: int32
                    minimum: 0
                    type: integer
                  overrides:
                    description: |-
                      overrides give other bounds to some nodes. The first that matches wins. A
                      bound that it leaves out is inherited, and yields to the one that it sets.
                    items:
                      description: NodeOverride holds the bounds of some nodes.
                      properties:
                        max:
                          description: max is the most pods. No pod is pinned beyond
                            it.
                          format: int32
                          minimum: 0
                          type: integer
                        min:
                          description: min is the fewest pods. Minimums are met before
                            costs are weighed.
                          format: int32
                          minimum: 0
                          type: integer
                        selector:
                          description: selector selects the nodes.
                          properties:
                            matchExpressions:
                              description: matchExpressions is a list of label selector
                                requirements. The requirements are ANDed.
                              items:
                                description: |-
                                  A label selector requirement is a selector that contains values, a key, and an operator that
                                  relates the key and values.
                                properties:
                                  key:
                                    description: key is the label key that the selector
                                      applies to.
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
                      - selector
                      type: object
                      x-kubernetes-validations:
                      - fieldPath: .min
                        message: must not be above max
                        rule: '!has(self.min) || !has(self.max) || self.min <= self.max'
                    maxItems: 256
                    type: array
                    x-kubernetes-list-type: atomic
                type: object
                x-kubernetes-validations:
                - fieldPath: .min
                  message: must not be above max
                  rule: '!has(self.min) || !has(self.max) || self.min <= self.max'
              podSelector:
                description: |-
                  podSelector selects pods in the namespace of this object. A pod that two
                  placements select belongs to the older.
                properties:
                  matchExpressions:
                    description: matchExpressions is a list of label selector requirements.
                      The requirements are ANDed.
                    items:
                      description: |-
                        A label selector requirement is a selector that contains values, a key, and an operator that
                        relates the key and values.
                      properties:
                        key:
                          description: key is the label key that the selector applies
                            to.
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
              rebalance:
                description: |-
                  rebalance lets Enforce evict pods that it placed, when their replacements
                  would have better places. Without it, no running pod is evicted.
                properties:
                  changeCost:
                    description: |-
                      changeCost is the price of moving one pod. A move that mends no bound must
                      save more than this.
                    minimum: 0
                    type: number
                  maxUnavailable:
                    anyOf:
                    - type: integer
                    - type: string
                    default: 1
                    description: |-
                      maxUnavailable is the most pods that an eviction may leave missing or not
                      Ready, as a number or as a percentage of the pods, rounded up.
                    maxLength: 4
                    x-kubernetes-int-or-string: true
                    x-kubernetes-validations:
                    - message: must be at least 1, or from 1% to 100%
                      rule: 'type(self) == int ? self >= 1 && self <= 2147483647 :
                        self.matches(''^([1-9][0-9]?|100)%$'')'
                type: object
              suspend:
                description: suspend stops all work. New gated pods wait.
                type: boolean
              whenFull:
                default: Wait
                description: |-
                  whenFull says what Enforce does with a pod that has no place. Wait leaves it
                  gated. Release hands it to the scheduler unpinned, where an autoscaler can
                  see it and no maximum holds it. Provision hands it over with a pin that keeps it
                  off the full nodes and domains, so that an autoscaler adds a node.
                enum:
                - Wait
                - Release
                - Provision
                type: string
            required:
            - podSelector
            type: object
          status:
            default:
              observedGeneration: -1
            description: status holds the assignment, and what it falls short of.
            properties:
              assignments:
                description: assignments give each placed pod its node, in the order
                  of the pods' names.
                items:
                  description: Assignment is a pod with its node.
                  properties:
                    node:
                      description: node is the name of the node.
                      type: string
                    pod:
                      description: pod is the name of the pod.
                      type: string
                  required:
                  - node
                  - pod
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              best:
                description: best measures the best assignment that was found.
                properties:
                  cost:
                    description: cost is the total cost, as an exact decimal.
                    type: string
                  excess:
                    description: |-
                      excess is the number of pods beyond the maximums of nodes and domains, or
                      on nodes that are not selected. The revisions of a rollout that is blocked
                      count together. It includes the pods that a domain has beyond maxSkew.
                    format: int64
                    type: integer
                  shortfall:
                    description: shortfall is the number of pods that nodes and domains
                      lack.
                    format: int64
                    type: integer
                  waiting:
                    description: waiting is the number of pods with no node.
                    format: int32
                    type: integer
                required:
                - cost
                - excess
                - shortfall
                - waiting
                type: object
              conditions:
                description: |-
                  conditions are Ready, Reconciling and Stalled, by the rules of kstatus,
                  Balanced and, under Enforce, Enforced.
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
              current:
                description: current measures the pods where they are today.
                properties:
                  cost:
                    description: cost is the total cost, as an exact decimal.
                    type: string
                  excess:
                    description: |-
                      excess is the number of pods beyond the maximums of nodes and domains, or
                      on nodes that are not selected. The revisions of a rollout that is blocked
                      count together. It includes the pods that a domain has beyond maxSkew.
                    format: int64
                    type: integer
                  shortfall:
                    description: shortfall is the number of pods that nodes and domains
                      lack.
                    format: int64
                    type: integer
                  waiting:
                    description: waiting is the number of pods with no node.
                    format: int32
                    type: integer
                required:
                - cost
                - excess
                - shortfall
                - waiting
                type: object
              evictions:
                description: |-
                  evictions are the operator's notes on recent evictions, which keep it from
                  repeating one that gained nothing.
                items:
                  description: EvictionRecord is written before the evictions that
                    it describes.
                  properties:
                    avoid:
                      description: avoid names nodes that the scheduler chose and
                        could not bind the pods to.
                      items:
                        type: string
                      type: array
                      x-kubernetes-list-type: atomic
                    digest:
                      description: digest sums up the state that the evictions were
                        to improve on.
                      type: string
                    pods:
                      description: |-
                        pods is the number of selected pods for Rebalanced. For PinStuck it is the
                        number of replacements that get every node which the maximums allow.
                      format: int32
                      type: integer
                    reason:
                      description: reason is Rebalanced or PinStuck.
                      type: string
                    score:
                      description: score measures the pods before they were Rebalanced.
                      properties:
                        cost:
                          description: cost is the total cost, as an exact decimal.
                          type: string
                        excess:
                          description: |-
                            excess is the number of pods beyond the maximums of nodes and domains, or
                            on nodes that are not selected. The revisions of a rollout that is blocked
                            count together. It includes the pods that a domain has beyond maxSkew.
                          format: int64
                          type: integer
                        shortfall:
                          description: shortfall is the number of pods that nodes
                            and domains lack.
                          format: int64
                          type: integer
                        waiting:
                          description: waiting is the number of pods with no node.
                          format: int32
                          type: integer
                      required:
                      - cost
                      - excess
                      - shortfall
                      - waiting
                      type: object
                    time:
                      description: time is when the evictions began.
                      format: date-time
                      type: string
                    uid:
                      description: |-
                        uid is that of the first pod for Rebalanced, and that of the pods'
                        controller for PinStuck.
                      type: string
                  required:
                  - pods
                  - reason
                  - time
                  - uid
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              misplaced:
                description: |-
                  misplaced is the number of pods that must leave their nodes to reach the
                  best assignment. Under Enforce, only pods that the operator may move count.
                format: int32
                type: integer
              observedGeneration:
                description: |-
                  observedGeneration is the last generation that the operator has seen, or
                  -1 before it has seen any.
                format: int64
                type: integer
              optimal:
                description: optimal is true if the assignment is proven to be the
                  best.
                type: boolean
              placed:
                description: placed is the number of pods that the assignment gives
                  a node.
                format: int32
                type: integer
              shortfalls:
                description: shortfalls are the first 500 nodes and domains that lack
                  pods.
                items:
                  description: PlacementShortfall is a node or a domain with fewer
                    pods than its minimum.
                  properties:
                    kind:
                      description: kind says whether it is a node or a domain.
                      enum:
                      - Node
                      - Domain
                      type: string
                    missing:
                      description: missing is the number of pods that it lacks.
                      format: int32
                      type: integer
                    name:
                      description: name is the name of the node, or the domain's value
                        of the topology key.
                      type: string
                    pods:
                      description: |-
                        pods are the values of matchLabelKeys of the pods that it lacks, as a label
                        selector.
                      type: string
                    topologyKey:
                      description: topologyKey is the domain's key, if the placement
                        has several.
                      type: string
                  required:
                  - kind
                  - missing
                  - name
                  type: object
                type: array
                x-kubernetes-list-type: atomic
              slices:
                description: |-
                  slices name the MatchingSlices that hold the assignments, in order, when
                  those do not fit here.
                items:
                  type: string
                type: array
                x-kubernetes-list-type: atomic
              solvedGeneration:
                description: |-
                  solvedGeneration is the generation that the fields below answer. They stay
                  behind when an edit fails.
                format: int64
                type: integer
              totalCost:
                description: totalCost is the cost of the assignment, as an exact
                  decimal.
                type: string
              totalShortfall:
                description: |-
                  totalShortfall is the number of pods that all nodes and domains together
                  lack of their minimums in the assignment.
                format: int64
                type: integer
              waiting:
                description: waiting is the number of pods that it gives none.
                format: int32
                type: integer
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}
