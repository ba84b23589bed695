package e2e

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

func perNode(least, most int32) v1alpha1.PodPlacementSpec {
	return v1alpha1.PodPlacementSpec{PerNode: &v1alpha1.PerNode{PodBounds: between(least, most)}}
}

func times(count int, n string) string { return strings.TrimSpace(strings.Repeat(n+" ", count)) }

func slowToStop(spec *appsv1.DeploymentSpec) { spec.Template.Annotations["stop-after"] = "2s" }

// needed reports whether the pod's deletion cost says that a minimum needs it.
func needed(pod *corev1.Pod) bool { return deletionCost(pod) > 0 }

// deletionCost is 0 for a pod without one, as it is to a ReplicaSet.
func deletionCost(pod *corev1.Pod) int {
	cost, _ := strconv.Atoi(pod.Annotations[corev1.PodDeletionCost])
	return cost
}

// awaitRanks waits for the deletion costs of the pods that the minimums need.
func (f *fixture) awaitRanks(want int) {
	f.t.Helper()
	f.eventually("pods with a positive deletion cost", fmt.Sprint(want), func() string {
		return fmt.Sprint(len(slices.DeleteFunc(f.pods(), func(pod corev1.Pod) bool { return !needed(&pod) })))
	})
}

func TestTwelveNodesHoldOneToTwo(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 4, 4, 4, 4, 4, 4, 8, 8, 8, 8, 64, 64)
	h := f.record()
	pp := f.enforce(perNode(1, 2))

	web := f.deploy(7)
	f.awaitShape(times(5, "0")+" "+times(7, "1"), sorted)
	f.awaitStatus(pp, "PartlyMatched Balanced placed=7 waiting=0 misplaced=0 short=5")
	f.scale(web, 12)
	f.awaitSpread(times(12, "1"))
	f.scale(web, 26)
	f.awaitSpread(times(12, "2") + " +2")
	f.awaitStatus(pp, "PartlyMatched Balanced placed=24 waiting=2 misplaced=0 short=0")

	before := f.uids()
	f.scale(web, 17)
	f.awaitShape(times(7, "1")+" "+times(5, "2"), sorted)
	f.scale(web, 12)
	f.awaitSpread(times(12, "1"))
	f.awaitStatus(pp, "Solved Balanced placed=12 waiting=0 misplaced=0 short=0")
	if restarted := f.newSince(before); restarted > 0 {
		t.Errorf("scaling down made %d new pods", restarted)
	}
	h.wantPeak(2, eachNode)
}

func TestRollingUpdateAtFullCapacity(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		cpus           int64
		maxUnavailable int32
	}{
		"every node at its maximum": {cpus: 8, maxUnavailable: 0},
		"and out of CPU":            {cpus: 2, maxUnavailable: 2},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			f.addNodes(nil, c.cpus, c.cpus, c.cpus, c.cpus)
			h := f.record()
			pp := f.enforce(perNode(1, 2))
			web := f.deploy(8, slowToStop, func(spec *appsv1.DeploymentSpec) {
				spec.Strategy.RollingUpdate = &appsv1.RollingUpdateDeployment{MaxUnavailable: new(intstr.FromInt32(c.maxUnavailable))}
			})
			f.awaitSpread("2 2 2 2")

			before := f.uids()
			f.patch(web, `{"spec":{"template":{"metadata":{"labels":{"version":"2"}}}}}`)
			f.eventually("new pods", "8 of 8", func() string { return fmt.Sprintf("%d of %d", f.newSince(before), len(f.pods())) })
			f.awaitSpread("2 2 2 2")
			f.awaitStatus(pp, "Solved Balanced placed=8 waiting=0 misplaced=0 short=0")
			h.wantPeak(2, eachNode)
			h.wantTrough(8, 8-int(c.maxUnavailable))
		})
	}
}

