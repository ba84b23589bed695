package e2e

import (
	"fmt"
	"slices"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/component-helpers/scheduling/corev1/nodeaffinity"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
)

// autoscaler stands in for the cluster autoscaler, or for Karpenter. Like them it
// goes by the pods' own fields, and knows nothing of placements. Every pod asks for
// one CPU.
type autoscaler struct {
	*fixture
	// groups holds the labels of each kind of node that it can add.
	groups []map[string]string
	// karpenter passes over a pending pod whose required affinity names nodes.
	karpenter bool
	removed   int
}

const autoscaledCPUs = 8

func (a *autoscaler) liveNodes() []corev1.Node {
	var nodes corev1.NodeList
	a.check(cluster.Admin.List(a.t.Context(), &nodes, client.MatchingLabels(a.pool())))
	return nodes.Items
}

func admits(pod *corev1.Pod, node *corev1.Node, neighbours int) bool {
	matches, _ := nodeaffinity.GetRequiredNodeAffinity(pod).Match(node)
	if affinity := pod.Spec.Affinity; affinity != nil && affinity.PodAntiAffinity != nil {
		return matches && neighbours == 0
	}
	return matches && neighbours < autoscaledCPUs
}

func namesNodes(pod *corev1.Pod) bool {
	if pod.Spec.Affinity == nil || pod.Spec.Affinity.NodeAffinity == nil {
		return false
	}
	return slices.ContainsFunc(pod.Spec.Affinity.NodeAffinity.RequiredDuringSchedulingIgnoredDuringExecution.NodeSelectorTerms, func(term corev1.NodeSelectorTerm) bool {
		return term.MatchFields != nil ||
			slices.ContainsFunc(term.MatchExpressions, func(r corev1.NodeSelectorRequirement) bool { return r.Key == corev1.LabelHostname })
	})
}

func podsByNode(pods []corev1.Pod) map[string]int {
	counts := map[string]int{}
	for _, pod := range pods {
		counts[pod.Spec.NodeName]++
	}
	return counts
}

// grow adds a node for the first Unschedulable pod that no node has room for, and a new one would.
func (a *autoscaler) grow() {
	pods, nodes := a.pods(), a.liveNodes()
	counts := podsByNode(pods)
	for _, pod := range pods {
		unschedulable := slices.ContainsFunc(pod.Status.Conditions, func(c corev1.PodCondition) bool { return c.Reason == corev1.PodReasonUnschedulable })
		if !unschedulable || (a.karpenter && namesNodes(&pod)) ||
			slices.ContainsFunc(nodes, func(node corev1.Node) bool { return admits(&pod, &node, counts[node.Name]) }) {
			continue
		}
		for _, group := range a.groups {
			if admits(&pod, controlplane.NewNode("template", autoscaledCPUs, labels.Merge(group, a.pool())), 0) {
				a.addNodes(group, autoscaledCPUs)
				return
			}
		}
	}
}

// shrink removes the emptiest node that has no pod which forbids it, and for each of
// whose pods a copy fits on another node.
func (a *autoscaler) shrink() (removed bool) {
	pods, nodes := a.pods(), a.liveNodes()
	slices.SortStableFunc(nodes, func(x, y corev1.Node) int { return podsByNode(pods)[x.Name] - podsByNode(pods)[y.Name] })
	for _, node := range nodes {
		counts := podsByNode(pods)
		if slices.ContainsFunc(pods, func(pod corev1.Pod) bool {
			if pod.Spec.NodeName != node.Name {
				return false
			}
			i := slices.IndexFunc(nodes, func(other corev1.Node) bool {
				return other.Name != node.Name && admits(&pod, &other, counts[other.Name])
			})
			if i >= 0 {
				counts[nodes[i].Name]++
			}
			return i < 0 || pod.Annotations["cluster-autoscaler.kubernetes.io/safe-to-evict"] == "false"
		}) {
			continue
		}
		a.patch(&node, `{"spec":{"taints":[{"key":"ToBeDeletedByClusterAutoscaler","effect":"NoSchedule"}]}}`)
		a.check(cluster.Admin.DeleteAllOf(a.t.Context(), new(corev1.Pod), client.InNamespace(a.name), client.MatchingFields{"spec.nodeName": node.Name}))
		a.eventually("pods on the node", "0", func() string { return fmt.Sprint(podsByNode(a.pods())[node.Name]) })
		a.check(cluster.Admin.Delete(a.t.Context(), &node))
		a.removed++
		return true
	}
	return false
}

