package placement

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// deployment plays a Deployment, its ReplicaSets and the kubelets in a puzzle. It
// acts on a Ready pod at once, before the operator can. The end-to-end tests do
// the same with the real controllers, for far fewer cases.
type deployment struct {
	*puzzle
	*Workload
	surge int
	// sets are oldest first.
	sets   []*Workload
	newest *Workload
}

func (z *puzzle) deploy(replicas, surge, unavailable int) *deployment {
	d := &deployment{puzzle: z, surge: surge, Workload: &Workload{Name: "web", UID: "web", Replicas: replicas, Rolling: true, MaxUnavailable: unavailable}}
	z.Workloads = map[types.UID]*Workload{d.UID: d.Workload}
	d.rollTo(0)
	return d
}

// rollTo makes a ReplicaSet the newest, and makes it first if need be.
func (d *deployment) rollTo(i int) {
	if i == len(d.sets) {
		set := &Workload{UID: types.UID(strconv.Itoa(i)), Owner: d.UID, Created: epoch.Add(time.Duration(i))}
		d.sets, d.Workloads[set.UID] = append(d.sets, set), set
	}
	if d.newest != nil {
		d.sets[i].Revision = d.newest.Revision + 1
	}
	d.newest = d.sets[i]
	d.sync()
}

func (d *deployment) podsOf(set *Workload) (pods []*corev1.Pod, available int) {
	for _, p := range d.Pods {
		if controllerOf(p) == set.UID && p.DeletionTimestamp == nil {
			if pods = append(pods, p); ready(p) {
				available++
			}
		}
	}
	return pods, available
}

func (d *deployment) resize(set *Workload, replicas int) {
	set.Replicas = replicas
	pods, _ := d.podsOf(set)
	for range replicas - len(pods) {
		p := d.podOf(0)
		p.OwnerReferences[0].UID, p.Labels["revision"] = set.UID, string(set.UID)
	}
	d.rng.Shuffle(len(pods), func(i, j int) { pods[i], pods[j] = pods[j], pods[i] })
	slices.SortStableFunc(pods, func(a, b *corev1.Pod) int {
		return cmp.Or(boolOrder(a.Spec.NodeName != "", b.Spec.NodeName != ""), boolOrder(ready(a), ready(b)),
			cmp.Compare(number(a.Annotations[corev1.PodDeletionCost]), number(b.Annotations[corev1.PodDeletionCost])))
	})
	for _, p := range pods[:max(0, len(pods)-replicas)] {
		if p.DeletionTimestamp = new(metav1.NewTime(d.Now)); p.Spec.NodeName == "" {
			d.remove(p.Name)
		}
	}
}

func (d *deployment) sync() {
	for range 3 {
		all, available := 0, 0
		for _, set := range d.sets {
			_, count := d.podsOf(set)
			all, available = all+set.Replicas, available+count
		}
		more := max(0, min(d.Replicas+d.surge-all, d.Replicas-d.newest.Replicas))
		d.resize(d.newest, d.newest.Replicas+more)
		_, newAvailable := d.podsOf(d.newest)
		least := d.Replicas - d.MaxUnavailable
		unhealthy, healthy := all+more-least-(d.newest.Replicas-newAvailable), available-least
		for _, set := range d.sets {
			if _, count := d.podsOf(set); set != d.newest && unhealthy > 0 {
				gone := min(unhealthy, set.Replicas-count)
				d.resize(set, set.Replicas-gone)
				unhealthy -= gone
			}
		}
		for _, set := range d.sets {
			if gone := min(healthy, set.Replicas); set != d.newest && gone > 0 {
				d.resize(set, set.Replicas-gone)
				healthy -= gone
			}
		}
	}
}

// readyShortfall is what the minimums lack in Ready pods of any revision.
func (d *deployment) readyShortfall() int {
	at := d.homes()
	for i, p := range d.Pods {
		if !ready(p) || p.DeletionTimestamp != nil {
			at[i] = none
		}
	}
	return d.measure(at).short
}

