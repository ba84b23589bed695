package podplacement

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/util/resourceversion"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
	"github.com/mmdc-dev/matching-operator/internal/publish"
)

const (
	// maxInlineBytes of assignments stay in the status, which is rewritten often.
	maxInlineBytes = 512 << 10
	// While pods come and go, the status is written after a pause of twenty times
	// what the last write took, within these bounds.
	minStatusPause = 250 * time.Millisecond
	maxStatusPause = 5 * time.Second
	// bindingPause is how long the status waits for pods to be bound before it says
	// that they are on their way.
	bindingPause = 2 * time.Second
)

// recallStatus starts from the last status written, if the cache is behind it.
func (p *pass) recallStatus() {
	if order, err := resourceversion.CompareResourceVersion(p.pp.ResourceVersion, p.statusVersion); err == nil && order <= 0 {
		p.pp.Status = *p.status.DeepCopy()
	} else {
		p.status, p.statusVersion = *p.pp.Status.DeepCopy(), p.pp.ResourceVersion
	}
}

// publish writes the status if it has changed, with the decision's assignments.
// Without a decision, the last assignments stay.
func (p *pass) publish(ctx context.Context, decision *placement.Decision) error {
	status, start := &p.pp.Status, time.Now()
	if wait := p.nextStatus.Sub(start); wait > 0 && status.ObservedGeneration == p.status.ObservedGeneration {
		p.againIn(wait)
		return nil
	}
	var restoreErr error
	if decision == nil {
		// A slice that is refused must not hold up the conditions.
		restoreErr = p.restore(ctx)
	} else if err := p.setAssignments(ctx, decision); err != nil {
		return err
	}
	if !reflect.DeepEqual(status, &p.status) {
		if err := p.patchStatus(ctx, *status.DeepCopy()); err != nil {
			if p.superseded(ctx) {
				return nil // The edit or the deletion has queued another pass.
			}
			return err
		}
		p.nextStatus = time.Now().Add(min(max(minStatusPause, 20*time.Since(start)), maxStatusPause))
	}
	return errors.Join(restoreErr, p.slices.Prune(ctx, p.pp, status.Slices))
}

// awaitsBinding reports whether the status is best left alone for a moment. Most
// pods are bound before then, so Ready does not flicker with each.
func (p *pass) awaitsBinding(decision *placement.Decision) bool {
	if !decision.Placing() {
		p.placingSince = time.Time{}
		return false
	}
	if p.placingSince.IsZero() {
		p.placingSince = time.Now()
	}
	left := bindingPause - time.Since(p.placingSince)
	p.againIn(left)
	return left > 0
}

// saveEvictions writes the records at once, and leaves the rest of the status as stored.
func (p *pass) saveEvictions(ctx context.Context, records []v1alpha1.EvictionRecord) error {
	p.pp.Status.Evictions = records
	if equality.Semantic.DeepEqual(records, p.status.Evictions) {
		return nil
	}
	status := p.status
	status.Evictions = records
	return p.patchStatus(ctx, status)
}

// restore puts back the published slices. One that is lost for good is replaced by
// the next decision.
func (p *pass) restore(ctx context.Context) error {
	err := p.slices.Restore(ctx, p.pp, p.pp.Status.Slices)
	if err == nil || errors.Is(err, publish.ErrIncomplete) {
		return nil
	}
	p.publishFailed(ctx, err)
	return err
}

func (p *pass) setAssignments(ctx context.Context, decision *placement.Decision) (err error) {
	status, matches := &p.pp.Status, decision.Matches()
	status.Assignments, status.Slices = nil, nil
	if publish.Size(matches) > maxInlineBytes {
		if status.Slices, err = p.slices.Write(ctx, p.pp, matches); err == nil {
			return nil
		}
		p.publishFailed(ctx, err)
		// The slices of an earlier try at other assignments may be what fills a quota.
		return errors.Join(err, p.slices.Prune(ctx, p.pp, slices.Concat(p.status.Slices, publish.Names(p.pp, matches))))
	}
	status.Assignments = placement.Assignments(matches)
	return nil
}

// patchStatus replaces the status, provided that the spec is still the one read.
func (p *pass) patchStatus(ctx context.Context, next v1alpha1.PodPlacementStatus) error {
	if err := publish.PatchStatus(ctx, p.slices, p.pp, next, ""); err != nil {
		return err
	}
	p.recordConditions(ctx, next.Conditions)
	p.status, p.statusVersion = next, p.pp.ResourceVersion
	return nil
}

func (p *pass) superseded(ctx context.Context) bool {
	latest := publish.Metadata(v1alpha1.PodPlacementKind, p.pp)
	err := p.live.Get(ctx, p.key, latest)
	return apierrors.IsNotFound(err) || (err == nil && (latest.UID != p.pp.UID || latest.Generation != p.pp.Generation))
}
