package e2e

import (
	"fmt"
	"slices"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const capacityKey = "karpenter.sh/capacity-type"

func eachCount(counts []int) []int { return counts }

func priced(spec v1alpha1.PodPlacementSpec) v1alpha1.PodPlacementSpec {
	spec.Cost = &v1alpha1.PlacementCost{Expression: `double(node.labels["price"])`}
	return spec
}

func (f *fixture) addPricedNodes(cpus ...int64) {
	f.t.Helper()
	for i, size := range cpus {
		f.addNodes(map[string]string{"price": fmt.Sprint(i + 1)}, size)
	}
}

func threeOnDemand(bounds v1alpha1.PodBounds) v1alpha1.PodPlacementSpec {
	return v1alpha1.PodPlacementSpec{PerDomain: &v1alpha1.PerDomain{
		TopologyKey: capacityKey, Overrides: []v1alpha1.DomainOverride{{Value: "on-demand", PodBounds: bounds}},
	}}
}

func TestMinimumsLastThroughARollout(t *testing.T) {
	t.Parallel()
	pools := func(cpus int64, keys []string) func(*fixture) v1alpha1.PodPlacementSpec {
		return func(f *fixture) v1alpha1.PodPlacementSpec {
			f.addNodes(map[string]string{capacityKey: "on-demand"}, cpus, cpus, cpus)
			f.addNodes(map[string]string{capacityKey: "spot"}, 16, 16)
			spec := threeOnDemand(between(3, 3))
			spec.MatchLabelKeys = keys
			return spec
		}
	}
	onDemand := func(counts []int) []int { return sums(3)(counts) }
	for name, c := range map[string]struct {
		setup                        func(*fixture) v1alpha1.PodPlacementSpec
		replicas, surge, unavailable int32
		shape                        func([]int) []int
		// The pods of each place in the end, and the fewest Ready ones on the way.
		want, wantTroughs string
	}{
		"the on-demand nodes are full": {pools(1, nil), 10, 3, 2, onDemand, "3", "[2]"},
		"revisions count together":     {pools(16, []string{}), 10, 3, 2, onDemand, "3", "[2]"},
		"on-demand has room":           {pools(16, nil), 10, 3, 0, onDemand, "3", "[3]"},
		"one node has room for one pod": {func(f *fixture) v1alpha1.PodPlacementSpec {
			f.addNodes(nil, 16, 16, 16, 1)
			return perNode(1, 2)
		}, 4, 1, 0, eachCount, "1 1 1 1", "[1 1 1 0]"},
		"nodes differ in price": {func(f *fixture) v1alpha1.PodPlacementSpec {
			f.addPricedNodes(16, 16, 16, 16, 16)
			return priced(perNode(1, 2))
		}, 5, 3, 0, eachCount, "1 1 1 1 1", "[1 1 1 1 1]"},
		"two in each zone": {func(f *fixture) v1alpha1.PodPlacementSpec {
			for _, zone := range []string{"a", "b", "c"} {
				f.addNodes(map[string]string{zoneKey: zone}, 16, 16)
			}
			return v1alpha1.PodPlacementSpec{PerDomain: &v1alpha1.PerDomain{TopologyKey: zoneKey, PodBounds: v1alpha1.PodBounds{Min: new(int32(2))}}}
		}, 6, 2, 0, sums(2, 2, 2), "2 2 2", "[2 2 2]"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			h := f.record()
			pp := f.enforce(c.setup(f))
			web := f.deploy(c.replicas, strategy(c.surge, c.unavailable))
			solved := fmt.Sprintf("Solved Balanced placed=%d waiting=0 misplaced=0 short=0", c.replicas)
			f.awaitRollout(web)
			f.awaitStatus(pp, solved)

			since := h.now()
			f.restart(web)
			f.awaitRollout(web)
			f.awaitShape(c.want, c.shape)
			f.awaitStatus(pp, solved)
			if got := fmt.Sprint(h.troughs(since, c.shape)); got != c.wantTroughs {
				t.Errorf("the fewest Ready pods were %s, want %s", got, c.wantTroughs)
			}
			h.wantCreated(2 * int(c.replicas))
		})
	}
}

func TestRolloutThatCannotFinishSaysSo(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 16, 16, 16)
	pp := f.enforce(perNode(1, 2))
	web := f.deploy(10)
	f.awaitSpread("2 2 2 +4")
	f.awaitEvent("Pod", v1alpha1.ReasonWaiting, `Under PodPlacement "web", the pod has no place: 3 nodes at the maximum of spec.perNode.`)

	f.restart(web)
	f.awaitEvent(v1alpha1.PodPlacementKind, v1alpha1.ReasonRolloutBlocked, `The rollout of Deployment "web" cannot finish`)
	if reason, _ := f.condition(pp, v1alpha1.ConditionReady); reason != v1alpha1.ReasonRolloutBlocked || pp.Status.Current.Excess != 2 || *pp.Status.Optimal {
		t.Errorf("Ready is %s, with an excess of %d; want RolloutBlocked and 2", reason, pp.Status.Current.Excess)
	}
	f.scale(web, 6)
	f.awaitRollout(web)
	f.awaitStatus(pp, "Solved Balanced placed=6 waiting=0 misplaced=0 short=0")
}

