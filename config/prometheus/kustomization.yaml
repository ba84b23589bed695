# Apart from config/default, as it needs the Prometheus Operator's CRDs.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: matching-system
labels:
- pairs: {app.kubernetes.io/name: matching-operator}
resources:
- scraper.yaml
- service_monitor.yaml
- alerts.yaml
