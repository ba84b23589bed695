---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: matchingslices.mmdc.dev
spec:
  group: mmdc.dev
  names:
    kind: MatchingSlice
    listKind: MatchingSliceList
    plural: matchingslices
    singular: matchingslice
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .metadata.ownerReferences[0].kind
      name: Kind
      type: string
    - jsonPath: .metadata.ownerReferences[0].name
      name: Owner
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: |-
          MatchingSlice holds part of an answer that is too large for its owner's
          status. Only the slices that the owner's status.slices names are current. The
          operator writes them, and undoes edits and deletions.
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
          matches:
            description: |-
              matches are a run of the owner's pairs. For a PodPlacement, left is the pod
              and right is the node.
            items:
              description: Match is a chosen pair.
              properties:
                cost:
                  description: cost is the cost of one unit of the pair, as an exact
                    decimal.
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
          metadata:
            type: object
        type: object
    served: true
    storage: true
    subresources: {}
