package e2e

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/component-helpers/scheduling/corev1/nodeaffinity"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
)

func (d *day) open(node int) bool { return !d.cordoned[node] && !d.lost[node] }

// tally counts the pods with a property on each node that exists.
func (d *day) tally(pods []corev1.Pod, counts func(*corev1.Pod) bool) []int {
	onNode := make([]int, len(d.nodes))
	for i := range pods {
		if n := slices.Index(d.nodes, pods[i].Spec.NodeName); n >= 0 && !d.lost[n] && counts(&pods[i]) {
			onNode[n]++
		}
	}
	return onNode
}

func (d *day) inZones(onNode []int) (inZone [zones]int) {
	for n, count := range onNode {
		inZone[d.zone[n]] += count
	}
	return inZone
}

// limits returns the most pods that each node can have.
func (d *day) limits() []int {
	most := make([]int, len(d.nodes))
	for n := range most {
		if d.open(n) {
			most[n] = min(d.cpus[n], d.nodeMax)
		}
	}
	return most
}

func (d *day) capacity() (pods int) {
	limits := d.inZones(d.limits())
	for _, most := range limits {
		pods += min(most, d.zoneMax, d.ceiling(limits))
	}
	return pods
}

// ceiling is the most pods that the skew allows a zone. Each always has an open node.
func (d *day) ceiling(inZone [zones]int) int {
	return slices.Min(inZone[:]) + cmp.Or(d.skew, 1000)
}

func (d *day) excess(onNode []int) (pods int) {
	inZone := d.inZones(onNode)
	for _, count := range inZone {
		pods += max(0, count-d.ceiling(inZone))
	}
	return pods
}

// needs is the fewest pods that meet all the minimums. Each zone has two nodes.
func (d *day) needs() int { return zones * max(d.zoneMin, 2*d.nodeMin) }

// shortfallOf leaves out what no room exists for, unless told to count it.
func (d *day) shortfallOf(onNode []int, evenWithoutRoom bool) (missing int) {
	for n, count := range onNode {
		if d.open(n) {
			missing += max(0, d.nodeMin-count)
		}
	}
	room := d.inZones(d.limits())
	for zone, count := range d.inZones(onNode) {
		if evenWithoutRoom {
			room[zone] = d.zoneMin
		}
		missing += max(0, min(d.zoneMin, room[zone])-count)
	}
	wanted, has, most := (d.replicas*d.share+99)/100, 0, 0
	for n, count := range onNode {
		if d.onDemand[n] {
			has, most = has+count, most+d.limits()[n]
		}
	}
	if !evenWithoutRoom {
		wanted = min(wanted, most)
	}
	return missing + max(0, wanted-has)
}

func (d *day) shortfall(onNode []int) int { return d.shortfallOf(onNode, false) }

func (d *day) cost(onNode []int) (cost int) {
	for n, count := range onNode {
		cost += count * d.price[n]
	}
	return cost
}

// takes reports whether a node could have one more pod within the maximums.
func (d *day) takes(onNode []int, node int) bool {
	inZone := d.inZones(onNode)
	return onNode[node] < d.limits()[node] && inZone[d.zone[node]] < min(d.zoneMax, d.ceiling(inZone))
}

// judge waits until the event is over, and holds the operator to its promises.
func (d *day) judge(before []corev1.Pod, o outcome) {
	d.t.Helper()
	d.eventually("the state", "settled", d.unsettled)
	had, uneven := d.shortfall(d.tally(before, isReady)), d.excess(d.tally(before, isReady))
	if has := d.tally(d.pods(), isReady); o.lasts && (d.shortfall(has) > had+o.excused || (uneven == 0 && d.excess(has) > 0 && !slices.Contains(d.cordoned, true))) {
		d.t.Fatalf("the minimums lacked %d pods before, and lack %d in %v, with an excess of %d", had, d.shortfall(has), has, d.excess(has))
	}
	d.history.resume(d.cursor, func(byUID map[types.UID]*corev1.Pod) {
		var pods []corev1.Pod
		for pod := range maps.Values(byUID) {
			pods = append(pods, *pod)
		}
		d.checkMaximums(pods)
		if has := d.tally(pods, isReady); o.throughout && d.shortfall(has) > had {
			d.t.Fatalf("the minimums lacked %d Ready pods in %v, and %d before", d.shortfall(has), has, had)
		}
		for _, pod := range pods {
			if pod.Spec.NodeName != "" && slices.ContainsFunc(pod.Status.Conditions, func(c corev1.PodCondition) bool { return c.Reason == "EvictionByEvictionAPI" }) {
				d.t.Fatalf("pod %s was evicted from its node", pod.Name)
			}
		}
	})
	// Only a node that closes under a pod in flight calls for an eviction.
	if healed := d.events(v1alpha1.PodPlacementKind, v1alpha1.ReasonPinStuck); slices.ContainsFunc(healed, func(e corev1.Event) bool {
		return !strings.Contains(e.Message, "gone") && !strings.Contains(e.Message, "cordoned")
	}) {
		d.t.Fatalf("a pin could not be met: %s", healed[len(healed)-1].Message)
	}
}

