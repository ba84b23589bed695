package placement

import (
	"flag"
	"fmt"
	"slices"
	"strconv"
	"testing"

	corev1 "k8s.io/api/core/v1"
)

var seeds = flag.Int("seeds", 600, "the number of random rollouts, and three times that of random batches")

// inFlight returns the pods that have left the gate and have no node.
func (w *world) inFlight() []*corev1.Pod {
	return slices.DeleteFunc(slices.Clone(w.Pods), func(p *corev1.Pod) bool { return Gated(p) || p.Spec.NodeName != "" })
}

// checkClaims fails if some choice of the scheduler's could break a maximum.
func (z *puzzle) checkClaims(what string) {
	z.t.Helper()
	onNode, inZone := map[string]int{}, map[string]int{}
	for _, p := range z.Pods {
		nodes, zones := []string{p.Spec.NodeName}, map[int]bool{}
		if Gated(p) {
			continue
		} else if p.Spec.NodeName == "" {
			nodes = z.admitted(p)
		}
		for _, name := range nodes {
			n, key := number(name), name+"/"+cohortSelector(p.Labels, z.pp.Spec.MatchLabelKeys)
			if onNode[key]++; onNode[key] > z.most[n] {
				z.t.Fatalf("%s: node %s may get %d pods, and its maximum is %d", what, key, onNode[key], z.most[n])
			}
			zones[z.zone[n]] = true
		}
		for d := range z.zoneMost {
			if key := fmt.Sprint(d, "/", cohortSelector(p.Labels, z.pp.Spec.MatchLabelKeys)); zones[d] {
				if inZone[key]++; inZone[key] > z.zoneMost[d] {
					z.t.Fatalf("%s: zone %s may get %d pods, and its maximum is %d", what, key, inZone[key], z.zoneMost[d])
				}
			}
		}
	}
}

// bindAnywhere binds a pod to a random node that its pin admits and that has
// room, as no scheduler could do worse. It reports whether there was one.
func (z *puzzle) bindAnywhere(p *corev1.Pod) bool {
	cpusOf := func(p *corev1.Pod) int { return int(p.Spec.Containers[0].Resources.Requests.Cpu().Value()) }
	free := slices.Clone(z.room)
	for _, other := range z.Pods {
		if n := number(other.Spec.NodeName); n != none {
			free[n] -= cpusOf(other)
		}
	}
	nodes := slices.DeleteFunc(z.admitted(p), func(name string) bool { return free[number(name)] < cpusOf(p) })
	if len(nodes) == 0 {
		return false
	}
	p.Spec.NodeName, p.Status.NominatedNodeName, p.Status.Conditions = nodes[z.rng.IntN(len(nodes))], "", nil
	return true
}

func TestEveryChoiceOfTheSchedulerIsAsGood(t *testing.T) {
	choices := 0
	for seed := range uint64(*seeds / 3) {
		nodes, kinds := []int{4, 8, 40}[seed%3], 1+int(seed/3%3)
		z, planned := newPuzzle(t, seed, nodes, false), newPuzzle(t, seed, nodes, false)
		count := 1 + z.rng.IntN(3*nodes)
		for i := range count {
			planned.podOf(i % kinds)
		}
		planned.step()

		// Alike pods also come a few at a time, while others are in flight.
		z.replicas = count
		for round := 0; ; round++ {
			for len(z.Pods) < count && (kinds > 1 || z.rng.IntN(4) > 0) {
				z.podOf(len(z.Pods) % kinds)
			}
			z.apply(z.decide())
			z.checkClaims("seed " + strconv.FormatUint(seed, 10))
			flying := z.inFlight()
			if len(flying) == 0 && len(z.Pods) == count {
				break
			}
			z.rng.Shuffle(len(flying), func(i, j int) { flying[i], flying[j] = flying[j], flying[i] })
			for _, p := range flying[:z.rng.IntN(len(flying)+1)] {
				if choices += min(1, len(z.admitted(p))-1); !z.bindAnywhere(p) {
					t.Fatalf("seed %d: pod %s has room on none of %v", seed, p.Name, z.admitted(p))
				}
			}
		}
		got, want := z.measure(z.homes()), planned.measure(planned.homes())
		if got.short+got.waiting != want.short+want.waiting || got.cost != want.cost {
			t.Fatalf("seed %d: the scheduler's choices gave %+v, and the plan %+v", seed, got, want)
		}
	}
	if choices == 0 {
		t.Error("the scheduler never had a choice")
	}
}
