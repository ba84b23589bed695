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

var binarySuffix = regexp.MustCompile(`[0-9][KMGTPE]i\b`)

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
	suffixes := []string{"Ki", "Mi", "Gi", "Ti", "Pi", "Ei"}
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
