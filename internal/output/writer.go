package output

import (
	"context"
	"errors"
	"sync"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/client-go/util/retry"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// Index is the name of the cache's index of problems by Keys.
const Index = "output"

// Keys index a spec by its outputs.
func Keys(spec *v1alpha1.MatchingProblemSpec) (keys []string) {
	if out := configMapOf(spec); out != nil {
		keys = append(keys, ConfigMapKey(out.Name))
	}
	if out := labelOf(spec); out != nil {
		keys = append(keys, LabelKey(out))
	}
	return keys
}

// ConfigMapKey finds in the Index the problems that write a ConfigMap.
func ConfigMapKey(name string) string { return "configmaps/" + name }

// LabelKey finds those that write a label.
func LabelKey(out *v1alpha1.LabelOutput) string { return "labels/" + out.Key }

// Writer keeps outputs in step with matchings. Calls about one problem must not overlap.
type Writer struct {
	// Client reads from a cache that has the Index and the metadata of ConfigMaps.
	Client client.Client
	Live   client.Reader
	// Sources shows when the cache has caught up with the labels that were written.
	Sources func(*v1alpha1.MatchingProblem) source.Reader

	// written holds a writtenConfigMap by the key of its problem.
	written sync.Map
}

// Matching is what the outputs are to hold.
type Matching struct {
	Matches  []v1alpha1.Match
	Revision string
	// Problem is the one that it answers. It is nil for a last good matching, which
	// says nothing of the points that it does not name.
	Problem *problem.Problem
	// Targets are the objects to label.
	Targets []source.Target
}

// Conflict returns as a *problem.Error why an output is someone else's, if one is.
func (w *Writer) Conflict(ctx context.Context, mp *v1alpha1.MatchingProblem, targets []source.Target) error {
	if _, err := w.readConfigMap(ctx, mp); err != nil {
		return err
	}
	return w.labelConflict(ctx, mp, targets)
}

// Write brings each output up to date. It gives a *problem.Error for one that cannot
// take the matching, unless the API server refused another.
func (w *Writer) Write(ctx context.Context, mp *v1alpha1.MatchingProblem, m Matching) error {
	raced := func(err error) bool { return apierrors.IsConflict(err) || apierrors.IsAlreadyExists(err) }
	err := retry.OnError(retry.DefaultRetry, raced, func() error { return w.writeConfigMap(ctx, mp, m) })
	if err != nil && !IsFault(err) {
		return err
	}
	if labelErr := w.writeLabels(ctx, mp, m); labelErr != nil {
		return labelErr
	}
	return err
}

// IsFault reports whether an error is the user's to mend, so that trying again is of no use.
func IsFault(err error) bool {
	_, is := errors.AsType[*problem.Error](err)
	return is
}

// Forget drops what is kept in memory for a problem.
func (w *Writer) Forget(key client.ObjectKey) { w.written.Delete(key) }
