package weighted

import (
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// A peak is not lowered by less than these shares, except to prove it the lowest. The coarser
// one is for where there is an earlier matching to keep to.
const (
	fineStep   = 0.001
	coarseStep = 0.004
)

// balance lowers each peak in turn, and returns the aim of the matchings with none higher.
func (s *search) balance(aim *linear.Aim) *linear.Aim {
	var loads []int
	for load := range s.Loads {
		if s.proofs.Peaks[load].Level = (linear.Level{Share: 1}); s.Loads[load].Shares != nil {
			s.Report("balancing loads")
			s.boundPeak(aim, load)
			loads = append(loads, load)
		}
	}
	if len(loads) > 1 && !s.complete {
		s.share(60, func() { s.lowerTogether(aim, loads) })
	}
	for i, load := range loads {
		s.share(100/(len(loads)-i), func() { s.lowerPeak(aim, load) })
		aim = aim.WithPeak(load, s.best.peak(s.Program, load))
	}
	return aim
}

func (s *search) peakStep() float64 {
	if len(s.Kept.Entries()) > 0 {
		return coarseStep
	}
	return fineStep
}

// levelNear returns a level that is a little below a value, or at it.
func levelNear(value float64) linear.Level {
	share := int64(1) << 40
	for share > 1 && value*float64(share) > 0x1p60 {
		share /= 2
	}
	return linear.Level{Load: int64(value * float64(share)), Share: share}
}

// raise notes that no matching has a peak below a level. Nor then has any a peak below the
// first that a point can reach from there.
func (s *search) raise(aim *linear.Aim, load int, level linear.Level, proof *linear.Proof) {
	capped, next := aim.BelowPeak(load, level), s.best.peak(s.Program, load)
	for point, share := range s.Loads[load].Shares {
		k := s.Load(load, point)
		if hi := capped.Ranges[k].Hi; share > 0 && hi < aim.Ranges[k].Hi && (linear.Level{Load: hi + 1, Share: share}).Compare(next) < 0 {
			next = linear.Level{Load: hi + 1, Share: share}
		}
	}
	if next.Compare(s.proofs.Peaks[load].Level) > 0 {
		s.proofs.Peaks[load] = linear.PeakProof{Level: next, Proof: proof}
	}
}

// boundPeak shares out what a load must come to, over all the points and over each of a few groups.
func (s *search) boundPeak(aim *linear.Aim, load int) {
	const mostGroups = 8
	side := &s.Sides[s.Loads[load].Side]
	for group := linear.None; group < len(side.Groups) && (group == linear.None || len(side.Groups) <= mostGroups); group++ {
		var multipliers []linear.Multiplier
		for point := range side.Points {
			if group == linear.None || side.Group(point) == group {
				multipliers = append(multipliers, linear.Multiplier{Constraint: s.Load(load, point), Value: -1})
			}
		}
		a := &attempt{search: s, aim: aim.WithPeak(load, s.best.peak(s.Program, load)), bound: math.Inf(-1)}
		if a.run(newPass(a.aim, goal{}, s.Kept, multipliers)) != nil {
			s.stretch(aim, load, a)
		}
	}
}

// stretch finds the highest level below which an attempt's multipliers rule out every matching.
// The attempt's aim differs from the given one in the maximums of the load alone.
func (s *search) stretch(aim *linear.Aim, load int, a *attempt) {
	first := s.Load(load, 0)
	own := slices.DeleteFunc(slices.Clone(a.proof.Multipliers), func(m linear.Multiplier) bool {
		return m.Constraint < first || m.Constraint >= first+len(s.Loads[load].Shares) || m.Value > 0
	})
	refutes := func(level linear.Level) bool {
		capped, bound := aim.BelowPeak(load, level), a.bound
		for _, m := range own {
			bound += float64(m.Value * float64(capped.Ranges[m.Constraint].Hi-a.aim.Ranges[m.Constraint].Hi))
		}
		s.spent += 5 * len(aim.Ranges)
		return bound > 0
	}
	low, high := s.proofs.Peaks[load].Level.Float(), s.best.peak(s.Program, load).Float()
	for range 40 {
		if middle := (low + high) / 2; refutes(levelNear(middle)) {
			s.raise(aim, load, levelNear(middle), a.proof)
			low = middle
		} else {
			high = middle
		}
	}
}

// lowerTogether brings several peaks near their bounds, before the first leaves the others no room.
func (s *search) lowerTogether(aim *linear.Aim, loads []int) {
	for over := 4 * fineStep; over < 1 && !s.done(); over *= 4 {
		capped, found := aim, false
		for _, load := range loads {
			capped = capped.WithPeak(load, levelNear(float64(s.proofs.Peaks[load].Level.Float()*(1+over))))
		}
		if s.best.keeps(capped) || len(s.Kept.Entries()) > 0 && s.isNear(loads, over+coarseStep) {
			return
		}
		if s.share(60, func() { found, _ = s.find(capped, 10*brief) }); found {
			return
		}
	}
}

func (s *search) isNear(loads []int, over float64) bool {
	return !slices.ContainsFunc(loads, func(load int) bool {
		return s.best.peak(s.Program, load).Float() > s.proofs.Peaks[load].Level.Float()*(1+over)
	})
}

// lowerPeak tries levels between the bound and the peak, the lowest first.
func (s *search) lowerPeak(aim *linear.Aim, load int) {
	peak := func() linear.Level { return s.best.peak(s.Program, load) }
	step, failed := s.peakStep(), 0.0
	for !s.done() {
		low, high := float64(max(failed, s.proofs.Peaks[load].Level.Float())*(1+step)), float64(peak().Float()*(1-step))
		if low >= high {
			break
		}
		target := low
		if failed > 0 || low == 0 {
			target += float64((high - low) * 0.25)
		}
		s.share(35, func() {
			if !s.tryBelow(aim, load, levelNear(target), 10*brief) {
				failed = target
			}
		})
	}
	before := s.best
	for s.complete && !s.done() && peak().Compare(s.proofs.Peaks[load].Level) > 0 {
		if !s.tryBelow(aim, load, peak(), 10*brief) {
			break
		}
	}
	if len(s.Kept.Entries()) > 0 && peak().Compare(s.proofs.Peaks[load].Level) > 0 && peak().Float() > before.peak(s.Program, load).Float()*(1-step) {
		s.best = before
	}
}

// tryBelow reports whether it found a matching with a peak below a level.
func (s *search) tryBelow(aim *linear.Aim, load int, level linear.Level, patience int) bool {
	capped := aim.BelowPeak(load, level)
	s.spent += 1000 + 10*len(aim.Ranges)
	if slices.ContainsFunc(capped.Ranges, func(r linear.Range) bool { return r.Lo > r.Hi }) {
		s.raise(aim, load, level, nil)
		return false
	}
	found, proof := s.find(capped, patience)
	if Debug > 0 {
		dbg("try load %d below %.5f found %v refuted %v bound %.5f peak %.5f at %.2f", load, level.Float(), found, proof != nil, s.proofs.Peaks[load].Level.Float(), s.best.peak(s.Program, load).Float(), float64(s.spent)/1e9)
	}
	if proof != nil {
		s.raise(aim, load, level, proof)
	}
	return found
}
