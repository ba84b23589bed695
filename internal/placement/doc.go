// Package placement decides where the pods of a PodPlacement go. It reads a
// Snapshot of the cluster and returns a Decision, and does no I/O.
//
// Pods with the same values of matchLabelKeys form a cohort, which the bounds
// apply to. Pods of a cohort that nothing tells apart form a class. The solver
// matches classes with slots, each the room for one pod on one node.
//
// A decision goes through these steps, each in the files named:
//
//   - Read the spec and the snapshot into a model: model, bounds, size, rules, cost.
//   - Find the pins that can no longer be met: heal.
//   - Give the pods nodes: arrange, slots, solve, layout, score.
//   - Say what to write: pin, deletioncost, rebalance, status, explain.
package placement
