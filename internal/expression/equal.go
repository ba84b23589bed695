package expression

import (
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/interpreter"
)

// planEquality makes == and != pay first. They are the most common operations
// on text, and as one node with their toll they are as fast as without it.
func planEquality(node interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
	call, ok := node.(interpreter.InterpretableCall)
	if !ok || (call.Function() != operators.Equals && call.Function() != operators.NotEquals) {
		return node, nil
	}
	left, right, negated := call.Args()[0], call.Args()[1], call.Function() == operators.NotEquals
	return &planned{call.ID(), func(frame *interpreter.ExecutionFrame) ref.Val {
		a := left.Exec(frame)
		if types.IsError(a) {
			return a
		}
		b := right.Exec(frame)
		if types.IsError(b) {
			return b
		}
		spend(frame, toEquate(a, b), onValues)
		return types.Bool((types.Equal(a, b) == types.True) != negated)
	}}, nil
}
