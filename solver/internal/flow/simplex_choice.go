package flow

// Where rows compete for columns, each shortest path searches much of the network anew.
// The simplex method keeps one tree of tight arcs, and changes it a little with each pivot.
// Pivots slow down as the tree grows, and as nodes get many children.

// simplexReach is the most points, and units of flow for each, at which pivots beat paths.
type simplexReach struct{ points, flowEach int }

// Paths are slower with groups, and slower still with limits, which rule out discharging.
var (
	plainReach  = simplexReach{1500, 5}
	groupsReach = simplexReach{4000, 5}
	limitsReach = simplexReach{9000, 32}
)

const (
	// Up to fewPoints, pivots are faster for any flow.
	fewPoints = 800
	// maxAspect is the most points of one side for each of the other.
	maxAspect = 32
	// maxLimits bounds the table of limits, with or without a node.
	maxLimits = 1 << 20
)

// suitsSimplex holds if pivots are likely to be faster than paths, for about so much flow.
func (p *Problem) suitsSimplex(flow int) bool {
	rows, cols, groups := p.Costs.Rows, p.Costs.Cols, len(p.Rows.Groups)+len(p.Cols.Groups)
	reach := plainReach
	switch {
	case min(rows, cols) == 0 || max(rows, cols) > maxAspect*min(rows, cols):
		return false
	case max(p.Span, p.Penalty) > 1<<53/int64(rows+cols+groups): // a price may hold a few penalties for each node
		return false
	case p.hasLimits() && rows*len(p.Cols.Groups)+cols*len(p.Rows.Groups) > maxLimits:
		return false
	case p.hasLimits():
		reach = limitsReach
	case groups > 0:
		reach = groupsReach
	}
	return rows+cols <= fewPoints || rows+cols <= reach.points && flow/int(p.PerPair) <= reach.flowEach*(p.Rows.weight()+p.Cols.weight())
}

// wantsPricesOfPaths holds for points in space that are too many for pivots. Their
// paths are faster if paths have solved the coarse problems as well.
func (p *Problem) wantsPricesOfPaths() bool {
	return p.isInSpace() && !p.isLopsided() && !p.suitsSimplex(0)
}
