package expression

import (
	"errors"
	"fmt"

	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/types"
)

// multiplying functions can make text as long as the product of their
// arguments' lengths.
var multiplying = []string{"replace", "join", "format"}

// checkGrowth refuses what can build a value far larger than the steps it is charged.
func checkGrowth(checked *ast.AST) error {
	root := ast.NavigateAST(checked)
	for _, name := range multiplying {
		if len(ast.MatchDescendants(root, ast.FunctionMatcher(name))) > 0 {
			return fmt.Errorf("the function %s is not available", name)
		}
	}
	if !hasLoop(root) {
		return nil
	}
	for _, node := range ast.MatchDescendants(root, isCollectionLiteral) {
		for _, member := range node.Children() {
			// [x, x] doubles a value at no cost, and a loop can repeat that or put a list into itself.
			if !isCollectionLiteral(member) && !isScalar(member.Type()) {
				return errors.New("an expression with a loop may build lists and maps only of numbers, text, booleans and other literals")
			}
		}
	}
	return nil
}

// hasLoop also holds for cel.bind, which is a loop over nothing.
func hasLoop(root ast.NavigableExpr) bool {
	return len(ast.MatchDescendants(root, ast.KindMatcher(ast.ComprehensionKind))) > 0
}

func isCollectionLiteral(e ast.NavigableExpr) bool {
	return e.Kind() == ast.ListKind || e.Kind() == ast.MapKind
}

func isScalar(t *types.Type) bool {
	switch t.Kind() {
	case types.BoolKind, types.DoubleKind, types.IntKind, types.UintKind, types.StringKind:
		return true
	default:
		return false
	}
}
