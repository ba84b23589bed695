package placement

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// puzzle is a small random world, with its rules in plain numbers beside it.
type puzzle struct {
	*world
	rng *rand.Rand
	// For each node:
	room, least, most, zone []int
	// For each zone:
	zoneLeast, zoneMost [2]int
	// price has a row for each kind of pod.
	price [3][]int
	// sizes has the CPUs of each kind.
	sizes [3]int
	// keys are those of spec.domains.
	keys []plainKey
}

func newPuzzle(t *testing.T, seed uint64, nodes int, mixed bool) *puzzle {
	t.Helper()
	z := &puzzle{world: newWorld(t), rng: rand.New(rand.NewPCG(seed, 0)), sizes: [3]int{1, 1, 1}}
	if mixed {
		z.sizes = [3]int{1, 2, 3}
	}
	spec := &z.pp.Spec
	spec.PerNode, spec.PerDomain = new(v1alpha1.PerNode), &v1alpha1.PerDomain{TopologyKey: "zone"}
	z.cost(`int(node.labels["price" + pod.labels["kind"]])`)
	spread := 1 + z.rng.IntN(6)
	for n := range nodes {
		least := z.rng.IntN(3)
		z.room, z.zone = append(z.room, z.rng.IntN(6)), append(z.zone, z.rng.IntN(3))
		z.least, z.most = append(z.least, least), append(z.most, least+z.rng.IntN(4))
		node := z.node(strconv.Itoa(n), z.room[n])
		if z.zone[n] < 2 {
			node.Labels["zone"] = strconv.Itoa(z.zone[n])
		}
		for kind := range z.price {
			z.price[kind] = append(z.price[kind], z.rng.IntN(spread)-1)
			node.Labels[fmt.Sprint("price", kind)] = strconv.Itoa(z.price[kind][n])
		}
		spec.PerNode.Overrides = append(spec.PerNode.Overrides, v1alpha1.NodeOverride{
			Selector: metav1.LabelSelector{MatchLabels: map[string]string{"name": node.Name}}, PodBounds: between(z.least[n], z.most[n]),
		})
	}
	for d := range z.zoneLeast {
		z.zoneLeast[d] = z.rng.IntN(4)
		z.zoneMost[d] = z.zoneLeast[d] + z.rng.IntN(2*nodes)
		spec.PerDomain.Overrides = append(spec.PerDomain.Overrides, v1alpha1.DomainOverride{Value: strconv.Itoa(d), PodBounds: between(z.zoneLeast[d], z.zoneMost[d])})
	}
	return z
}

func (z *puzzle) podOf(kind int) *corev1.Pod {
	p := z.pod()
	p.Labels["kind"], p.Spec.Containers[0].Resources.Requests = strconv.Itoa(kind), cpus(z.sizes[kind])
	return p
}

func number(text string) int {
	n, err := strconv.Atoi(text)
	if err != nil {
		return none
	}
	return n
}

// tally is the plain twin of score.
type tally struct{ overfilled, excess, short, waiting, cost, moved int }

// measure scores the pods on the given nodes.
func (z *puzzle) measure(at []int) (s tally) {
	counts, used, zones := make([]int, len(z.room)), make([]int, len(z.room)), [3]int{}
	for i, n := range at {
		if home := number(z.Pods[i].Spec.NodeName); home != none && home != n {
			s.moved++
		}
		if n == none {
			s.waiting++
			continue
		}
		kind := number(z.Pods[i].Labels["kind"])
		counts[n]++
		zones[z.zone[n]]++
		used[n] += z.sizes[kind]
		s.cost += z.price[kind][n]
	}
	for n, count := range counts {
		s.overfilled += max(0, used[n]-z.room[n])
		s.excess += max(0, count-z.most[n])
		s.short += max(0, z.least[n]-count)
	}
	for d := range z.zoneLeast {
		s.excess += max(0, zones[d]-z.zoneMost[d])
		s.short += max(0, z.zoneLeast[d]-zones[d])
	}
	replicas := len(z.Pods)
	if web := z.Workloads["web"]; web != nil {
		replicas = web.Replicas
	}
	z.chargeKeys(&s, counts, replicas)
	return s
}

