package expression

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"
)

var (
	// numberWithUnit is text such as 64GB or 50%, which was meant as a quantity and not as CEL.
	numberWithUnit = regexp.MustCompile(`\A[0-9.,]+ *[\pL%]+\z`)
	// quantityInCode finds a quantity that is not in quotes.
	quantityInCode = regexp.MustCompile(`(?:\A|[\s(*/+-])([0-9.]+(?:[KMGTPE]i|[mkMGTP]))\b`)
)

// CompileAmount compiles an expression for Amount. A quantity such as 64Gi stands for itself.
func CompileAmount(text string, variables Variables) (*Expression, error) {
	bare := strings.TrimSpace(text)
	_, quantityErr := parseQuantity(bare)
	if quantityErr == nil {
		text = strconv.Quote(bare)
	}
	e, err := compile(text, variables, "a number", cel.DoubleType, cel.IntType, cel.UintType, cel.StringType)
	switch {
	case err == nil:
		return e, nil
	case numberWithUnit.MatchString(bare):
		return nil, quantityErr
	case quantityInCode.MatchString(bare) && strings.Contains(err.Error(), "Syntax error"):
		return nil, fmt.Errorf("%w; within an expression, write a quantity as %s(%q)", err, quantityFunction, quantityInCode.FindStringSubmatch(bare)[1])
	default:
		return nil, err
	}
}

// Amount returns the finite number, zero or more, that the expression gives for a pair. Text
// is read as a quantity.
func (e *Expression) Amount(left, right *Point, base float64) (amount float64, err error) {
	value, err := e.evaluate(left, right, base)
	if err != nil && strings.Contains(err.Error(), "conversion error from 'string'") {
		return 0, fmt.Errorf("%w; for a quantity such as 512Mi, use %s() in place of double() or int()", err, quantityFunction)
	}
	if err != nil {
		return 0, err
	}
	if text, isText := value.(types.String); isText {
		amount, err = parseQuantity(string(text))
	} else {
		amount, err = finite(value)
	}
	if err == nil && amount < 0 {
		return 0, fmt.Errorf("gives %v, and must give zero or more", amount)
	}
	return amount, err
}

// Calculates reports whether the expression has arithmetic, which may round.
func (e *Expression) Calculates() bool {
	return slices.ContainsFunc([]string{operators.Add, operators.Subtract, operators.Multiply, operators.Divide}, func(name string) bool {
		return len(ast.MatchDescendants(ast.NavigateAST(e.tree), ast.FunctionMatcher(name))) > 0
	})
}
