package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// published is what the literature has on the least total of an instance.
type published struct{ bound, best float64 }

// check fails if an answer contradicts it.
func (p published) check(a *loadAnswer) error {
	switch {
	case a.bound > p.best:
		return fmt.Errorf("our bound of %v is above the best known total, %v", a.bound, p.best)
	case a.total < p.bound:
		return fmt.Errorf("our total of %v is below the published bound, %v", a.total, p.bound)
	case a.optimal && a.total > p.best:
		return fmt.Errorf("we call %v optimal, but the best known total is %v", a.total, p.best)
	default:
		return nil
	}
}

// gapSuite has the instances of generalized assignment that a folder's best.csv lists.
func gapSuite(dir string) (suite, error) {
	path := filepath.Join(dir, "best.csv")
	rows, err := readCSV(path)
	if err != nil {
		return suite{}, err
	}
	if !slices.Equal(rows[0], []string{"name", "bound", "best"}) {
		return suite{}, fmt.Errorf("%s: the header must be name,bound,best", path)
	}
	known := map[string]published{}
	s := suite{name: "gap", run: func(ctx context.Context, b *benchmark, families []family) error {
		return b.runGap(ctx, families, known)
	}}
	for i, row := range rows[1:] {
		values, err := parseNumbers(row[1:])
		if row[0] == "" {
			err = errors.New("the name is empty")
		}
		if err != nil {
			return suite{}, fmt.Errorf("%s, row %d: %w", path, i+2, err)
		}
		known[row[0]], s.families = published{values[0], values[1]}, append(s.families, family{name: row[0]})
	}
	return s, nil
}

// readCSV returns at least one row. All are of one length.
func readCSV(path string) ([][]string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s is empty", path)
	}
	return rows, nil
}

func parseNumbers(texts []string) (numbers []float64, err error) {
	numbers = make([]float64, len(texts))
	for i, text := range texts {
		if numbers[i], err = strconv.ParseFloat(text, 64); err != nil {
			return nil, err
		}
	}
	return numbers, nil
}

// parseGap reads the numbers of agents and jobs, a row of costs for each agent, a row of
// weights for each, and the capacities. It shuffles the jobs, which are the left side, and the agents.
func parseGap(text string, s source) (*loadTable, error) {
	numbers, err := parseNumbers(strings.Fields(text))
	if err != nil {
		return nil, err
	}
	if len(numbers) < 2 || numbers[0] < 1 || numbers[1] < 1 {
		return nil, errors.New("the file must start with the numbers of agents and jobs")
	}
	m, n, numbers := int(numbers[0]), int(numbers[1]), numbers[2:]
	if want := 2*m*n + m; len(numbers) != want {
		return nil, fmt.Errorf("%d agents and %d jobs need %d numbers, but there are %d", m, n, want, len(numbers))
	}
	agents, jobs := s.Perm(m), s.Perm(n)
	byJob := func(byAgent []float64) [][]float64 {
		return repeat(n, func(j int) []float64 {
			return repeat(m, func(a int) float64 { return byAgent[agents[a]*n+jobs[j]] })
		})
	}
	return &loadTable{
		Costs: byJob(numbers), Amounts: byJob(numbers[m*n:]), Partners: [2][2]int{{1, 1}, {0, unlimited}},
		Max: repeat(m, func(a int) float64 { return numbers[2*m*n+agents[a]] }),
	}, nil
}

func (b *benchmark) runGap(ctx context.Context, families []family, known map[string]published) error {
	heading, err := b.highsHeading(ctx)
	if err != nil {
		return err
	}
	const row = "| %-8s | %10s | %7s | %7s | %10s | %7s | %8s | %7s | %7s | %7s | %8s |\n"
	fmt.Printf("\n## gap\n\n%s\n\n"+row, heading, "Instance", "Best known", "Ours", "Off", "Proven gap", "Optimal", "Time", "HiGHS", "Off", "Optimal", "Time")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	types := gapTypes{}
	for _, f := range families {
		path, best := filepath.Join(b.loads.gap, f.name), known[f.name].best
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		table, err := parseGap(string(text), newSource(b.seed, f.name))
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		ours, err := b.solveWithLoads(ctx, table.object(f.name), nil)
		if err == nil {
			err = errors.Join(table.check(ours), known[f.name].check(ours))
		}
		if err != nil {
			fmt.Printf(row, f.name, formatTotal(best), "FAILED", missing, missing, missing, missing, missing, missing, missing, missing)
			b.fail(f.name, err)
			types.of(f.name).failed++
			continue
		}
		highs, err := b.runHiGHS(ctx, table, ours)
		if err != nil {
			return fmt.Errorf("%s: %w", f.name, err)
		}
		total, optimal, took := highs.cells()
		fmt.Printf(row, f.name, formatTotal(best), formatTotal(ours.total), percent(relativeTo(best, ours.total)), percent(ours.provenGap()),
			yesOrNo(ours.optimal), duration(ours.Solve), total, formatOff(highs.off(best)), optimal, took)
		types.of(f.name).add(best, ours, highs)
	}
	types.print(b.loads.highs)
	return nil
}

// off is how far HiGHS is above the best total: infinite if it found nothing, and NaN if it was not run.
func (h *highsAnswer) off(best float64) float64 {
	switch {
	case h == nil:
		return math.NaN()
	case h.Total == nil:
		return math.Inf(1)
	default:
		return relativeTo(best, *h.Total)
	}
}

func formatOff(off float64) string {
	switch {
	case math.IsNaN(off):
		return missing
	case math.IsInf(off, 1):
		return "none"
	default:
		return percent(off)
	}
}

// gapType sums up the instances of one type. Shares and the time are the worst of any.
type gapType struct {
	answered, failed, atBest, optimal, highsOptimal int
	off, provenGap, highsOff                        float64
	time                                            time.Duration
}

type gapTypes map[string]*gapType

func (types gapTypes) of(instance string) *gapType {
	name := instance[:1]
	if strings.HasPrefix(instance, "gap") {
		name = "gap1–12"
	}
	if types[name] == nil {
		types[name] = &gapType{}
	}
	return types[name]
}

func (t *gapType) add(best float64, ours *loadAnswer, highs *highsAnswer) {
	t.answered++
	t.atBest += oneIf(ours.total <= best)
	t.optimal += oneIf(ours.optimal)
	t.highsOptimal += oneIf(highs != nil && highs.Optimal)
	t.off, t.highsOff = max(t.off, relativeTo(best, ours.total)), max(t.highsOff, highs.off(best))
	t.provenGap, t.time = max(t.provenGap, ours.provenGap()), max(t.time, ours.Solve)
}

func (types gapTypes) print(withHiGHS bool) {
	const row = "| %-7s | %9v | %6v | %13v | %7v | %9s | %16s | %8s | %13s | %15s |\n"
	fmt.Printf("\n"+row, "Type", "Instances", "Failed", "At best known", "Optimal", "Worst off", "Worst proven gap", "Longest", "HiGHS optimal", "HiGHS worst off")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	for _, name := range slices.Sorted(maps.Keys(types)) {
		t, highsOptimal := types[name], missing
		if withHiGHS {
			highsOptimal = strconv.Itoa(t.highsOptimal)
		}
		fmt.Printf(row, name, t.answered+t.failed, t.failed, t.atBest, t.optimal, percent(t.off), percent(t.provenGap), duration(t.time), highsOptimal, formatOff(t.highsOff))
	}
}
