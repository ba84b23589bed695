package loads

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/mmdc-dev/matching-operator/solver"
)

// Notes returns sentences on the peaks of the last solve's result, and on precision that was lost.
func (m *Model) Notes(result *solver.Result) (notes []string) {
	for i, p := range m.parts {
		if p.balance && len(result.Loads[i].Sums) > 0 {
			isFirstAim := len(notes)+len(result.Shortfalls)+len(result.GroupShortfalls) == 0
			notes = append(notes, p.peakNote(result.Loads[i], result.Gap.Optimal, isFirstAim))
		}
	}
	for i, p := range m.parts {
		switch {
		case i > 0 && p.counted == m.parts[i-1].counted:
		case p.unit.rounded && m.tightened:
			notes = append(notes, fmt.Sprintf("The amounts of the %s were rounded to %s, against its limits.", p.load, p.unit))
		case p.spec.Balance && (p.unit.rounded || p.unit.roundedShares):
			notes = append(notes, fmt.Sprintf("The %s was balanced to %s.", p.load, p.unit))
		}
	}
	return notes
}

// peakNote rounds the peak up and its bound down, so that both stay true.
func (p part) peakNote(r solver.LoadResult, optimal, isFirstAim bool) string {
	highest := slices.Max(r.Sums)
	peak := p.notation.inFull(p.unit.value(highest))
	bound := p.notation.inFull(p.unit.value(min(int64(r.PeakBound), highest)))
	if p.hasMax {
		const noise = 1e-9
		peak, bound = percent(math.Ceil(r.Peak*1e4-noise))+" of its max", percent(math.Floor(r.PeakBound*1e4+noise))
	}
	claim := "and cannot be below " + bound
	if optimal || r.PeakBound >= r.Peak {
		claim = "and cannot be lower"
	}
	if !isFirstAim {
		claim += " without harm to an earlier aim"
	}
	return fmt.Sprintf("The highest %s is %s, %s.", p.load, peak, claim)
}

func percent(hundredths float64) string {
	return strconv.FormatFloat(math.Abs(hundredths)/100, 'f', -1, 64) + "%"
}
