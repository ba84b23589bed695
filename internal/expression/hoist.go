package expression

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/interpreter"

	"github.com/mmdc-dev/matching-operator/internal/formula"
)

// With these limits, all the parts of an expression together stay within stepLimit.
const (
	maxParts  = 96
	partSteps = stepLimit / 128
	maxText   = 1 << 20
)

// attributeBytes is what a part takes for each point, here and in the solver.
const attributeBytes = 64

// part returns a subtree as an expression that is yet to be planned, unless it reads
// base or a variable that is bound around it.
func (l *Lowering) part(node ast.Expr) (*Expression, bool) {
	whole := l.expression
	part := &Expression{variables: whole.variables, env: whole.env}
	part.tree = ast.NewCheckedAST(ast.NewAST(node, nil), whole.tree.TypeMap(), whole.tree.ReferenceMap())
	for _, ident := range ast.MatchDescendants(ast.NavigateAST(part.tree), ast.KindMatcher(ast.IdentKind)) {
		if slices.ContainsFunc(l.bound, func(b binding) bool { return b.name == variableName(ident) }) {
			return nil, false
		}
	}
	return part, part.findReads(part.tree) == nil && !part.ReadsBase
}

func (e *Expression) readsBothSides() bool { return !e.Left.IsEmpty() && !e.Right.IsEmpty() }

// side is that of the only point that the expression reads.
func (e *Expression) side() int {
	if e.Right.IsEmpty() {
		return 0
	}
	return 1
}

// evaluation is a planned part, with the classes of the points that it reads.
type evaluation struct {
	*Expression

	points  *[2][]Point
	classes [2]Classes
}

func (l *Lowering) prepare(part *Expression) (*evaluation, error) {
	l.parts++
	if l.parts > maxParts {
		return nil, ErrNoFormula
	}
	// The tolls take ids that belong to other nodes of the whole.
	tree, ids := ast.Copy(part.tree), part.tree.IDs()
	maps.DeleteFunc(tree.ReferenceMap(), func(id int64, _ *ast.ReferenceInfo) bool { return !ids[id] })
	var err error
	if part.program, err = meteredProgram(part.env, tree); err != nil {
		return nil, ErrNoFormula
	}
	e := &evaluation{Expression: part, points: &l.Points}
	for side, reads := range []Reads{part.Left, part.Right} {
		e.classes[side].First = []int{0}
		if reads.IsEmpty() {
			continue
		}
		if err := l.Hold(attributeBytes * len(l.Points[side])); err != nil {
			return nil, err
		}
		e.classes[side] = reads.Classify(l.Points[side])
	}
	return e, nil
}

// each visits the value for each two classes, by rows. That of an error is nil.
func (e *evaluation) each(ctx context.Context, visit func(ref.Val)) error {
	variables := new(pair)
	for _, left := range e.classes[0].First {
		for _, right := range e.classes[1].First {
			if err := ctx.Err(); err != nil {
				return err
			}
			*variables = pair{variables: &e.variables, left: &e.points[0][left], right: &e.points[1][right], meter: meter{stepLimit - partSteps}}
			value, _, err := e.program.Eval(variables)
			if _, tooLong := errors.AsType[interpreter.EvalCancelledError](err); tooLong {
				return ErrNoFormula
			}
			if err != nil {
				value = nil
			}
			visit(value)
		}
	}
	return nil
}

func (e *evaluation) numbers(ctx context.Context) ([]float64, error) {
	numbers := make([]float64, 0, len(e.classes[0].First)*len(e.classes[1].First))
	err := e.each(ctx, func(value ref.Val) { numbers = append(numbers, number(value)) })
	return numbers, err
}

// number is a value as a formula holds it.
func number(value ref.Val) float64 {
	switch value := value.(type) {
	case types.Double:
		return float64(value)
	case types.Int:
		if x := float64(value); math.Abs(x) < 1<<53 {
			return x
		}
	case types.Bool:
		if value {
			return 1
		}
		return 0
	}
	return math.NaN()
}

