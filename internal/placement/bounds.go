package placement

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// none is the index of no node, and of no domain.
const none = -1

type bounds struct{ min, max int }

var unbounded = bounds{0, math.MaxInt32}

// with applies the bounds that are set. An inherited one yields to them.
func (b bounds) with(set v1alpha1.PodBounds) bounds {
	if set.Min != nil {
		b = bounds{int(*set.Min), max(b.max, int(*set.Min))}
	}
	if set.Max != nil {
		b = bounds{min(b.min, int(*set.Max)), int(*set.Max)}
	}
	return b
}

// node is any node of the cluster. One that is not selected has a maximum of zero.
type node struct {
	*corev1.Node
	bounds
	selected bool
	// domains holds one for each key that the node has a value for. Nodes with the
	// same domains are in the same cell.
	domains []int
	cell    int
}

// readNodes gives each node its bounds, from spec.nodeSelector and spec.perNode.
func (m *model) readNodes() error {
	selector, err := parseSelector("spec.nodeSelector", cmp.Or(m.spec.NodeSelector, new(metav1.LabelSelector)))
	if err != nil {
		return err
	}
	perNode := cmp.Or(m.spec.PerNode, new(v1alpha1.PerNode))
	overrides := make([]labels.Selector, len(perNode.Overrides))
	for i := range overrides {
		if overrides[i], err = parseSelector(fmt.Sprintf("spec.perNode.overrides[%d].selector", i), &perNode.Overrides[i].Selector); err != nil {
			return err
		}
	}

	m.nodes = make([]node, len(m.snapshot.Nodes))
	m.nodeIndex = make(map[string]int, len(m.nodes))
	m.hostnames = make(map[string][]int, len(m.nodes))
	usual := unbounded.with(perNode.PodBounds)
	m.newNodeMax = usual.max
	for _, override := range perNode.Overrides {
		m.newNodeMax = min(m.newNodeMax, usual.with(override.PodBounds).max)
	}
	byName := func(a, b *corev1.Node) int { return cmp.Compare(a.Name, b.Name) }
	for i, object := range slices.SortedFunc(slices.Values(m.snapshot.Nodes), byName) {
		matches := func(s labels.Selector) bool { return s.Matches(labels.Set(object.Labels)) }
		n := node{Node: object, selected: matches(selector)}
		if n.selected {
			n.bounds = usual
			if first := slices.IndexFunc(overrides, matches); first >= 0 {
				n.bounds = n.with(perNode.Overrides[first].PodBounds)
			}
		}
		m.nodes[i], m.nodeIndex[object.Name] = n, i
		if hostname, ok := object.Labels[corev1.LabelHostname]; ok {
			m.hostnames[hostname] = append(m.hostnames[hostname], i)
		}
	}
	return nil
}

func parseSelector(path string, selector *metav1.LabelSelector) (labels.Selector, error) {
	parsed, err := metav1.LabelSelectorAsSelector(selector)
	if err != nil {
		return nil, invalid(path, "%v", err)
	}
	return parsed, nil
}

func checkLabelKey(path, key string) error {
	if faults := validation.IsQualifiedName(key); len(faults) > 0 {
		return invalid(path, "%q is not a label key: %s", key, strings.Join(faults, "; "))
	}
	return nil
}