func TestZoneMinimumsOutweighPreferences(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(map[string]string{zoneKey: "a"}, 16, 16, 16)
	f.addNodes(map[string]string{zoneKey: "b"}, 4)
	f.addNodes(map[string]string{zoneKey: "c"}, 4, 4)
	pp := f.enforce(v1alpha1.PodPlacementSpec{PerDomain: &v1alpha1.PerDomain{TopologyKey: zoneKey, PodBounds: v1alpha1.PodBounds{Min: new(int32(2))}}})
	web := f.deploy(10, func(spec *appsv1.DeploymentSpec) {
		spec.Template.Spec.Affinity = &corev1.Affinity{NodeAffinity: &corev1.NodeAffinity{
			PreferredDuringSchedulingIgnoredDuringExecution: []corev1.PreferredSchedulingTerm{{Weight: 50, Preference: zoneIs("a")}},
		}}
	})
	f.awaitShape("6 2 2", sums(3, 1, 2))
	f.awaitStatus(pp, "Solved Balanced placed=10 waiting=0 misplaced=0 short=0")
	if pp.Status.TotalCost != "200" {
		t.Errorf("the total cost is %s, want 200 for four pods outside their preferred zone", pp.Status.TotalCost)
	}
	f.awaitRanks(6)
	f.scale(web, 6)
	f.awaitShape("2 2 2", sums(3, 1, 2))
}

func zoneIs(zone string) corev1.NodeSelectorTerm {
	return corev1.NodeSelectorTerm{MatchExpressions: []corev1.NodeSelectorRequirement{{Key: zoneKey, Operator: corev1.NodeSelectorOpIn, Values: []string{zone}}}}
}

func TestThreeOnDemandAndTheRestOnSpot(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(map[string]string{"capacity-type": "on-demand"}, 32, 32)
	f.addNodes(map[string]string{"capacity-type": "spot"}, 4, 4, 4)
	h := f.record()
	f.enforce(v1alpha1.PodPlacementSpec{PerDomain: &v1alpha1.PerDomain{
		TopologyKey: "capacity-type", Overrides: []v1alpha1.DomainOverride{{Value: "on-demand", PodBounds: between(3, 3)}},
	}})
	web := f.deploy(2, slowToStop)
	f.awaitShape("2 0", sums(2, 3))
	f.scale(web, 10)
	f.awaitShape("3 7", sums(2, 3))

	// The replacement of an on-demand pod waits for its place, though spot has room.
	onDemand := f.nodes[:2]
	pods := f.pods()
	f.check(cluster.Admin.Delete(t.Context(), &pods[slices.IndexFunc(pods, func(pod corev1.Pod) bool { return slices.Contains(onDemand, pod.Spec.NodeName) })]))
	f.awaitShape("3 7", sums(2, 3))

	f.awaitRanks(3)
	f.scale(web, 4)
	f.awaitShape("3 1", sums(2, 3))
	h.wantPeak(3, func(node string) string { return map[bool]string{true: "on-demand"}[slices.Contains(onDemand, node)] })
}

func TestStatefulSetFollowsItsVolumes(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	claim := corev1.PersistentVolumeClaim{ObjectMeta: metav1.ObjectMeta{Name: "data"}, Spec: corev1.PersistentVolumeClaimSpec{
		AccessModes:      []corev1.PersistentVolumeAccessMode{corev1.ReadWriteOnce},
		StorageClassName: &f.name,
		Resources:        corev1.VolumeResourceRequirements{Requests: corev1.ResourceList{corev1.ResourceStorage: resource.MustParse("1Gi")}},
	}}
	zones := []string{"a", "b", "c"}
	for i, zone := range zones {
		f.addNodes(map[string]string{zoneKey: zone}, 4, 4)
		// The volumes run against the order of the nodes.
		f.create(&corev1.PersistentVolume{ObjectMeta: metav1.ObjectMeta{Name: f.name + "-" + zone}, Spec: corev1.PersistentVolumeSpec{
			AccessModes: claim.Spec.AccessModes, Capacity: claim.Spec.Resources.Requests, StorageClassName: f.name,
			ClaimRef:               &corev1.ObjectReference{Namespace: f.name, Name: fmt.Sprintf("data-web-%d", 2-i)},
			NodeAffinity:           &corev1.VolumeNodeAffinity{Required: &corev1.NodeSelector{NodeSelectorTerms: []corev1.NodeSelectorTerm{zoneIs(zone)}}},
			PersistentVolumeSource: corev1.PersistentVolumeSource{Local: &corev1.LocalVolumeSource{Path: "/data"}},
		}})
	}
	h := f.record()
	pp := f.enforce(perNode(0, 1))
	f.create(&appsv1.StatefulSet{ObjectMeta: f.meta("web"), Spec: appsv1.StatefulSetSpec{
		Replicas: new(int32(3)), Selector: &metav1.LabelSelector{MatchLabels: app}, Template: f.template(),
		VolumeClaimTemplates: []corev1.PersistentVolumeClaim{claim},
	}})
	f.awaitShape("1 1 1", sums(2, 2, 2))

	// A pod that comes back under the same name moves within its volume's zone.
	first := &corev1.Pod{ObjectMeta: f.meta("web-0")}
	f.check(cluster.Admin.Get(t.Context(), client.ObjectKeyFromObject(first), first))
	home := slices.Index(f.nodes, first.Spec.NodeName)
	if home < 4 {
		t.Fatalf("web-0 is on node %d, outside the zone of its volume", home)
	}
	f.patch(f.node(home), `{"spec":{"unschedulable":true}}`)
	f.check(cluster.Admin.Delete(t.Context(), first))
	f.awaitShape(map[int]string{4: "1 1 0 1", 5: "1 1 1 0"}[home], sums(2, 2, 1, 1))
	f.awaitStatus(pp, "Solved Balanced placed=3 waiting=0 misplaced=0 short=0")
	h.wantPeak(1, eachNode)
}