// attribute adds a value for each class of a side.
func (l *Lowering) attribute(e *evaluation, side int, of func(class int) float64) formula.Value {
	if len(e.classes[side].First) == 1 {
		return l.Formula.Constant(of(0))
	}
	values := make([]float64, len(l.Points[side]))
	for point, class := range e.classes[side].Of {
		values[point] = of(class)
	}
	return l.Formula.Attribute(side, values)
}

// hoist evaluates a part that reads one point at most, once for each class of points.
func (l *Lowering) hoist(ctx context.Context, part *Expression) (formula.Value, error) {
	e, err := l.prepare(part)
	if err != nil {
		return 0, err
	}
	numbers, err := e.numbers(ctx)
	if err != nil {
		return 0, err
	}
	return l.attribute(e, part.side(), func(class int) float64 { return numbers[class] }), nil
}

// tabulate evaluates a part for each two classes of points, if those are few.
func (l *Lowering) tabulate(ctx context.Context, part *Expression) (formula.Value, error) {
	e, err := l.prepare(part)
	if err != nil {
		return 0, err
	}
	rows, columns := len(e.classes[0].First), len(e.classes[1].First)
	if rows*columns > l.MaxCells {
		return 0, ErrNoFormula
	}
	l.MaxCells -= rows * columns
	if err := l.Hold(8 * rows * columns); err != nil {
		return 0, err
	}
	numbers, err := e.numbers(ctx)
	if err != nil {
		return 0, err
	}
	index := func(class int) float64 { return float64(class) }
	return l.Formula.Lookup(slices.Collect(slices.Chunk(numbers, columns)), l.attribute(e, 0, index), l.attribute(e, 1, index)), nil
}

// rank hoists texts that are to be compared, as their places in sorted order.
func (l *Lowering) rank(ctx context.Context, nodes []ast.Expr) ([]formula.Value, error) {
	evaluations, texts := make([]*evaluation, len(nodes)), make([][]string, len(nodes))
	for i, node := range nodes {
		part, isPart := l.part(node)
		if !isPart || part.readsBothSides() {
			return nil, ErrNoFormula
		}
		var err error
		if evaluations[i], err = l.prepare(part); err != nil {
			return nil, err
		}
		if texts[i], err = evaluations[i].sortKeys(ctx, l.Hold); err != nil {
			return nil, err
		}
	}
	sorted := slices.Concat(texts...)
	slices.Sort(sorted)
	sorted = slices.Compact(sorted)
	values := make([]formula.Value, len(nodes))
	for i, e := range evaluations {
		ranks := make([]float64, len(texts[i]))
		for class, text := range texts[i] {
			rank, _ := slices.BinarySearch(sorted, text)
			ranks[class] = float64(rank)
			if text == noKey {
				ranks[class] = math.NaN()
			}
		}
		values[i] = l.attribute(e, e.side(), func(class int) float64 { return ranks[class] })
	}
	return values, nil
}

// A sort key is one of the first two, or textKey and the text.
const (
	noKey    = ""
	emptyKey = "0"
	textKey  = "1"
)

// sortKeys returns keys that compare as the texts, or optional texts, of the classes do.
func (e *evaluation) sortKeys(ctx context.Context, hold func(bytes int) error) (keys []string, err error) {
	// Computed texts can be far longer than the labels that they come from.
	room := 256 * len(e.points[e.side()])
	if err := hold(room); err != nil {
		return nil, err
	}
	err = e.each(ctx, func(value ref.Val) {
		key := noKey
		if optional, ok := value.(*types.Optional); ok && optional.HasValue() {
			value = optional.GetValue()
		} else if ok {
			key = emptyKey
		}
		if text, ok := value.(types.String); ok && len(text) <= min(room, maxText) {
			key, room = textKey+string(text), room-len(text)
		}
		keys = append(keys, key)
	})
	return keys, err
}
