package weighted

import (
	"cmp"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// pick is a pair of a line, by its place there, with its value.
type pick struct {
	value     float64
	at, group int32
	// spare says that the pair is beyond what its group may give.
	spare bool
}

// shortlist finds the cheapest pairs of a line.
type shortlist struct {
	// groups holds that of each column, plus one, if limits apply. Otherwise all are zero.
	groups []int32
	picks  []pick
	// ceilings and counts are by group. Between lines they are infinite and zero.
	ceilings []float64
	counts   []int
	ceiling  float64
	quota
}

// quota asks for so many pairs, with at most perGroup in a group and spare more beside them.
// Past the first few, only pairs of a negative value are wanted.
type quota struct{ pairs, few, perGroup, spare int }

func newShortlist(cols *linear.Side) *shortlist {
	s := &shortlist{groups: make([]int32, len(cols.Points)), counts: make([]int, len(cols.Groups)+1)}
	s.ceilings = slices.Repeat([]float64{math.Inf(1)}, len(s.counts))
	for col := 0; cols.PerPartner > 0 && col < len(s.groups); col++ {
		s.groups[col] = int32(cols.Group(col) + 1)
	}
	return s
}

// choose returns the pairs in rising order, for reading until the next call.
func (s *shortlist) choose(cols []int32, values []float64, q quota) []pick {
	s.picks, s.ceiling, s.quota = s.picks[:0], math.Inf(1), q
	room := 2*q.few + 8
	for at, value := range values {
		if value >= s.ceiling {
			continue
		}
		if group := s.groups[cols[at]]; value < s.ceilings[group] {
			if s.picks = append(s.picks, pick{value: value, at: int32(at), group: group}); len(s.picks) >= room {
				s.trim()
				room = 2*len(s.picks) + 8
			}
		}
	}
	s.trim()
	for _, p := range s.picks {
		s.ceilings[p.group] = math.Inf(1)
	}
	return s.picks
}

func (s *shortlist) trim() {
	s.sort()
	all, taken, full := s.picks, 0, false
	s.picks = s.picks[:0]
	for _, p := range all {
		s.ceilings[p.group] = math.Inf(1)
	}
	for _, p := range all {
		if full || p.group > 0 && s.counts[p.group] == s.perGroup+s.spare {
			continue
		}
		s.counts[p.group]++
		p.spare = p.group > 0 && s.counts[p.group] > s.perGroup
		if s.picks = append(s.picks, p); p.group > 0 && s.counts[p.group] == s.perGroup+s.spare {
			s.ceilings[p.group] = p.value
		}
		if !p.spare {
			if taken++; taken >= s.pairs || taken >= s.few && p.value >= 0 {
				s.ceiling, full = p.value, true
			}
		}
	}
	for _, p := range s.picks {
		s.counts[p.group] = 0
	}
}

// sort keeps the order of equal values. Most lists are short, and half sorted.
func (s *shortlist) sort() {
	picks := s.picks
	if len(picks) > 64 {
		slices.SortStableFunc(picks, func(a, b pick) int { return cmp.Compare(a.value, b.value) })
		return
	}
	for i, p := range picks {
		for ; i > 0 && picks[i-1].value > p.value; i-- {
			picks[i] = picks[i-1]
		}
		picks[i] = p
	}
}
