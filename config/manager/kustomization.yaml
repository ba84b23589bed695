apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: matching-system
labels:
- pairs: {app.kubernetes.io/name: matching-operator}
resources:
- namespace.yaml
- deployment.yaml
- metrics_service.yaml
