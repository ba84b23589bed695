// Package create puts the tables of a problem into ConfigMaps, each small enough
// for client-side apply.
package create

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"iter"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/validation"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/table"
)

// ProblemLabel holds the problem's name, on it and on its ConfigMaps.
const ProblemLabel = "mmdc.dev/problem"

// maxProblemBytes leaves room for the status within etcd's 1.5 MiB.
const maxProblemBytes = 1 << 20

// Tables are those of one problem. Any may be nil.
type Tables struct {
	Left, Right *table.Points
	Matrix      *table.Matrix
	Pairs       *table.Pairs
}

// Attach makes the tables the sources of a problem, in place of those it has,
// and returns the ConfigMaps that hold them. The problem's name must be fit to
// be the value of a label.
func Attach(mp *v1alpha1.MatchingProblem, tables Tables) ([]*corev1.ConfigMap, error) {
	metav1.SetMetaDataLabel(&mp.ObjectMeta, ProblemLabel, mp.Name)
	b := bundle{problem: mp}
	if tables.Left != nil {
		mp.Spec.Left.PointsFrom = b.points("left", tables.Left)
	}
	if tables.Right != nil {
		mp.Spec.Right.PointsFrom = b.points("right", tables.Right)
	}
	if tables.Matrix != nil {
		mp.Spec.Cost.MatrixFrom = b.add("matrix", tables.Matrix.Lines())
	}
	if tables.Pairs != nil {
		mp.Spec.Cost.PairsFrom = b.add("pairs", tables.Pairs.Lines())
	}
	if b.err == nil && size(mp) > maxProblemBytes {
		return nil, fmt.Errorf("naming the columns for %d ConfigMaps would make the problem too large to store; give the costs as a matrix", len(b.configMaps))
	}
	return b.configMaps, b.err
}

// bundle gathers the ConfigMaps of a problem.
type bundle struct {
	problem    *v1alpha1.MatchingProblem
	configMaps []*corev1.ConfigMap
	err        error
}

func (b *bundle) points(role string, t *table.Points) []v1alpha1.PointsSource {
	var sources []v1alpha1.PointsSource
	for _, part := range b.add(role, t.Lines()) {
		sources = append(sources, v1alpha1.PointsSource{ConfigMap: &v1alpha1.PointsTable{
			ConfigMapKey: part.ConfigMap, NameColumn: t.NameColumn, CoordinateColumns: t.CoordinateColumns,
		}})
	}
	return sources
}

// add stores one table. The parts of a split table are named after their
// contents, so that the problem goes from one whole table to the next in a
// single write, and never reads parts of both.
func (b *bundle) add(role string, lines iter.Seq[[]byte]) []v1alpha1.TableSource {
	name := b.problem.Name + "-" + role
	if text, ok := asText(lines); ok {
		key := role + ".csv"
		return []v1alpha1.TableSource{b.store(name, key, &corev1.ConfigMap{Data: map[string]string{key: text}})}
	}
	parts, err := split(lines)
	if err != nil {
		b.err = fmt.Errorf("the %s table: %w", role, err)
	}
	key := role + ".csv.gz"
	sources := make([]v1alpha1.TableSource, len(parts))
	for i, part := range parts {
		partName := name
		if len(parts) > 1 {
			sum := sha256.Sum256(part)
			partName = fmt.Sprintf("%s-%d-%x", name, i+1, sum[:5])
		}
		sources[i] = b.store(partName, key, &corev1.ConfigMap{BinaryData: map[string][]byte{key: part}})
	}
	return sources
}

func (b *bundle) store(name, key string, configMap *corev1.ConfigMap) v1alpha1.TableSource {
	configMap.APIVersion, configMap.Kind = "v1", "ConfigMap"
	configMap.Name, configMap.Namespace = name, b.problem.Namespace
	configMap.Labels = map[string]string{ProblemLabel: b.problem.Name}
	b.configMaps = append(b.configMaps, configMap)
	return v1alpha1.TableSource{ConfigMap: v1alpha1.ConfigMapKey{Name: name, Key: key}}
}

// NeedsServerSide reports whether an object is too large for client-side apply.
// A ConfigMap is only when one row of its table is, and a problem only when it
// repeats a long list of coordinate columns for many parts.
func NeedsServerSide(object metav1.Object) bool {
	const added = 256 // kubectl adds the namespace, and the annotation has a key.
	return size(object) > validation.TotalAnnotationSizeLimitB-added
}

func size(object metav1.Object) int {
	text, _ := json.Marshal(object) // API types always encode.
	return len(text)
}
