// Package expression compiles and evaluates the CEL expressions that price a
// pair of points or say whether it is allowed.
package expression

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/ext"

	"github.com/mmdc-dev/matching-operator/internal/words"
)

// baseVariable is the cost that a pair has before the expression.
const baseVariable = "base"

// Variables names what an expression can refer to.
type Variables struct {
	// Left and Right name the two points, such as "pod" and "node".
	Left, Right string
	// Base adds the number base.
	Base bool
}

// Expression is a compiled expression. It is safe for concurrent use. Its
// errors are one line of printable text, to follow the path of a field.
type Expression struct {
	// Left and Right are what it reads of each point.
	Left, Right Reads
	// ReadsBase says that it refers to base.
	ReadsBase bool

	variables Variables
	program   cel.Program
	// env and tree, which has no tolls, are for planning parts of the expression.
	env  *cel.Env
	tree *ast.AST
}

// CompileCost compiles an expression for Cost.
func CompileCost(text string, variables Variables) (*Expression, error) {
	return compile(text, variables, "a number", cel.DoubleType, cel.IntType, cel.UintType)
}

// CompileCondition compiles an expression for Holds.
func CompileCondition(text string, variables Variables) (*Expression, error) {
	return compile(text, variables, "true or false", cel.BoolType)
}

func compile(text string, variables Variables, want string, results ...*cel.Type) (*Expression, error) {
	env, err := newEnv(variables)
	if err != nil {
		return nil, err
	}
	checked, err := check(env, text, "the points are "+variables.Left+" and "+variables.Right)
	if err != nil {
		return nil, err
	}
	fits := checked.OutputType().IsExactType(cel.DynType)
	for _, result := range results {
		fits = fits || checked.OutputType().IsExactType(result)
	}
	if !fits {
		return nil, fmt.Errorf("must give %s, not %s", want, printable(checked.OutputType().String()))
	}

	e := &Expression{variables: variables, env: env, tree: ast.Copy(checked.NativeRep())}
	if err := e.findReads(checked.NativeRep()); err != nil {
		return nil, err
	}
	e.program, err = plan(env, checked)
	return e, err
}

// check parses a text and checks its types. known names the variables, for a message.
func check(env *cel.Env, text, known string) (*cel.Ast, error) {
	parsed, issues := env.Parse(text)
	if issues.Err() != nil {
		return nil, compileError(issues.Errors()[0], known)
	}
	if err := checkShape(parsed.NativeRep()); err != nil {
		return nil, err
	}
	checked, issues := env.Check(parsed)
	if issues.Err() != nil {
		return nil, compileError(issues.Errors()[0], known)
	}
	return checked, nil
}

func plan(env *cel.Env, checked *cel.Ast) (cel.Program, error) {
	if err := checkGrowth(checked.NativeRep()); err != nil {
		return nil, err
	}
	program, err := meteredProgram(env, checked.NativeRep())
	if err != nil {
		return nil, errors.New(printable(err.Error()))
	}
	return program, nil
}

// language is what every expression has, beside its variables.
func language() []cel.EnvOption {
	return []cel.EnvOption{
		cel.CrossTypeNumericComparisons(true),
		cel.DefaultUTCTimeZone(true),
		cel.OptionalTypes(),
		withBoundedCopies,
		withQuantity,
		ext.Bindings(),
		ext.Math(),
		ext.Strings(),
	}
}

func newEnv(variables Variables) (*cel.Env, error) {
	options := append(language(), withPointType, cel.Variable(variables.Left, pointType), cel.Variable(variables.Right, pointType))
	if variables.Base {
		options = append(options, cel.Variable(baseVariable, cel.DoubleType))
	}
	return cel.NewEnv(options...)
}

func compileError(issue *cel.Error, known string) error {
	message, hint := strings.TrimSuffix(issue.Message, " (in container '')"), ""
	switch {
	case strings.Contains(message, "no matching overload") && strings.Contains(message, "int") && strings.Contains(message, "double"):
		hint = "; CEL does not mix whole numbers with fractions, so write 2.0 for 2, or use double()"
	case strings.Contains(message, "no matching overload") && strings.Contains(message, "string"):
		hint = "; names and labels are text, which double() turns into a number"
	case strings.HasPrefix(message, "undefined field"):
		hint = "; a point has name, labels and coordinates"
	case strings.HasPrefix(message, "undeclared reference"):
		hint = "; " + known
	}
	if issue.Location.Line() < 1 {
		return errors.New(printable(message) + hint)
	}
	return fmt.Errorf("line %d, column %d: %s%s", issue.Location.Line(), issue.Location.Column()+1, printable(message), hint)
}

// Cost returns the finite number that the expression gives for a pair.
func (e *Expression) Cost(left, right *Point, base float64) (float64, error) {
	value, err := e.evaluate(left, right, base)
	if err != nil {
		return 0, err
	}
	return finite(value)
}

func finite(value ref.Val) (float64, error) {
	switch number := value.(type) {
	case types.Int:
		return float64(number), nil
	case types.Uint:
		return float64(number), nil
	case types.Double:
		if cost := float64(number); !math.IsNaN(cost) && !math.IsInf(cost, 0) {
			return cost, nil
		}
		return 0, fmt.Errorf("gives %v, not a finite number", float64(number))
	default:
		return 0, fmt.Errorf("must give a number, not %s", value.Type().TypeName())
	}
}

// Holds reports whether the expression is true of a pair.
func (e *Expression) Holds(left, right *Point, base float64) (bool, error) {
	value, err := e.evaluate(left, right, base)
	if err != nil {
		return false, err
	}
	holds, ok := value.(types.Bool)
	if !ok {
		return false, fmt.Errorf("must give true or false, not %s", value.Type().TypeName())
	}
	return bool(holds), nil
}

func (e *Expression) evaluate(left, right *Point, base float64) (ref.Val, error) {
	value, _, err := e.program.Eval(&pair{variables: &e.variables, left: left, right: right, base: base})
	if err == nil {
		return value, nil
	}
	message := printable(err.Error())
	if strings.HasPrefix(message, "no such key") {
		message += "; a label that some points lack needs a default, as in " + e.variables.Left + `.labels[?"key"].orValue("")`
	}
	return nil, errors.New(message)
}

// printable makes a message that may quote a user's text short and safe to show.
func printable(message string) string { return words.Printable(words.Cut(message, 300)) }
