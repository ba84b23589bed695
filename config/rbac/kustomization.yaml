apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: matching-system
labels:
- pairs: {app.kubernetes.io/name: matching-operator}
resources:
- service_account.yaml
- role.yaml
- leader_election_role.yaml
- metrics_auth_role.yaml
- bindings.yaml
- metrics_reader_role.yaml
- viewer_role.yaml
- editor_role.yaml