// run lets pods start and stop in a random order, for some steps or until nothing
// is left to do. It returns the greatest shortfall on the way.
func (d *deployment) run(what string, steps int) (worst int) {
	for range steps {
		for {
			d.apply(d.decide())
			d.checkClaims(what)
			flying := d.inFlight()
			if len(flying) == 0 {
				break
			}
			if p := flying[d.rng.IntN(len(flying))]; !d.bindAnywhere(p) {
				d.t.Fatalf("%s: pod %s has room on none of %v", what, p.Name, d.admitted(p))
			}
		}
		busy := slices.DeleteFunc(slices.Clone(d.Pods), func(p *corev1.Pod) bool {
			return p.Spec.NodeName == "" || (ready(p) && p.DeletionTimestamp == nil)
		})
		if len(busy) == 0 {
			break
		}
		d.rng.Shuffle(len(busy), func(i, j int) { busy[i], busy[j] = busy[j], busy[i] })
		for _, p := range busy[:1+d.rng.IntN(len(busy))] {
			if p.DeletionTimestamp != nil {
				d.remove(p.Name)
			} else {
				bind(p, p.Spec.NodeName)
			}
			d.sync()
			worst = max(worst, d.readyShortfall())
		}
	}
	return worst
}

func (d *deployment) done() bool {
	pods, available := d.podsOf(d.newest)
	return available == d.Replicas && len(pods) == len(d.Pods)
}

func TestMinimumsLastThroughRollouts(t *testing.T) {
	const unending = 1000
	outcomes := map[string]int{}
	for seed := range uint64(*seeds) {
		z := newPuzzle(t, seed, 2+int(seed%5), false)
		roomy, joint, unavailable := seed/5%2 == 0, seed/10%3 == 0, []int{0, 0, 1, 2}[seed/30%4]
		if joint {
			z.pp.Spec.MatchLabelKeys = nil
		}
		for n, node := range z.Nodes {
			if roomy {
				z.room[n] = 20
			}
			z.room[n] = max(z.room[n], z.least[n])
			node.Status.Allocatable[corev1.ResourceCPU] = cpus(z.room[n])[corev1.ResourceCPU]
		}
		d := z.deploy(max(1+unavailable, 1+z.rng.IntN(3*len(z.Nodes))), 1+z.rng.IntN(3), unavailable)
		what := fmt.Sprintf("seed %d", seed)
		if d.run(what, unending); !d.done() || d.readyShortfall() > 0 {
			continue
		}

		d.rollTo(1)
		worst, detour := 0, z.rng.IntN(4)
		if detour < 2 {
			worst = d.run(what, 1+z.rng.IntN(4))
			d.rollTo(2 * detour) // Back, or on to a third revision.
		}
		worst = max(worst, d.run(what, unending))
		blocked := meta.FindStatusCondition(z.pp.Status.Conditions, v1alpha1.ConditionReady).Reason == v1alpha1.ReasonRolloutBlocked
		switch spare := roomy && !joint; {
		case blocked == d.done() || (blocked && (spare || unavailable > 0)):
			t.Fatalf("%s: finished: %v; %v", what, d.done(), z.pp.Status.Conditions)
		case d.readyShortfall() > 0:
			t.Fatalf("%s: the minimums lack %d pods in the end; blocked: %v", what, d.readyShortfall(), blocked)
		case unavailable == 0 && spare && worst > 0:
			t.Fatalf("%s: the minimums lacked %d Ready pods in spite of spare room", what, worst)
		case unavailable == 0 && worst > 2 && detour >= 2:
			// One pod may serve two minimums.
			t.Fatalf("%s: the minimums lacked %d Ready pods at once", what, worst)
		}
		outcomes[fmt.Sprint(blocked, worst > 0)]++
	}
	if len(outcomes) < 3 {
		t.Errorf("blocked or not, with a dip or without: %v; want all kinds", outcomes)
	}
}

func TestScaleDownSparesTheReadyPodOfANode(t *testing.T) {
	w := newWorld(t)
	w.perNode(1, 2)
	w.node("a", 8)
	first, second := placed(w.pod(), "a"), placed(w.pod(), "a")
	for _, c := range []struct{ unready, kept *corev1.Pod }{{first, second}, {second, first}} {
		bind(c.kept, "a")
		c.unready.Status.Conditions = nil
		if w.step(); number(c.kept.Annotations[corev1.PodDeletionCost]) <= 0 || number(c.unready.Annotations[corev1.PodDeletionCost]) > 0 {
			t.Errorf("the Ready pod has %v, and the other %v", c.kept.Annotations, c.unready.Annotations)
		}
	}
}
