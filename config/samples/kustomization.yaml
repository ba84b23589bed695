apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- couriers.yaml
- on-call.yaml
- papers.yaml
- regions.yaml
- reviewers.yaml
- shards-by-size.yaml
- shards.yaml
- transport.yaml
