package output

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/publish"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// writtenConfigMap is what the status does not say of an output.
type writtenConfigMap struct {
	// uid shows that it is ours after an edit has taken its marks off.
	uid types.UID
	by  v1alpha1.SideName
	// unpaired are the keys with no partner.
	unpaired []string
}

func (w *Writer) lastWritten(mp *v1alpha1.MatchingProblem) writtenConfigMap {
	stored, _ := w.written.Load(client.ObjectKeyFromObject(mp))
	written, _ := stored.(writtenConfigMap)
	return written
}

// readConfigMap returns the problem's output, or nil if there is none yet.
func (w *Writer) readConfigMap(ctx context.Context, mp *v1alpha1.MatchingProblem) (*corev1.ConfigMap, error) {
	out := configMapOf(&mp.Spec)
	if out == nil {
		return nil, nil
	}
	if err := checkConfigMapName(&mp.Spec); err != nil {
		return nil, err
	}
	cm := new(corev1.ConfigMap)
	if err := w.Live.Get(ctx, client.ObjectKey{Namespace: mp.Namespace, Name: out.Name}, cm); err != nil {
		return nil, client.IgnoreNotFound(fmt.Errorf("reading ConfigMap %q: %w", out.Name, err))
	}
	if publish.MadeFor(v1alpha1.MatchingProblemKind, mp, cm) || cm.UID == w.lastWritten(mp).uid && metav1.GetControllerOfNoCopy(cm) == nil {
		return cm, nil
	}
	return nil, fault(v1alpha1.ReasonOutputConflict, configMapPath.Child("name"),
		"the ConfigMap %s was not made for this problem; delete it, or choose another name", words.Quote(out.Name))
}

// writeConfigMap makes one request at most, unless someone has made the ConfigMap immutable.
func (w *Writer) writeConfigMap(ctx context.Context, mp *v1alpha1.MatchingProblem, m Matching) error {
	out := configMapOf(&mp.Spec)
	found, err := w.readConfigMap(ctx, mp)
	if out == nil || err != nil {
		return err
	}
	cm := &corev1.ConfigMap{ObjectMeta: metav1.ObjectMeta{Namespace: mp.Namespace, Name: out.Name}}
	if found != nil {
		cm = found.DeepCopy()
	}
	var keys []string
	switch last := w.lastWritten(mp); {
	case m.Problem != nil:
		keys = pointNames(m.Problem, out.By)
	case last.by == out.By:
		keys = last.unpaired
	case cm.Annotations[v1alpha1.OutputByAnnotation] == string(out.By):
		keys = unpaired(cm.Data)
	}
	if cm.Data, err = render(out, m.Matches, keys); err != nil {
		return err
	}
	cm.BinaryData, cm.Immutable = nil, nil
	publish.Own(v1alpha1.MatchingProblemKind, mp, cm, mp.UID)
	cm.Annotations[v1alpha1.RevisionAnnotation], cm.Annotations[v1alpha1.OutputByAnnotation] = m.Revision, string(out.By)
	if err := w.replace(ctx, found, cm); err != nil {
		return fmt.Errorf("writing ConfigMap %q: %w", out.Name, err)
	}
	w.written.Store(client.ObjectKeyFromObject(mp), writtenConfigMap{cm.UID, out.By, unpaired(cm.Data)})
	return nil
}

func (w *Writer) replace(ctx context.Context, found, cm *corev1.ConfigMap) error {
	switch {
	case found == nil:
		return w.Client.Create(ctx, cm)
	case equality.Semantic.DeepEqual(found, cm):
		return nil
	case found.Immutable != nil && *found.Immutable:
		if err := w.Client.Delete(ctx, found, client.Preconditions{ResourceVersion: &found.ResourceVersion}); err != nil {
			return err
		}
		cm.UID, cm.ResourceVersion = "", ""
		return w.Client.Create(ctx, cm)
	default:
		return w.Client.Update(ctx, cm)
	}
}

func unpaired(data map[string]string) []string {
	return slices.DeleteFunc(slices.Collect(maps.Keys(data)), func(key string) bool { return data[key] != "" })
}

// Adopt takes over an output ConfigMap from a backup, and leaves its data as it is.
func (w *Writer) Adopt(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	cm, err := w.readConfigMap(ctx, mp)
	if cm == nil || metav1.IsControlledBy(cm, mp) {
		return err
	}
	publish.Own(v1alpha1.MatchingProblemKind, mp, cm, mp.UID)
	if err := w.Client.Update(ctx, cm); err != nil {
		return fmt.Errorf("adopting ConfigMap %q: %w", cm.Name, err)
	}
	return nil
}

// FromConfigMap returns the pairs in the problem's output, without costs.
func (w *Writer) FromConfigMap(ctx context.Context, mp *v1alpha1.MatchingProblem) ([]v1alpha1.Match, error) {
	cm, err := w.readConfigMap(ctx, mp)
	switch {
	case IsFault(err):
		return nil, nil
	case cm == nil:
		return nil, err
	}
	by := v1alpha1.SideName(cm.Annotations[v1alpha1.OutputByAnnotation])
	return parse(cmp.Or(by, mp.Spec.Output.ConfigMap.By), cm.Data), nil
}

// Prune deletes the problem's ConfigMaps that its spec no longer names.
func (w *Writer) Prune(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	var owned metav1.PartialObjectMetadataList
	owned.SetGroupVersionKind(corev1.SchemeGroupVersion.WithKind("ConfigMapList"))
	if err := w.Client.List(ctx, &owned, client.InNamespace(mp.Namespace), client.MatchingLabels{v1alpha1.OwnerUIDLabel: string(mp.UID)}); err != nil {
		return fmt.Errorf("listing ConfigMaps: %w", err)
	}
	for i := range owned.Items {
		cm, out := &owned.Items[i], configMapOf(&mp.Spec)
		if !metav1.IsControlledBy(cm, mp) || out != nil && out.Name == cm.Name {
			continue
		}
		cm.SetGroupVersionKind(corev1.SchemeGroupVersion.WithKind("ConfigMap"))
		if err := w.Client.Delete(ctx, cm, client.Preconditions{ResourceVersion: &cm.ResourceVersion}); client.IgnoreNotFound(err) != nil {
			return fmt.Errorf("deleting ConfigMap %q: %w", cm.Name, err)
		}
	}
	return nil
}
