package engine

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/solver"
)

// sized has the shards a and b, which each need one worker and prefer p to q.
func sized(a, b, p, q, load string) string {
	return fmt.Sprintf(`
left: {capacity: 1, points: [{name: a, labels: {size: %q}}, {name: b, labels: {size: %q}}]}
right: {demand: 0, points: [{name: p, labels: {room: %q}}, {name: q, labels: {room: %q}}], loads: [{name: disk, %s}]}
cost: {matrix: [[1, 2], [1, 3]]}
`, a, b, p, q, load)
}

const (
	bySize   = "amount: quantity(left.labels.size), max: quantity(right.labels.room)"
	together = "Solved a-p:1 b-p:1 |"
	apart    = "Solved a-q:2 b-p:1 |"
)

func reasoned(o *report.Outcome) string {
	if o.Answer == nil {
		return summary(o)
	}
	return o.Reason + " " + summary(o)
}

func expectVerdicts(t *testing.T, tests map[string][2]string) {
	t.Helper()
	for name, tt := range tests {
		got := reasoned(solve(t, parseSpec(t, tt[0]), Options{}))
		if want, isStart := strings.CutSuffix(tt[1], "…"); got != want && (!isStart || !strings.HasPrefix(got, want)) {
			t.Errorf("%s:\ngot  %s\nwant %s", name, got, tt[1])
		}
	}
}

func TestLoadsAreExact(t *testing.T) {
	expectVerdicts(t, map[string][2]string{
		"decimals that just fit":   {sized("0.1", "0.2", "0.3", "1", bySize), together},
		"decimals that just don't": {sized("0.1", "0.2", "0.299999999999999", "1", bySize), apart},
		"quantities":               {sized("512Mi", "0.5Gi", "1Gi", "1Gi", bySize), together},
		"a byte too many":          {sized("536870913", "0.5Gi", "1Gi", "1Gi", bySize), apart},
		"text and a bare limit":    {sized("600m", "500m", "", "", "amount: left.labels.size, max: 1000m"), apart},
		"double":                   {sized("6", "5", "10", "10", "amount: double(left.labels.size), max: double(right.labels.room)"), apart},
		"noise of arithmetic":      {sized("3", "3", "6.6", "9", "amount: double(left.labels.size) * 1.1, max: right.labels.room"), together},
		"an amount for never":      {sized("0.5", "0.75", "1.25", "2", `amount: 'left.name + right.name == "ap" ? 1e30 : double(left.labels.size)', max: right.labels.room`), apart},
		"a max for no limit":       {sized("0.5", "0.75", "1e300", "0", bySize), together},
		"a max of zero":            {sized("1e-30", "0", "0", "1e-30", bySize), apart},
		"huge amounts":             {sized("6e200", "5e200", "1e201", "1e201", bySize), apart},
		"both points":              {sized("2", "3", "4", "1", `amount: 'double(left.labels.size) * double(right.labels.room)', max: "19"`), apart},
		"base":                     {sized("", "", "0", "2.5", "amount: base, min: right.labels.room"), "Solved a-p:1 b-q:3 |"},
		"thirds":                   {sized("0.3333333333333333", "0.6666666666666666", "1", "1", bySize), together},
		"long amounts, two limits": {sized("0.3333333333333333", "0.6666666666666666", "1", "1", bySize+`, min: "0.3"`), apart},
		"a digit too fine to count": {sized("0.1", "0.20000000000000004", "0.3", "1", bySize), "Feasible a-q:2 b-p:1 | No matching totals less than 2, a gap of 34%. " +
			`The amounts of the load "disk" were rounded to 12 decimal places, against its limits.`},
		"only such a digit could tell": {sized("0.1", "0.20000000000000004", "0.3", "0", bySize),
			"NoMatchingFound: spec.right.loads[0].amount: amounts are counted to 12 decimal places…"},
		"balance": {sized("1Gi", "512Mi", "", "", "amount: left.labels.size, balance: true"), apart + ` The highest load "disk" is 1Gi, and cannot be lower.`},
		"balance by share": {sized("1", "2", "2.5", "7.5", bySize+", balance: true"),
			`Solved a-p:1 b-q:3 | The highest load "disk" is 40% of its max, and cannot be lower.`},
		"best effort":      {sized("6", "5", "10", "0", bySize) + "onInfeasible: BestEffort\nforbid: [{left: a, right: p}]", "PartlyMatched b-p:1 | The demand of 1 point is unmet, by 1 partner in all."},
		"allow guards":     {sized("1", "1", "x", "5", "amount: double(right.labels.room) * base, max: '99'") + "allow: right.name == 'q'", "Solved a-q:2 b-q:3 |"},
		"forbid guards":    {sized("1", "1", "x", "5", "amount: right.labels.room, max: '99'") + "forbid: [{left: a, right: p}, {left: b, right: p}]", "Solved a-q:2 b-q:3 |"},
		"an empty side":    {"left: {loads: [{name: x, amount: base, max: '1', balance: true}]}\nright: {demand: 0, points: [{name: p}]}", "Solved |"},
		"listed pairs":     {"left: {loads: [{name: x, amount: base, min: '2.5'}]}\nright: {demand: 0}\ncost: {pairs: [{left: a, right: p, cost: 4}, {left: b, right: q, cost: 3}, {left: a, right: q, cost: 2}]}", "Solved a-p:4 b-q:3 |"},
		"base of a metric": {"left: {points: [{name: a, coordinates: [0.1]}], loads: [{name: x, amount: base, min: '0.2'}]}\nright: {points: [{name: p, coordinates: [0.3]}]}\ncost: {expression: '7'}", "Solved a-p:7 |"},
	})
}

