package placement

import (
	"cmp"
	"context"
	"slices"
	"sort"
)

// A skew of s holds if, for some level, every usable domain has from level to
// level+s pods. For a given level those are plain bounds, so the search tries the
// levels that could be the best, from the highest down.

// maxLevels bounds the solves that one search may take.
const maxLevels = 32

// skew bounds the difference between a cohort's pods in the usable domains of a key.
type skew struct {
	cohort *cohort
	key    int
	most   int
	usable []int
	// grounded says that the level is zero, as there are fewer domains than the pods ask for.
	grounded bool
}

func (m *model) newSkew(c *cohort, key int, own impliedBound) skew {
	s := skew{cohort: c, key: key, most: min(cmp.Or(m.keys[key].maxSkew, unbounded.max), cmp.Or(own.skew, unbounded.max))}
	// To the scheduler, a domain counts even while its nodes are closed.
	counts := func(r refusal) bool {
		if own.skew > 0 && !own.honorsTaints {
			return r != unmatched && r != keyless
		}
		return !r.excuses()
	}
	usable := map[int]bool{}
	for n, node := range m.nodes {
		if node.max > 0 && slices.ContainsFunc(c.classes, func(k *class) bool { return counts(k.rules.refusals[n]) }) {
			for _, d := range node.domains {
				usable[d] = m.domains[d].of(max(1, c.replicas)).max > 0
			}
		}
	}
	s.usable = slices.DeleteFunc(slices.Clone(m.keys[key].domains), func(d int) bool { return !usable[d] })
	s.grounded = len(s.usable) < own.minDomains
	return s
}

// ceiling is the most pods that a domain may have, beside the emptiest.
func (s *skew) ceiling(count func(domain int) int) int {
	least := unbounded.max
	for _, d := range s.usable {
		least = min(least, count(d))
	}
	if s.grounded {
		least = 0
	}
	return min(unbounded.max-s.most, least) + s.most
}

func (l *layout) ceiling(s *skew) int {
	return s.ceiling(func(d int) int { return l.domains(s.cohort)[d].working })
}

// skewsAllow reports whether a pod could go to a node from wherever it is. Levels
// are set only where there are pods to place, so the limits may not say.
func (l *layout) skewsAllow(p *pod, node int) bool {
	c, from := p.class.cohort, l.at[p.index]
	others := func(d int) int {
		if from != none && slices.Contains(l.model.nodes[from].domains, d) {
			return l.domains(c)[d].working - 1
		}
		return l.domains(c)[d].working
	}
	return c.rolling || !slices.ContainsFunc(c.skews, func(s skew) bool {
		return slices.ContainsFunc(l.model.nodes[node].domains, func(d int) bool {
			_, usable := slices.BinarySearch(s.usable, d)
			return usable && others(d) >= s.ceiling(others)
		})
	})
}

// skewExcess counts the pods above the ceilings. Half a revision has none.
func (l *layout) skewExcess(c *cohort) (excess int) {
	for i := 0; i < len(c.skews) && !c.rolling; i++ {
		ceiling := l.ceiling(&c.skews[i])
		for _, d := range c.skews[i].usable {
			excess += max(0, l.domains(c)[d].working-ceiling)
		}
	}
	return excess
}

// setLevel turns a skew into bounds.
func (l *layout) setLevel(s *skew, level int) {
	l.limits = slices.Clone(l.limits)
	own := &l.limits[s.cohort.index]
	top := min(unbounded.max-s.most, level) + s.most
	own.domains, own.newDomainMax = slices.Clone(own.domains), min(own.newDomainMax, top)
	for _, d := range s.usable {
		b := &own.domains[d]
		b.max = min(b.max, top)
		b.min = min(max(b.min, level), b.max)
	}
}

// reach is the most pods that the places of a skew could get.
type reach struct {
	// most is by the usable domains, and outside is for all other nodes.
	most    []int
	outside int
	// level is the highest that they could all have, and pods what is to be shared out.
	level, pods int
}

