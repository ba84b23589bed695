package solver

const (
	// Up to smallStart points and pairs, there is too little time at stake to choose.
	smallStart = 1000
	// loadWorkEach is the work, for each point and pair, of restating and loading a start.
	loadWorkEach = 500
	// Where a change spreads, a repair pays if it has lost at most one pair in this many.
	lostOneIn = 1000
	// lopsided is the number of points of one side, for each of the other, from which a change spreads.
	lopsided = 16
)

func (m *model) startSize(r *Result) int { return len(m.Left) + len(m.Right) + len(r.Matches) }

// wasEasy holds if the search for an earlier result took less work than loading it would.
func (m *model) wasEasy(r *Result) bool {
	size := m.startSize(r)
	return size > smallStart && r.coldWork > 0 && r.coldWork < loadWorkEach*size
}

// changeSpreads holds if more than a few pairs are lost, and each is likely to move prices far
// away. It does where few points have slack to end a path, and where a few points have all
// the pairs, unless a ChangeCost holds those in place.
func (m *model) changeSpreads(r *Result, g *guess) bool {
	lost := len(r.Matches) - len(g.matches)
	if m.startSize(r) <= smallStart || lost <= 1+len(r.Matches)/lostOneIn {
		return false
	}
	if max(len(m.Left), len(m.Right)) >= lopsided*min(len(m.Left), len(m.Right)) {
		return m.ChangeCost == 0
	}
	withSlack := 0
	for _, side := range sides {
		for _, b := range m.bounds(side) {
			if b.Demand < b.Capacity {
				withSlack++
			}
		}
	}
	return withSlack < 2*lost
}
