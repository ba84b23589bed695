// Package create puts the tables of a problem into ConfigMaps, each small enough
// for client-side apply.
package create

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"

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

// The roles of tables, which are also the names of their flags.
const (
	Left    = "left"
	Right   = "right"
	Matrix  = "matrix"
	Pairs   = "pairs"
	Choices = "choices"
	Forbid  = "forbid"
	Require = "require"
)

// Table is one of a problem's tables.
type Table struct {
	table.Table

	Role string
}

// Sources returns the list of a spec that takes the tables of a role other than Left and Right.
func Sources(spec *v1alpha1.MatchingProblemSpec, role string) *[]v1alpha1.TableSource {
	return map[string]*[]v1alpha1.TableSource{
		Matrix: &spec.Cost.MatrixFrom, Pairs: &spec.Cost.PairsFrom, Choices: &spec.Cost.ChoicesFrom, Forbid: &spec.ForbidFrom, Require: &spec.RequireFrom,
	}[role]
}

// Attach makes the tables the sources of a problem, in place of those it has,
// and returns the ConfigMaps that hold them. The problem's name must be fit to
// be the value of a label.
func Attach(mp *v1alpha1.MatchingProblem, tables []Table) ([]*corev1.ConfigMap, error) {
	metav1.SetMetaDataLabel(&mp.ObjectMeta, ProblemLabel, mp.Name)
	spec, b := &mp.Spec, bundle{problem: mp, counts: map[string]int{}}
	spec.Left.PointsFrom, spec.Right.PointsFrom, spec.ForbidFrom, spec.RequireFrom = nil, nil, nil, nil
	spec.Cost.MatrixFrom, spec.Cost.PairsFrom, spec.Cost.ChoicesFrom = nil, nil, nil
	for _, t := range tables {
		if choices, ok := t.Table.(*table.Choices); ok && choices.Reweighted {
			// A spec has no words for ranks, so these go as pairs.
			t = Table{&choices.Pairs, Pairs}
			if len(slices.CompactFunc(slices.Clone(choices.Pairs.Pairs), func(a, b table.Pair) bool { return a.Left == b.Left })) < len(choices.Left) && spec.Left.PointsFrom == nil {
				return nil, errors.New("with --cost-words, a point that has made no choice needs a table of --left")
			}
		}
		switch t.Role {
		case Left:
			spec.Left.PointsFrom = append(spec.Left.PointsFrom, b.points(t.Role, t.Table.(*table.Points))...)
		case Right:
			spec.Right.PointsFrom = append(spec.Right.PointsFrom, b.points(t.Role, t.Table.(*table.Points))...)
		default:
			*Sources(spec, t.Role) = append(*Sources(spec, t.Role), b.add(t.Role, t.Lines())...)
		}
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
	// counts holds the number of tables of each role.
	counts map[string]int
	err    error
}

func (b *bundle) points(role string, t *table.Points) []v1alpha1.PointsSource {
	var sources []v1alpha1.PointsSource
	for _, part := range b.add(role, t.Lines()) {
		sources = append(sources, v1alpha1.PointsSource{ConfigMap: &v1alpha1.PointsTable{
			ConfigMapKey: part.ConfigMap, NameColumn: t.NameColumn, CoordinateColumns: t.CoordinateColumns,
			DemandColumn: t.DemandColumn, CapacityColumn: t.CapacityColumn,
		}})
	}
	return sources
}

// add stores one table. The parts of a split table are named after their
// contents, so that the problem goes from one whole table to the next in a
// single write, and never reads parts of both.
func (b *bundle) add(role string, lines iter.Seq[[]byte]) []v1alpha1.TableSource {
	name := b.problem.Name + "-" + role
	b.counts[role]++
	if b.counts[role] > 1 {
		name += strconv.Itoa(b.counts[role])
	}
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
