// Package solver finds the cheapest many-to-many matching with demands and
// capacities, exactly.
//
// A Problem has two sets of points, each point with a fewest and a most number
// of partners, and integer Costs for its pairs. Solve chooses pairs that keep
// every point within its bounds at the least total cost. A problem can also ask for
// even loads, a fair share of any shortfall or the best worst pair, and can let pairs
// repeat. The Result carries dual values, from which Verify proves it optimal.
//
// A problem with Loads limits sums of sizes as well as counts. That is NP-hard, so its Result
// carries a proven Gap instead.
//
// Memory grows with the points and the answer. The pairs of Points and Func are
// computed as they are needed, and never stored.
package solver
