package expression

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mmdc-dev/matching-operator/internal/formula"
)

// grammar gives the forms of a double (D), an int (I), a bool (B) and a string (S). P is
// either point. The forms of a symbol in leaves end the recursion.
var (
	grammar = map[byte][]string{
		'D': {
			"(#D + #D)", "(#D - #D)", "(#D * #D)", "(#D / #D)", "(-#D)", "(#B ? #D : #D)", "(#B ? #D : #D)", "double(#I)", "(base * #D + #D)",
			"math.least(#D, #D)", "math.greatest(#D, #D, #D)", "math.abs(#D)", "math.sqrt(#D)", "math.sign(#D)",
			"math.floor(#D)", "math.ceil(#D)", "math.round(#D)", "math.trunc(#D)", "cel.bind(v, #D, v * #D - v)", "cel.bind(base, #D, base + .base)",
		},
		'I': {
			"(#I + #I)", "(#I - #I)", "(#I * #I)", "(#I / #I)", "(#I % #I)", "(-#I)", "int(#D)", "math.abs(#I)", "math.sign(#I)",
			"math.greatest(#I, #I)", "(#B ? #I : #I)", "size(#S + #S)",
		},
		'B': {
			"(#D < #D)", "(#D <= #D)", "(base <= #D)", "(#D > #I)", "(#I >= #I)", "(#D == #D)", "(#I != #I)", "(#B == #B)", "(#S == #S)", "(#S < #S)",
			"(#B && #B)", "(#B || #B)", "(!#B)", "(#B ? #B : #B)", "#S.startsWith(#S)", "[#I, #I].exists(v, v > 1)",
		},
		'S': {"(#S + #S)", "(#B ? #S : #S)"},
	}
	leaves = map[byte][]string{
		'D': {"base", "base", "0.0", "0.1", "2.5", "double(#P.labels.x)", "double(#P.labels.x)", "#P.coordinates[0]", "double(#P.labels.odd)"},
		'I': {"0", "3", "int(#P.labels.n)", "int(#P.labels.n)", "94906267", "9007199254740993"},
		'B': {"has(#P.labels.odd)", "(left.labels.n == right.labels.n)", "(left.labels.?odd != right.labels.?odd)", "true"},
		'S': {"#P.labels.n", "#P.labels.odd", "#P.name", "'1'"},
		'P': {"left", "right"},
	}
)

func expand(random *rand.Rand, symbol byte, depth int) string {
	forms := grammar[symbol]
	if depth == 0 || forms == nil || random.IntN(5) == 0 {
		forms = leaves[symbol]
	}
	pieces := strings.Split(forms[random.IntN(len(forms))], "#")
	for i := 1; i < len(pieces); i++ {
		pieces[i] = expand(random, pieces[i][0], max(0, depth-1)) + pieces[i][1:]
	}
	return strings.Join(pieces, "")
}

func randomPoints(random *rand.Rand, n int) []Point {
	odd := []string{"", "NaN", "Inf", "-0", "1e308", "x", "1"}
	points := make([]Point, n)
	for i := range points {
		labels := map[string]string{"n": fmt.Sprint(random.IntN(5) - 1), "x": fmt.Sprint(float64(random.IntN(40)-4) / 4)}
		if value := odd[random.IntN(len(odd))]; value != "" {
			labels["odd"] = value
		}
		points[i] = Point{Name: fmt.Sprint(i), Labels: labels, Coordinates: []float64{random.NormFloat64()}}
	}
	return points
}

var pairVariables = Variables{Left: "left", Right: "right", Base: true}

func newLowering(points [2][]Point) *Lowering {
	return &Lowering{Formula: formula.New(), Points: points, MaxCells: 1000, Hold: func(int) error { return nil }}
}

// interpret gives what Formula.Evaluate should, with NaN for an error.
func interpret(allow, cost *Expression, left, right *Point, base float64) float64 {
	allowed, err := allow.Holds(left, right, base)
	if err == nil && !allowed {
		return math.Inf(1)
	}
	value, costErr := cost.Cost(left, right, base)
	if err != nil || costErr != nil {
		return math.NaN()
	}
	return value
}

