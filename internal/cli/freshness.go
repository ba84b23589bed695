package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/loads"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// maxCheckTime bounds the work that get does to check an answer.
const maxCheckTime = time.Minute

// freshness is how a status stands to the spec and the sources.
type freshness int

const (
	// current answers them, as far as can be told.
	current freshness = iota
	// unsolved has no outcome for the spec.
	unsolved
	// restored was written for another object.
	restored
	// editedSpec is of a suspended problem whose spec has changed since.
	editedSpec
	// editedSources answers other sources.
	editedSources
	// unconfirmed is a failure that may have a cause which only the operator sees,
	// so its digest may never be the one that is found here.
	unconfirmed
	// unknown is for a request for the sources that failed, though not for want of a right.
	unknown
)

// verdict is a freshness, and why it could not be checked in full, if so.
type verdict struct {
	freshness freshness
	unchecked string
}

// freshnessCheck judges the statuses of one problem as they follow each other. One is
// current if it answers the sources as they were at any time since the first was judged.
type freshnessCheck struct {
	cluster *cluster

	uid        types.UID
	generation int64
	// digests are those that the sources have had, and published those that the status has.
	digests, published []string
}

func (c *freshnessCheck) judge(ctx context.Context, mp *v1alpha1.MatchingProblem) (verdict, error) {
	c.observe(mp)
	ready := currentOutcome(mp)
	switch {
	case isRestored(mp):
		return verdict{freshness: restored}, nil
	case ready == nil:
		return verdict{freshness: unsolved}, nil
	case mp.Generation-ready.ObservedGeneration > 1:
		// To suspend a problem takes one generation.
		return verdict{freshness: editedSpec}, nil
	case ready.ObservedGeneration == mp.Generation && c.answersSeenSources(mp):
		return verdict{}, nil
	}

	task, unchecked, err := c.load(ctx, mp)
	if task == nil {
		return verdict{unchecked: unchecked}, err
	}
	answered := c.answersSeenSources(mp)
	switch {
	case !answered && onlyOperatorMaySee(&mp.Spec, ready.Reason):
		return verdict{freshness: unconfirmed}, nil
	case !answered:
		return verdict{freshness: editedSources}, nil
	case ready.ObservedGeneration != mp.Generation:
		return judgeSuspended(ctx, mp, task)
	default:
		return verdict{}, nil
	}
}

func (c *freshnessCheck) observe(mp *v1alpha1.MatchingProblem) {
	if mp.UID != c.uid || mp.Generation != c.generation {
		*c = freshnessCheck{cluster: c.cluster, uid: mp.UID, generation: mp.Generation}
	}
	c.published = slices.Compact(append(c.published, mp.Status.SourceDigest))
}

func (c *freshnessCheck) answersSeenSources(mp *v1alpha1.MatchingProblem) bool {
	answers := func(digest string) bool { return strings.HasPrefix(mp.Status.SourceDigest, digest) }
	return !source.Any(&mp.Spec) || c.solvedTwice() || slices.ContainsFunc(c.digests, answers)
}

// solvedTwice ends a wait under churn, when the operator may read only states that are never
// seen here. Its solves of a problem do not overlap, so the second began after the first status was read.
func (c *freshnessCheck) solvedTwice() bool { return len(c.published) > 2 }

// churned holds if the sources have changed since the first status was judged.
func (c *freshnessCheck) churned() bool { return len(c.digests) > 1 || c.solvedTwice() }

// load notes the digest of the sources. It returns no task, and the cause, if this user or this machine cannot have it.
func (c *freshnessCheck) load(ctx context.Context, mp *v1alpha1.MatchingProblem) (_ *engine.Task, unchecked string, _ error) {
	sources, err := c.cluster.sources(ctx, mp)
	if apierrors.IsForbidden(err) {
		return nil, err.Error(), nil
	}
	if err != nil {
		return nil, "", err
	}
	opts := engine.Options{MaxTimeout: maxCheckTime}
	task := engine.Load(ctx, &mp.Spec, sources, opts)
	fault := task.Fault()
	switch {
	case ctx.Err() != nil:
		return nil, "", ctx.Err()
	case fault != nil && dependsOnReader(fault.Reason):
		return nil, fault.Message, nil
	}
	if digest := task.Digest(); !slices.Contains(c.digests, digest) {
		c.digests = append(c.digests, digest)
	}
	if fault != nil && mp.Spec.StartFrom != nil && !sources.HasLast && currentOutcome(mp).Reason != fault.Reason {
		// The operator needs no startFrom if it found a last matching outside the status.
		sources.HasLast = true
		if without := engine.Load(ctx, &mp.Spec, sources, opts); strings.HasPrefix(mp.Status.SourceDigest, without.Digest()) {
			task, c.digests = without, append(c.digests, without.Digest())
		}
	}
	return task, "", nil
}

