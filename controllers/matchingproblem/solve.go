package matchingproblem

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	"k8s.io/apimachinery/pkg/api/meta"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/manager/metrics"
	"github.com/mmdc-dev/matching-operator/internal/manager/views"
	"github.com/mmdc-dev/matching-operator/internal/output"
	"github.com/mmdc-dev/matching-operator/internal/problem"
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
func (p *pass) update(ctx context.Context, complete bool, tableChanges <-chan struct{}) error {
	attempt := newAttempt(ctx, p.pool, p.mp)
	defer attempt.end()
	// A settled status stands until the sources are known to have changed.
	p.outdated = !report.Settled(p.mp)
	err := p.try(ctx, attempt, complete, tableChanges)
	if attempt.end(); err == nil {
		return nil
	}
	announce := p.status.solving
	if attempt.refused() {
		announce, err = p.status.waiting, errWaiting
	} else if !errors.Is(err, views.ErrFilling) {
		return err
	}
	if p.outdated {
		return cmp.Or(announce(ctx, p.mp), err)
	}
	return err
}

func (p *pass) try(ctx context.Context, attempt *attempt, complete bool, tableChanges <-chan struct{}) error {
	mp := p.mp
	in, err := p.gather(attempt, complete)
	if err != nil {
		return err
	}
	before := v1alpha1.MatchingProblemStatus{Revision: mp.Status.Revision, RememberedPoints: mp.Status.RememberedPoints}
	if in.task.Fault() == nil {
		mp.Status.RememberedPoints = in.task.Remembered
	}
	if complete && lacksRevision(mp) {
		restored, err := p.addRevision(attempt.ctx)
		if p.outdated = p.outdated || restored; err != nil {
			return err
		}
	}
	// An outcome that is past a limit holds only for these limits, so that an
	// operator with other ones tries again.
	digest := in.digest
	if in.conflict != nil {
		digest += conflictDigest
	}
	limitedDigest := digest + p.options.Limits.Digest()
	p.outdated = p.outdated || !complete || (mp.Status.SourceDigest != digest && mp.Status.SourceDigest != limitedDigest)
	if !p.outdated {
		if before.Revision != mp.Status.Revision || !equality.Semantic.DeepEqual(before.RememberedPoints, mp.Status.RememberedPoints) {
			err = p.status.patch(ctx, mp)
		}
		var answered *problem.Problem
		if meta.IsStatusConditionTrue(mp.Status.Conditions, v1alpha1.ConditionReady) {
			answered = in.task.Problem
		}
		attempt.stopClock()
		return errors.Join(err, p.restoreOutputs(ctx, answered, in.targets))
	}

	if err := p.awaitPoints(ctx, in.task, in.last); err != nil {
		return err
	}
	outcome, err := p.decide(ctx, attempt, in, tableChanges)
	if err == nil {
		err = attempt.beforePublishing(outcome, len(in.targets))
	}
	if err != nil {
		return err
	}
	if report.IsLimit(outcome.Reason) {
		digest = limitedDigest
	}
	return p.publish(ctx, in, outcome, digest, complete)
}

// input is what a solve starts from.
type input struct {
	task   *engine.Task
	digest string
	// last is nil if the status has the last matching.
	last    []v1alpha1.Match
	targets []source.Target
	// conflict says why an output is someone else's.
	conflict error
}

func (p *pass) gather(attempt *attempt, complete bool) (in input, _ error) {
	read, err := p.read(attempt.ctx, p.mp, attempt.reserve)
	if err != nil {
		return in, err
	}
	in.targets = read.Targets(&p.mp.Spec)
	if p.mp.Status.PairCount == nil || !complete {
		if in.last, err = p.recoverLast(attempt, read, in.targets); err != nil {
			return in, err
		}
		read.HasLast = read.HasLast || len(in.last) > 0
	}
	if in.conflict = p.outputs.Conflict(attempt.ctx, p.mp, in.targets); in.conflict != nil && !output.IsFault(in.conflict) {
		return in, in.conflict
	}
	attempt.startClock()
	if in.task, err = p.load(attempt.ctx, p.mp, read, attempt.reserve); err != nil {
		return in, err
	}
	in.digest = in.task.Digest()
	return in, nil
}

