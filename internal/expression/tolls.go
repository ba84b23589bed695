package expression

import (
	"strings"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/overloads"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/interpreter"
)

// tollFunction marks the place of a toll in the syntax tree.
const tollFunction = "@toll"

// A toll stands between an operand and its operation, and charges for the
// operation before it passes the value on.
type toll func(frame *interpreter.ExecutionFrame, operand ref.Val) ref.Val

// tolls puts a toll wherever work depends on a value. Numbers, booleans and
// constants pay none, so CEL's own optimizations still apply to them.
type tolls struct {
	checked *ast.AST
	factory ast.ExprFactory
	nextID  int64
	byID    map[int64]toll
}

// meteredProgram plans an expression that stays within stepLimit. It rewrites the tree.
func meteredProgram(env *cel.Env, tree *ast.AST) (cel.Program, error) {
	t := &tolls{checked: tree, factory: ast.NewExprFactory(), nextID: ast.MaxID(tree), byID: map[int64]toll{}}
	t.place(ast.NavigateAST(tree), 0)
	return env.PlanProgram(tree, cel.EvalOptions(cel.OptOptimize),
		cel.CustomDecoratorV2(t.plan), cel.CustomDecoratorV2(planEquality),
		cel.CustomDecoratorV2(planSearches(env)), cel.CustomDecoratorV2(planMatches()))
}

// place puts tolls in a subtree, and returns the price of its nodes. A variable
// is looked up through each of the scopes around it.
func (t *tolls) place(e ast.NavigableExpr, scopes int64) int64 {
	if e.Kind() == ast.ComprehensionKind {
		return t.placeInLoop(e.AsComprehension(), scopes)
	}
	steps := nodeSteps + scopes
	if e.Kind() == ast.LiteralKind {
		steps = 1 + toRead(e.AsLiteral())
	}
	children := e.Children()
	for _, child := range children {
		steps += t.place(child, scopes)
	}
	switch e.Kind() {
	case ast.CallKind:
		name := e.AsCall().FunctionName()
		t.placeInCall(e, name, children)
		if strings.HasPrefix(name, "get") && len(children) == 2 {
			steps += timeZoneSteps
		}
	case ast.MapKind:
		for _, entry := range e.AsMap().Entries() {
			t.charge(entry.AsMapEntry().Key(), toCompare)
		}
	case ast.StructKind:
		for _, field := range children {
			t.charge(field, toConvert)
		}
		steps *= elementSteps // A message is built by reflection, from constants too.
	}
	return steps
}

func (t *tolls) placeInLoop(loop ast.ComprehensionExpr, scopes int64) int64 {
	place := func(e ast.Expr) int64 { return t.place(ast.NavigateExpr(t.checked, e), scopes+1) }
	turn := place(loop.LoopCondition()) + place(loop.LoopStep())
	once := nodeSteps + place(loop.IterRange()) + place(loop.AccuInit()) + place(loop.Result())
	t.charge(loop.IterRange(), toIterate)
	t.insert(loop.LoopCondition(), func(frame *interpreter.ExecutionFrame, more ref.Val) ref.Val {
		meterOf(frame).spend(turn, onLoops)
		return more
	})
	return once
}

// placeInCall takes a function that it does not know to read all of its operands.
func (t *tolls) placeInCall(call ast.Expr, name string, operands []ast.NavigableExpr) {
	switch name {
	case operators.Conditional, operators.LogicalAnd, operators.LogicalOr, operators.OptSelect, overloads.TypeConvertDyn, overloads.TypeConvertType,
		"optional.of", "optional.ofNonZeroValue", "hasValue", "value", "or", "orValue", "first", "last":
		// These take the same time for any value.
	case operators.Equals, operators.NotEquals, overloads.Matches, overloads.Contains, "indexOf", "lastIndexOf", "split":
		// These charge for their operands together.
	case operators.Less, operators.LessEquals, operators.Greater, operators.GreaterEquals, overloads.StartsWith, overloads.EndsWith:
		// Either operand bounds a comparison.
		if !isConstant(operands[0]) {
			t.charge(operands[1], toCompare)
		}
	case operators.In:
		t.charge(operands[0], toCompare)
		t.charge(operands[1], toSearch)
	case operators.Index, operators.OptIndex:
		t.charge(operands[1], toRead) // A missing key is copied into an error.
	case overloads.Size:
		t.charge(operands[0], toCount)
	case overloads.TypeConvertTimestamp, overloads.TypeConvertDuration, quantityFunction, "strings.quote":
		t.charge(operands[0], toConvert)
	default:
		if name == operators.Add && isAccumulator(operands[0]) {
			return // The macros map and filter append in place.
		}
		for _, operand := range operands {
			t.charge(operand, toRead)
		}
		if name == operators.Add && !isScalar(t.checked.GetType(call.ID())) {
			t.insert(call, flatten)
		}
	}
}

// charge makes an operand pay a price, unless its size is known to be small.
func (t *tolls) charge(operand ast.Expr, of price) {
	kind := t.checked.GetType(operand.ID())
	if isConstant(operand) || (isScalar(kind) && kind.Kind() != types.StringKind) {
		return
	}
	t.insert(operand, func(frame *interpreter.ExecutionFrame, value ref.Val) ref.Val {
		spend(frame, of(value), onValues)
		return value
	})
}

// insert turns a node into a call of tollFunction on what the node was.
func (t *tolls) insert(e ast.Expr, pay toll) {
	moved := t.factory.NewUnspecifiedExpr(t.nextID)
	t.nextID++
	moved.SetKindCase(e)
	t.checked.SetType(moved.ID(), t.checked.GetType(e.ID()))
	if reference, ok := t.checked.ReferenceMap()[e.ID()]; ok {
		t.checked.SetReference(moved.ID(), reference)
		delete(t.checked.ReferenceMap(), e.ID())
	}
	t.byID[moved.ID()], t.byID[e.ID()] = t.byID[e.ID()], pay
	e.SetKindCase(t.factory.NewCall(e.ID(), tollFunction, moved))
}

// isConstant holds for a literal, and for a list of them.
func isConstant(e ast.Expr) bool {
	if e.Kind() != ast.ListKind {
		return e.Kind() == ast.LiteralKind
	}
	for _, element := range e.AsList().Elements() {
		if element.Kind() != ast.LiteralKind {
			return false
		}
	}
	return true
}

// isAccumulator holds for the variable of a macro, which no expression can spell.
func isAccumulator(e ast.Expr) bool {
	return e.Kind() == ast.IdentKind && strings.HasPrefix(e.AsIdent(), "@")
}

func (t *tolls) plan(node interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
	if call, ok := node.(interpreter.InterpretableCall); ok && call.Function() == tollFunction {
		operand, pay := call.Args()[0], t.byID[call.ID()]
		return &planned{call.ID(), func(frame *interpreter.ExecutionFrame) ref.Val { return pay(frame, operand.Exec(frame)) }}, nil
	}
	return node, nil
}
