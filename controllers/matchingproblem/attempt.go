package matchingproblem

import (
	"context"
	"errors"
	"sync"
	"time"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/manager/limits"
	"github.com/mmdc-dev/matching-operator/internal/publish"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// A solve is large once it has run for smallTime. It is also large if it reads
// more than smallConfigMaps, writes more than smallAnswerBytes or may label more than
// smallTargets, which take the API server seconds while that clock is not running.
const (
	smallTime        = time.Second
	smallConfigMaps  = 100
	smallAnswerBytes = 4 << 20
	smallTargets     = 200
)

var errWaiting = errors.New("waiting for other large solves")

// attempt is one try at a solve. It starts out small, and asks the pool for a
// place as soon as it proves large. If there is none, its context ends, which
// frees the worker while the problem waits in line.
type attempt struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
	pool   *limits.Pool
	key    client.ObjectKey
	// lastBytes is what the published matching takes, once it is read from slices.
	lastBytes int
	stopClock func()
}

func newAttempt(ctx context.Context, pool *limits.Pool, mp *v1alpha1.MatchingProblem) *attempt {
	a := &attempt{pool: pool, key: client.ObjectKeyFromObject(mp), stopClock: func() {}}
	a.ctx, a.cancel = context.WithCancelCause(ctx)
	if status := &mp.Status; len(status.Slices) > 0 && status.PairCount != nil {
		a.lastBytes = int(*status.PairCount) * budget.ChosenPair
	}
	if len(source.ConfigMapNames(&mp.Spec)) > smallConfigMaps {
		a.becomeLarge(0) // A refusal ends the context.
	}
	return a
}

func (a *attempt) startClock() {
	a.stopClock = after(smallTime, func() { a.becomeLarge(0) })
	_ = a.reserve(0) // A refusal ends the context.
}

// reserve is budget.Limits.Reserve.
func (a *attempt) reserve(bytes int) error {
	if bytes += a.lastBytes; bytes > a.pool.SmallBytes() {
		a.becomeLarge(bytes)
	}
	return a.ctx.Err()
}

// reserveSlices is for a last matching whose number of pairs is not known.
func (a *attempt) reserveSlices(count int) error {
	const mostPairs = 30_000
	a.lastBytes = max(a.lastBytes, count*mostPairs*budget.ChosenPair)
	return a.reserve(0)
}

func (a *attempt) beforePublishing(outcome *report.Outcome, targets int) error {
	a.stopClock()
	if outcome.Answer == nil || publish.Size(outcome.Answer.Matches) <= smallAnswerBytes && targets <= smallTargets {
		return nil
	}
	a.becomeLarge(0)
	return a.ctx.Err()
}

func (a *attempt) becomeLarge(bytes int) {
	if !a.pool.Acquire(a.key, bytes) {
		a.cancel(errWaiting)
	}
}

func (a *attempt) refused() bool { return errors.Is(context.Cause(a.ctx), errWaiting) }

func (a *attempt) end() {
	a.stopClock()
	a.cancel(nil)
}

// after calls f after a delay. When stop returns, f has finished or will never run.
func after(delay time.Duration, f func()) (stop func()) {
	done := make(chan struct{})
	timer := time.AfterFunc(delay, func() {
		defer close(done)
		f()
	})
	return sync.OnceFunc(func() {
		if !timer.Stop() {
			<-done
		}
	})
}
