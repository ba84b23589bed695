package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
)

// Algorithm selects how a problem is solved.
type Algorithm int

const (
	// Auto is the fast method: shortest paths over a few candidate pairs a point.
	Auto Algorithm = iota
	// Hungarian is the method of Rajabi-Alni, corrected. It takes O(n⁴) time,
	// and supports no groups, no repeated pairs and no aims but
	// BestEffort, the total and Keep.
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
	// Start, unless nil, is an earlier result to begin at. Hungarian and Loads ignore it.
	Start *Start
	// Effort multiplies the work that a problem with loads may take. Zero means one, which is
	// about five seconds of one core, and more above 20 million pairs. Work is counted, not timed.
	Effort float64
}

// Progress says how far a solve has come.
type Progress struct {
	// Stage describes the current step for people to read.
	Stage string
	// Done and Total count work within the stage. Total is zero if unknown.
	Done, Total int
}

// Solve returns an optimal matching that has passed Verify. The answer depends
// only on the problem, the algorithm and the start, not on the number of cores. A start
// decides only among matchings that are equal in every aim, Keep included.
//
// It fails with an *InputError if the problem is malformed, an *InfeasibleError
// if no matching exists, an *UnboundedError if none is best, ErrOverflow if a cost is beyond MaxCost,
// ErrTooManyPairs, or the context's error soon after that is done.
//
// With Loads, the result's Gap says whether it is optimal, and a deadline gives the best
// matching found by then, if there is one. Such a problem can also fail with a *LoadError,
// an *AmountError or ErrNoMatchingFound.
func Solve(ctx context.Context, p *Problem, opts Options) (*Result, error) {
	result, err := solve(ctx, p, opts)
	// Potentials that a start has left far apart may not fit a later aim.
	if opts.Start != nil && (errors.Is(err, ErrOverflow) || errors.Is(err, ErrNotOptimal)) {
		opts.Start = nil
		return solve(ctx, p, opts)
	}
	return result, err
}

func solve(ctx context.Context, p *Problem, opts Options) (*Result, error) {
	search, err := opts.search(p)
	if err != nil {
		return nil, err
	}
	if opts.MaxPairs <= 0 || opts.MaxPairs >= math.MaxInt32 {
		opts.MaxPairs = math.MaxInt32 - 1
	}
	opts.report("reading costs", 0, 0)
	if len(p.Loads) > 0 {
		return solveWithLoads(ctx, p, opts)
	}
	m, err := newModel(ctx, p)
	if err != nil {
		return nil, err
	}
	s := &searcher{root: m, search: search, opts: opts}
	if err = m.precheck(opts.MaxPairs); err == nil {
		err = m.meetAims(ctx, s)
	}
	if c, ok := errors.AsType[*cut](err); ok {
		return nil, m.proveInfeasible(ctx, c, func() bool { return m.needsMorePerPair(ctx, p, opts) })
	}
	if err != nil {
		return nil, err
	}
	opts.report("verifying", 0, 0)
	return s.verified(ctx)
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
	case len(p.beyondHungarian()) > 0:
		return nil, &InputError{"Algorithm", -1, "Hungarian does not support " + strings.Join(p.beyondHungarian(), " or ")}
	default:
		return (*model).searchHungarian, nil
	}
}

func (o Options) report(stage string, done, total int) {
	if o.Progress != nil {
		o.Progress(Progress{stage, done, total})
	}
}
