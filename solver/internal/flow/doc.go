// Package flow solves a matching problem as a minimum-cost flow, by successive
// shortest paths or the network simplex method, over pairs that are found as the
// search needs them.
// docs/algorithm.md explains the method and its terms.
//
// Start at solve.go, then read pass.go. The problem and its residual network:
//
//	problem.go        Problem, Solution and Cut: what goes in and comes out
//	network.go        nodes, their numbering, prices and excess
//	arcs.go           residual arcs, and pushing flow along them
//	limits.go         maxPerPartner
//	terms.go          convex costs on points and groups, and capacity scaling
//	stretches.go      pairs with a capacity of their own, or a cost that rises
//	load.go           from a problem to a network, and back to a solution
//	candidates.go     the few cheapest pairs that each row lists as arcs
//
// Starting prices:
//
//	solve.go          Solve, which tries zero prices and then one of these
//	coarse.go         from a coarser problem, for points, matrices and functions
//	auction.go        from an auction with ε-scaling, for a list of pairs
//	transshipment.go  from a plain list, for a list with a default cost
//	repair.go         from an earlier solution, whose flows it also keeps
//	  _columns.go     the prices of the columns that are new to it
//
// A pass, which sends on all excess:
//
//	pass.go           the order of the steps, and when to transpose
//	start.go          first prices and candidates
//	discharge.go      push and relabel, which settles most flow
//	paths.go          shortest paths, for the rest
//	tight.go          many paths of reduced cost zero at once, by Dinic's method
//	groups.go         rounds in which wide groups gather and send flow
//	bulk.go           one search that sends many units from such groups
//
// One shortest path:
//
//	search.go         Dijkstra's algorithm on reduced costs
//	labels.go         its distance labels and queues
//	floors.go         how it reaches the pairs that are not listed
//	augment.go        sending flow along the path
//	relabel.go        raising the dead ends that it leaves
//
// The simplex method, for hard problems of moderate size (its pivots are in ../simplex):
//
//	simplex.go        rounds of pivots and of listing more pairs
//	  _choice.go      where it takes the place of paths
//	  _basis.go       from a problem to its network, and back to a solution
//	  _box.go         bounds that keep prices near those that it starts from
//
// Paths that leave the rows out, for problems with few columns:
//
//	exchange.go       the graph of the columns and groups, and its shortest paths
//	  _choice.go      where it is used, and its starting prices
//	  _rows.go        a row's best partners, and the exchanges through it
//	  _queues.go      the cheapest exchanges between each two nodes
//	  _duals.go       back to a solution, or a cut
//
// The worst pair, which is a search of its own in the same network:
//
//	bottleneck.go     the threshold, and the cut that proves it
//	  _search.go      one augmenting path under the threshold
//	  _start.go       a flow that is nearly complete, from cheapest flows
//
// Support:
//
//	meter.go          work budgets and cancellation
//	heap.go           the priority queue
//	slabs.go          memory for arcs
//	kernels*          the search's inner loop, in Go and in assembly
package flow
