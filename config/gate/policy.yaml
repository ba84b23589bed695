# Gives the scheduling gate to each new pod with the label mmdc.dev/placement: "true".
apiVersion: admissionregistration.k8s.io/v1
kind: MutatingAdmissionPolicy
metadata: {name: matching-operator-gate}
spec:
  failurePolicy: Fail
  reinvocationPolicy: Never
  matchConstraints:
    objectSelector:
      matchLabels: {mmdc.dev/placement: "true"}
      # The operator could not remove a gate of its own.
      matchExpressions: [{key: app.kubernetes.io/name, operator: NotIn, values: [matching-operator]}]
    resourceRules:
    - {apiGroups: [""], apiVersions: [v1], resources: [pods], operations: [CREATE]}
  matchConditions:
  # The API server refuses a pod that has both a node and a gate.
  - name: has-no-node
    expression: object.spec.?nodeName.orValue("") == ""
  mutations:
  - patchType: ApplyConfiguration
    applyConfiguration:
      expression: |
        Object{spec: Object.spec{
          schedulingGates: [Object.spec.schedulingGates{name: "mmdc.dev/placement"}]
        }}
