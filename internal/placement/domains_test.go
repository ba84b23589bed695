package placement

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// plainKey is an entry of spec.domains in plain numbers, for domains 0, 1 and 2.
type plainKey struct {
	// of holds each node's domain, or none.
	of                              []int
	least, most, minShare, maxShare [3]int
	skew                            int
}

func (k *plainKey) bounds(d, replicas int) (least, most int) {
	most = k.most[d]
	if k.maxShare[d] < 100 {
		most = min(most, (replicas*k.maxShare[d]+99)/100)
	}
	return min(most, max(k.least[d], (replicas*k.minShare[d]+99)/100)), most
}

// addKey labels the nodes, and adds the key to the spec.
func (z *puzzle) addKey(k plainKey) {
	spec := v1alpha1.PerDomain{TopologyKey: fmt.Sprint("key", len(z.keys))}
	if k.skew > 0 {
		spec.MaxSkew = new(int32(k.skew))
	}
	for d := range k.least {
		spec.Overrides = append(spec.Overrides, v1alpha1.DomainOverride{
			Value: strconv.Itoa(d), PodBounds: between(k.least[d], k.most[d]),
			PodShares: v1alpha1.PodShares{MinPercent: new(int32(k.minShare[d])), MaxPercent: new(int32(k.maxShare[d]))},
		})
	}
	for n, d := range k.of {
		if d != none {
			z.Nodes[n].Labels[spec.TopologyKey] = strconv.Itoa(d)
		}
	}
	z.keys, z.pp.Spec.Domains = append(z.keys, k), append(z.pp.Spec.Domains, spec)
}

func freeKey(of []int) plainKey {
	return plainKey{of: of, most: [3]int{99, 99, 99}, maxShare: [3]int{100, 100, 100}}
}

func (z *puzzle) addRandomKey() {
	k, keyless := freeKey(nil), z.rng.IntN(3) == 0
	for range z.Nodes {
		if k.of = append(k.of, z.rng.IntN(3)); keyless && z.rng.IntN(4) == 0 {
			k.of[len(k.of)-1] = none
		}
	}
	for d := range k.least {
		switch z.rng.IntN(6) {
		case 0:
			k.least[d], k.most[d] = z.rng.IntN(2), 1+z.rng.IntN(3)
		case 1:
			k.minShare[d] = z.rng.IntN(34)
		case 2:
			k.maxShare[d] = 20 + z.rng.IntN(50)
		}
	}
	k.skew = max(0, z.rng.IntN(5)-1)
	z.addKey(k)
}

// withoutZones leaves the puzzle's first key out.
func (z *puzzle) withoutZones() *puzzle {
	z.pp.Spec.PerDomain, z.zoneLeast, z.zoneMost = nil, [2]int{}, [2]int{999, 999}
	return z
}

// chargeKeys adds what pods on the given nodes break of the further keys.
func (z *puzzle) chargeKeys(s *tally, counts []int, replicas int) {
	for _, k := range z.keys {
		var pods [3]int
		var usable [3]bool
		for n, d := range k.of {
			if d != none {
				pods[d], usable[d] = pods[d]+counts[n], usable[d] || z.most[n] > 0
			}
		}
		emptiest := len(z.Pods)
		for d, count := range pods {
			least, most := k.bounds(d, replicas)
			s.short, s.excess = s.short+max(0, least-count), s.excess+max(0, count-most)
			if usable[d] {
				emptiest = min(emptiest, count)
			}
		}
		for d, count := range pods {
			if k.skew > 0 && usable[d] {
				s.excess += max(0, count-emptiest-k.skew)
			}
		}
	}
}

