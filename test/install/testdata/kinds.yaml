sourceKinds:
- {group: apps, kind: Deployment, resource: deployments, clusterScoped: false, labels: [example.com/shard, tier]}
- {kind: Service, resource: services, clusterScoped: false}
- {group: networking.k8s.io, kind: IngressClass, resource: ingressclasses, clusterScoped: true, labels: [shard]}
- {kind: Node, resource: nodes, clusterScoped: true, labels: [pool]}
