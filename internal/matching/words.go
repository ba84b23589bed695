package matching

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

// quote makes a user's text safe and short enough to stand in a message.
func quote(text string) string {
	const maxRunes = 120
	if runes := []rune(text); len(runes) > maxRunes {
		text = string(runes[:maxRunes]) + "…"
	}
	return strconv.Quote(text)
}

// clip does the same for a message that quotes such text already.
func clip(message string) string {
	const maxRunes = 400
	if runes := []rune(message); len(runes) > maxRunes {
		message = string(runes[:maxRunes]) + "…"
	}
	return strings.Map(func(r rune) rune {
		if !strconv.IsPrint(r) {
			return '?'
		}
		return r
	}, message)
}

func (p *Problem) quotePair(pair solver.Pair) string {
	return fmt.Sprintf("%s with %s", quote(p.left.points[pair.Left].Name), quote(p.right.points[pair.Right].Name))
}

// maxNames is how many points or groups a message names.
const maxNames = 5

// describe names some points of the side, as in `left points "a" and "b"`.
func (s *side) describe(points []int) string {
	return enumerate(string(s.name)+" point", s.names(points, maxNames), len(points))
}

// describeGroups names some groups of the side, as in `right group "zone=a"`.
func (s *side) describeGroups(groups []int) string {
	values := s.values(groups, maxNames)
	for i, value := range values {
		values[i] = s.spec.Groups.Label + "=" + value
	}
	return enumerate(string(s.name)+" group", values, len(groups))
}

// enumerate follows a noun with the first names of so many things.
func enumerate(noun string, names []string, total int) string {
	if total != 1 {
		noun += "s"
	}
	return noun + " " + words.List(total, len(names), func(i int) string { return quote(names[i]) })
}

// unit says how finely costs are rounded, to follow "rounded to".
func unit(places int) string {
	if places < 0 {
		return fmt.Sprintf("multiples of 1e%d", -places)
	}
	return words.Count(places, "decimal place")
}

func roundingNote(what string, places int) string {
	return fmt.Sprintf("%s were rounded to %s, the finest that fit in 64-bit sums.", what, unit(places))
}
