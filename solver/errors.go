package solver

import (
	"errors"
	"fmt"
)

var (
	// ErrOverflow reports a cost whose magnitude is above the problem's MaxCost.
	ErrOverflow = errors.New("costs are too large to add up in 64 bits")
	// ErrTooManyPairs reports a matching that outgrew Options.MaxPairs.
	ErrTooManyPairs = errors.New("the matching has too many pairs")
	// ErrNotOptimal reports a result that Verify rejects.
	ErrNotOptimal = errors.New("the result is not proven optimal")
)

// InputError reports a malformed problem.
type InputError struct {
	// Field is the path from Problem or Options to the field at fault, such as
	// "Require" or "Costs.Left".
	Field string
	// Index is the element at fault, or -1 for the field as a whole.
	Index  int
	Reason string
}

func (e *InputError) Error() string {
	if e.Index < 0 {
		return fmt.Sprintf("%s: %s", e.Field, e.Reason)
	}
	return fmt.Sprintf("%s[%d]: %s", e.Field, e.Index, e.Reason)
}

// InfeasibleError proves that a problem has no matching: some points and groups
// of one side demand more pairs between them than are open to them.
type InfeasibleError struct {
	Side Side
	// Points and Groups are those whose demands cannot all be met, in rising order.
	Points, Groups []int
	// Demand is the sum of their demands.
	Demand int
	// Partners are the points of the other side that they compete for, in rising
	// order.
	Partners []int
	// Available is a ceiling on the pairs that they can have, below Demand.
	Available int
	// GroupCaps are the bounds of groups that hold Available down, if any.
	GroupCaps []GroupCap
	// NeedsMorePerPair says that a higher MaxPerPair alone would give the problem a matching.
	NeedsMorePerPair bool
}

// UnboundedError reports a problem with no optimum: each unit of Pair improves the
// total, and no bound limits them.
type UnboundedError struct {
	Pair Pair
}

func (e *UnboundedError) Error() string {
	return fmt.Sprintf("unbounded: nothing limits pair (%d, %d), and each unit of it improves the total", e.Pair.Left, e.Pair.Right)
}

// GroupCap names a group's Capacity or, if PerPartner is set, its MaxPerPartner.
type GroupCap struct {
	Side       Side
	Group      int
	PerPartner bool
}

func (e *InfeasibleError) Error() string {
	who := fmt.Sprintf("%d %s point(s)", len(e.Points), e.Side)
	if len(e.Groups) > 0 {
		who += fmt.Sprintf(" and %d group(s)", len(e.Groups))
	}
	return fmt.Sprintf("infeasible: the demand of %s is %d, but only %d can be met", who, e.Demand, e.Available)
}
