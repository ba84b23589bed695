package flow

// plainShorterArcs lists the arcs that give a path shorter than both sinkDist and the
// one known to their heads, each as its index keyed by the path's length, which
// is base plus the arc's cost and its head's price. found has room for all arcs.
//
// This is the search's inner loop, and the portable twin of shorterArcs.
func plainShorterArcs(found []entry, arcs []arc, base, sinkDist int64, prices, dists []int64) (count int) {
	for at, a := range arcs {
		dist := base + a.cost + prices[a.to]
		// A branch here could not be predicted.
		found[count] = entry{dist, int32(at)}
		count += oneIf(dist < min(sinkDist, dists[a.to]))
	}
	return count
}
