package cli

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/create"
	"github.com/mmdc-dev/matching-operator/internal/costs"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/solver"
)

// tableFlags state a problem as files of tables.
type tableFlags struct {
	set *pflag.FlagSet
	// spec has the fields that flags set directly.
	spec v1alpha1.MatchingProblemSpec

	// paths holds the files of each role, and columns the flags that choose theirs.
	paths, columns map[string]*[]string
	// points holds the columns of each side's tables, and shared those for both.
	points [2]v1alpha1.PointsTable
	shared v1alpha1.PointsTable
	sheet  string
	words  map[string]string

	aims     aimFlags
	loads    [2]loadFlags
	oneToOne bool
	// keep is for a command that needs the tables themselves.
	keep bool
}

// roles are in the order in which their tables are read.
var roles = []struct{ name, usage, columnsFlag, columnsUsage string }{
	{create.Left, "a `table` of the left points", "", ""},
	{create.Right, "a `table` of the right points", "", ""},
	{create.Matrix, "a `table` of costs, with right names as its header and left names as its first column, or with no names", "", ""},
	{create.Pairs, "a `table` of costs, with the columns left, right and cost", "pair-columns", "`LEFT,RIGHT,COST`"},
	{create.Choices, "a `table` with a left name and then its first, second and later choices, which cost 1, 2 and so on", "choice-columns", "`NAME,FIRST,...`"},
	{create.Forbid, "a `table` of pairs that must not be chosen", "forbid-columns", "`LEFT,RIGHT`"},
	{create.Require, "a `table` of pairs that must be chosen", "require-columns", "`LEFT,RIGHT`"},
}

func (f *tableFlags) addTo(flags *pflag.FlagSet) {
	f.set = pflag.NewFlagSet("tables", pflag.ContinueOnError)
	set, cost := f.set, &f.spec.Cost
	f.paths, f.columns = map[string]*[]string{}, map[string]*[]string{}
	for _, role := range roles {
		f.paths[role.name] = set.StringArray(role.name, nil, role.usage+"; may be repeated")
		if role.columnsFlag != "" {
			f.columns[role.name] = set.StringSlice(role.columnsFlag, nil, "the columns "+role.columnsUsage+" of --"+role.name+", by name or number")
		}
	}
	addSideFlags(set, create.Left, &f.spec.Left, &f.points[solver.Left])
	addSideFlags(set, create.Right, &f.spec.Right, &f.points[solver.Right])
	set.StringVar(&f.shared.NameColumn, "name-column", "", "the column of names, in each table of points that has it (default name, then id, then the first)")
	set.StringSliceVar(&f.shared.CoordinateColumns, "coordinate-columns", nil, "the columns of coordinates, in each table of points that has them (default x,y,z or lat,lon)")
	set.BoolVar(&f.shared.SkipMissingCoordinates, "skip-missing-coordinates", false, "leave out the points that lack a coordinate")
	set.StringVar(&f.sheet, "sheet", "", "the sheet to read of each workbook that is not given as FILE.xlsx#SHEET (default the first)")
	set.StringToStringVar(&f.words, "cost-words", nil, "what words in a table of costs stand for, as in yes=0,maybe=1,conflict=forbid")
	set.Func("default-cost", "the cost, a `number`, of pairs that the tables give none (default not allowed)", setFloat(&cost.Default))
	set.BoolVar(&cost.IgnoreUnknown, "ignore-unknown", false, "let the costs and --forbid name points that a side lacks")
	set.Func("metric", "the `distance` between points: Euclidean (default), SquaredEuclidean, Manhattan, Chebyshev, Cosine or Haversine", setChoice(&cost.Metric, costs.Metrics))
	set.Func("max-distance", "rule out pairs that are farther apart than this `number`", setFloat(&cost.MaxDistance))
	set.StringVar(&cost.Expression, "cost-expression", "", "each pair's cost in `CEL`, over left, right and base")
	set.StringVar(&f.spec.Allow, "allow", "", "whether a pair may be chosen, in `CEL`")
	set.Func("decimals", "round each cost to this `number` of places", setCount(&cost.Decimals))
	set.Func("timeout", "give up a solve after this `duration`, such as 30s", f.setTimeout)
	set.BoolVar(&f.oneToOne, "one-to-one", false, "give each point one partner, but for the surplus of the larger side")
	f.aims.addTo(set, &f.spec)
	f.loads[solver.Left].addTo(set, solver.Left)
	f.loads[solver.Right].addTo(set, solver.Right)
	set.Func("effort", "with loads, multiply the work of the search by this `number` (default 1, about five seconds)", setEffort(&f.spec.Effort))
	flags.AddFlagSet(set)
}

