package output

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

const (
	concurrentPatches = 8
	// cachePatience is how long to wait for the cache to show the labels. If it
	// never does, someone else has changed them again, and their event brings us back.
	cachePatience = 5 * time.Second
)

// FromLabels returns the pairs that the targets' labels state, without costs.
func FromLabels(mp *v1alpha1.MatchingProblem, targets []source.Target) (matches []v1alpha1.Match) {
	for _, target := range targets {
		if out := labelOf(&mp.Spec); target.Labels[out.Key] != "" {
			matches = append(matches, problem.MatchOn(out.Side, target.Name, target.Labels[out.Key]))
		}
	}
	return matches
}

// labelConflict gives a label to the older of two problems, which would otherwise undo each other's writes for ever.
func (w *Writer) labelConflict(ctx context.Context, mp *v1alpha1.MatchingProblem, targets []source.Target) error {
	if len(targets) == 0 {
		return nil
	}
	var rivals v1alpha1.MatchingProblemList
	if err := w.Client.List(ctx, &rivals, client.MatchingFields{Index: LabelKey(labelOf(&mp.Spec))}, client.UnsafeDisableDeepCopy); err != nil {
		return fmt.Errorf("listing the problems that write the label: %w", err)
	}
	byAge := func(a, b v1alpha1.MatchingProblem) int {
		return cmp.Or(a.CreationTimestamp.Compare(b.CreationTimestamp.Time), cmp.Compare(a.Namespace, b.Namespace), cmp.Compare(a.Name, b.Name))
	}
	for _, rival := range slices.SortedFunc(slices.Values(rivals.Items), byAge) {
		if byAge(rival, *mp) >= 0 || NeverWrote(&rival) || client.ObjectKeyFromObject(&rival) == client.ObjectKeyFromObject(mp) {
			continue
		}
		if shared := source.FirstLabelled(&rival, targets); shared != nil {
			who := "a problem in another namespace"
			if rival.Namespace == mp.Namespace {
				who = "the problem " + words.Quote(rival.Name)
			}
			return fault(v1alpha1.ReasonOutputConflict, labelPath.Child("key"), "%s already writes this label on %s %s", who, shared.Kind.Kind, words.Quote(shared.Name))
		}
	}
	return nil
}

// NeverWrote holds for a problem that has failed, and has no last good matching.
func NeverWrote(mp *v1alpha1.MatchingProblem) bool {
	return mp.Status.PairCount == nil && meta.IsStatusConditionFalse(mp.Status.Conditions, v1alpha1.ConditionReady)
}

func (w *Writer) writeLabels(ctx context.Context, mp *v1alpha1.MatchingProblem, m Matching) error {
	out := labelOf(&mp.Spec)
	if len(m.Targets) == 0 {
		return nil
	}
	isTarget := map[string]bool{}
	for _, target := range m.Targets {
		isTarget[target.Name] = true
	}
	values, err := partners(out, m.Matches, func(name string) bool { return isTarget[name] })
	if err := cmp.Or(err, w.labelConflict(ctx, mp, m.Targets)); err != nil {
		return err
	}
	isRight := func(t source.Target) bool {
		have, labelled := t.Labels[out.Key]
		want, paired := values[t.Name]
		return have == want && labelled == paired || !paired && (m.Problem == nil || sideOf(m.Problem, out.Side).Find(t.Name) == problem.Absent)
	}
	wrong := slices.DeleteFunc(slices.Clone(m.Targets), isRight)
	if len(wrong) == 0 {
		return nil
	}
	// One object that is refused does not hold up the others.
	var patches errgroup.Group
	patches.SetLimit(concurrentPatches)
	for i := 0; i < len(wrong) && ctx.Err() == nil; i++ {
		patches.Go(func() error { return w.label(ctx, wrong[i], out.Key, values[wrong[i].Name]) })
	}
	if err := cmp.Or(patches.Wait(), ctx.Err()); err != nil {
		return err
	}
	// The next pass skips the objects that look right, so it must see these writes.
	_ = wait.PollUntilContextTimeout(ctx, 50*time.Millisecond, cachePatience, true, func(ctx context.Context) (bool, error) {
		now, err := w.Sources(mp).ReadTargets(ctx, mp)
		return len(slices.DeleteFunc(now, isRight)) == 0, err
	})
	return ctx.Err()
}

// label takes the label off if the value is empty.
func (w *Writer) label(ctx context.Context, target source.Target, key, value string) error {
	var patch struct {
		Metadata struct {
			Labels map[string]*string `json:"labels"`
		} `json:"metadata"`
	}
	if patch.Metadata.Labels = map[string]*string{key: nil}; value != "" {
		patch.Metadata.Labels[key] = &value
	}
	object := &metav1.PartialObjectMetadata{ObjectMeta: metav1.ObjectMeta{Namespace: target.Namespace, Name: target.Name}}
	object.SetGroupVersionKind(target.Kind)
	text, err := json.Marshal(patch)
	if err == nil {
		err = w.Client.Patch(ctx, object, client.RawPatch(types.MergePatchType, text))
	}
	if client.IgnoreNotFound(err) != nil {
		return fmt.Errorf("labelling %s %q: %w", target.Kind.Kind, target.Name, err)
	}
	return nil
}
