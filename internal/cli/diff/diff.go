// Package diff compares two matchings.
package diff

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/table"
)

// Matching is some pairs and their total cost, which is empty if it is not known.
type Matching struct {
	Matches []v1alpha1.Match
	Total   string
}

// Kind is what happens to a pair.
type Kind string

// The kinds of change. Resize keeps a pair, with another quantity.
const (
	Drop   Kind = "drop"
	Resize Kind = "resize"
	Add    Kind = "add"
)

// Change is a pair whose quantity differs.
type Change struct {
	Kind  Kind   `json:"change"`
	Left  string `json:"left"`
	Right string `json:"right"`
	// Cost is that of one unit: the old one for a pair that is dropped, if that is known.
	Cost   string `json:"cost,omitempty"`
	Before int    `json:"before"`
	After  int    `json:"after"`
}

// Changes are in the order of the left names. For each, what it loses comes before what it gains.
func Changes(before, after []v1alpha1.Match) []Change {
	old := make(map[v1alpha1.Pair]v1alpha1.Match, len(before))
	for _, m := range before {
		old[v1alpha1.Pair{Left: m.Left, Right: m.Right}] = m
	}
	changes := []Change{}
	for _, m := range after {
		pair := v1alpha1.Pair{Left: m.Left, Right: m.Right}
		was, kept := old[pair]
		delete(old, pair)
		if !kept {
			changes = append(changes, Change{Add, m.Left, m.Right, m.Cost, 0, m.Units()})
		} else if was.Units() != m.Units() {
			changes = append(changes, Change{Resize, m.Left, m.Right, m.Cost, was.Units(), m.Units()})
		}
	}
	for _, m := range old {
		changes = append(changes, Change{Drop, m.Left, m.Right, m.Cost, m.Units(), 0})
	}
	slices.SortFunc(changes, func(a, b Change) int {
		return cmp.Or(strings.Compare(a.Left, b.Left), cmp.Compare(a.direction(), b.direction()), strings.Compare(a.Right, b.Right))
	})
	return changes
}

func (c Change) direction() int { return cmp.Compare(c.After, c.Before) }

// Total returns the exact cost of some matches, or "" if one of them has none.
func Total(matches []v1alpha1.Match) string {
	total := new(big.Rat)
	for _, m := range matches {
		cost, ok := parse(m.Cost)
		if !ok {
			return ""
		}
		total.Add(total, cost.Mul(cost, big.NewRat(int64(m.Units()), 1)))
	}
	return format(total)
}

// TotalChange returns after less before, or "" if either is not known.
func TotalChange(before, after string) string {
	from, fromOK := parse(before)
	to, toOK := parse(after)
	if !fromOK || !toOK {
		return ""
	}
	return format(to.Sub(to, from))
}

// parse takes no exponent, with which a few bytes could stand for a huge number.
func parse(decimal string) (*big.Rat, bool) {
	if !table.IsPlainDecimal(decimal) {
		return nil, false
	}
	return new(big.Rat).SetString(decimal)
}

func format(value *big.Rat) string {
	places, _ := value.FloatPrec()
	return value.FloatString(places)
}
