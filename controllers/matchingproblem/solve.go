package matchingproblem

import (
	"context"
	"errors"
	"sync"
	"time"

	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/manager/metrics"
	"github.com/mmdc-dev/matching-operator/internal/publish"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

const (
	// defaultTimeout applies to a spec that sets none.
	defaultTimeout = 10 * time.Minute
	// announceAfter spares a quick solve the write that says it is running.
	announceAfter = 250 * time.Millisecond
)

// update solves the problem and publishes the outcome, unless the status has it
// already. complete says that no slice of the published matching is lost.
func (r *reconciler) update(ctx context.Context, mp *v1alpha1.MatchingProblem, complete bool, tableChanges <-chan struct{}) error {
	attempt := newAttempt(ctx, r.pool, mp)
	defer attempt.end()
	// A settled status stands until the sources are known to have changed.
	outdated := !report.Settled(mp)
	stopped := func(err error) error {
		attempt.end()
		if !attempt.refused() {
			return err
		}
		if outdated {
			if err := r.status.waiting(ctx, mp); err != nil {
				return err
			}
		}
		return errWaiting
	}

	read, err := r.read(attempt.ctx, mp, attempt.reserve)
	if err != nil {
		return stopped(err)
	}
	attempt.startClock()
	task, err := r.load(attempt.ctx, mp, read, attempt.reserve)
	if err != nil {
		return stopped(err)
	}
	digest := task.Digest()
	// An outcome that is past a limit holds only for these limits, so that an
	// operator with other ones tries again.
	limitedDigest := digest + r.options.Limits.Digest()
	outdated = outdated || !complete || (mp.Status.SourceDigest != digest && mp.Status.SourceDigest != limitedDigest)
	if !outdated {
		return nil
	}
	last := mp.Status.Matches
	if len(mp.Status.Slices) > 0 {
		if last, err = r.slices.Matches(attempt.ctx, mp, mp.Status.Slices); err != nil {
			return stopped(err)
		}
	}
	outcome, err := r.solveWatched(ctx, attempt, mp, task, last, digest, tableChanges)
	if err == nil {
		err = attempt.beforePublishing(outcome)
	}
	if err != nil {
		return stopped(err)
	}

	if outcome.Stack != nil {
		ctrl.LoggerFrom(ctx).Error(errors.New(outcome.Message), "The solve panicked", "stack", string(outcome.Stack))
	}
	if report.IsLimit(outcome.Reason) {
		digest = limitedDigest
	}
	return r.publish(ctx, mp, outcome, digest, complete)
}

// publish writes an outcome. If its slices are refused, the last answer stays,
// marked as being solved, and the error brings another try.
func (r *reconciler) publish(ctx context.Context, mp *v1alpha1.MatchingProblem, outcome *report.Outcome, digest string, complete bool) error {
	published := mp.Status.DeepCopy()
	if !complete {
		report.ForgetMatching(mp)
	}
	mp.Status.SourceDigest = digest
	err := r.status.outcome(ctx, mp, outcome)
	if !errors.Is(err, errSlices) || ctx.Err() != nil {
		return err
	}
	// The slices of an earlier try at another answer may be what fills a quota. Those
	// of this one stay: to delete them would queue the problem again with no delay.
	pending := publish.Names(mp, mp.Status.Matches)
	mp.Status = *published
	return errors.Join(err, r.prune(ctx, mp, pending...), r.status.solving(ctx, mp))
}

func (r *reconciler) read(ctx context.Context, mp *v1alpha1.MatchingProblem, reserve func(int) error) (*source.Set, error) {
	return source.Reader{ConfigMaps: r.live, Objects: r.cache, Limits: r.limits(reserve), NoNodes: r.options.NoNodes}.Read(ctx, mp)
}

func (r *reconciler) load(ctx context.Context, mp *v1alpha1.MatchingProblem, read *source.Set, reserve func(int) error) (*engine.Task, error) {
	opts := engine.Options{Limits: r.limits(reserve), MaxTimeout: r.options.Limits.MaxTimeout, DefaultTimeout: defaultTimeout}
	return engine.Load(ctx, &mp.Spec, read, opts), ctx.Err()
}

func (r *reconciler) limits(reserve func(int) error) budget.Limits {
	l := r.options.Limits
	return budget.Limits{
		MaxPairs: l.MaxPairs, MaxPoints: l.MaxPoints, MaxDimensions: l.MaxDimensions, MaxBytes: l.InputBytes(), Reserve: reserve, MaxMemory: l.LargeBytes(),
	}
}

// solveWatched solves the problem, says so in its status if that takes a while,
// and gives up if a table makes the answer pointless.
func (r *reconciler) solveWatched(ctx context.Context, attempt *attempt, mp *v1alpha1.MatchingProblem,
	task *engine.Task, last []v1alpha1.Match, digest string, tableChanges <-chan struct{},
) (*report.Outcome, error) {
	defer r.cancelWhenOutdated(ctx, mp, digest, tableChanges)()
	// The announcement must not land after the outcome.
	defer after(announceAfter, func() {
		if err := r.status.solving(ctx, mp); err != nil && ctx.Err() == nil {
			ctrl.LoggerFrom(ctx).Error(err, "Could not mark the problem as being solved")
		}
	})()

	start := time.Now()
	outcome, err := r.solve(attempt.ctx, mp, task, last)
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
func (r *reconciler) cancelWhenOutdated(ctx context.Context, mp *v1alpha1.MatchingProblem, digest string, tableChanges <-chan struct{}) (stop func()) {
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
func (r *reconciler) differs(ctx context.Context, mp *v1alpha1.MatchingProblem, digest string) bool {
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
	task, err := r.load(ctx, mp, read, reserve)
	return err == nil && task.Digest() != digest
}
