---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: matchingproblem
rules:
- apiGroups:
  - ""
  resources:
  - configmaps
  verbs:
  - create
  - delete
  - get
  - list
  - update
  - watch
- apiGroups:
  - ""
  resources:
  - nodes
  - pods
  verbs:
  - list
  - watch
- apiGroups:
  - apps
  resources:
  - statefulsets
  verbs:
  - list
  - watch
- apiGroups:
  - events.k8s.io
  resources:
  - events
  verbs:
  - create
  - patch
- apiGroups:
  - mmdc.dev
  resources:
  - matchingproblems
  verbs:
  - get
  - list
  - watch
- apiGroups:
  - mmdc.dev
  resources:
  - matchingproblems/status
  verbs:
  - patch
- apiGroups:
  - mmdc.dev
  resources:
  - matchingslices
  verbs:
  - create
  - delete
  - get
  - list
  - update
  - watch
