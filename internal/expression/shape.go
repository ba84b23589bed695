package expression

import (
	"fmt"
	"maps"
	"slices"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/overloads"
)

// These bound the time to compile an expression, which no meter sees.
const (
	// maxNodes is more than an expression without optMap and optFlatMap has room for.
	maxNodes = 6000
	// maxNesting bounds the depth of a type. Checking one takes time cubic in it.
	maxNesting = 10
	// maxOpenMaps bounds the maps whose type of key is inferred. Through a
	// variable, each can double the size of a type.
	maxOpenMaps = 4
	// maxEmpty bounds the empty lists and maps, whose types stay unknown and slow
	// every later inference.
	maxEmpty = 100
	// maxCopiedNodes bounds what optMap and optFlatMap apply to. They copy it, so
	// a chain of them doubles at each link.
	maxCopiedNodes = 500
)

// withBoundedCopies makes the macros that copy their target refuse a large one.
func withBoundedCopies(env *cel.Env) (*cel.Env, error) {
	var bounded []cel.Macro
	for _, macro := range env.Macros() {
		if name := macro.Function(); name == "optMap" || name == "optFlatMap" {
			bounded = append(bounded, cel.ReceiverMacro(name, macro.ArgCount(),
				func(factory cel.MacroExprFactory, target ast.Expr, args []ast.Expr) (ast.Expr, *cel.Error) {
					if countNodes(target) > maxCopiedNodes {
						return nil, factory.NewError(target.ID(), name+" follows too long a chain; name a part of it with cel.bind")
					}
					return macro.Expander()(factory, target, args)
				}))
		}
	}
	return cel.Macros(bounded...)(env)
}

func countNodes(e ast.Expr) (nodes int) {
	ast.PostOrderVisit(e, ast.NewExprVisitor(func(ast.Expr) { nodes++ }))
	return nodes
}

// checkShape refuses what would take too long to check for types.
func checkShape(parsed *ast.AST) error {
	root := ast.NavigateAST(parsed)
	if countNodes(parsed.Expr()) > maxNodes {
		return fmt.Errorf("has more than %d parts once its macros are expanded", maxNodes)
	}
	if hasLoop(root) && len(ast.MatchDescendants(root, isOpenMap)) > maxOpenMaps {
		return fmt.Errorf("an expression with a loop may build at most %d maps that are empty or have computed keys", maxOpenMaps)
	}
	if len(ast.MatchDescendants(root, isEmptyLiteral)) > maxEmpty {
		return fmt.Errorf("has more than %d empty lists and maps, counting one for each cel.bind, map and filter", maxEmpty)
	}
	if nesting(root, map[string]int{}) > maxNesting {
		return fmt.Errorf("nests lists, maps or optional values more than %d deep", maxNesting)
	}
	return nil
}

func isEmptyLiteral(e ast.NavigableExpr) bool {
	return isCollectionLiteral(e) && len(e.Children()) == 0
}

func isOpenMap(e ast.NavigableExpr) bool {
	isComputed := func(entry ast.EntryExpr) bool { return entry.AsMapEntry().Key().Kind() != ast.LiteralKind }
	return e.Kind() == ast.MapKind && (e.AsMap().Size() == 0 || slices.ContainsFunc(e.AsMap().Entries(), isComputed))
}

// nesting estimates the depth of a node's type from those of the variables. A
// depth past maxNesting is passed up unchanged.
func nesting(e ast.NavigableExpr, variables map[string]int) int {
	if e.Kind() == ast.IdentKind {
		return variables[e.AsIdent()]
	}
	children := e.Children()
	if e.Kind() == ast.ComprehensionKind {
		return nestingOfLoop(e.AsComprehension(), children, variables)
	}
	depth := 0
	for _, child := range children {
		depth = max(depth, nesting(child, variables))
	}
	if isCollectionLiteral(e) {
		return depth + 1
	}
	if e.Kind() != ast.CallKind || depth > maxNesting {
		return depth
	}
	switch e.AsCall().FunctionName() {
	case "of", "ofNonZeroValue", overloads.TypeConvertType:
		return depth + 1
	case "value":
		return max(depth-1, 0)
	case overloads.Size, operators.In, operators.Equals, operators.NotEquals:
		return 0
	default:
		return depth
	}
}

// nestingOfLoop takes the parts of a loop in the order of its range, its start,
// its condition, its step and its result.
func nestingOfLoop(loop ast.ComprehensionExpr, parts []ast.NavigableExpr, variables map[string]int) int {
	over, start := nesting(parts[0], variables), nesting(parts[1], variables)
	if max(over, start) > maxNesting {
		return max(over, start)
	}
	inner := maps.Clone(variables)
	inner[loop.IterVar()], inner[loop.AccuVar()] = max(over-1, 0), start
	return max(nesting(parts[3], inner), nesting(parts[4], inner))
}
