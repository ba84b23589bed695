package cli

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/costs"
	"github.com/mmdc-dev/matching-operator/solver"
)

// tableFlags state a problem as files of tables.
type tableFlags struct {
	set *pflag.FlagSet
	// spec has the fields that flags set directly.
	spec v1alpha1.MatchingProblemSpec

	left, right   pointsFlags
	matrix, pairs string
	// columns are for both tables of points.
	columns              columnFlags
	words                map[string]string
	maximize, bestEffort bool
}

type pointsFlags struct {
	path    string
	columns columnFlags
}

type columnFlags struct {
	name        string
	coordinates []string
}

func (f *tableFlags) addTo(flags *pflag.FlagSet) {
	f.set = pflag.NewFlagSet("tables", pflag.ContinueOnError)
	set, cost := f.set, &f.spec.Cost
	f.left.addTo(set, "left", &f.spec.Left)
	f.right.addTo(set, "right", &f.spec.Right)
	set.StringVar(&f.columns.name, "name-column", "", "the column of names, in each table of points that has it (default name, then id, then the first)")
	set.StringSliceVar(&f.columns.coordinates, "coordinate-columns", nil, "the columns of coordinates, in each table of points that has them (default x,y,z or lat,lon)")
	set.StringVar(&f.matrix, "matrix", "", "a table of costs, with right names as its header and left names as its first column")
	set.StringVar(&f.pairs, "pairs", "", "a table of costs, with the columns left, right and cost")
	set.StringToStringVar(&f.words, "cost-words", nil, "what words in the cost column of --pairs stand for, as in yes=0,maybe=1,conflict=forbid")
	set.Func("default-cost", "the cost, a `number`, of pairs that --pairs does not list (default not allowed)", setFloat(&cost.Default))
	set.Func("metric", "the `distance` between points: Euclidean (default), SquaredEuclidean, Manhattan, Chebyshev, Cosine or Haversine", f.setMetric)
	set.Func("max-distance", "rule out pairs that are farther apart than this `number`", setFloat(&cost.MaxDistance))
	set.Func("decimals", "round each cost to this `number` of places", setCount(&cost.Decimals))
	set.BoolVar(&f.maximize, "maximize", false, "find the greatest total instead of the least")
	set.BoolVar(&f.bestEffort, "best-effort", false, "meet as much demand as can be met, instead of failing")
	flags.AddFlagSet(set)
}

func (f *pointsFlags) addTo(set *pflag.FlagSet, name string, side *v1alpha1.Side) {
	set.StringVar(&f.path, name, "", "a table of the "+name+" points")
	set.Func(name+"-demand", "the fewest partners, a `number`, of each "+name+" point that has no demand of its own (default 1)", setCount(&side.Demand))
	set.Func(name+"-capacity", "the most partners, a `number`, of each "+name+" point that has no capacity of its own (default any)", setCount(&side.Capacity))
	set.StringVar(&f.columns.name, name+"-name-column", "", "--name-column for --"+name+" alone")
	set.StringSliceVar(&f.columns.coordinates, name+"-coordinate-columns", nil, "--coordinate-columns for --"+name+" alone")
}

// firstGiven returns the name of a flag that was given, if any was.
func (f *tableFlags) firstGiven() (name string) {
	f.set.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && name == "" {
			name = flag.Name
		}
	})
	return name
}

func setCount(field **int32) func(string) error {
	return func(text string) error {
		n, err := strconv.ParseUint(text, 10, 31)
		if err != nil {
			return fmt.Errorf("must be a whole number from 0 to %d", math.MaxInt32)
		}
		*field = new(int32(n))
		return nil
	}
}

func setFloat(field **float64) func(string) error {
	return func(text string) error {
		value, err := parseFinite(text)
		*field = &value
		return err
	}
}

func parseFinite(text string) (float64, error) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(value, 0) || math.IsNaN(value) {
		return 0, errors.New("must be a finite number")
	}
	return value, nil
}

func (f *tableFlags) setMetric(text string) error {
	for _, metric := range costs.Metrics {
		if strings.EqualFold(text, string(metric)) {
			f.spec.Cost.Metric = metric
			return nil
		}
	}
	return fmt.Errorf("must be one of %v", costs.Metrics)
}

// costWords reads --cost-words.
func (f *tableFlags) costWords() (map[string]float64, error) {
	costs := map[string]float64{}
	for _, word := range slices.Sorted(maps.Keys(f.words)) {
		text := f.words[word]
		cost, err := parseFinite(text)
		if text == "forbid" {
			cost = math.NaN()
		} else if err != nil {
			return nil, fmt.Errorf("--cost-words: the cost of %q %w, or forbid", word, err)
		}
		word = strings.ToLower(strings.TrimSpace(word))
		if other, taken := costs[word]; taken && cmp.Compare(other, cost) != 0 {
			return nil, fmt.Errorf("--cost-words: %q has two costs; letter case does not tell words apart", word)
		}
		costs[word] = cost
	}
	return costs, nil
}

// check finds flags that do not go together.
func (f *tableFlags) check() error {
	given := f.set.Changed
	for _, clash := range [][2]string{
		{"matrix", "pairs"}, {"matrix", "default-cost"}, {"matrix", "metric"}, {"matrix", "max-distance"},
		{"pairs", "metric"}, {"pairs", "max-distance"}, {"default-cost", "metric"}, {"default-cost", "max-distance"},
	} {
		if given(clash[0]) && given(clash[1]) {
			return fmt.Errorf("--%s does not go with --%s", clash[0], clash[1])
		}
	}
	for _, need := range [][2]string{
		{"cost-words", "pairs"}, {"left-name-column", "left"}, {"right-name-column", "right"},
		{"left-coordinate-columns", "left"}, {"right-coordinate-columns", "right"},
	} {
		if given(need[0]) && !given(need[1]) {
			return fmt.Errorf("--%s needs --%s", need[0], need[1])
		}
	}
	if f.matrix == "" && f.pairs == "" && (f.left.path == "" || f.right.path == "") {
		return errors.New("give the points with both --left and --right, or the costs with --matrix or --pairs")
	}
	for i, side := range []v1alpha1.Side{f.spec.Left, f.spec.Right} {
		if side.Demand != nil && side.Capacity != nil && *side.Demand > *side.Capacity {
			return fmt.Errorf("--%s-demand is above --%[1]s-capacity", solver.Side(i))
		}
	}
	return nil
}
