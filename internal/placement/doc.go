// Package placement decides where the pods of a PodPlacement go. It reads a
// Snapshot of the cluster and returns a Decision, and does no I/O.
//
// Pods with the same values of matchLabelKeys form a cohort, which the bounds
// apply to. Pods of a cohort that nothing tells apart form a class. The solver
// matches classes with slots, each the room for one pod on one node. That gives
// each gated pod a seat, which is then widened to a set of equally good nodes:
// the pod's pin. From its pin to its binding a pod is in flight, and has a claim
// on every node of its set.
//
// A decision goes through these steps, each in the files named:
//
//   - Read the spec and the snapshot: model, bounds, domains, classes, size, rules, cost, workload;
//     and before that trim, trimmer.
//   - Count the pods in flight against the maximums: flight, ledger, nodeset.
//   - Seat the gated pods: place, priority, rollout, expected; and below those skew,
//     arrange, improve, slots, solve, crowding, ties, layout, score.
//   - Widen the seats to pins: batch, widen, divide, preferences, spread, provision,
//     terms, pin.
//   - Find the pods to evict: heal, review, rebalance, evictions.
//   - Say what to write: change, deletioncost, guard, status, explain, waits.
//   - Tell the plugin: counts, findings.
package placement
