package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/publish"
)

const (
	minPause, maxPause = 200 * time.Millisecond, 2 * time.Second
	// reactionTime is ample for a running operator to show that it has seen a change.
	reactionTime = 5 * time.Second
)

// follower reads a problem until its status is current, or known not to be.
type follower struct {
	name  string
	check freshnessCheck

	// problem is the last that was read whole, and verdict is about it.
	problem *v1alpha1.MatchingProblem
	verdict verdict
}

func (c *cluster) follow(name string) *follower {
	return &follower{name: name, check: freshnessCheck{cluster: c}}
}

// once does not wait. The operator may publish while the sources are read, so a
// status is stale only if it is still there afterwards.
func (f *follower) once(ctx context.Context) error {
	const maxReads = 4
	for reads := 1; ; reads++ {
		mp, err := f.read(ctx)
		if err != nil || mp == f.problem {
			return err
		}
		if err := f.judge(ctx, mp); err != nil {
			return err
		}
		if reads == maxReads || (f.verdict.freshness != editedSources && f.verdict.freshness != unconfirmed) {
			return nil
		}
	}
}

// wait returns once waiting can do no more good, or with an error when ctx ends.
func (f *follower) wait(ctx context.Context) error {
	changed := time.Now()
	for pause := minPause; ; pause = min(pause*3/2, maxPause) {
		before := f.problem
		err := f.once(ctx)
		if err == nil && f.problem == before {
			// The sources may have gone back to what the status answers.
			err = f.judge(ctx, before)
		}
		if f.problem != before {
			changed, pause = time.Now(), minPause
		}
		if err != nil && !errors.Is(err, publish.ErrIncomplete) {
			return err
		}
		if err == nil && f.finished(time.Since(changed)) {
			return nil
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return errors.Join(err, ctx.Err())
		}
	}
}

// finished takes the time for which the problem has stood as it is.
func (f *follower) finished(still time.Duration) bool {
	mp := f.problem
	switch {
	case f.verdict.freshness == current:
		return true
	case mp.Spec.Suspend:
		seen := mp.Status.ObservedGeneration == mp.Generation && !isRestored(mp)
		return seen || still > reactionTime
	default:
		return f.verdict.freshness == unconfirmed && still > reactionTime
	}
}

// read returns the problem that it has if that has not changed, and so spares reading its slices again.
func (f *follower) read(ctx context.Context) (*v1alpha1.MatchingProblem, error) {
	cluster := f.check.cluster
	if f.problem != nil {
		var head metav1.PartialObjectMetadata
		head.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(v1alpha1.MatchingProblemKind))
		err := cluster.reader.Get(ctx, client.ObjectKeyFromObject(f.problem), &head)
		if err == nil && head.ResourceVersion == f.problem.ResourceVersion {
			return f.problem, nil
		}
	}
	return cluster.problem(ctx, f.name)
}

// judge leaves the earlier problem and its verdict if ctx ends.
func (f *follower) judge(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	v, err := f.check.judge(ctx, mp)
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("checking the sources: %w", err)
	}
	if err != nil {
		v = verdict{freshness: unknown, unchecked: err.Error()}
	}
	f.problem, f.verdict = mp, v
	return nil
}