func TestPlansWithSharesAndSkewsMatchBruteForce(t *testing.T) {
	var tried, proven, best [4]int
	for i := range uint64(3**seeds + 1) {
		// In this seed, a domain's own minimum is as high as the level of its skew.
		seed := cmp.Or(i, 5341)
		keys, kinds := 1+int(seed%3), 1+int(seed/3%4/3)
		z := newPuzzle(t, seed, 3+int(seed/12%2), false).withoutZones()
		z.pp.Spec.Mode = v1alpha1.ModePlan
		for range keys {
			z.addRandomKey()
		}
		for range 1 + z.rng.IntN(5) {
			if p := z.podOf(z.rng.IntN(kinds)); z.rng.IntN(3) == 0 {
				bind(p, strconv.Itoa(z.rng.IntN(len(z.room))))
			}
		}
		d := z.decide()
		got, status := z.measure(z.assigned(d)), z.pp.Status
		if reported := (tally{0, 0, int(*status.TotalShortfall), int(*status.Waiting), number(status.TotalCost), int(*status.Misplaced)}); reported != got {
			t.Fatalf("seed %d: the status says %+v of a plan that is %+v", seed, reported, got)
		}
		order := func(a, b tally) int { return cmp.Or(a.short+a.waiting-b.short-b.waiting, a.cost-b.cost) }
		want := z.bruteForce(order)
		if tried[keys]++; order(got, want) == 0 {
			best[keys]++
		} else if *status.Optimal {
			t.Fatalf("seed %d: %+v is said to be optimal, and %+v is better", seed, got, want)
		}
		if *status.Optimal {
			proven[keys]++
		} else if keys < 3 && kinds == 1 && !slices.ContainsFunc(z.keys, func(k plainKey) bool { return k.skew > 0 }) {
			t.Fatalf("seed %d: two keys over alike pods are not proven optimal", seed)
		}
	}
	t.Logf("by the number of keys: %v tried, %v the best, %v proven", tried[1:], best[1:], proven[1:])
	for keys := 1; keys <= 3; keys++ {
		if 10*best[keys] < 9*tried[keys] || 2*proven[keys] < tried[keys] {
			t.Errorf("with %d keys, of %d plans %d were the best and %d proven", keys, tried[keys], best[keys], proven[keys])
		}
	}
}

// newPools has zones that are to be even, and a share of the pods on nodes of one type.
func newPools(t *testing.T, seed uint64) *puzzle {
	t.Helper()
	z := newPuzzle(t, seed, 6+int(seed%4), false).withoutZones()
	z.pp.Spec.PerNode = nil
	var zones, types []int
	for n, node := range z.Nodes {
		z.room[n], z.least[n], z.most[n] = 50, 0, 99
		node.Status.Allocatable[corev1.ResourceCPU] = cpus(50)[corev1.ResourceCPU]
		zones, types = append(zones, n%3), append(types, min(1, n/3))
	}
	even, share := freeKey(zones), freeKey(types)
	even.skew, share.minShare[0] = 1+int(seed/4%2), 10+z.rng.IntN(60)
	if seed/8%2 == 0 {
		share.maxShare[0] = share.minShare[0]
	}
	if seed/16%2 == 0 {
		z.pp.Spec.Cost = nil
		z.price[0] = make([]int, len(z.Nodes))
	}
	z.addKey(even)
	z.addKey(share)
	return z
}

func TestSharesAndSkewsHoldAtEverySize(t *testing.T) {
	for seed := range uint64(*seeds / 6) {
		z, what := newPools(t, seed), fmt.Sprint("seed ", seed)
		surge := 1 + z.rng.IntN(3)
		d := z.deploy(3+z.rng.IntN(10), surge, 0)
		for step := range 6 {
			worst := 0
			if step%3 == 2 {
				d.rollTo(len(d.sets))
				worst = d.run(what, 1000)
			} else {
				d.Replicas = 3 + z.rng.IntN(22)
				d.resize(d.newest, d.Replicas)
				d.run(what, 1000)
			}
			if got := z.measure(z.homes()); !d.done() || got.excess+got.short+worst > 0 {
				t.Fatalf("%s, step %d: %d replicas give %+v, after a shortfall of %d", what, step, d.Replicas, got, worst)
			}
		}
	}
}