func TestOverloadsInTheUsersNames(t *testing.T) {
	expectVerdicts(t, map[string][2]string{
		"fits nowhere": {sized("3Gi", "1Gi", "2560Mi", "2Gi", bySize), `Infeasible: The left point "a" needs 1 partner, but the max of the load "disk" leaves it none: ` +
			"it adds 3Gi, and the highest max is 2.5Gi. Raise spec.right.loads[0].max, or set spec.onInfeasible to BestEffort."},
		"above max": {sized("0.5", "0.75", "1.2", "9", bySize) + "require: [{left: a, right: p}, {left: b, right: p}]",
			`Infeasible: The pairs that the right point "p" must have add at least 1.25 to its load "disk", whose max is 1.2.…`},
		"below min": {sized("0.5", "0.25", "0", "0.94", "amount: left.labels.size, min: right.labels.room") + "onInfeasible: BestEffort",
			`Infeasible: The right point "q" needs a load "disk" of at least 0.94, but can reach only 0.75.…`},
		"no whole amount between the limits": {sized("1", "1", "", "", "amount: left.labels.size, min: '1.2', max: '1.8'"),
			`Infeasible: The right point "p" needs a load "disk" of at least 1.2, but can reach only 1.…`},
		"total above room": {sized("2Gi", "2Gi", "2Gi", "1Gi", bySize), `Infeasible: The demands add at least 4Gi to the load "disk", but the right points have room for 3Gi in all.…`},
		"an odd number of bytes": {sized("2000000001", "2Gi", "2Gi", "1Gi", bySize),
			`Infeasible: The demands add at least 4147483649 (about 3.86Gi) to the load "disk", but the right points have room for 3Gi in all.…`},
		"one name on both sides": {strings.Replace(sized("3", "3", "5", "2", bySize), "capacity: 1", "capacity: 1, loads: [{name: disk, amount: '1', max: '1'}]", 1) + "effort: 0.1",
			`Infeasible: No choice of pairs keeps every bound together with the loads "disk" (left) and "disk" (right).…`},
		"total below mins": {sized("2", "2", "3", "3", "amount: left.labels.size, min: right.labels.room"), `Infeasible: The right points need a load "disk" of 6 in all, but the pairs can add only 4.…`},
		"no combination":   {sized("3", "3", "5", "2", bySize), `Infeasible: No choice of pairs keeps every bound together with the load "disk".…`},
	})
	if got := new(Task).failure(solver.ErrNoMatchingFound); got.Reason != v1alpha1.ReasonNoMatchingFound || !strings.Contains(got.Message, "spec.effort") {
		t.Errorf("got %s", summary(got))
	}
}

