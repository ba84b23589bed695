package matchingproblem

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/publish"
)

// shard is the problems that one manager solves: all, if the selector is nil. A
// label can hand a problem to another manager at any moment, so every write
// checks that it has not.
type shard struct{ selector labels.Selector }

func (s shard) has(object metav1.Object) bool {
	return s.selector == nil || s.selector.Matches(labels.Set(object.GetLabels()))
}

// patchTests returns JSON patch operations, each followed by a comma, that fail
// if a label which the selector reads has changed. Null stands for absence.
func (s shard) patchTests(object metav1.Object) string {
	if s.selector == nil || s.selector.Empty() {
		return ""
	}
	if len(object.GetLabels()) == 0 {
		return `{"op":"test","path":"/metadata/labels","value":null},`
	}
	var tests strings.Builder
	requirements, _ := s.selector.Requirements()
	for _, r := range requirements {
		value := "null"
		if text, ok := object.GetLabels()[r.Key()]; ok {
			value = strconv.Quote(text)
		}
		fmt.Fprintf(&tests, `{"op":"test","path":"/metadata/labels/%s","value":%s},`, strings.ReplaceAll(r.Key(), "/", "~1"), value)
	}
	return tests.String()
}

// prune deletes the slices that neither the status nor pending lists, unless the
// problem has since gone to another shard or been made anew. It adopts the rest. For a
// problem that is gone, mp has only its name.
func (r *reconciler) prune(ctx context.Context, mp *v1alpha1.MatchingProblem, pending ...string) error {
	keep := slices.Concat(mp.Status.Slices, pending)
	if mp.UID != "" && mp.Status.PairCount == nil {
		// Slices from a backup are the last matching until another is published.
		inherited, err := r.slices.Inherited(ctx, mp)
		if keep = append(keep, inherited...); err != nil {
			return err
		}
	}
	if err := r.slices.Adopt(ctx, mp, keep); err != nil {
		return err
	}
	return r.slices.PruneIf(ctx, mp, keep, func() (bool, error) {
		latest := publish.Metadata(v1alpha1.MatchingProblemKind, mp)
		err := r.live.Get(ctx, client.ObjectKeyFromObject(mp), latest)
		if apierrors.IsNotFound(err) {
			return true, nil
		}
		return latest.UID == mp.UID && r.shard.has(latest), err
	})
}