func (z *puzzle) assigned(d *Decision) []int {
	at := slices.Repeat([]int{none}, len(z.Pods))
	for _, m := range d.Matches() {
		at[slices.IndexFunc(z.Pods, func(p *corev1.Pod) bool { return p.Name == m.Left })] = number(m.Right)
	}
	return at
}

func (z *puzzle) homes() (at []int) {
	for _, p := range z.Pods {
		at = append(at, number(p.Spec.NodeName))
	}
	return at
}

// bruteForce tries every assignment that keeps the maximums.
func (z *puzzle) bruteForce(order func(a, b tally) int) (best tally) {
	at := slices.Repeat([]int{none}, len(z.Pods))
	best = z.measure(at)
	var try func(int)
	try = func(i int) {
		if i == len(at) {
			if s := z.measure(at); s.overfilled+s.excess == 0 && order(s, best) < 0 {
				best = s
			}
			return
		}
		for at[i] = none; at[i] < len(z.room); at[i]++ {
			try(i + 1)
		}
	}
	try(0)
	return best
}

func TestPlansMatchBruteForce(t *testing.T) {
	proven := map[bool]int{}
	for seed := range uint64(1500) {
		mixed, kinds, change := seed%3 == 0, 1+int(seed/3%3), int(seed/9%2)
		z := newPuzzle(t, seed, 2+int(seed%7%3), mixed)
		z.pp.Spec.Mode, z.pp.Spec.Rebalance = v1alpha1.ModePlan, &v1alpha1.Rebalance{ChangeCost: float64(change)}
		for range 1 + z.rng.IntN(5) {
			if p := z.podOf(z.rng.IntN(kinds)); z.rng.IntN(2) == 0 {
				bind(p, strconv.Itoa(z.rng.IntN(len(z.room))))
			}
		}
		d := z.decide()
		got, status := z.measure(z.assigned(d)), z.pp.Status
		if got.overfilled+got.excess > 0 || len(d.Changes) > 0 {
			t.Fatalf("seed %d: the plan is %+v, with %d changes", seed, got, len(d.Changes))
		}
		if reported := (tally{0, 0, int(*status.TotalShortfall), int(*status.Waiting), number(status.TotalCost), int(*status.Misplaced)}); reported != got {
			t.Fatalf("seed %d: the status says %+v of a plan that is %+v", seed, reported, got)
		}
		if proven[*status.Optimal]++; !*status.Optimal {
			if !mixed && (change == 0 || kinds == 1) {
				t.Fatalf("seed %d: pods of one size are not proven optimal", seed)
			}
			continue
		}
		order := func(a, b tally) int {
			return cmp.Or(a.short+a.waiting-b.short-b.waiting, a.cost+change*a.moved-b.cost-change*b.moved)
		}
		fewestMoves := func(a, b tally) int { return cmp.Or(order(a, b), a.moved-b.moved) }
		want := z.bruteForce(fewestMoves)
		if order(got, want) != 0 || (kinds == 1 && got.moved != want.moved) || (want.moved == 0 && got.moved > 0) {
			t.Fatalf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
	if proven[true] == 0 || proven[false] == 0 {
		t.Errorf("proven or not: %v; want some of each", proven)
	}
}

func TestTricklingPodsEndUpAsWellAsAllAtOnce(t *testing.T) {
	for seed := range uint64(150) {
		together, trickle := newPuzzle(t, seed, 8, false), newPuzzle(t, seed, 8, false)
		for range 1 + together.rng.IntN(20) {
			together.podOf(0)
			trickle.podOf(0)
			trickle.step()
		}
		together.step()
		if got, want := trickle.measure(trickle.homes()), together.measure(together.homes()); got != want || got.excess+got.overfilled > 0 {
			t.Fatalf("seed %d: one by one gave %+v, all at once %+v", seed, got, want)
		}
	}
}

func TestMixedSizesNeverOverfill(t *testing.T) {
	for seed := range uint64(150) {
		z := newPuzzle(t, seed, 12, true)
		for range 3 {
			for range z.rng.IntN(12) {
				z.podOf(z.rng.IntN(3))
			}
			z.step()
			at := z.homes()
			if got := z.measure(at); got.excess+got.overfilled > 0 {
				t.Fatalf("seed %d: %+v", seed, got)
			}
			for i := range at {
				for n := 0; n < len(z.room) && at[i] == none; n++ {
					other := slices.Clone(at)
					other[i] = n
					if s := z.measure(other); s.excess+s.overfilled == 0 {
						t.Fatalf("seed %d: pod %d waits, though node %d has room", seed, i, n)
					}
				}
			}
		}
	}
}

func TestScaleDownLeavesTheLeastShortfall(t *testing.T) {
	for seed := range uint64(200) {
		z := newPuzzle(t, seed, 4, false)
		for range 1 + z.rng.IntN(8) {
			placed(z.podOf(z.rng.IntN(2)), strconv.Itoa(z.rng.IntN(4)))
		}
		z.step()
		if again := z.step(); len(again.Changes) > 0 {
			t.Fatalf("seed %d: deletion costs were written again: %+v", seed, again.Changes[0])
		}

		// least holds the least shortfall of any set of each size.
		least := slices.Repeat([]int{1 << 30}, len(z.Pods)+1)
		for set := range 1 << len(z.Pods) {
			at := z.homes()
			for i := range at {
				if set>>i&1 == 0 {
					at[i] = none
				}
			}
			if s := z.measure(at); s.excess == 0 {
				least[len(at)-s.waiting] = min(least[len(at)-s.waiting], s.short)
			}
		}
		if z.measure(z.homes()).excess > 0 {
			continue
		}
		slices.SortFunc(z.Pods, func(a, b *corev1.Pod) int {
			return number(b.Annotations[corev1.PodDeletionCost]) - number(a.Annotations[corev1.PodDeletionCost])
		})
		for left := len(z.Pods); left > 0; left-- {
			if got := z.measure(z.homes()[:left]).short; got != least[left] {
				t.Fatalf("seed %d: the %d dearest pods leave a shortfall of %d, want %d", seed, left, got, least[left])
			}
		}
	}
}

func TestRebalancingSettles(t *testing.T) {
	evictions := 0
	for seed := range uint64(400) {
		kinds, budget := 1+int(seed%3), 1+int(seed/3%3)
		z := newPuzzle(t, seed, 6, seed%5 == 0)
		z.pp.Spec.Rebalance = &v1alpha1.Rebalance{MaxUnavailable: new(intstr.FromInt(budget)), ChangeCost: float64(seed % 2)}
		for range 12 {
			if p := placed(z.podOf(z.rng.IntN(kinds)), strconv.Itoa(z.rng.IntN(6))); z.measure(z.homes()).overfilled > 0 {
				z.remove(p.Name)
			}
		}
		for {
			d := z.step()
			before := z.measure(z.homes())
			moves := d.Moves(d.Budget(), func(*corev1.Pod) bool { return true })
			if len(moves) == 0 {
				// With one kind of pod, single moves reach the best that has room for all.
				if kinds == 1 && d.Misplaced() > 0 && z.pp.Status.Best.Waiting == 0 {
					t.Fatalf("seed %d: stopped at %+v with %d misplaced", seed, before, d.Misplaced())
				}
				break
			}
			evictions += len(moves)
			z.pp.Status.Evictions = d.RecordRound(nil, moves[0].Pod)
			for _, move := range moves {
				z.remove(move.Pod.Name)
			}
			for _, move := range moves {
				z.podOf(number(move.Pod.Labels["kind"]))
				z.step()
			}
			after := z.measure(z.homes())
			gain := cmp.Or(before.excess-after.excess, before.short-after.short, before.cost-after.cost)
			if len(moves) > budget || after.waiting+after.overfilled > 0 || gain <= 0 || len(z.decide().Records()) > 0 {
				t.Fatalf("seed %d: %d moves led from %+v to %+v", seed, len(moves), before, after)
			}
		}
	}
	if evictions == 0 {
		t.Error("no pod was ever moved")
	}
}
