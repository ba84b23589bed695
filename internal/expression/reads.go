package expression

import (
	"encoding/binary"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"
)

// Reads says which parts of a point an expression may look at.
type Reads struct {
	Name, Coordinates bool
	// Labels are the keys that it names, sorted. AllLabels is set if it may read others.
	Labels    []string
	AllLabels bool
}

// IsEmpty reports whether nothing is read.
func (r Reads) IsEmpty() bool { return !r.Name && !r.Coordinates && !r.AllLabels && len(r.Labels) == 0 }

// Join returns what either of two expressions reads.
func (r Reads) Join(other Reads) Reads {
	labels := slices.Concat(r.Labels, other.Labels)
	slices.Sort(labels)
	return Reads{r.Name || other.Name, r.Coordinates || other.Coordinates, slices.Compact(labels), r.AllLabels || other.AllLabels}
}

// AppendKey appends bytes that are the same for two points exactly when the
// parts that are read are.
func (r Reads) AppendKey(key []byte, p *Point) []byte {
	appendText := func(text string) {
		key = append(binary.AppendUvarint(key, uint64(len(text))+1), text...)
	}
	if r.Name {
		appendText(p.Name)
	}
	if r.Coordinates {
		key = binary.AppendUvarint(key, uint64(len(p.Coordinates)))
		for _, x := range p.Coordinates {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
		}
	}
	if r.AllLabels {
		for _, label := range slices.Sorted(maps.Keys(p.Labels)) {
			appendText(label)
			appendText(p.Labels[label])
		}
		return append(key, 0)
	}
	for _, label := range r.Labels {
		if value, has := p.Labels[label]; has {
			appendText(value)
		} else {
			key = append(key, 0)
		}
	}
	return key
}

// Classes divides points into those that an expression cannot tell apart.
type Classes struct {
	// Of holds the class of each point.
	Of []int
	// First holds the first point of each class, which can stand for the rest.
	First []int
}

// Members returns the points of each class.
func (c Classes) Members() [][]int {
	all := make([][]int, len(c.First))
	for point, class := range c.Of {
		all[class] = append(all[class], point)
	}
	return all
}

// Classify divides points by the parts that are read.
func (r Reads) Classify(points []Point) Classes {
	classes := Classes{Of: make([]int, len(points))}
	index := map[string]int{}
	var key []byte
	for i := range points {
		key = r.AppendKey(key[:0], &points[i])
		class, known := index[string(key)]
		if !known {
			class = len(classes.First)
			index[string(key)] = class
			classes.First = append(classes.First, i)
		}
		classes.Of[i] = class
	}
	return classes
}

func (e *Expression) findReads(checked *ast.AST) error {
	for _, node := range ast.MatchDescendants(ast.NavigateAST(checked), ast.AllMatcher()) {
		if node.Kind() == ast.IdentKind && variableName(node) == baseVariable && e.variables.Base {
			e.ReadsBase = true
		}
		if !node.Type().IsExactType(pointType) {
			continue
		}
		field, ok := node.Parent()
		if !ok || node.Kind() != ast.IdentKind || field.Kind() != ast.SelectKind {
			return errors.New("uses a whole point; use its name, labels or coordinates")
		}
		if variableName(node) == e.variables.Left {
			e.Left = e.Left.Join(readsOf(field))
		} else {
			e.Right = e.Right.Join(readsOf(field))
		}
	}
	return nil
}

// variableName drops the dot by which .left reaches past a loop's own left.
func variableName(ident ast.Expr) string { return strings.TrimPrefix(ident.AsIdent(), ".") }

// readsOf returns what is read through the selection of a point's field.
func readsOf(field ast.NavigableExpr) Reads {
	switch field.AsSelect().FieldName() {
	case nameField:
		return Reads{Name: true}
	case coordinatesField:
		return Reads{Coordinates: true}
	}
	if label, ok := namedLabel(field); ok {
		return Reads{Labels: []string{label}}
	}
	return Reads{AllLabels: true}
}

// namedLabel returns the key, if the labels are only asked for one constant key.
func namedLabel(labels ast.NavigableExpr) (string, bool) {
	use, ok := labels.Parent()
	if ok && use.Kind() == ast.SelectKind {
		return use.AsSelect().FieldName(), true
	}
	if !ok || use.Kind() != ast.CallKind {
		return "", false
	}
	var key ast.Expr
	switch call := use.AsCall(); call.FunctionName() {
	case operators.Index, operators.OptIndex, operators.OptSelect:
		key = call.Args()[1]
	case operators.In:
		key = call.Args()[0]
	default:
		return "", false
	}
	label, ok := key.AsLiteral().(types.String)
	return string(label), ok
}
