package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// Algorithm selects how a problem is solved.
type Algorithm int

const (
	// Auto is the fast method: shortest paths over a few candidate pairs a point.
	Auto Algorithm = iota
	// Hungarian is the method of Rajabi-Alni, corrected. It takes O(n⁴) time,
	// and does not support groups.
	Hungarian
)

// Options tune a solve. The zero value is ready to use.
type Options struct {
	Algorithm Algorithm
	// MaxPairs, if positive, stops the solve with ErrTooManyPairs when the
	// matching outgrows it, before its memory is taken.
	MaxPairs int
	// Progress, unless nil, is called now and then on the goroutine of Solve.
	Progress func(Progress)
}

// Progress says how far a solve has come.
type Progress struct {
	// Stage describes the current step for people to read.
	Stage string
	// Done and Total count work within the stage. Total is zero if unknown.
	Done, Total int
}

// Solve returns an optimal matching that has passed Verify. The answer depends
// only on the problem and the algorithm, not on the number of cores.
//
// It fails with an *InputError if the problem is malformed, an *InfeasibleError
// if no matching exists, ErrOverflow if a cost is beyond MaxCost,
// ErrTooManyPairs, or the context's error soon after that is done.
func Solve(ctx context.Context, p *Problem, opts Options) (*Result, error) {
	search, err := opts.search(p)
	if err != nil {
		return nil, err
	}
	if opts.MaxPairs <= 0 || opts.MaxPairs >= math.MaxInt32 {
		opts.MaxPairs = math.MaxInt32 - 1
	}
	opts.report("reading costs", 0, 0)
	m, err := newModel(ctx, p)
	if err != nil {
		return nil, err
	}
	var found *answer
	err = m.precheck(opts.MaxPairs)
	if err == nil {
		found, err = search(m, ctx, opts)
	}
	if c, ok := errors.AsType[*cut](err); ok {
		return nil, m.proveInfeasible(ctx, c)
	}
	if err != nil {
		return nil, err
	}
	result := m.result(found)
	if len(result.Matches) > opts.MaxPairs {
		return nil, ErrTooManyPairs
	}
	if m.dropsKept(result) {
		if result, err = m.keepMost(ctx, result, opts); err != nil {
			return nil, err
		}
	}
	opts.report("verifying", 0, 0)
	if err := m.verify(ctx, result); err != nil {
		return nil, err
	}
	return result, nil
}

// searchFunc finds an optimal answer, or fails with a *cut.
type searchFunc func(m *model, ctx context.Context, opts Options) (*answer, error)

func (o Options) search(p *Problem) (searchFunc, error) {
	switch {
	case p == nil:
		return nil, &InputError{"Problem", -1, "is nil"}
	case o.Algorithm == Auto:
		return (*model).searchFlow, nil
	case o.Algorithm != Hungarian:
		return nil, &InputError{"Algorithm", -1, fmt.Sprintf("%d is not an algorithm", o.Algorithm)}
	case p.LeftGroups != nil || p.RightGroups != nil:
		return nil, &InputError{"Algorithm", -1, "Hungarian does not support groups"}
	default:
		return (*model).searchHungarian, nil
	}
}

func (o Options) report(stage string, done, total int) {
	if o.Progress != nil {
		o.Progress(Progress{stage, done, total})
	}
}
