package cli

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/mmdc-dev/matching-operator/internal/loads"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// printUsage prints the loads of some points against their limits. rows chooses them.
func printUsage(w io.Writer, usages []loads.Usage, rows func(*loads.Usage) []loads.PointUsage) {
	var cells [][7]string
	for i := range usages {
		u := &usages[i]
		points := rows(u)
		for _, p := range points {
			cells = append(cells, usageRow(u, p))
		}
		if more := len(u.Points) - len(points); more > 0 {
			cells = append(cells, [7]string{"...", "and " + strconv.Itoa(more) + " more", "...", "...", "...", "...", "..."})
		}
	}
	printColumns(w, [7]string{"SIDE", "POINT", "LOAD", "SUM", "MIN", "MAX", "USED"}, len(cells), func(i int) [7]string { return cells[i] })
}

func usageRow(u *loads.Usage, p loads.PointUsage) [7]string {
	least, most, used := "-", "-", "-"
	if u.HasMin {
		least = u.Brief(p.Min)
	}
	if u.HasMax {
		most = u.Brief(p.Max)
	}
	if p.Max > 0 {
		// Only a point that is full shows 100%.
		const noise = 1e-9
		used = strconv.FormatFloat(math.Floor(min(u.Fullness(p), 1e6)*100+noise), 'f', 0, 64) + "%"
	}
	if p.Broken {
		used += " (outside its limits)"
	}
	return [7]string{u.Side.String(), words.Printable(p.Name), words.Printable(u.Name), u.Brief(p.Load), least, most, used}
}

func allPoints(u *loads.Usage) []loads.PointUsage { return u.Points }

// fullestFirst returns the points in the order of their nearness to a limit.
func fullestFirst(u *loads.Usage) []loads.PointUsage {
	return slices.SortedStableFunc(slices.Values(u.Points), func(a, b loads.PointUsage) int { return cmp.Compare(u.Fullness(b), u.Fullness(a)) })
}
