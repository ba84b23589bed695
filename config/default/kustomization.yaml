# The whole operator. `make build-installer` renders this to dist/install.yaml.
# It sets no namespace, which kustomize would also give to the cluster-scoped policy.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- ../crd
- ../access
- ../rbac
- ../manager
