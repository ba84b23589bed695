package weighted

import (
	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// matching is a set of pairs, with what the aims ask about it.
type matching struct {
	pairs []cost.Entry
	// sums are those of the listed constraints, with what is missing counted in.
	sums []int64
	cost int64
	// kept counts the pairs of the earlier matching, and required those that it must have.
	kept, required int
	overLimit      bool
}

func (s *search) measure(pairs []cost.Entry) *matching {
	m := &matching{pairs: pairs, sums: make([]int64, s.Listed())}
	limits := map[int]int64{}
	var terms []linear.Term
	for _, e := range pairs {
		m.cost += e.Cost
		if _, kept := s.Kept.Find(int(e.Row), int(e.Col)); kept {
			m.kept++
		}
		if _, required := s.Required.Find(int(e.Row), int(e.Col)); required {
			m.required++
		}
		terms = s.Terms(terms, linear.Variable{Row: e.Row, Col: e.Col})
		for _, t := range terms {
			if t.Constraint < len(m.sums) {
				m.sums[t.Constraint] += t.Amount
			} else if limits[t.Constraint]++; limits[t.Constraint] > s.anyMatching.Range(t.Constraint).Hi {
				m.overLimit = true
			}
		}
	}
	for k := 0; s.BestEffort && k < s.Counts(); k++ {
		missing := max(0, s.anyMatching.Ranges[k].Lo-m.sums[k])
		m.sums[k] += missing
		m.sums[s.Shortfall()] += missing
	}
	s.spent += 200 * len(pairs)
	return m
}

// keeps reports whether the matching is one of the aim's.
func (m *matching) keeps(aim *linear.Aim) bool {
	for k, r := range aim.Ranges {
		if m.sums[k] < r.Lo || m.sums[k] > r.Hi {
			return false
		}
	}
	return !m.overLimit && m.required == len(aim.Required.Entries())
}

func (m *matching) peak(p *linear.Program, load int) linear.Level {
	return p.Loads[load].Peak(m.sums[p.Load(load, 0):])
}
