package weighted

import (
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
)

// peakStep is the share by which a peak must fall to be worth the room that it takes from the cost.
// Only where every pair is in the core is it lowered by less.
const peakStep = 0.003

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
		level := s.best.peak(s.Program, load)
		if near := levelNear(s.nearBound(load)); !s.complete && len(s.Kept.Entries()) == 0 && near.Compare(level) > 0 {
			level = near
		}
		aim = aim.WithPeak(load, level)
	}
	return aim
}

// nearBound is the peak to aim for.
func (s *search) nearBound(load int) float64 {
	return float64(s.proofs.Peaks[load].Level.Float() * (1 + 2*peakStep))
}

// isLow reports whether the best matching has a peak within a step of a value.
func (s *search) isLow(load int, value float64) bool {
	return s.best.peak(s.Program, load).Float() <= value*(1+peakStep)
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
		hi, own := capped.Ranges[k].Hi, linear.Level{Share: share}
		if hi >= 0 {
			own.Load = hi + s.Loads[load].Step
		}
		if share > 0 && hi < aim.Ranges[k].Hi && own.Compare(next) < 0 {
			next = own
		}
	}
	if next.Compare(s.proofs.Peaks[load].Level) > 0 {
		s.proofs.Peaks[load] = linear.PeakProof{Level: next, Proof: proof}
	}
}

// boundPeak shares out what a load must come to: over all the points, and over the smallest group.
func (s *search) boundPeak(aim *linear.Aim, load int) {
	capped := aim.WithPeak(load, s.best.peak(s.Program, load))
	s.stretch(aim, load, s.pool(capped, load, linear.None))
	if group := smallestGroup(capped, load); group != linear.None {
		s.stretch(aim, load, s.pool(capped, load, group))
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
	for over := 0.0; over < 1 && !s.done(); over = float64(4*over) + 2*peakStep {
		capped, low, found := aim, true, false
		for _, load := range loads {
			target := float64(s.nearBound(load) * (1 + over))
			capped, low = capped.WithPeak(load, levelNear(target)), low && s.isLow(load, target)
		}
		if low {
			return
		}
		if s.share(60, func() { found, _ = s.find(capped, 10*brief) }); found {
			return
		}
	}
}

// lowerPeak tries levels between the bound and the peak, the lowest first.
func (s *search) lowerPeak(aim *linear.Aim, load int) {
	peak := func() linear.Level { return s.best.peak(s.Program, load) }
	for failed := 0.0; !s.done(); {
		target := max(failed, s.nearBound(load))
		if s.isLow(load, target) {
			break
		}
		if failed > 0 || target == 0 {
			target += max(float64((peak().Float()-target)*0.4), float64(target*peakStep/2))
		}
		s.share(50, func() {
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
	if len(s.Kept.Entries()) > 0 && peak().Compare(s.proofs.Peaks[load].Level) > 0 && peak().Float() > before.peak(s.Program, load).Float()*(1-peakStep) {
		s.best = before
	}
}

// tryBelow reports whether it found a matching with a peak below a level.
func (s *search) tryBelow(aim *linear.Aim, load int, level linear.Level, patience int) bool {
	capped := aim.BelowPeak(load, level)
	found, proof := s.find(capped, patience)
	if proof != nil {
		s.raise(aim, load, level, proof)
	}
	return found
}
