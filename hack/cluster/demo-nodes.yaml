# The nodes of the demo: three zones, and very different sizes. kwok plays
# their kubelets.
apiVersion: v1
kind: Node
metadata:
  name: edge-1
  labels: {pool: edge, kubernetes.io/hostname: edge-1, kubernetes.io/os: linux, topology.kubernetes.io/zone: a}
status:
  allocatable: {cpu: "64", memory: 256Gi, pods: "110"}
  capacity: {cpu: "64", memory: 256Gi, pods: "110"}
---
apiVersion: v1
kind: Node
metadata:
  name: edge-2
  labels: {pool: edge, kubernetes.io/hostname: edge-2, kubernetes.io/os: linux, topology.kubernetes.io/zone: a}
status:
  allocatable: {cpu: "16", memory: 64Gi, pods: "110"}
  capacity: {cpu: "16", memory: 64Gi, pods: "110"}
---
apiVersion: v1
kind: Node
metadata:
  name: edge-3
  labels: {pool: edge, kubernetes.io/hostname: edge-3, kubernetes.io/os: linux, topology.kubernetes.io/zone: a}
status:
  allocatable: {cpu: "4", memory: 16Gi, pods: "110"}
  capacity: {cpu: "4", memory: 16Gi, pods: "110"}
---
apiVersion: v1
kind: Node
metadata:
  name: edge-4
  labels: {pool: edge, kubernetes.io/hostname: edge-4, kubernetes.io/os: linux, topology.kubernetes.io/zone: b}
status:
  allocatable: {cpu: "8", memory: 32Gi, pods: "110"}
  capacity: {cpu: "8", memory: 32Gi, pods: "110"}
---
apiVersion: v1
kind: Node
metadata:
  name: edge-5
  labels: {pool: edge, kubernetes.io/hostname: edge-5, kubernetes.io/os: linux, topology.kubernetes.io/zone: b}
status:
  allocatable: {cpu: "4", memory: 16Gi, pods: "110"}
  capacity: {cpu: "4", memory: 16Gi, pods: "110"}
---
apiVersion: v1
kind: Node
metadata:
  name: edge-6
  labels: {pool: edge, kubernetes.io/hostname: edge-6, kubernetes.io/os: linux, topology.kubernetes.io/zone: c}
status:
  allocatable: {cpu: "2", memory: 8Gi, pods: "110"}
  capacity: {cpu: "2", memory: 8Gi, pods: "110"}
