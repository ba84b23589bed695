package source

import (
	"context"
	"fmt"
	"slices"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation"
	"k8s.io/apimachinery/pkg/util/validation/field"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// ConfigMaps hold tables, of points or of costs.
var ConfigMaps Kind = configMaps{}

type configMaps struct{}

func tableSources(spec *v1alpha1.MatchingProblemSpec) []v1alpha1.TableSource {
	return slices.Concat(spec.Cost.MatrixFrom, spec.Cost.PairsFrom, spec.Cost.ChoicesFrom, spec.ForbidFrom, spec.RequireFrom, startSources(spec))
}

// ConfigMapNames returns those that a spec refers to, sorted, each once.
func ConfigMapNames(spec *v1alpha1.MatchingProblemSpec) (names []string) {
	for _, entry := range slices.Concat(spec.Left.PointsFrom, spec.Right.PointsFrom) {
		if entry.ConfigMap != nil {
			names = append(names, entry.ConfigMap.Name)
		}
	}
	for _, entry := range tableSources(spec) {
		names = append(names, entry.ConfigMap.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (configMaps) Watched() client.Object {
	return &metav1.PartialObjectMetadata{TypeMeta: metav1.TypeMeta{APIVersion: "v1", Kind: "ConfigMap"}}
}

func (configMaps) Keys(spec *v1alpha1.MatchingProblemSpec) []string {
	keys := ConfigMapNames(spec)
	for i, name := range keys {
		keys[i] = "configmaps/" + name
	}
	return keys
}

func (configMaps) Key(object client.Object) string { return "configmaps/" + object.GetName() }

func (configMaps) Selects(*v1alpha1.MatchingProblemSpec, client.Object) bool { return true }

func (configMaps) Changed(before, after client.Object) bool {
	return before.GetResourceVersion() != after.GetResourceVersion()
}

func (configMaps) read(ctx context.Context, r Reader, mp *v1alpha1.MatchingProblem, set *Set) error {
	for _, name := range ConfigMapNames(&mp.Spec) {
		if len(validation.IsDNS1123Subdomain(name)) > 0 || (r.Limits.MaxBytes > 0 && set.bytes > r.Limits.MaxBytes) {
			continue
		}
		var cm corev1.ConfigMap
		if err := r.ConfigMaps.Get(ctx, client.ObjectKey{Namespace: mp.Namespace, Name: name}, &cm); err == nil {
			set.addConfigMap(&cm)
		} else if !apierrors.IsNotFound(err) {
			return fmt.Errorf("reading ConfigMap %q: %w", name, err)
		}
		if r.Limits.Reserve != nil {
			if err := r.Limits.Reserve(set.bytes); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Set) addConfigMap(cm *corev1.ConfigMap) {
	s.configMaps = with(s.configMaps, cm.Name, map[string]table.File{})
	add := func(key string, data []byte) {
		name := fmt.Sprintf("ConfigMap %s, key %s", words.Quote(cm.Name), words.Quote(key))
		s.AddFile(v1alpha1.ConfigMapKey{Name: cm.Name, Key: key}, table.File{Name: name, Data: data})
	}
	for key, text := range cm.Data {
		add(key, []byte(text))
	}
	for key, data := range cm.BinaryData {
		add(key, data)
	}
}

// AddFile adds one entry of a ConfigMap, which messages call by the file's name.
func (s *Set) AddFile(ref v1alpha1.ConfigMapKey, file table.File) {
	s.configMaps = with(s.configMaps, ref.Name, with(s.configMaps[ref.Name], ref.Key, file))
	s.bytes += len(file.Data)
}

// Bytes returns the size of the ConfigMaps' entries, as they are stored.
func (s *Set) Bytes() int { return s.bytes }

// file returns the entry that the source at path refers to.
func (s *Set) file(path *field.Path, ref v1alpha1.ConfigMapKey) (table.File, error) {
	entries, found := s.configMaps[ref.Name]
	if !found {
		return table.File{}, problem.NotFound(path.Child("configMap", "name"), "there is no ConfigMap %s in the problem's namespace", words.Quote(ref.Name))
	}
	file, found := entries[ref.Key]
	if !found {
		return table.File{}, problem.NotFound(path.Child("configMap", "key"), "ConfigMap %s has no key %s", words.Quote(ref.Name), words.Quote(ref.Key))
	}
	return file, nil
}
