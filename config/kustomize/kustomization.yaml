# Lets MatchingProblems follow the names that kustomize gives to the ConfigMaps they read.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
configurations:
- name_references.yaml