func TestNodeAddedCordonedAndDeleted(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 4, 4)
	h := f.record()
	pp := f.enforce(perNode(1, 2))
	web := f.deploy(5)
	f.awaitSpread("2 2 +1")

	f.addNodes(nil, 4)
	f.awaitSpread("2 2 1")

	f.patch(f.node(2), `{"spec":{"unschedulable":true}}`)
	f.scale(web, 6)
	f.awaitStatus(pp, "PartlyMatched Balanced placed=5 waiting=1 misplaced=0 short=0")
	f.awaitSpread("2 2 1 +1")
	f.patch(f.node(2), `{"spec":{"unschedulable":false}}`)
	f.awaitSpread("2 2 2")

	// The pod collector would take a minute to do the same.
	f.check(cluster.Admin.Delete(t.Context(), f.node(0)))
	f.check(cluster.Admin.DeleteAllOf(t.Context(), new(corev1.Pod), client.InNamespace(f.name),
		client.MatchingFields{"spec.nodeName": f.nodes[0]}, client.GracePeriodSeconds(0)))
	f.awaitStatus(pp, "PartlyMatched Balanced placed=4 waiting=2 misplaced=0 short=0")
	f.addNodes(nil, 4)
	f.awaitSpread("0 2 2 2")
	h.wantPeak(2, eachNode)
}

func TestLostPinIsHealed(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 4, 4)
	pp := f.enforce(perNode(0, 1))
	// A second gate keeps the pod unbound while its node is deleted.
	f.deploy(1, func(spec *appsv1.DeploymentSpec) {
		spec.Template.Spec.SchedulingGates = append(spec.Template.Spec.SchedulingGates, corev1.PodSchedulingGate{Name: "example.com/quota"})
	})
	f.awaitStatus(pp, "Solved Balanced placed=1 waiting=0 misplaced=0 short=0")
	lost := slices.Index(f.nodes, pp.Status.Assignments[0].Node)
	f.check(cluster.Admin.Delete(t.Context(), f.node(lost)))

	f.eventually("pins", f.nodes[1-lost], func() (pins string) {
		for _, pod := range f.pods() {
			pins += pod.Annotations[v1alpha1.PinnedToAnnotation]
		}
		return pins
	})
	f.patch(&f.pods()[0], `{"spec":{"schedulingGates":null}}`)
	f.awaitSpread([]string{"0 1", "1 0"}[lost])
}

func TestReleasedPodGoesToTheScheduler(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 1, 1)
	spec := perNode(0, 1)
	spec.WhenFull = v1alpha1.WhenFullRelease
	f.enforce(spec)
	f.deploy(3)
	f.eventually("pods that an autoscaler sees", "1", func() string {
		return fmt.Sprint(len(slices.DeleteFunc(f.pods(), func(pod corev1.Pod) bool {
			return pod.Spec.Affinity != nil ||
				!slices.ContainsFunc(pod.Status.Conditions, func(c corev1.PodCondition) bool { return c.Reason == corev1.PodReasonUnschedulable })
		})))
	})
	f.addNodes(nil, 1)
	f.awaitSpread("1 1 1")
}