func TestRolloutWaitsRatherThanGiveUpAMinimum(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(map[string]string{capacityKey: "on-demand"}, 1, 1, 1)
	f.addNodes(map[string]string{capacityKey: "spot"}, 16)
	pp := f.enforce(threeOnDemand(between(3, 3)))
	web := f.deploy(3, strategy(1, 0))
	f.awaitRollout(web)
	f.restart(web)
	f.awaitEvent(v1alpha1.PodPlacementKind, v1alpha1.ReasonRolloutBlocked, "maxUnavailable")

	f.patch(web, `{"spec":{"strategy":{"rollingUpdate":{"maxUnavailable":1}}}}`)
	f.awaitRollout(web)
	f.awaitSpread("1 1 1 0")
	f.awaitCondition(pp, v1alpha1.ConditionReady, v1alpha1.ReasonSolved)
}

func TestScaleDownInARollout(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 16, 16, 16, 16, 16, 16)
	spec := perNode(1, 2)
	spec.MatchLabelKeys = []string{}
	f.enforce(spec)
	web := f.deploy(9)
	f.awaitRollout(web)
	before := f.uids()
	f.restart(web)
	f.eventually("new pods", "true", func() string { return fmt.Sprint(f.newSince(before) >= 7) })
	f.scale(web, 6)
	f.awaitRollout(web)
	f.awaitSpread(times(6, "1"))
}

func TestScaleDownSparesThePodThatIsReady(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 16, 16, 16)
	f.enforce(perNode(1, 2))
	web := f.deploy(6)
	f.awaitRollout(web)
	f.awaitRanks(3)
	pods := f.pods()
	sick := &pods[slices.IndexFunc(pods, func(pod corev1.Pod) bool { return needed(&pod) })]
	f.setReady(sick, corev1.ConditionFalse)
	f.eventually("Ready pods that the minimums need", "3", func() string {
		return fmt.Sprint(len(slices.DeleteFunc(f.pods(), func(pod corev1.Pod) bool { return !needed(&pod) || !isReady(&pod) })))
	})
	f.scale(web, 3)
	f.awaitSpread("1 1 1")
}

// The recipes of docs/place-pods.md.
func TestRecipesThroughARolloutAndTheLossOfAPool(t *testing.T) {
	t.Parallel()
	atLeast := func(n int32) v1alpha1.PodBounds { return v1alpha1.PodBounds{Min: &n} }
	spot := threeOnDemand(atLeast(3))
	spot.Cost = &v1alpha1.PlacementCost{Expression: `"karpenter.sh/capacity-type" in node.labels && node.labels["karpenter.sh/capacity-type"] == "spot" ? 0 : 1`}
	large := perNode(1, 2)
	large.PerNode.Overrides = []v1alpha1.NodeOverride{{PodBounds: v1alpha1.PodBounds{Max: new(int32(6))}}}
	large.PerNode.Overrides[0].Selector.MatchLabels = map[string]string{"size": "large"}
	for name, c := range map[string]struct {
		spec v1alpha1.PodPlacementSpec
		// The pods that the pool which stays has before the loss.
		least, most int
	}{
		"zones":    {v1alpha1.PodPlacementSpec{PerDomain: &v1alpha1.PerDomain{TopologyKey: zoneKey, PodBounds: atLeast(2)}}, 2, 6},
		"spot":     {spot, 3, 3},
		"large":    {large, 4, 6},
		"cheapest": {priced(v1alpha1.PodPlacementSpec{}), 0, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			f.addNodes(map[string]string{capacityKey: "on-demand", zoneKey: "a", "size": "large", "price": "3"}, 8, 8)
			f.addNodes(map[string]string{capacityKey: "spot", zoneKey: "b", "price": "1"}, 8, 8)
			f.enforce(c.spec)
			web := f.deploy(8)
			for _, step := range []func(*appsv1.Deployment){func(*appsv1.Deployment) {}, f.restart} {
				step(web)
				f.awaitRollout(web)
				if counts, _ := f.spread(); counts[0]+counts[1] < c.least || counts[0]+counts[1] > c.most {
					t.Errorf("the nodes have %v pods, want %d to %d on the first two", counts, c.least, c.most)
				}
			}
			for i := range 2 {
				f.patch(f.node(2+i), `{"spec":{"taints":[{"key":"lost","effect":"NoExecute"}]}}`)
			}
			f.awaitShape("8 0", sums(2, 2))
		})
	}
}