// reachOf takes the pods off their nodes, and looks at each domain by itself.
func (l *layout) reachOf(s *skew, pods []*pod) (r reach) {
	m, c := l.model, s.cohort
	vacated, homes, least := l.clone(), map[int]int{}, pods[0].size
	for _, p := range pods {
		homes[vacated.at[p.index]]++
		vacated.move(p, none)
		least = smallest(least, p.size)
	}
	room := map[int]int{}
	for n, node := range m.nodes {
		more := min(len(pods), vacated.room(c, least, n))
		if !slices.ContainsFunc(c.classes, func(k *class) bool { return k.rules.refusals[n] == accepted }) {
			more = min(more, homes[n])
		}
		if i := slices.IndexFunc(node.domains, func(d int) bool { _, found := slices.BinarySearch(s.usable, d); return found }); i >= 0 {
			room[node.domains[i]] += more
		} else {
			r.outside += more
		}
	}
	counts, lowest := vacated.domains(c), unbounded.max
	r.pods = len(pods)
	for _, d := range s.usable {
		most := counts[d].working + min(room[d], vacated.domainAllows(c, d))
		r.most, r.pods, lowest = append(r.most, most), r.pods+counts[d].working, min(lowest, most)
	}
	if len(s.usable) == 0 || s.grounded {
		return r
	}
	r.level = sort.Search(lowest, func(level int) bool {
		wanted := 0
		for _, d := range s.usable {
			wanted += max(0, level+1-counts[d].working)
		}
		return wanted > len(pods)
	})
	return r
}

// levelRollouts sets the levels that rollouts are to end at, when the old pods are gone.
func (l *layout) levelRollouts() {
	m := l.model
	for _, c := range m.cohorts {
		if !c.rolling || c.outgoing || len(c.skews) == 0 {
			continue
		}
		after := l.clone()
		for _, r := range m.rollouts {
			for _, p := range r.outgoing {
				after.move(p, none)
			}
		}
		pods := slices.DeleteFunc(slices.Concat(m.members, m.expected), func(p *pod) bool {
			return p.class.cohort != c || p.outgoing || p.presence != staying || (!p.gated && !p.expected && p.rollout == nil)
		})
		for i := 0; i < len(c.skews) && len(pods) > 0; i++ {
			l.setLevel(&c.skews[i], after.reachOf(&c.skews[i], pods).level)
		}
	}
}

// levelSearch looks for the best levels of some skews.
type levelSearch struct {
	arranger
	movers  []*pod
	skews   []*skew
	reaches []reach
	solves  int

	best      *layout
	bestScore score
	// exact is false once a solve was not, or a level was left untried.
	exact bool
	// bounds hold a score that no layout beats, for each solve that broke a skew.
	bounds []score
}

// arrange returns the best layout of the movers, and whether it is proven to be.
// The layout has the levels that it keeps.
func (a arranger) arrange(ctx context.Context, movers []*pod) (_ *layout, proven bool, _ error) {
	search := &levelSearch{arranger: a, movers: movers, exact: true}
	from := a.from.clone()
	if slices.ContainsFunc(from.model.cohorts, func(c *cohort) bool { return len(c.skews) > 0 }) {
		for _, pods := range groupBy(movers, func(p *pod) *cohort { return p.class.cohort }) {
			c := pods[0].class.cohort
			if c.rolling || len(c.skews) == 0 {
				continue
			}
			from.limits = slices.Clone(from.limits)
			from.limits[c.index] = from.model.limits[c.index]
			for i := range c.skews {
				search.skews, search.reaches = append(search.skews, &c.skews[i]), append(search.reaches, from.reachOf(&c.skews[i], pods))
			}
		}
	}
	if len(search.skews) == 0 {
		return a.arrangeWithin(ctx, movers)
	}
	if _, err := search.descend(ctx, from, 0); err != nil {
		return nil, false, err
	}
	beaten := slices.ContainsFunc(search.bounds, func(s score) bool { return s.compare(search.bestScore) < 0 })
	return search.best, search.exact && !beaten, nil
}