func (p *pass) decide(ctx context.Context, attempt *attempt, in input, tableChanges <-chan struct{}) (outcome *report.Outcome, err error) {
	if in.conflict != nil && in.task.Fault() == nil {
		outcome = report.Failed(in.conflict)
		outcome.LeftCount, outcome.RightCount = len(in.task.Left.Points), len(in.task.Right.Points)
		return outcome, nil
	}
	if in.last == nil {
		if in.last, err = p.published(attempt.ctx); err != nil {
			return nil, err
		}
	}
	outcome, err = p.solveWatched(ctx, attempt, in, tableChanges)
	if err == nil && outcome.Stack != nil {
		ctrl.LoggerFrom(ctx).Error(errors.New(outcome.Message), "The solve panicked", "stack", string(outcome.Stack))
	}
	return outcome, err
}

// publish writes an outcome. If its slices or its outputs are refused, the last answer
// stays in the status, which says that there is work left, and the error brings another try.
func (p *pass) publish(ctx context.Context, in input, outcome *report.Outcome, digest string, complete bool) error {
	mp := p.mp
	published := mp.Status.DeepCopy()
	if !complete {
		report.ForgetMatching(mp)
	}
	mp.Status.SourceDigest = digest
	err := p.status.outcome(ctx, mp, outcome, func() error {
		if len(in.targets) > 0 { // Labels change one by one.
			before := *mp
			before.Status = *published.DeepCopy()
			defer p.announce(ctx, &before)()
		}
		return p.writeOutputs(ctx, output.Matching{Matches: outcome.Answer.Matches, Revision: mp.Status.Revision, Problem: in.task.Problem, Targets: in.targets})
	})
	failed, outputFailed := errors.AsType[outputError](err)
	switch {
	case ctx.Err() != nil:
		return err
	case err == nil && meta.IsStatusConditionTrue(mp.Status.Conditions, v1alpha1.ConditionReady):
		p.departed.release(mp)
		return nil
	case err == nil:
		return p.restoreOutputs(ctx, nil, in.targets)
	case !outputFailed && !errors.Is(err, errSlices):
		return err
	}
	// The slices of an earlier try at another answer may be what fills a quota. Those
	// of this one stay: to delete them would queue the problem again with no delay.
	pending := slices.Concat(mp.Status.Slices, publish.Names(mp, mp.Status.Matches))
	mp.Status = *published
	if err = errors.Join(err, p.prune(ctx, mp, pending...)); outputFailed {
		return errors.Join(err, p.status.publishing(ctx, mp, failed))
	}
	return errors.Join(err, p.status.solving(ctx, mp))
}

// solveWatched solves the problem, says so in its status if that takes a while,
// and gives up if a table makes the answer pointless.
func (p *pass) solveWatched(ctx context.Context, attempt *attempt, in input, tableChanges <-chan struct{}) (*report.Outcome, error) {
	defer p.cancelWhenOutdated(ctx, p.mp, in.digest, tableChanges)()
	defer p.announce(ctx, p.mp)()

	start, key := time.Now(), client.ObjectKeyFromObject(p.mp)
	in.task.StartAt(p.bases.get(key))
	outcome, err := p.solve(attempt.ctx, p.mp, in.task, in.last)
	if err != nil {
		return nil, err
	}
	metrics.SolveSeconds.Observe(time.Since(start).Seconds())
	metrics.SolvePoints.Observe(float64(outcome.LeftCount + outcome.RightCount))
	if outcome.Answer != nil {
		p.bases.put(key, in.task.Basis())
		metrics.SolvePairs.Observe(float64(len(outcome.Answer.Matches)))
	}
	return outcome, nil
}

// announce marks a problem as being solved, unless it is stopped soon. Once stop has
// returned, the announcement cannot land after the outcome.
func (p *pass) announce(ctx context.Context, mp *v1alpha1.MatchingProblem) (stop func()) {
	return after(announceAfter, func() {
		if err := p.status.solving(ctx, mp); err != nil && ctx.Err() == nil {
			ctrl.LoggerFrom(ctx).Error(err, "Could not mark the problem as being solved")
		}
	})
}
