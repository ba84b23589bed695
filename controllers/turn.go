package controllers

import (
	"context"
	"errors"
	"sync"
	"time"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/limits"
	"github.com/mmdc-dev/matching-operator/internal/matching"
	"github.com/mmdc-dev/matching-operator/internal/slicing"
)

// A solve is large once it has run for smallTime. It is also large if it reads
// more than smallConfigMaps or writes more than smallAnswerBytes, which take the
// API server seconds while that clock is not running.
const (
	smallTime        = time.Second
	smallConfigMaps  = 100
	smallAnswerBytes = 4 << 20
)

var errWaiting = errors.New("waiting for other large solves")

// turn is one attempt at a solve. It starts out small, and asks the pool for a
// place as soon as it proves large. If there is none, its context ends, which
// frees the worker while the problem waits in line.
type turn struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
	pool   *limits.Pool
	key    client.ObjectKey
	// lastBytes is what the published matching takes, once it is read from slices.
	lastBytes int
	stopClock func()
}

func newTurn(ctx context.Context, pool *limits.Pool, mp *v1alpha1.MatchingProblem) *turn {
	t := &turn{pool: pool, key: client.ObjectKeyFromObject(mp), stopClock: func() {}}
	t.ctx, t.cancel = context.WithCancelCause(ctx)
	if status := &mp.Status; len(status.Slices) > 0 && status.PairCount != nil {
		t.lastBytes = int(*status.PairCount) * matching.ChosenPairBytes
	}
	if len(matching.ReferencesOf(&mp.Spec).ConfigMaps) > smallConfigMaps {
		t.becomeLarge(0) // A refusal ends the context.
	}
	return t
}

func (t *turn) startClock() {
	t.stopClock = after(smallTime, func() { t.becomeLarge(0) })
	_ = t.reserve(0) // A refusal ends the context.
}

// reserve is matching.Options.Reserve.
func (t *turn) reserve(bytes int) error {
	if bytes += t.lastBytes; bytes > t.pool.SmallBytes() {
		t.becomeLarge(bytes)
	}
	return t.ctx.Err()
}

func (t *turn) beforePublishing(outcome *matching.Outcome) error {
	if t.stopClock(); outcome.Answer == nil || slicing.Size(outcome.Answer.Matches) <= smallAnswerBytes {
		return nil
	}
	t.becomeLarge(0)
	return t.ctx.Err()
}

func (t *turn) becomeLarge(bytes int) {
	if !t.pool.Acquire(t.key, bytes) {
		t.cancel(errWaiting)
	}
}

func (t *turn) refused() bool { return errors.Is(context.Cause(t.ctx), errWaiting) }

func (t *turn) end() {
	t.stopClock()
	t.cancel(nil)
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