// descend tries the levels of one skew, with those before it set. It reports
// whether the last solve kept every skew.
func (s *levelSearch) descend(ctx context.Context, from *layout, i int) (kept bool, err error) {
	if i == len(s.skews) {
		return s.solve(ctx, from)
	}
	k, r := s.skews[i], s.reaches[i]
	for level := r.level; level >= 0; level-- {
		if s.best != nil && level < r.level && s.hopeless(k, r, level) {
			break
		}
		if s.solves == maxLevels {
			s.exact = false
			break
		}
		levelled, before, keptBefore := from.clone(), s.best, kept
		levelled.setLevel(k, level)
		if kept, err = s.descend(ctx, levelled, i+1); err != nil {
			return false, err
		}
		// The best score is convex in the level of a single skew.
		if len(s.skews) == 1 && kept && keptBefore && s.best == before {
			break
		}
	}
	return kept, nil
}

// hopeless reports whether a level, and so any below it, would leave too many pods waiting.
func (s *levelSearch) hopeless(k *skew, r reach, level int) bool {
	most := r.outside
	for _, reach := range r.most {
		most += min(reach, level+k.most)
	}
	waiting, best := r.pods-most, s.bestScore.shortfall+s.bestScore.waiting
	// Where every domain would be full, the next level up has the same layouts.
	full := r.outside == 0 && most == len(r.most)*(level+k.most)
	return s.bestScore.excess == 0 && (waiting > best || (waiting == best && full))
}

func (s *levelSearch) solve(ctx context.Context, from *layout) (kept bool, _ error) {
	s.solves++
	l, proven, err := arranger{from, s.now, s.ties}.arrangeWithin(ctx, s.movers)
	if err != nil {
		return false, err
	}
	s.exact = s.exact && proven
	// The solver takes a level for one more minimum, which it may leave short.
	bound, short, broken := l.scoreFrom(s.from), 0, false
	for _, k := range s.skews {
		for _, d := range k.usable {
			own := max(0, l.model.limits[k.cohort.index].domains[d].min-l.domains(k.cohort)[d].working)
			short += max(0, l.domainLacks(k.cohort, d)-own)
		}
		// A minimum of the spec that is short can hide a level that is.
		lacks := slices.ContainsFunc(k.usable, func(d int) bool { return l.domainLacks(k.cohort, d) > 0 })
		broken = broken || (lacks && l.skewExcess(k.cohort) > 0)
	}
	broken = broken || short > 0
	if broken {
		s.bounds = append(s.bounds, score{0, bound.shortfall + short, bound.waiting, bound.cost})
		s.trim(l)
	}
	if total := s.score(l); s.best == nil || total.compare(s.bestScore) < 0 {
		s.best, s.bestScore = l, total
	}
	return !broken, nil
}

// score counts the stand-ins among the movers too.
func (s *levelSearch) score(l *layout) score {
	total := l.scoreFrom(s.from)
	for _, p := range s.movers {
		if node := l.at[p.index]; p.expected && node == none {
			total.waiting++
		} else if p.expected {
			total.cost += p.class.costs.units[node]
		}
	}
	return total
}

// trim takes movers off their nodes, the last first, until none is above a ceiling.
func (s *levelSearch) trim(l *layout) {
	for trimmed := true; trimmed; {
		trimmed = false
		for _, k := range s.skews {
			ceiling := l.ceiling(k)
			above := func(d int) bool {
				_, usable := slices.BinarySearch(k.usable, d)
				return usable && l.domains(k.cohort)[d].working > ceiling
			}
			for _, p := range slices.Backward(s.movers) {
				if node := l.at[p.index]; node != none && p.class.cohort == k.cohort && slices.ContainsFunc(l.model.nodes[node].domains, above) {
					l.move(p, none)
					trimmed = true
				}
			}
		}
	}
}