// judgeSuspended is for a problem whose one edit since its outcome suspended it. The status
// cannot tell whether that edit changed more, but a matching that is still the answer comes
// out of a solve that keeps to it.
func judgeSuspended(ctx context.Context, mp *v1alpha1.MatchingProblem, task *engine.Task) (verdict, error) {
	ready := currentOutcome(mp)
	if ready.Status != metav1.ConditionTrue && ready.Reason != v1alpha1.ReasonInfeasible {
		return verdict{}, nil
	}
	if problem.HasLoads(&mp.Spec) {
		// Another search may better the matching of a spec that has not changed, so only a
		// broken limit shows an edit.
		if ready.Status == metav1.ConditionTrue && breaksLoads(ctx, task, mp.Status.Matches) {
			return verdict{freshness: editedSpec}, ctx.Err()
		}
		return verdict{unchecked: "it is suspended, and has loads"}, nil
	}
	outcome, err := task.Solve(ctx, mp.Status.Matches)
	switch {
	case err != nil:
		return verdict{}, err
	case dependsOnReader(outcome.Reason):
		return verdict{unchecked: fmt.Sprintf("it is suspended, and a solve here ended in %s", outcome.Reason)}, nil
	case outcome.Reason != ready.Reason:
		return verdict{freshness: editedSpec}, nil
	case outcome.Answer != nil && (!slices.Equal(outcome.Answer.Matches, mp.Status.Matches) || outcome.Answer.TotalShortfall != mp.Status.TotalShortfall):
		return verdict{freshness: editedSpec}, nil
	default:
		return verdict{}, nil
	}
}

// breaksLoads holds if the task cannot have given the matches: it is invalid, or they are outside its limits.
func breaksLoads(ctx context.Context, task *engine.Task, matches []v1alpha1.Match) bool {
	if task.Fault() != nil {
		return true
	}
	usages, err := task.Usage(ctx, matches)
	return err != nil || slices.ContainsFunc(usages, func(u loads.Usage) bool {
		return slices.ContainsFunc(u.Points, func(p loads.PointUsage) bool { return p.Broken })
	})
}

// dependsOnReader holds for a failure that comes from the rights, the limits or the build of whoever met it.
func dependsOnReader(reason string) bool {
	return report.IsLimit(reason) || reason == v1alpha1.ReasonSourceForbidden || reason == v1alpha1.ReasonInternalError
}

func onlyOperatorMaySee(spec *v1alpha1.MatchingProblemSpec, reason string) bool {
	if reason != v1alpha1.ReasonInvalidSpec && reason != v1alpha1.ReasonSourceNotFound {
		return dependsOnReader(reason)
	}
	// The operator's flags say whether it reads nodes and other kinds, and which labels it writes.
	byFlag := func(entry v1alpha1.PointsSource) bool { return entry.Nodes != nil || entry.Objects != nil }
	return spec.Output != nil || slices.ContainsFunc(slices.Concat(spec.Left.PointsFrom, spec.Right.PointsFrom), byFlag)
}

// isRestored holds for a status that came from a backup.
func isRestored(mp *v1alpha1.MatchingProblem) bool {
	return mp.Status.ObservedUID != "" && mp.Status.ObservedUID != mp.UID
}

// currentOutcome returns the Ready condition, unless a solve is still to come.
func currentOutcome(mp *v1alpha1.MatchingProblem) *metav1.Condition {
	ready := report.OfProblem(mp).Ready()
	if !report.Settled(mp) || ready.Status == metav1.ConditionUnknown || isRestored(mp) {
		return nil
	}
	return ready
}
