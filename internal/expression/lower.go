package expression

import (
	"context"
	"errors"
	"slices"

	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/overloads"
	"github.com/google/cel-go/common/types"

	"github.com/mmdc-dev/matching-operator/internal/formula"
)

// ErrNoFormula reports an expression that only the interpreter can evaluate.
var ErrNoFormula = errors.New("the expression has no formula")

// Lowering turns expressions over two sides into steps of a formula. Wherever the
// formula gives a finite value, the interpreter gives the same.
type Lowering struct {
	Formula *formula.Formula
	// Points are those of the left and the right side. Neither is empty.
	Points [2][]Point
	// MaxCells bounds the pairs, in all, for which the interpreter may fill tables.
	MaxCells int
	// Hold is told of memory before it is taken. Its error ends the lowering.
	Hold func(bytes int) error

	expression *Expression
	// bound holds the variables of the cel.bind calls around a node, the innermost last.
	bound []binding
	parts int
}

type binding struct {
	name  string
	value formula.Value
}

// Lower adds an expression to the formula.
func (l *Lowering) Lower(ctx context.Context, e *Expression) (formula.Value, error) {
	l.expression, l.parts = e, 0
	return l.lower(ctx, e.tree.Expr())
}

func (l *Lowering) kind(node ast.Expr) types.Kind { return l.expression.tree.GetType(node.ID()).Kind() }

func (l *Lowering) lower(ctx context.Context, node ast.Expr) (formula.Value, error) {
	if kind := l.kind(node); kind != types.BoolKind && kind != types.IntKind && kind != types.DoubleKind {
		return 0, ErrNoFormula
	}
	if node.Kind() == ast.LiteralKind {
		return l.Formula.Constant(number(node.AsLiteral())), nil
	}
	part, isPart := l.part(node)
	if isPart && !part.readsBothSides() {
		return l.hoist(ctx, part)
	}
	before := *l.Formula
	value, err := l.lowerOperation(ctx, node)
	if isPart && errors.Is(err, ErrNoFormula) {
		*l.Formula = before
		return l.tabulate(ctx, part)
	}
	return value, err
}

func (l *Lowering) lowerOperation(ctx context.Context, node ast.Expr) (formula.Value, error) {
	switch node.Kind() {
	case ast.CallKind:
		return l.lowerCall(ctx, node)
	case ast.ComprehensionKind:
		return l.lowerBind(ctx, node.AsComprehension())
	case ast.IdentKind:
		for _, b := range slices.Backward(l.bound) {
			if b.name == node.AsIdent() {
				return b.value, nil
			}
		}
		if variableName(node) == baseVariable {
			return formula.Base, nil
		}
	default:
	}
	return 0, ErrNoFormula
}

// lowerBind takes the loop over nothing that cel.bind stands for.
func (l *Lowering) lowerBind(ctx context.Context, loop ast.ComprehensionExpr) (formula.Value, error) {
	if over := loop.IterRange(); over.Kind() != ast.ListKind || over.AsList().Size() > 0 {
		return 0, ErrNoFormula
	}
	value, err := l.lower(ctx, loop.AccuInit())
	if err != nil {
		return 0, err
	}
	l.bound = append(l.bound, binding{loop.AccuVar(), value})
	value, err = l.lower(ctx, loop.Result())
	l.bound = l.bound[:len(l.bound)-1]
	return value, err
}

var operations = map[string]formula.Op{
	operators.Add: formula.Add, operators.Subtract: formula.Subtract, operators.Multiply: formula.Multiply,
	operators.Divide: formula.Divide, operators.Modulo: formula.Remainder, operators.Negate: formula.Negate,
	operators.Less: formula.Less, operators.LessEquals: formula.LessOrEqual,
	operators.Greater: formula.Less, operators.GreaterEquals: formula.LessOrEqual,
	operators.Equals: formula.Equal, operators.NotEquals: formula.NotEqual,
	operators.LogicalNot: formula.Not, operators.LogicalAnd: formula.And, operators.LogicalOr: formula.Or,
	operators.Conditional: formula.Select, overloads.TypeConvertInt: formula.Trunc,
	"math.@min": formula.Min, "math.@max": formula.Max, "math.abs": formula.Abs, "math.sign": formula.Sign, "math.sqrt": formula.Sqrt,
	"math.floor": formula.Floor, "math.ceil": formula.Ceil, "math.round": formula.Round, "math.trunc": formula.Trunc,
}

func (l *Lowering) lowerCall(ctx context.Context, node ast.Expr) (value formula.Value, err error) {
	name, args := node.AsCall().FunctionName(), node.AsCall().Args()
	if name == overloads.TypeConvertDouble {
		return l.lower(ctx, args[0])
	}
	op, known := operations[name]
	if !known || node.AsCall().IsMemberFunction() {
		return 0, ErrNoFormula
	}
	isExtreme := op == formula.Min || op == formula.Max
	if isExtreme && args[0].Kind() == ast.ListKind && len(args[0].AsList().OptionalIndices()) == 0 {
		args = args[0].AsList().Elements()
	}
	operands, err := l.lowerOperands(ctx, op, args)
	if err != nil {
		return 0, err
	}
	if name == operators.Greater || name == operators.GreaterEquals {
		slices.Reverse(operands)
	}
	if isExtreme {
		value = operands[0]
		for _, operand := range operands[1:] {
			value = l.Formula.Apply(op, value, operand)
		}
		return value, nil
	}
	value = l.Formula.Apply(op, operands...)
	if l.kind(node) != types.IntKind || op == formula.Select {
		return value, nil
	}
	if op == formula.Divide {
		// Below 2^53, no quotient is rounded up to the next whole number.
		value = l.Formula.Apply(formula.Trunc, value)
	}
	return l.Formula.Apply(formula.Integer, value), nil
}

func (l *Lowering) lowerOperands(ctx context.Context, op formula.Op, args []ast.Expr) (operands []formula.Value, err error) {
	if len(args) == 0 {
		return nil, ErrNoFormula
	}
	if op >= formula.Less && op <= formula.NotEqual && l.isText(args[0]) && l.isText(args[1]) {
		return l.rank(ctx, args)
	}
	operands = make([]formula.Value, len(args))
	for i, arg := range args {
		if operands[i], err = l.lower(ctx, arg); err != nil {
			return nil, err
		}
	}
	return operands, nil
}

// isText holds for text, and for optional text.
func (l *Lowering) isText(node ast.Expr) bool {
	t := l.expression.tree.GetType(node.ID())
	return t.IsExactType(types.StringType) || t.IsExactType(types.NewOptionalType(types.StringType))
}
