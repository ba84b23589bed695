package matchingproblem

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/handler"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/output"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// conflictDigest follows the sources' digest in an outcome that holds only while an output is someone else's.
const conflictDigest = "-conflict"

// outputError is a write to an output that failed.
type outputError struct{ error }

func (e outputError) Unwrap() error { return e.error }

// writeOutputs comes before the status that names the matching, so they are never behind it.
func (p *pass) writeOutputs(ctx context.Context, m output.Matching) error {
	err := p.outputs.Write(ctx, p.mp, m)
	if err == nil && m.Problem != nil {
		err = p.outputs.Prune(ctx, p.mp)
	}
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	if output.IsFault(err) && m.Problem == nil {
		return nil // The last good matching need not fit the outputs of a later spec.
	}
	p.status.publishFailed(ctx, p.mp, err)
	return outputError{err}
}

// restoreOutputs makes the outputs hold the published matching. answered is the problem, if it is the present one's.
func (p *pass) restoreOutputs(ctx context.Context, answered *problem.Problem, targets []source.Target) error {
	mp := p.mp
	if mp.Spec.Output == nil {
		return nil
	}
	if mp.Status.PairCount == nil {
		return p.adoptOutput(ctx)
	}
	matches, err := p.published(ctx)
	if err != nil || len(matches) != int(*mp.Status.PairCount) {
		return err
	}
	revision := mp.Status.Revision
	if revision == "" {
		revision = report.Revision(matches)
	}
	err = p.writeOutputs(ctx, output.Matching{Matches: matches, Revision: revision, Problem: answered, Targets: targets})
	if failed, ok := errors.AsType[outputError](err); ok && answered != nil {
		return cmp.Or(p.status.publishing(ctx, mp, failed), err)
	}
	return err
}

func (p *pass) adoptOutput(ctx context.Context) error {
	if err := p.outputs.Adopt(ctx, p.mp); err != nil && !output.IsFault(err) {
		return fmt.Errorf("taking over the output: %w", err)
	}
	return nil
}

// suspend leaves the published matching as it is, in the outputs too.
func (p *pass) suspend(ctx context.Context) error {
	if !report.Settled(p.mp) {
		if err := p.status.suspended(ctx, p.mp); err != nil {
			return err
		}
	}
	if p.mp.Spec.Output == nil {
		return nil
	}
	attempt := newAttempt(ctx, p.pool, p.mp)
	defer attempt.end()
	if _ = attempt.reserve(0); attempt.refused() {
		return errWaiting
	}
	targets, err := p.sources(p.mp).ReadTargets(ctx, p.mp)
	if err != nil {
		return err
	}
	return p.restoreOutputs(ctx, nil, targets)
}

func outputKeys(object client.Object) []string {
	return output.Keys(&object.(*v1alpha1.MatchingProblem).Spec)
}

// onOutputConfigMap queues the problems that write a ConfigMap, or did.
func (r *reconciler) onOutputConfigMap() handler.EventHandler {
	changed := func(ctx context.Context, cm client.Object, q requestQueue) {
		r.recheckWriters(ctx, cm.GetNamespace(), output.ConfigMapKey(cm.GetName()), q)
		if owner := metav1.GetControllerOfNoCopy(cm); owner != nil && owner.Kind == v1alpha1.MatchingProblemKind {
			r.recheck(client.ObjectKey{Namespace: cm.GetNamespace(), Name: owner.Name}, q)
		}
	}
	return handler.Funcs{
		CreateFunc: func(ctx context.Context, e event.CreateEvent, q requestQueue) { changed(ctx, e.Object, q) },
		DeleteFunc: func(ctx context.Context, e event.DeleteEvent, q requestQueue) { changed(ctx, e.Object, q) },
		UpdateFunc: func(ctx context.Context, e event.UpdateEvent, q requestQueue) {
			if source.ConfigMaps.Changed(e.ObjectOld, e.ObjectNew) {
				changed(ctx, e.ObjectNew, q)
			}
		},
	}
}

// onRival queues the problems that may have waited for a label that another gives up.
func (r *reconciler) onRival() handler.EventHandler {
	changed := func(ctx context.Context, before client.Object, q requestQueue) {
		if out := before.(*v1alpha1.MatchingProblem).Spec.Output; out != nil && out.Label != nil {
			r.recheckWriters(ctx, metav1.NamespaceAll, output.LabelKey(out.Label), q)
		}
	}
	return handler.Funcs{
		DeleteFunc: func(ctx context.Context, e event.DeleteEvent, q requestQueue) { changed(ctx, e.Object, q) },
		UpdateFunc: func(ctx context.Context, e event.UpdateEvent, q requestQueue) {
			before, after := e.ObjectOld.(*v1alpha1.MatchingProblem), e.ObjectNew.(*v1alpha1.MatchingProblem)
			if before.Generation != after.Generation || before.UID != after.UID || output.NeverWrote(before) != output.NeverWrote(after) {
				changed(ctx, e.ObjectOld, q)
			}
		},
	}
}

func (r *reconciler) recheckWriters(ctx context.Context, namespace, key string, q requestQueue) {
	var problems v1alpha1.MatchingProblemList
	if err := r.cache.List(ctx, &problems, client.InNamespace(namespace), client.MatchingFields{output.Index: key}, client.UnsafeDisableDeepCopy); err != nil {
		ctrl.LoggerFrom(ctx).Error(err, "Could not find the problems that write an output", "output", key)
	}
	for i := range problems.Items {
		r.recheck(client.ObjectKeyFromObject(&problems.Items[i]), q)
	}
}
