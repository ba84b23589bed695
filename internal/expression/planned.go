package expression

import (
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
	"github.com/google/cel-go/interpreter"
)

// planned is a node of a program that CEL's optimizations leave alone.
type planned struct {
	id   int64
	exec func(*interpreter.ExecutionFrame) ref.Val
}

func (p *planned) ID() int64 { return p.id }

func (p *planned) Exec(frame *interpreter.ExecutionFrame) ref.Val { return p.exec(frame) }

func (p *planned) Eval(variables interpreter.Activation) ref.Val {
	return p.exec(interpreter.AsFrame(variables))
}

// flatten copies a sum of lists. CEL's is a view of its operands, in which the
// time to reach an element grows with every further sum.
func flatten(_ *interpreter.ExecutionFrame, sum ref.Val) ref.Val {
	list, ok := sum.(traits.Lister)
	if !ok {
		return sum
	}
	elements := make([]ref.Val, length(list))
	for i := range elements {
		elements[i] = list.Get(types.Int(i))
	}
	return types.NewRefValList(types.DefaultTypeAdapter, elements)
}