func TestInvalidLoads(t *testing.T) {
	const amount, limit = "InvalidSpec: spec.right.loads[0].amount: ", "InvalidSpec: spec.right.loads[0].max: "
	valid := sized("1", "1", "2", "2", bySize)
	expectVerdicts(t, map[string][2]string{
		"negative":      {sized("1", "-1", "2", "2", bySize), amount + `for "b" with "p": gives -1, and must give zero or more`},
		"first allowed": {sized("1", "big", "2", "2", bySize) + "forbid: [{left: b, right: p}]", amount + `for "b" with "q": "big" is not a number, or a quantity such as 250m or 512Mi`},
		"of one pair":   {sized("1", "1", "2", "2", "amount: 2.5 - base, max: '9'"), amount + `for "b" with "q": gives -0.5, and must give zero or more`},
		"infinite":      {sized("1", "1", "2", "0", "amount: double(left.name.size()) / double(right.labels.room), max: '9'"), amount + `for "a" with "q": gives +Inf, not a finite number`},
		"double of a quantity": {sized("512Mi", "1", "2", "2", "amount: double(left.labels.size), max: 1Gi"),
			amount + `for "a" with "p": type conversion error from 'string' to 'double'; for a quantity such as 512Mi, use quantity() in place of double() or int()`},
		"no label": {sized("1", "1", "2", "2", "amount: left.labels.gb, max: '9'"), amount + `for "a" with "p": no such key: gb…`},
		"a default for a label": {sized("1", "1", "2", "2", "amount: left.labels.gb, max: '9'"),
			amount + `for "a" with "p": no such key: gb; a label that some points lack needs a default, as in left.labels[?"key"].orValue("0")`},
		"an unknown unit": {sized("1", "1", "2", "2", "amount: '1', max: 64GB"), limit + `"64GB" is not a number, or a quantity such as 250m or 512Mi`},
		"a quantity in CEL": {sized("1", "1", "2", "2", "amount: '1', max: 2Gi * 2.0"),
			limit + `line 1, column 2: Syntax error: mismatched input 'Gi' expecting <EOF>; within an expression, write a quantity as quantity("2Gi")`},
		"no number":          {sized("1", "1", "2", "2", "amount: 'true', max: '9'"), amount + "must give a number, not bool"},
		"negative limit":     {sized("1", "1", "2", "-2", bySize), limit + `for "q": gives -2, and must give zero or more`},
		"limit of a partner": {sized("1", "1", "2", "2", "amount: '1', max: left.labels.size"), limit + "is a limit of one right point, so it can read right but not left or base"},
		"a bound as a label": {sized("1", "1", "2", "2", "amount: '1', max: right.labels.capacity"), limit + `for "p": no such key: capacity; a column or field of that name bounds…`},
		"crossed":            {sized("1", "1", "2", "1", bySize+", min: '1.5'"), `InvalidSpec: spec.right.loads[0].min: for "q": gives 1.5, which is above its max of 1`},
		"no limit":           {sized("1", "1", "2", "2", "amount: '1'"), "InvalidSpec: spec.right.loads[0]: give min, max or balance"},
		"one name twice":     {sized("1", "1", "2", "2", bySize+"}, {name: disk, "+bySize), `InvalidSpec: spec.right.loads[1].name: "disk" is also the name of spec.right.loads[0]`},
		"Hungarian":          {valid + "algorithm: Hungarian", "InvalidSpec: spec.algorithm: Hungarian does not go with loads…"},
		"FairShare":          {valid + "onInfeasible: FairShare", "InvalidSpec: spec.onInfeasible: FairShare does not go with loads…"},
		"worst pair":         {valid + "objective: MaximizeWorst", "InvalidSpec: spec.objective: MaximizeWorst does not go with loads…"},
		"quantities":         {valid + "maxPerPair: Unlimited", "InvalidSpec: spec.maxPerPair: a value above 1 does not go with loads"},
		"even counts":        {strings.Replace(valid, "capacity: 1", "balance: AfterCost", 1), "InvalidSpec: spec.left.balance: evens out…"},
	})
}

func TestOnlyLoadsGiveTheStatusAGap(t *testing.T) {
	mp := new(v1alpha1.MatchingProblem)
	spec := parseSpec(t, sized("6", "5", "10", "10", bySize))
	report.MarkOutcome(mp, solve(t, spec, Options{}))
	if s := mp.Status; s.Optimal == nil || !*s.Optimal || s.Bound != "3" {
		t.Errorf("with loads: %+v", s)
	}
	spec.Right.Loads = nil
	report.MarkOutcome(mp, solve(t, spec, Options{}))
	if s := mp.Status; s.Optimal != nil || s.Bound != "" || s.TotalCost != "2" {
		t.Errorf("without: %+v", s)
	}
}

func TestDigestCoversWhatLoadsRead(t *testing.T) {
	spec := parseSpec(t, refs.Replace("left: {pointsFrom: [$a]}\nright: {pointsFrom: [$b], loads: [{name: x, amount: left.labels.size, max: right.labels.slots}]}\ncost: {default: 0}"))
	digest := func(left, right string) string {
		task := Load(t.Context(), spec, tables("name,size,note\n"+left, "name,slots\n"+right), Options{})
		if task.Fault() != nil || len(task.Warnings) > 0 {
			t.Fatalf("%+v %q", task.Fault(), task.Warnings)
		}
		return task.Digest()
	}
	first := digest("a,1,x", "p,4")
	if digest("a,1,y", "p,4") != first || digest("a,2,x", "p,4") == first || digest("a,1,x", "p,5") == first {
		t.Error("the digest does not follow the columns that are read, and those alone")
	}
}

func TestLoadsReserveMemory(t *testing.T) {
	spec, most := parseSpec(t, sized("6", "5", "10", "10", bySize)), 0
	limits := budget.Limits{MaxMemory: 1 << 30, Reserve: func(bytes int) error {
		most = max(most, bytes)
		return nil
	}}
	if got := reasoned(solve(t, spec, Options{Limits: limits})); got != apart || most < budget.LoadSearch+2*budget.LoadPoint+2*budget.LoadPair {
		t.Errorf("got %s in %d bytes", got, most)
	}
	limits.MaxMemory = budget.LoadSearch
	if got := reasoned(solve(t, spec, Options{Limits: limits})); !strings.HasPrefix(got, "TooLarge: spec: solving would take about 65 MiB") {
		t.Errorf("got %s", got)
	}
}
