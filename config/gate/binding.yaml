apiVersion: admissionregistration.k8s.io/v1
kind: MutatingAdmissionPolicyBinding
metadata: {name: matching-operator-gate}
spec: {policyName: matching-operator-gate}
