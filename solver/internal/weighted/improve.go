package weighted

import "github.com/mmdc-dev/matching-operator/solver/internal/cost"

// maxBelieved is the most entries of a core that belief propagation is tried on.
const maxBelieved = 1 << 17

// improve runs the local search under a goal until that is at most enough, and takes what it
// finds as the best matching. It reports whether that is now one of the aim's.
func (a *attempt) improve(g goal, enough float64, patience int) bool {
	if a.relaxed == nil || a.err != nil {
		return false
	}
	l := newLocal(a.relaxed, g, &a.random, enough)
	if a.best != nil && a.best.keeps(a.aim) {
		l.start(l.values(a.best.pairs), firm)
	}
	if a.goal.keep > 0 && l.foundValue > enough {
		l.start(l.values(a.Kept.Entries()), slight)
		a.share(50, func() { l.repair(2 * brief); l.run(1) })
	}
	var packed *matching
	if l.foundValue > enough {
		l.start(a.rounded(), 1)
		if len(l.entries) <= maxBelieved {
			a.explore(l, patience)
		} else {
			packed = a.mend(l, patience)
		}
	}
	if l.found != nil {
		a.best = a.measure(l.pairs(l.found))
	}
	if packed != nil && (l.found == nil || a.valueOf(packed, g) < l.foundValue) {
		a.best = packed
	}
	return l.found != nil || packed != nil
}

func (a *attempt) valueOf(m *matching, g goal) float64 {
	return float64(g.cost*float64(m.cost)) + float64(g.shortfall*float64(m.sums[a.Shortfall()])) - float64(g.keep*float64(m.kept))
}

// explore is the search of a small core, which has time for many starts.
func (a *attempt) explore(l *local, patience int) {
	if patience == endless {
		a.share(20, func() { l.run(patience) })
		a.share(70, func() { a.restart(l) })
	} else {
		a.share(75, func() { l.run(patience) })
	}
	if l.found != nil {
		l.start(l.found, firm)
	}
	l.run(patience)
}

// mend is the search of a large core, which has time for one. The last few loads may have no way out
// within the core, so it also packs what is over elsewhere, and returns the best matching of that kind.
func (a *attempt) mend(l *local, patience int) (packed *matching) {
	pack := func() {
		if l.isValid() || l.foundValue <= l.enough {
			return
		}
		m := a.greedy(a.aim, cost.NewList(a.Costs.Rows, a.Costs.Cols, l.pairs(l.x)), style{displacing: true})
		if m != nil && (packed == nil || a.valueOf(m, l.goal) < a.valueOf(packed, l.goal)) {
			packed = m
		}
	}
	known := l.foundValue
	// All the work so far is lost unless this ends.
	a.overdraw(func() {
		for try := 0; try < min(patience/10, 50) && l.repairing && packed == nil && !l.finished(); try++ {
			l.repair(brief / 2)
			pack()
		}
	})
	if packed != nil && a.valueOf(packed, l.goal) <= l.enough {
		return packed
	}
	if l.found != nil && l.foundValue == known && (packed == nil || a.valueOf(packed, l.goal) >= known) {
		l.start(l.found, firm)
	}
	l.run(patience)
	pack()
	return packed
}

// restart runs short searches from values that belief propagation draws, if there is time for a few.
func (a *attempt) restart(l *local) {
	b := &beliefs{relaxation: a.relaxed, random: &a.random, reduced: l.reduced}
	for !l.finished() {
		// The temperature is about what the best matching loses on each of its pairs.
		temperature := b.stiffness / 32
		if gap := l.foundValue - l.bound(); l.found != nil && gap > 0 {
			temperature = gap / float64(len(l.pairs(l.found))+1)
		}
		x := b.draw(temperature * (0.3 + a.random.unit()))
		if x == nil {
			return
		}
		l.start(x, 0.5)
		l.run(brief / 4)
	}
}
