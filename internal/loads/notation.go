package loads

import (
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/mmdc-dev/matching-operator/solver"
)

// Notation writes the values of a load as its user does.
type Notation struct {
	// binary says that some were given with a suffix such as Mi.
	binary bool
}

var (
	binarySuffix = regexp.MustCompile(`[0-9][KMGTPE]i\b`)
	fiveDigits   = regexp.MustCompile(`\A[0-9]{5}`)
	suffixes     = []string{"Ki", "Mi", "Gi", "Ti", "Pi", "Ei"}
)

func (s *scope) notationOf(l *load) Notation {
	if slices.ContainsFunc([]string{l.spec.Amount, l.spec.Min, l.spec.Max}, binarySuffix.MatchString) {
		return Notation{binary: true}
	}
	for side, points := range s.points {
		reads := l.reads(solver.Side(side))
		for i := range points {
			for key, value := range points[i].Labels {
				if len(value) > 2 && value[len(value)-1] == 'i' && (reads.AllLabels || slices.Contains(reads.Labels, key)) && binarySuffix.MatchString(value) {
					return Notation{binary: true}
				}
			}
		}
	}
	return Notation{}
}

// Format writes a value. It takes the largest suffix that leaves at most two decimal places.
func (n Notation) Format(v float64) string {
	for i := len(suffixes) - 1; n.binary && i >= 0; i-- {
		scaled := math.Ldexp(v, -10*(i+1))
		if scaled >= 1 && scaled < 1e12 && math.Round(scaled*100)/100 == scaled {
			return strconv.FormatFloat(scaled, 'f', -1, 64) + suffixes[i]
		}
	}
	if v != 0 && (v < 1e-9 || v >= 1e21) {
		return strconv.FormatFloat(v, 'e', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// Brief is Format for a table. A value that would be hard to hold against a limit such as 2Gi
// is rounded, and marked with a tilde.
func (n Notation) Brief(v float64) string {
	if rounded := n.rounded(v); rounded != "" {
		return "~" + rounded
	}
	return n.Format(v)
}

// inFull is Format for a message, which adds the rounded form to the exact one.
func (n Notation) inFull(v float64) string {
	if rounded := n.rounded(v); rounded != "" {
		return n.Format(v) + " (about " + rounded + ")"
	}
	return n.Format(v)
}

// rounded writes a value in the largest suffix below it, to two places. It returns nothing
// if Format needs at most four digits before the point.
func (n Notation) rounded(v float64) string {
	if !n.binary || !fiveDigits.MatchString(n.Format(v)) {
		return ""
	}
	power := min(math.Ilogb(v)/10, len(suffixes))
	return strconv.FormatFloat(math.Round(100*math.Ldexp(v, -10*power))/100, 'f', -1, 64) + suffixes[power-1]
}