// settle grows the pool until all pods run, and shrinks it while it can, giving
// the operator its say in between as an autoscaler's minutes of delay do.
func (a *autoscaler) settle(pp *v1alpha1.PodPlacement, web *appsv1.Deployment, replicas int) {
	a.t.Helper()
	a.scale(web, replicas)
	for range 10 {
		a.eventually("rolled out", "true", func() string {
			if a.grow(); a.rolledOut(web) {
				return "true"
			}
			_, message := a.condition(pp, v1alpha1.ConditionReady)
			return message
		})
		// An edit that changes nothing shows when the operator has decided on these pods and nodes.
		a.patch(pp, `{"spec":{"cost":{"expression":"0 * %d"}}}`, pp.Generation)
		a.awaitCondition(pp, v1alpha1.ConditionReady, v1alpha1.ReasonSolved)
		if !a.shrink() {
			return
		}
	}
	a.t.Fatal("the pool does not settle")
}

func (a *autoscaler) wantPool(nodes, removed int) {
	a.t.Helper()
	if got := len(a.liveNodes()); got != nodes || a.removed != removed {
		a.t.Errorf("the pool has %d nodes, after %d were removed; want %d and %d", got, a.removed, nodes, removed)
	}
}

func provisioning(spec v1alpha1.PodPlacementSpec) v1alpha1.PodPlacementSpec {
	spec.WhenFull = v1alpha1.WhenFullProvision
	return spec
}

func TestPoolGrowsAndShrinksForANodeMaximum(t *testing.T) {
	t.Parallel()
	a := &autoscaler{fixture: newFixture(t), groups: []map[string]string{nil}}
	a.addNodes(nil, autoscaledCPUs, autoscaledCPUs)
	h := a.record()
	pp, web := a.enforce(provisioning(perNode(0, 2))), a.deploy(0)
	a.settle(pp, web, 9)
	a.wantPool(5, 0)
	a.settle(pp, web, 3)
	a.wantPool(2, 3)
	h.wantPeak(2, eachNode)
	h.wantCreated(9)
}

func TestKarpenterGrowsTheZoneThatIsBehind(t *testing.T) {
	t.Parallel()
	a := &autoscaler{fixture: newFixture(t), karpenter: true, groups: []map[string]string{{zoneKey: "a"}, {zoneKey: "b"}}}
	a.addNodes(a.groups[0], autoscaledCPUs, autoscaledCPUs, autoscaledCPUs)
	a.addNodes(a.groups[1], autoscaledCPUs)
	spec := provisioning(perNode(0, 1))
	spec.PerDomain = evenZones()
	pp := a.enforce(spec)
	web := a.deploy(6, func(spec *appsv1.DeploymentSpec) {
		spec.Template.Spec.Affinity = &corev1.Affinity{PodAntiAffinity: &corev1.PodAntiAffinity{
			RequiredDuringSchedulingIgnoredDuringExecution: []corev1.PodAffinityTerm{{
				TopologyKey: corev1.LabelHostname, LabelSelector: &metav1.LabelSelector{MatchLabels: app},
			}},
		}}
	})
	a.settle(pp, web, 6)
	a.wantPool(6, 0)
	a.awaitShape("3 3", sums(3, 3))
}

func TestNodeStaysRemovableUnlessAMinimumNeedsIt(t *testing.T) {
	t.Parallel()
	a := &autoscaler{fixture: newFixture(t)}
	a.addNodes(map[string]string{capacityKey: "on-demand"}, autoscaledCPUs, autoscaledCPUs)
	a.addNodes(map[string]string{capacityKey: "spot"}, autoscaledCPUs, autoscaledCPUs, autoscaledCPUs)
	pp := a.enforce(threeOnDemand(between(3, 3)))
	a.settle(pp, a.deploy(6), 6)
	a.wantPool(2, 3)
	a.awaitShape("3 3", sums(2, 3))
}
