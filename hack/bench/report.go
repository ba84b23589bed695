package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// column is a column of a Markdown table. Widths are fixed, so that each row can
// be printed as soon as it is measured.
type column struct {
	title string
	width int
	cell  func(result) string
}

type table []column

const (
	missing     = "-"
	numberWidth = 8
)

var familyColumn = column{"Family", 19, func(r result) string { return r.family.name }}

// timeTable has the solve times and their ratios. earlier returns the results
// so far.
func timeTable(s suite, earlier func() []result) table {
	t := table{familyColumn, oursColumn("Ours", solveTime)}
	if slices.ContainsFunc(s.families, func(f family) bool { return f.baseline != "" }) {
		t = append(t, column{"Ratio", numberWidth, func(r result) string { return ratio(r.growth(earlier())) }})
	}
	if s.withPeers {
		t = append(t, peerColumns(solveTime)...)
		for _, b := range baselines {
			t = append(t, column{"Over " + b.name, numberWidth, func(r result) string { return ratio(r.speedup(b)) }})
		}
	}
	t = append(t, column{"Optimum", 12, func(r result) string {
		o, err := r.agreed()
		if err != nil || r.failed {
			return "FAILED"
		}
		return o.String()
	}})
	if s.described {
		t = append(t, column{"Shape", 0, func(r result) string { return r.shape }})
	}
	return t
}

// processTable has the command line's time from start to exit, and the peak
// memory of every solver's process.
func processTable(s suite) table {
	t := table{
		familyColumn,
		oursColumn("Our process", func(m measurement) string { return duration(m.Process) }),
		oursColumn("Our memory", peakMemory),
	}
	if s.withPeers {
		t = append(t, peerColumns(peakMemory)...)
	}
	return t
}

func oursColumn(title string, format func(measurement) string) column {
	return column{title, numberWidth, func(r result) string {
		if r.ours == nil {
			return missing
		}
		return format(*r.ours)
	}}
}

func peerColumns(format func(measurement) string) []column {
	columns := make([]column, len(peers))
	for i, p := range peers {
		columns[i] = column{p.name, numberWidth, func(r result) string {
			switch m, ran := r.peers[p.name]; {
			case !ran:
				return missing
			case m.TimedOut:
				return "timeout"
			default:
				return format(m)
			}
		}}
	}
	return columns
}

func (t table) header() string {
	return t.line(func(c column) string { return c.title }) + "\n" + t.line(func(c column) string {
		rule := strings.Repeat("-", max(c.width, len(c.title))-1)
		if c.title == familyColumn.title {
			return rule + "-"
		}
		return rule + ":"
	})
}

func (t table) row(r result) string {
	return t.line(func(c column) string { return c.cell(r) })
}

func (t table) line(text func(column) string) string {
	cells := make([]string, len(t))
	for i, c := range t {
		width := max(c.width, len(c.title))
		if i == 0 {
			width = -width
		}
		cells[i] = fmt.Sprintf("%*s", width, text(c))
	}
	return "| " + strings.Join(cells, " | ") + " |"
}

// noticeable is the least time of a peer that we are meant never to exceed.
const noticeable = 20 * time.Millisecond

// summary gives the geometric mean of the speedups and the lowest of them, or
// nothing if there are none.
func summary(results []result, b baseline) string {
	var speedups []float64
	var names []string
	slower := 0
	for _, r := range results {
		if s := r.speedup(b); !math.IsNaN(s) {
			speedups, names = append(speedups, s), append(names, r.family.name)
			slower += oneIf(s < 1 && s*r.ours.Solve.Seconds() > noticeable.Seconds())
		}
	}
	if len(speedups) == 0 {
		return ""
	}
	lowest := floats.MinIdx(speedups)
	return fmt.Sprintf("Over %s, on %d of %d families: geometric mean %s, lowest %s (%s); slower on %d of those that take it over %v.\n",
		b.name, len(speedups), len(results), ratio(stat.GeometricMean(speedups, nil)), ratio(speedups[lowest]), names[lowest], slower, noticeable)
}

func solveTime(m measurement) string { return duration(m.Solve) }

func peakMemory(m measurement) string { return fmt.Sprintf("%.0f MiB", float64(m.PeakBytes)/(1<<20)) }

func duration(d time.Duration) string {
	if d < time.Second {
		return threeDigits(1000*d.Seconds()) + " ms"
	}
	return threeDigits(d.Seconds()) + " s"
}

func ratio(x float64) string {
	if math.IsNaN(x) {
		return missing
	}
	return threeDigits(x) + "×"
}

func threeDigits(x float64) string {
	switch {
	case x < 10:
		return fmt.Sprintf("%.2f", x)
	case x < 100:
		return fmt.Sprintf("%.1f", x)
	default:
		return fmt.Sprintf("%.0f", x)
	}
}