func addSideFlags(set *pflag.FlagSet, name string, side *v1alpha1.Side, columns *v1alpha1.PointsTable) {
	set.Func(name+"-demand", "the fewest partners, a `number`, of each "+name+" point that has no demand of its own (default 1)", setCount(&side.Demand))
	set.Func(name+"-capacity", "the most partners, a `number`, of each "+name+" point that has no capacity of its own (default any)", setCount(&side.Capacity))
	set.StringVar(&columns.NameColumn, name+"-name-column", "", "--name-column for --"+name+" alone")
	set.StringSliceVar(&columns.NameColumns, name+"-name-columns", nil, "the columns of --"+name+" to join into each name")
	set.StringSliceVar(&columns.CoordinateColumns, name+"-coordinate-columns", nil, "--coordinate-columns for --"+name+" alone")
	set.StringVar(&columns.DemandColumn, name+"-demand-column", "", "the column of demands in --"+name+" (default demand)")
	set.StringVar(&columns.CapacityColumn, name+"-capacity-column", "", "the column of capacities in --"+name+" (default capacity)")
}

func (f *tableFlags) setTimeout(text string) error {
	timeout, err := time.ParseDuration(text)
	if err != nil || timeout < time.Millisecond {
		return errors.New("must be a duration of 1ms or more, such as 30s")
	}
	f.spec.Timeout = &metav1.Duration{Duration: timeout}
	return nil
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

// costWords reads --cost-words.
func (f *tableFlags) costWords() (map[string]float64, error) {
	costs := map[string]float64{}
	for _, word := range slices.Sorted(maps.Keys(f.words)) {
		text := f.words[word]
		cost, err := parseFinite(text)
		if text == "forbid" {
			cost = table.NotAllowed
		} else if err != nil {
			return nil, fmt.Errorf("--cost-words: the cost of %q %w, or forbid", word, err)
		}
		word = strings.ToLower(strings.TrimSpace(word))
		if other, taken := costs[word]; taken && other != cost {
			return nil, fmt.Errorf("--cost-words: %q has two costs; letter case does not tell words apart", word)
		}
		costs[word] = cost
	}
	return costs, nil
}

// check finds flags that do not go together.
func (f *tableFlags) check() error {
	given := f.set.Changed
	clashes := [][2]string{{"matrix", "pairs"}, {"matrix", "choices"}, {"maximize", "objective"}}
	var needs [][2]string
	for _, costs := range []string{"matrix", "pairs", "choices", "default-cost"} {
		clashes = append(clashes, [2]string{costs, "metric"}, [2]string{costs, "max-distance"})
	}
	for _, side := range []string{"left", "right"} {
		clashes = append(clashes, [2]string{"one-to-one", side + "-capacity"}, [2]string{"one-to-one", side + "-capacity-column"}, [2]string{side + "-name-column", side + "-name-columns"})
		for _, columns := range []string{"name-column", "name-columns", "coordinate-columns", "demand-column", "capacity-column"} {
			needs = append(needs, [2]string{side + "-" + columns, side})
		}
	}
	for _, role := range roles {
		needs = append(needs, [2]string{role.columnsFlag, role.name})
	}
	for _, clash := range clashes {
		if given(clash[0]) && given(clash[1]) {
			return fmt.Errorf("--%s does not go with --%s", clash[0], clash[1])
		}
	}
	for _, need := range needs {
		if given(need[0]) && !given(need[1]) {
			return fmt.Errorf("--%s needs --%s", need[0], need[1])
		}
	}
	if given("effort") && !given("left-load") && !given("right-load") {
		return errors.New("--effort needs --left-load or --right-load; without loads, every answer is optimal")
	}
	switch costTables := given("matrix") || given("pairs") || given("choices"); {
	case !costTables && given("cost-words"):
		return errors.New("--cost-words needs --pairs, --matrix or --choices")
	case !costTables && (!given("left") || !given("right")):
		return errors.New("give the points with both --left and --right, or the costs with --matrix, --pairs or --choices")
	}
	for i, side := range []v1alpha1.Side{f.spec.Left, f.spec.Right} {
		if f.oneToOne && side.Demand != nil && *side.Demand > 1 {
			return fmt.Errorf("--one-to-one does not go with a --%s-demand above 1", solver.Side(i))
		}
		if side.Demand != nil && side.Capacity != nil && *side.Demand > *side.Capacity {
			return fmt.Errorf("--%s-demand is above --%[1]s-capacity", solver.Side(i))
		}
	}
	return nil
}