// checkMaximums counts a pod in flight on every node that it may go to.
func (d *day) checkMaximums(pods []corev1.Pod) {
	d.t.Helper()
	counts := map[string]int{}
	for _, pod := range pods {
		revision, inZone := pod.Labels[appsv1.DefaultDeploymentUniqueLabelKey], map[int]bool{}
		if d.joint {
			revision = ""
		}
		for n, name := range d.nodes {
			claims := pod.Spec.NodeName == name
			if pod.Spec.NodeName == "" && len(pod.Spec.SchedulingGates) == 0 && pod.DeletionTimestamp == nil {
				node := controlplane.NewNode(name, 1, map[string]string{"pool": d.name, zoneKey: fmt.Sprint(d.zone[n]), capacityKey: d.kind(n)})
				claims, _ = nodeaffinity.GetRequiredNodeAffinity(&pod).Match(node)
			}
			if key := name + " " + revision; claims && !d.lost[n] {
				if counts[key]++; counts[key] > d.nodeMax {
					d.t.Fatalf("node %s may get %d pods", key, counts[key])
				}
				inZone[d.zone[n]] = true
			}
		}
		for zone := range inZone {
			key := fmt.Sprint(zone, " ", revision)
			if counts[key]++; counts[key] > d.zoneMax {
				d.t.Fatalf("zone %s may get %d pods", key, counts[key])
			}
		}
	}
}

// unsettled returns "settled" once every pod runs that can, and the status is true.
// It lets a rollout that is rightly blocked go on.
func (d *day) unsettled() string {
	reason, message := d.condition(d.pp, v1alpha1.ConditionReady)
	if reason == v1alpha1.ReasonRolloutBlocked && d.unavailable == 0 && d.replicas <= d.capacity() && (d.joint || !d.roomy) {
		d.t.Log(message)
		d.unavailable = 1
		d.patch(d.web, `{"spec":{"strategy":{"rollingUpdate":{"maxUnavailable":1}}}}`)
	}
	web := new(appsv1.Deployment)
	d.check(cluster.Admin.Get(d.t.Context(), client.ObjectKeyFromObject(d.web), web))
	pods := d.pods()
	var gated, want []string
	for _, pod := range pods {
		switch {
		case pod.Annotations["version"] != fmt.Sprint(d.version) || pod.DeletionTimestamp != nil:
			return "an old pod is left; " + message
		case len(pod.Spec.SchedulingGates) > 0:
			gated = append(gated, pod.Name)
		case !isReady(&pod) || pod.Annotations[v1alpha1.PinnedToAnnotation] != pod.Spec.NodeName:
			return fmt.Sprintf("pod %s is not Ready on the node that it names; %s", pod.Name, message)
		default:
			want = append(want, pod.Name+"@"+pod.Spec.NodeName)
		}
	}
	if web.Status.ObservedGeneration != web.Generation || len(pods) != d.replicas {
		return fmt.Sprintf("there are %d pods", len(pods))
	}
	onNode := d.tally(pods, isReady)
	for n := range onNode {
		if len(gated) > 0 && d.takes(onNode, n) {
			return fmt.Sprintf("a pod waits, though node %d has a place; %s", n, message)
		}
	}
	told := d.events("Pod", v1alpha1.ReasonWaiting)
	for _, name := range gated {
		if !slices.ContainsFunc(told, func(e corev1.Event) bool {
			return e.InvolvedObject.Name == name && strings.Contains(e.Message, `"web"`)
		}) {
			return "pod " + name + " waits without an event"
		}
	}
	return d.untrue(onNode, want, len(gated))
}

// untrue returns "settled" if the status describes the pods.
func (d *day) untrue(onNode []int, assignments []string, waiting int) string {
	enforced, _ := d.condition(d.pp, v1alpha1.ConditionEnforced)
	ready, _ := d.condition(d.pp, v1alpha1.ConditionReady)
	balanced, _ := d.condition(d.pp, v1alpha1.ConditionBalanced)
	s := &d.pp.Status
	if s.Current == nil {
		return "there is no status"
	}
	var published []string
	for _, a := range s.Assignments {
		published = append(published, a.Pod+"@"+a.Node)
	}
	short, wantReady := d.shortfallOf(onNode, true), v1alpha1.ReasonSolved
	if short+waiting+d.excess(onNode) > 0 {
		wantReady = v1alpha1.ReasonPartlyMatched
	}
	best := !d.beaten(onNode, make([]int, 0, len(onNode)), waiting)
	// With a skew, the search may fail to prove the best to be so.
	optimal := best && (*s.Optimal || d.skew == 0)
	const format = "%s %s balanced=%v optimal=%v %v waiting=%d short=%d excess=%d cost=%v"
	got := fmt.Sprintf(format, ready, enforced, balanced == v1alpha1.ReasonBalanced, *s.Optimal, published, *s.Waiting, *s.TotalShortfall, s.Current.Excess, s.TotalCost)
	want := fmt.Sprintf(format, wantReady, v1alpha1.ReasonEnforced, best, optimal, assignments, waiting, short, d.excess(onNode), d.cost(onNode))
	if got != want {
		return fmt.Sprintf("the status has %s, and the pods %s", got, want)
	}
	return "settled"
}

// beaten reports whether any counts that begin as given are better than today's.
func (d *day) beaten(today, counts []int, waiting int) bool {
	n, placed, all := len(counts), 0, waiting
	for i := range today {
		if all += today[i]; i < n {
			placed += counts[i]
		}
	}
	if n < len(today) {
		// A closed node may keep the pods that it has.
		for count := range min(max(d.limits()[n], today[n]), all-placed) + 1 {
			if d.beaten(today, append(counts, count), waiting) {
				return true
			}
		}
		return false
	}
	inZone := d.inZones(counts)
	return slices.Max(inZone[:]) <= d.zoneMax && d.excess(counts) == 0 && cmp.Or(
		-d.excess(today),
		d.shortfallOf(counts, true)+all-placed-d.shortfallOf(today, true)-waiting,
		d.cost(counts)-d.cost(today),
	) < 0
}
