package controllers

import (
	"context"
	"errors"
	"sync"
	"time"

	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/matching"
	"github.com/mmdc-dev/matching-operator/internal/metrics"
	"github.com/mmdc-dev/matching-operator/internal/slicing"
	"github.com/mmdc-dev/matching-operator/internal/sources"
)

const (
	// defaultTimeout applies to a spec that sets none.
	defaultTimeout = 10 * time.Minute
	// announceAfter spares a quick solve the write that says it is running.
	announceAfter = 250 * time.Millisecond
)

// update solves the problem and publishes the outcome, unless the status has it
// already. whole says that no slice of the published matching is lost.
func (r *problemReconciler) update(ctx context.Context, mp *v1alpha1.MatchingProblem, whole bool, tableChanges <-chan struct{}) error {
	turn := newTurn(ctx, r.pool, mp)
	defer turn.end()
	// A settled status stands until the sources are known to have changed.
	outdated := !matching.Settled(mp)
	stopped := func(err error) error {
		if turn.end(); !turn.refused() {
			return err
		}
		if outdated {
			if err := r.status.waiting(ctx, mp); err != nil {
				return err
			}
		}
		return errWaiting
	}

	read, err := r.read(turn.ctx, mp, turn.reserve)
	if err != nil {
		return stopped(err)
	}
	turn.startClock()
	problem, err := r.load(turn.ctx, mp, read, turn.reserve)
	if err != nil {
		return stopped(err)
	}
	digest := problem.Digest()
	// An outcome that is past a limit holds only for these limits, so that an
	// operator with other ones tries again.
	limitedDigest := digest + r.options.Limits.Digest()
	if outdated = outdated || !whole || (mp.Status.SourceDigest != digest && mp.Status.SourceDigest != limitedDigest); !outdated {
		return nil
	}
	last := mp.Status.Matches
	if len(mp.Status.Slices) > 0 {
		if last, err = r.slices.Matches(turn.ctx, mp, mp.Status.Slices); err != nil {
			return stopped(err)
		}
	}
	outcome, err := r.solveWatched(ctx, turn, mp, problem, last, digest, tableChanges)
	if err == nil {
		err = turn.beforePublishing(outcome)
	}
	if err != nil {
		return stopped(err)
	}

	if outcome.Stack != nil {
		ctrl.LoggerFrom(ctx).Error(errors.New(outcome.Message), "The solve panicked", "stack", string(outcome.Stack))
	}
	if matching.IsLimit(outcome.Reason) {
		digest = limitedDigest
	}
	return r.publish(ctx, mp, outcome, digest, whole)
}

// publish writes an outcome. If its slices are refused, the last answer stays,
// marked as being solved, and the error brings another try.
func (r *problemReconciler) publish(ctx context.Context, mp *v1alpha1.MatchingProblem, outcome *matching.Outcome, digest string, whole bool) error {
	published := mp.Status.DeepCopy()
	if !whole {
		matching.ForgetMatching(mp)
	}
	mp.Status.SourceDigest = digest
	err := r.status.outcome(ctx, mp, outcome)
	if !errors.Is(err, errSlices) || ctx.Err() != nil {
		return err
	}
	// The slices of an earlier try at another answer may be what fills a quota. Those
	// of this one stay: to delete them would queue the problem again with no delay.
	pending := slicing.Names(mp, mp.Status.Matches)
	mp.Status = *published
	return errors.Join(err, r.prune(ctx, mp, pending...), r.status.solving(ctx, mp))
}

func (r *problemReconciler) read(ctx context.Context, mp *v1alpha1.MatchingProblem, reserve func(int) error) (*matching.Sources, error) {
	return sources.Reader{
		ConfigMaps: r.live, Objects: r.cache, MaxBytes: r.options.Limits.InputBytes(), Reserve: reserve, NoNodes: r.options.NoNodes,
	}.Read(ctx, mp)
}

func (r *problemReconciler) load(ctx context.Context, mp *v1alpha1.MatchingProblem, read *matching.Sources, reserve func(int) error) (*matching.Problem, error) {
	limits := r.options.Limits
	problem := matching.Load(ctx, &mp.Spec, read, matching.Options{
		MaxPairs:       limits.MaxPairs,
		MaxPoints:      limits.MaxPoints,
		MaxDimensions:  limits.MaxDimensions,
		MaxBytes:       limits.InputBytes(),
		Reserve:        reserve,
		MaxMemory:      limits.LargeBytes(),
		NoNodes:        r.options.NoNodes,
		MaxTimeout:     limits.MaxTimeout,
		DefaultTimeout: defaultTimeout,
	})
	return problem, ctx.Err()
}

// solveWatched solves the problem, says so in its status if that takes a while,
// and gives up if a table makes the answer pointless.
func (r *problemReconciler) solveWatched(ctx context.Context, turn *turn, mp *v1alpha1.MatchingProblem,
	problem *matching.Problem, last []v1alpha1.Match, digest string, tableChanges <-chan struct{},
) (*matching.Outcome, error) {
	defer r.cancelWhenOutdated(ctx, mp, digest, tableChanges)()
	// The announcement must not land after the outcome.
	defer after(announceAfter, func() {
		if err := r.status.solving(ctx, mp); err != nil && ctx.Err() == nil {
			ctrl.LoggerFrom(ctx).Error(err, "Could not mark the problem as being solved")
		}
	})()

	start := time.Now()
	outcome, err := r.solve(turn.ctx, mp, problem, last)
	if err != nil {
		return nil, err
	}
	metrics.SolveSeconds.Observe(time.Since(start).Seconds())
	metrics.SolvePoints.Observe(float64(outcome.LeftCount + outcome.RightCount))
	if outcome.Answer != nil {
		metrics.SolvePairs.Observe(float64(len(outcome.Answer.Matches)))
	}
	return outcome, nil
}

// cancelWhenOutdated ends the reconcile if a change to a ConfigMap alters the
// problem. That change has queued another.
func (r *problemReconciler) cancelWhenOutdated(ctx context.Context, mp *v1alpha1.MatchingProblem, digest string, tableChanges <-chan struct{}) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-tableChanges:
			}
			if r.differs(ctx, mp, digest) {
				r.running.cancel(client.ObjectKeyFromObject(mp))
			}
		}
	})
	return func() {
		cancel()
		watching.Wait()
	}
}

// differs reports whether the sources are known to have another digest now.
// Without the memory for a second copy of them, that is not known.
func (r *problemReconciler) differs(ctx context.Context, mp *v1alpha1.MatchingProblem, digest string) bool {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	loan := r.pool.NewLoan()
	defer loan.Return()
	reserve := func(bytes int) error {
		if !loan.Grow(bytes) {
			cancel()
		}
		return ctx.Err()
	}
	read, err := r.read(ctx, mp, reserve)
	if err != nil {
		return false
	}
	problem, err := r.load(ctx, mp, read, reserve)
	return err == nil && problem.Digest() != digest
}
