package costs

import (
	"context"
	"math"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/solver"
)

var (
	allowPath      = problem.SpecPath.Child("allow")
	expressionPath = problem.CostPath.Child("expression")
)

// rules are allow and cost.expression, each nil if the spec has none.
type rules struct{ allow, cost *expression.Expression }

func compileRules(spec *v1alpha1.MatchingProblemSpec) (r rules, err error) {
	variables := expression.Variables{Left: string(v1alpha1.SideLeft), Right: string(v1alpha1.SideRight), Base: true}
	if spec.Allow != "" {
		if r.allow, err = expression.CompileCondition(spec.Allow, variables); err != nil {
			return r, problem.Invalid(allowPath, "%v", err)
		}
	}
	if spec.Cost.Expression != "" {
		if r.cost, err = expression.CompileCost(spec.Cost.Expression, variables); err != nil {
			return r, problem.Invalid(expressionPath, "%v", err)
		}
	}
	return r, nil
}

func (r rules) readBase() bool {
	return (r.allow != nil && r.allow.ReadsBase) || (r.cost != nil && r.cost.ReadsBase)
}

// reads returns what either rule reads of each side.
func (r rules) reads() (left, right expression.Reads) {
	for _, e := range []*expression.Expression{r.allow, r.cost} {
		if e != nil {
			left, right = left.Join(e.Left), right.Join(e.Right)
		}
	}
	return left, right
}

// ExpressionPoints returns the points of a side as rules see them.
func ExpressionPoints(s *problem.Side) []expression.Point {
	points := make([]expression.Point, len(s.Points))
	for i := range s.Points {
		points[i] = ExpressionPoint(&s.Points[i])
	}
	return points
}

// ExpressionPoint returns a point as rules see it.
func ExpressionPoint(p *v1alpha1.Point) expression.Point {
	return expression.Point{Name: p.Name, Labels: p.Labels, Coordinates: p.Coordinates}
}

// maxRemembered bounds the results that a rule keeps.
const maxRemembered = 1 << 18

// rule evaluates an expression once for all pairs that it cannot tell apart.
type rule[T bool | float64] struct {
	evaluate        func(left, right *expression.Point, base float64) (T, error)
	readsBase       bool
	left, right     []expression.Point
	leftOf, rightOf []int
	// remembered is nil if no two pairs are alike.
	remembered map[ruleInput]T
}

type ruleInput struct {
	left, right int32
	base        uint64
}

func newRule[T bool | float64](e *expression.Expression, evaluate func(_, _ *expression.Point, _ float64) (T, error), left, right []expression.Point) *rule[T] {
	rows, columns := e.Left.Classify(left), e.Right.Classify(right)
	r := &rule[T]{evaluate: evaluate, readsBase: e.ReadsBase, left: left, right: right, leftOf: rows.Of, rightOf: columns.Of}
	if len(rows.First) < len(left) || len(columns.First) < len(right) {
		r.remembered = map[ruleInput]T{}
	}
	return r
}

func (r *rule[T]) at(ctx context.Context, left, right int, base float64) (T, error) {
	input := ruleInput{left: int32(r.leftOf[left]), right: int32(r.rightOf[right])}
	if r.readsBase {
		input.base = math.Float64bits(base)
	}
	result, known := r.remembered[input]
	if known {
		return result, nil
	}
	if err := ctx.Err(); err != nil {
		return result, err
	}
	result, err := r.evaluate(&r.left[left], &r.right[right], base)
	if err == nil && r.remembered != nil && len(r.remembered) < maxRemembered {
		r.remembered[input] = result
	}
	return result, err
}

// pricer applies the rules to pairs.
type pricer struct {
	problem     *problem.Problem
	left, right []expression.Point
	allow       *rule[bool]
	cost        *rule[float64]
	forbidden   map[solver.Pair]bool
}

func newPricer(p *problem.Problem, r rules) *pricer {
	pr := &pricer{problem: p, left: ExpressionPoints(p.Left), right: ExpressionPoints(p.Right), forbidden: map[solver.Pair]bool{}}
	if e := r.allow; e != nil {
		pr.allow = newRule(e, e.Holds, pr.left, pr.right)
	}
	if e := r.cost; e != nil {
		pr.cost = newRule(e, e.Cost, pr.left, pr.right)
	}
	for _, pair := range p.Forbid {
		pr.forbidden[pair] = true
	}
	return pr
}

// ruleError is the failure of a rule, for a pair that is yet to be named.
type ruleError struct {
	path  *field.Path
	cause error
}

// price returns the cost of a pair under the rules. The cost of a pair that is
// not allowed is not asked for, so allow can guard cost.expression.
func (pr *pricer) price(ctx context.Context, left, right int, base float64) (float64, *ruleError) {
	if base == notAllowed {
		return notAllowed, nil
	}
	if pr.allow != nil {
		if allowed, err := pr.allow.at(ctx, left, right, base); err != nil {
			return notAllowed, &ruleError{allowPath, err}
		} else if !allowed {
			return notAllowed, nil
		}
	}
	if pr.cost == nil {
		return base, nil
	}
	cost, err := pr.cost.at(ctx, left, right, base)
	if err != nil {
		return notAllowed, &ruleError{expressionPath, err}
	}
	return cost, nil
}

// blame names the pair for which a rule failed. It returns nil if the pair is
// forbidden anyway.
func (pr *pricer) blame(ctx context.Context, failure *ruleError, pair solver.Pair) error {
	if err := ctx.Err(); err != nil || pr.forbidden[pair] {
		return err
	}
	return problem.Invalid(failure.path, "for %s: %v", pr.problem.QuotePair(pair), failure.cause)
}
