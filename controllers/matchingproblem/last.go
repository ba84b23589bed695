package matchingproblem

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/output"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// awaitSlices is how long after its creation a problem waits for the slices that a restored status names.
const awaitSlices = time.Minute

// errRestoring ends a pass that is to come again at pass.again.
var errRestoring = errors.New("waiting for the rest of a restore")

// published returns the matches of the status, less those of slices that are lost.
func (p *pass) published(ctx context.Context) ([]v1alpha1.Match, error) {
	if len(p.mp.Status.Slices) == 0 {
		return p.mp.Status.Matches, nil
	}
	return p.slices.Matches(ctx, p.mp, p.mp.Status.Slices)
}

// recoverLast finds the last matching of a problem whose status lacks all or some of it.
func (p *pass) recoverLast(attempt *attempt, read *source.Set, targets []source.Target) ([]v1alpha1.Match, error) {
	ctx, mp := attempt.ctx, p.mp
	found, err := p.slices.Found(ctx, mp)
	if err != nil {
		return nil, err
	}
	copies := []func() ([]v1alpha1.Match, error){func() ([]v1alpha1.Match, error) { return p.outputs.FromConfigMap(ctx, mp) }}
	for _, uid := range slices.Sorted(maps.Keys(found)) {
		// Its own, with no status to name them, are what a crash left of a first answer.
		if uid != mp.UID || mp.Status.PairCount != nil {
			copies = append(copies, func() ([]v1alpha1.Match, error) {
				if err := attempt.reserveSlices(len(found[uid])); err != nil {
					return nil, err
				}
				return p.slices.Matches(ctx, mp, found[uid])
			})
		}
	}
	if left := p.departed.claim(mp); left != nil {
		copies = append(copies, left.matching.Matches)
		if p.succeeds = true; len(read.RememberedBefore) == 0 {
			read.RememberedBefore = left.remembered
		}
	}
	copies = append(copies, func() ([]v1alpha1.Match, error) { return output.FromLabels(mp, targets), nil })

	best, err := p.published(ctx)
	for i := 0; err == nil && i < len(copies); i++ {
		var matches []v1alpha1.Match
		switch matches, err = copies[i](); {
		case len(matches) == 0:
		case mp.Status.PairCount == nil || report.Revision(matches) == mp.Status.Revision:
			return matches, nil
		case len(matches) > len(best):
			best = matches
		}
	}
	fromBackup := mp.Status.PairCount != nil && mp.Status.ObservedUID != mp.UID
	if until := mp.CreationTimestamp.Add(awaitSlices); err == nil && fromBackup && time.Now().Before(until) {
		// The status stays as it is, since to write it would make it ours.
		p.again, err = until, errRestoring
	}
	return best, err
}

// awaitPoints gives the points of a recovered matching a grace period to appear in. Without
// it, the first worker that a new cluster starts would be given everything.
func (p *pass) awaitPoints(ctx context.Context, task *engine.Task, recovered []v1alpha1.Match) error {
	if p.mp.Status.PairCount != nil || p.succeeds || task.Fault() != nil {
		return nil
	}
	point, grace := source.Awaited(task.Problem, task.LastOrStart(recovered))
	until := p.mp.CreationTimestamp.Add(grace)
	if grace == 0 || !time.Now().Before(until) {
		return nil
	}
	report.MarkRestoring(p.mp, point, until)
	if err := errors.Join(p.status.patch(ctx, p.mp), p.adoptOutput(ctx)); err != nil {
		return err
	}
	p.again = until
	return errRestoring
}

// lacksRevision holds for a matching that an earlier release published.
func lacksRevision(mp *v1alpha1.MatchingProblem) bool {
	return mp.Status.PairCount != nil && mp.Status.Revision == ""
}

// addRevision completes such a status. It reports whether that is from a backup,
// as far as the names of its slices tell.
func (p *pass) addRevision(ctx context.Context) (restored bool, _ error) {
	matches, err := p.published(ctx)
	if err != nil {
		return false, err
	}
	p.mp.Status.Revision = report.Revision(matches)
	inherited, err := p.slices.Inherited(ctx, p.mp)
	return slices.ContainsFunc(inherited, func(name string) bool { return slices.Contains(p.mp.Status.Slices, name) }), err
}