func TestFormulasAgreeWithTheInterpreter(t *testing.T) {
	const longest, side = 10.0, 6
	var given, linears int
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 1))
		allowText, costText := expand(random, 'B', random.IntN(3)), expand(random, "DDDI"[seed%4], 1+random.IntN(3))
		allow, allowErr := CompileCondition(allowText, pairVariables)
		cost, costErr := CompileCost(costText, pairVariables)
		if allowErr != nil || costErr != nil {
			continue // A constant part fails.
		}
		l := newLowering([2][]Point{randomPoints(random, side), randomPoints(random, side)})
		f := l.Formula
		f.Allow, allowErr = l.Lower(t.Context(), allow)
		f.Cost, costErr = l.Lower(t.Context(), cost)
		if allowErr != nil || costErr != nil {
			continue
		}
		linear := f.Linear(longest, side, side)
		if linear != nil {
			linears++
		}
		for pair := range int32(side * side) {
			i, j, base := pair/side, pair%side, []float64{0, longest, 2.5, longest * random.Float64()}[random.IntN(4)]
			got, want := []float64{base}, interpret(allow, cost, &l.Points[0][i], &l.Points[1][j], base)
			f.Evaluate(got, []int32{i}, []int32{j})
			if math.IsNaN(got[0]) && linear == nil {
				continue
			}
			given++
			var err error
			switch places := f.Places(formula.BinaryPlaces(base)); {
			case math.IsNaN(want) || math.Float64bits(got[0]) != math.Float64bits(want):
				err = fmt.Errorf("got %v, want %v", got[0], want)
			case formula.BinaryPlaces(want) > places:
				err = fmt.Errorf("%v has more than %d binary places", want, places)
			case linear != nil && !math.IsInf(want, 1):
				err = checkLines(random, linear, [2]int32{i, j}, base, want)
			}
			if err != nil {
				t.Fatalf("seed %d: allow %s, cost %s, for %v and %v at %v: %v", seed, allowText, costText, l.Points[0][i], l.Points[1][j], base, err)
			}
		}
	}
	if given < 30_000 || linears < 400 {
		t.Errorf("formulas gave only %d values, and %d were linear", given, linears)
	}
}

// checkLines holds the cost of a pair against the lines of a range around it.
func checkLines(random *rand.Rand, l *formula.Linear, pair [2]int32, base, cost float64) error {
	var ranges [2][2][]float64
	for side, all := range l.Attributes {
		own := all[pair[side]]
		other := [][]float64{own, all[random.IntN(len(all))]}[random.IntN(2)]
		for k := range own {
			ranges[side][0], ranges[side][1] = append(ranges[side][0], min(own[k], other[k])), append(ranges[side][1], max(own[k], other[k]))
		}
	}
	for negate, signed := range map[bool]float64{false: cost, true: -cost} {
		slope, offset, reach := l.Line(ranges[0], ranges[1], negate)
		if !(base <= reach && offset+slope*base <= signed && l.Least <= cost && cost <= l.Most) {
			return fmt.Errorf("%v is not from %v to %v, or not above %v + %v × base up to %v", signed, l.Least, l.Most, offset, slope, reach)
		}
	}
	return nil
}

// An error is ignored beside true ||, but running out of steps is not.
func TestCostlyPartsAreLeftToTheInterpreter(t *testing.T) {
	e, err := CompileCondition("left.name.split('').all(a, left.name.split('').all(b, a == b)) || base >= 0.0", pairVariables)
	if err != nil {
		t.Fatal(err)
	}
	points := []Point{{Name: strings.Repeat("a", 1000)}}
	if _, err := e.Holds(&points[0], &points[0], 1); err == nil {
		t.Fatal("the interpreter has steps to spare")
	}
	if _, err := newLowering([2][]Point{points, points}).Lower(t.Context(), e); !errors.Is(err, ErrNoFormula) {
		t.Errorf("got %v, want ErrNoFormula", err)
	}
}

func TestRulesOverLabelsAreLinear(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, text := range []string{
		"left.labels.n == right.labels.n ? base : base + 50.0",
		"has(left.labels.odd) && has(right.labels.odd) && left.labels.odd == right.labels.odd ? base * 0.8 : base",
		"base * double(left.labels.x) + double(right.labels.x)",
		"left.labels.n in right.labels.x.split('.') ? base / 3.0 : math.greatest(base, 5.0)",
	} {
		e, err := CompileCost(text, pairVariables)
		if err != nil {
			t.Fatal(err)
		}
		l := newLowering([2][]Point{randomPoints(random, 50), randomPoints(random, 50)})
		if l.Formula.Cost, err = l.Lower(t.Context(), e); err != nil || l.Formula.Linear(100, 50, 50) == nil {
			t.Errorf("%s is not linear: %v", text, err)
		}
	}
}
