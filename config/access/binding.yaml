apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata: {name: matching-operator-access}
spec: {policyName: matching-operator-access, validationActions: [Deny]}