func TestReplacedPodLeavesMostDeletionCostsAlone(t *testing.T) {
	z := newPools(t, 16)
	for range 300 {
		z.podOf(0)
	}
	z.step()
	z.remove("p007")
	z.podOf(0)
	before := map[string]string{}
	for _, p := range z.Pods {
		before[p.Name] = p.Annotations[corev1.PodDeletionCost]
	}
	z.step()
	changed := slices.DeleteFunc(slices.Clone(z.Pods), func(p *corev1.Pod) bool { return before[p.Name] == p.Annotations[corev1.PodDeletionCost] })
	if len(changed) > 2*lookahead {
		t.Errorf("%d costs were written", len(changed))
	}
}

func TestSkewLeavesOutADomainWithNoUsableNode(t *testing.T) {
	w := newWorld(t)
	w.pp.Spec.PerDomain = &v1alpha1.PerDomain{TopologyKey: "zone", MaxSkew: new(int32(1))}
	w.node("a", 8, "zone=a")
	w.node("b", 8, "zone=b")
	c := w.node("c", 1, "zone=c")
	w.pods(8)
	w.wantSeats("a a b b c") // A zone that is merely full holds the others back.
	c.Spec.Unschedulable = true
	w.wantSeats("a a a a b b b b")
}

func TestBadBoundsNameTheirField(t *testing.T) {
	share := func(least, most int32) v1alpha1.PodShares {
		return v1alpha1.PodShares{MinPercent: &least, MaxPercent: &most}
	}
	for want, domains := range map[string][]v1alpha1.PerDomain{
		`spec.domains[1].topologyKey: "zone" is already the key of spec.domains[0]`: {{TopologyKey: "zone"}, {TopologyKey: "zone"}},
		"spec.domains[0].overrides[1].minPercent: brings the sum for zone to 110%": {{TopologyKey: "zone", Overrides: []v1alpha1.DomainOverride{
			{Value: "a", PodShares: share(60, 100)}, {Value: "b", PodShares: share(50, 100)},
		}}},
		"spec.domains[0].minPercent: the shares of the 2 domains add up to 120%": {{TopologyKey: "zone", PodShares: share(60, 100)}},
		"spec.domains[0].maxPercent: the shares of the 2 domains add up to 80%":  {{TopologyKey: "zone", PodShares: share(0, 40)}},
		`spec.domains[0].topologyKey: no selected node has the label "zoen"`:     {{TopologyKey: "zoen", MaxSkew: new(int32(1))}},
	} {
		w := newWorld(t)
		w.node("a", 8, "zone=a")
		w.node("b", 8, "zone=b")
		w.pp.Spec.Domains = domains
		w.pod()
		_, err := w.try()
		got := fmt.Sprint(err)
		if err == nil {
			w.step()
			ready := meta.FindStatusCondition(w.pp.Status.Conditions, v1alpha1.ConditionReady)
			if got = ready.Message; ready.Reason == v1alpha1.ReasonSolved || *w.pp.Status.Placed != 1 {
				t.Errorf("%s: Ready is %s, with %d placed", want, ready.Reason, *w.pp.Status.Placed)
			}
		}
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestNodeMinimumsLastThroughRollbacksBesideSkews(t *testing.T) {
	for seed := range uint64(*seeds / 6) {
		z, what := newPools(t, seed), fmt.Sprint("seed ", seed)
		for n := range z.Nodes {
			z.least[n] = 1
		}
		z.perNode(1, 99)
		d := z.deploy(len(z.Nodes)+z.rng.IntN(3), 1+z.rng.IntN(4), 0)
		if d.run(what, 1000); !d.done() || d.readyShortfall() > 0 {
			continue
		}
		d.rollTo(1)
		worst := d.run(what, 1+z.rng.IntN(5))
		// The operator sees a pod turn Ready, and the Deployment sees that only with the rollback.
		d.apply(d.decide())
		for _, p := range d.inFlight() {
			d.bindAnywhere(p)
			d.apply(d.decide())
			bind(p, p.Spec.NodeName)
		}
		d.apply(d.decide())
		d.rollTo(0)
		if worst = max(d.readyShortfall(), worst, d.run(what, 1000)); worst > 0 || !d.done() {
			t.Errorf("%s: the minimums lacked %d Ready pods; finished: %v", what, worst, d.done())
		}
	}
}
