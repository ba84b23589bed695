package expression

import (
	"fmt"

	"github.com/google/cel-go/interpreter"
)

// stepLimit bounds one evaluation. A step is about the work of a regular
// expression for one instruction and one byte, and keeps a few bytes at most.
const stepLimit = 30_000_000

// trifle is the most steps that are not worth finding the meter for. Outside
// loops the length of an expression bounds their sum, and loops pay by the node.
const trifle = 32

// meterVariable is a name that no expression can spell.
const meterVariable = "@meter"

// work is what steps are spent on, in the words of the message that refuses them.
type work string

const (
	onLoops       work = "loops"
	onValues      work = "long text, lists or maps"
	onSearches    work = "searching text"
	onExpressions work = "regular expressions"
)

// meter counts the steps of one evaluation. Work is paid for before it is done.
// CEL's own cost limit charges after a call, and slows every node.
type meter struct{ spent int64 }

// afford counts steps, and reports whether they are within the limit.
func (m *meter) afford(steps int64) bool {
	m.spent += min(steps, stepLimit+1)
	return m.spent <= stepLimit
}

// spend ends the evaluation if the steps are past the limit.
func (m *meter) spend(steps int64, on work) {
	if !m.afford(steps) {
		cancel(on)
	}
}

// cancel panics with what Program.Eval recovers as its error. An error value
// would not do, since || and loops carry on past one.
func cancel(on work) {
	panic(interpreter.EvalCancelledError{
		Cause:   interpreter.CostLimitExceeded,
		Message: fmt.Sprintf("takes more than the limit of %d steps for one pair, and ran out on %s", stepLimit, on),
	})
}

func meterOf(frame *interpreter.ExecutionFrame) *meter {
	found, _ := frame.ResolveName(meterVariable)
	return found.(*meter)
}

// spend charges the evaluation that a frame belongs to.
func spend(frame *interpreter.ExecutionFrame, steps int64, on work) {
	if steps > trifle {
		meterOf(frame).spend(steps, on)
	}
}
