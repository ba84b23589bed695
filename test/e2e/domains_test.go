package e2e

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

func evenZones() *v1alpha1.PerDomain {
	return &v1alpha1.PerDomain{TopologyKey: zoneKey, MaxSkew: new(int32(1))}
}

func TestUnequalZonesStayEvenThroughAnOutage(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(map[string]string{zoneKey: "a"}, 8, 8, 8, 8)
	f.addNodes(map[string]string{zoneKey: "b"}, 8)
	f.addNodes(map[string]string{zoneKey: "c"}, 8)
	byZone := sums(4, 1, 1)
	pp := f.enforce(v1alpha1.PodPlacementSpec{PerDomain: evenZones()})
	web := f.deploy(12)
	f.awaitShape("4 4 4", byZone)
	f.awaitStatus(pp, "Solved Balanced placed=12 waiting=0 misplaced=0 short=0")
	f.scale(web, 6)
	f.awaitShape("2 2 2", byZone)

	f.patch(f.node(5), `{"spec":{"taints":[{"key":"outage","effect":"NoExecute"}]}}`)
	f.awaitShape("3 3 0", byZone)
	f.awaitStatus(pp, "Solved Balanced placed=6 waiting=0 misplaced=0 short=0")
	f.patch(f.node(5), `{"spec":{"taints":null}}`)
	f.awaitStatus(pp, "PartlyMatched RebalanceOff placed=6 waiting=0 misplaced=2 short=0")
	f.patch(pp, `{"spec":{"rebalance":{}}}`)
	f.awaitShape("2 2 2", byZone)
	f.awaitStatus(pp, "Solved Balanced placed=6 waiting=0 misplaced=0 short=0")
}

func TestShareAndSkewFollowTheReplicas(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	for _, zone := range []string{"a", "b", "c"} {
		f.addNodes(map[string]string{zoneKey: zone, capacityKey: "on-demand", "price": "3"}, 16)
		f.addNodes(map[string]string{zoneKey: zone, capacityKey: "spot", "price": "1"}, 16, 16)
	}
	// The pods of each zone, and then those on demand.
	shape := func(counts []int) []int { return append(sums(3, 3, 3)(counts), counts[0]+counts[3]+counts[6]) }
	share := v1alpha1.DomainOverride{Value: "on-demand", PodShares: v1alpha1.PodShares{MinPercent: new(int32(30))}}
	h := f.record()
	pp := f.enforce(priced(v1alpha1.PodPlacementSpec{
		PerDomain: evenZones(), Domains: []v1alpha1.PerDomain{{TopologyKey: capacityKey, Overrides: []v1alpha1.DomainOverride{share}}},
	}))
	web := f.deploy(9, strategy(2, 0))
	for _, step := range []struct {
		replicas int
		want     string
	}{{9, "3 3 3 3"}, {18, "6 6 6 6"}, {6, "2 2 2 2"}} {
		f.scale(web, step.replicas)
		f.awaitShape(step.want, shape)
		f.awaitStatus(pp, fmt.Sprintf("Solved Balanced placed=%d waiting=0 misplaced=0 short=0", step.replicas))
		if !*pp.Status.Optimal {
			t.Errorf("%d replicas are not proven optimal", step.replicas)
		}
	}
	h.wantCreated(18)

	since := h.now()
	f.restart(web)
	f.awaitRollout(web)
	f.awaitShape("2 2 2 2", shape)
	if got := h.troughs(since, shape); slices.Min(got) < 2 {
		t.Errorf("the fewest Ready pods were %v", got)
	}
}

func TestKeyThatNoNodeHasIsNamed(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 4)
	f.enforce(v1alpha1.PodPlacementSpec{Domains: []v1alpha1.PerDomain{*evenZones()}})
	f.deploy(2)
	f.awaitSpread("2")
	f.awaitEvent(v1alpha1.PodPlacementKind, v1alpha1.ReasonPartlyMatched, "spec.domains[0].topologyKey: no selected node has the label")
}
