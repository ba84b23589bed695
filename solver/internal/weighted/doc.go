// Package weighted searches for a matching within loads, and for proofs of how good it is.
// It checks neither: that is the work of package certify.
//
//	search.go      the aims in turn, and what is kept of an earlier matching
//	balance.go     the peaks
//	greedy.go      a first matching, where one is easy to find
//	attempt.go     one aim, and the column generation for it
//	improve.go     where its local search starts from
//	pricing.go     a pass over all pairs, for a bound and for the pairs worth having
//	shortlist.go   the cheapest columns of a row, within its limits
//	pool.go        a bound from the room of many points together
//	core.go        those pairs, with their constraints
//	relaxation.go  multipliers and a fractional matching over the core
//	round.go       from that to whole values
//	beliefs.go     the same, by belief propagation
//	local.go       the local search, and the weights that steer it
//	descent.go     its moves from each point
//	chains.go      the search for one move
//	gauge.go       the penalty of a constraint
//	branch.go      branch and bound, where the core has every pair
//	matching.go    what the aims ask about a set of pairs
//	meter.go       the count of work
//
// Every product of floats that is added to is converted explicitly. That keeps a compiler
// from fusing the two, so the answer is the same on every processor.
package weighted
