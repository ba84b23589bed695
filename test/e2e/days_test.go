package e2e

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

var (
	firstDay  = flag.Uint64("days.seed", 1, "the seed of the first random day")
	dayCount  = flag.Int("days", 6, "the number of random days")
	dayEvents = flag.Int("days.events", 5, "the events of each day")
)

// day is a workload on a pool of nodes, with its rules in plain numbers beside it.
type day struct {
	*fixture
	rng     *rand.Rand
	history *history
	cursor  *cursor
	pp      *v1alpha1.PodPlacement
	web     *appsv1.Deployment

	// For each node:
	zone, cpus, price []int
	onDemand          []bool
	cordoned, lost    []bool

	nodeMin, nodeMax, zoneMin, zoneMax int
	// skew, unless zero, is that of the zones, and share the least percentage on the
	// first node of each, which is on-demand.
	skew, share int
	// joint says that revisions count together, and roomy that every node has room for two.
	joint, roomy bool

	replicas, unavailable int
	// version is that of the pod template, and versions how many there have been.
	version, versions int
}

// outcome says which promises an event allows to be checked.
type outcome struct {
	// lasts says that the minimums must be no shorter afterwards, and throughout
	// that they never are in Ready pods.
	lasts, throughout bool
	// excused is how many more pods they may lack all the same.
	excused int
}

const zones = 3

// managerTurn keeps two days from restarting the manager at once.
var managerTurn sync.Mutex

// This test is not parallel, as it kills the manager. Its days run side by side.
func TestRandomDays(t *testing.T) {
	for seed := *firstDay; seed < *firstDay+uint64(*dayCount); seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Parallel()
			d := newDay(t, seed)
			events := []struct {
				name string
				play func() outcome
			}{
				{"rollout", d.rollout}, {"rollback", d.rollBack}, {"second rollout", d.rollOn}, {"scaling", d.rescale},
				{"scaling in a rollout", d.scaleInRollout}, {"too many pods", d.overfill}, {"drain", d.drain}, {"lost node", d.loseNode},
				{"unready pod", d.failReadiness}, {"killed manager", d.killManager},
			}
			// The days of a short run play every kind of event between them.
			for i := range *dayEvents {
				event := events[d.rng.IntN(len(events))]
				if i < 2 {
					event = events[(2*int(seed)+i)%len(events)]
				}
				before := d.pods()
				t.Logf("%s, from %v", event.name, d.tally(before, isReady))
				d.judge(before, event.play())
			}
		})
	}
}

func newDay(t *testing.T, seed uint64) *day {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 0))
	d := &day{fixture: newFixture(t), rng: rng, nodeMin: rng.IntN(2), nodeMax: 2 + rng.IntN(3), joint: rng.IntN(4) == 0, roomy: rng.IntN(3) > 0}
	d.zoneMin, d.zoneMax, d.unavailable = 1-d.nodeMin+rng.IntN(2), 4+rng.IntN(8), rng.IntN(2)*(1+rng.IntN(2))
	if rng.IntN(2) == 0 {
		d.skew, d.share = rng.IntN(3), 10*rng.IntN(4)
	}
	for zone := range zones {
		d.addNode(zone, true)
		d.addNode(zone, false)
	}
	d.history, d.cursor = d.record(), new(cursor)
	spec := priced(perNode(int32(d.nodeMin), int32(d.nodeMax)))
	spec.PerDomain = &v1alpha1.PerDomain{TopologyKey: zoneKey, PodBounds: between(int32(d.zoneMin), int32(d.zoneMax))}
	if d.skew > 0 {
		spec.PerDomain.MaxSkew = new(int32(d.skew))
	}
	if d.share > 0 {
		least := v1alpha1.DomainOverride{Value: "on-demand", PodShares: v1alpha1.PodShares{MinPercent: new(int32(d.share))}}
		spec.Domains = []v1alpha1.PerDomain{{TopologyKey: capacityKey, Overrides: []v1alpha1.DomainOverride{least}}}
	}
	if d.joint {
		spec.MatchLabelKeys = []string{}
	}
	d.pp, d.replicas = d.enforce(spec), d.someReplicas()
	d.web = d.deploy(int32(d.replicas), strategy(1+rng.Int32N(4), int32(d.unavailable)), func(spec *appsv1.DeploymentSpec) {
		spec.Template.Annotations["version"] = "0"
	})
	t.Cleanup(func() { d.remove(d.pp) })
	t.Logf("nodes %d to %d, zones %d to %d, skew %d, share %d, joint %v, CPUs %v, prices %v, %d unavailable",
		d.nodeMin, d.nodeMax, d.zoneMin, d.zoneMax, d.skew, d.share, d.joint, d.cpus, d.price, d.unavailable)
	d.judge(nil, outcome{})
	return d
}

func (d *day) addNode(zone int, onDemand bool) {
	cpus, price := 16, 1+d.rng.IntN(2)
	if !d.roomy {
		cpus = 1 + d.rng.IntN(3)
	}
	d.zone, d.cpus, d.price = append(d.zone, zone), append(d.cpus, cpus), append(d.price, price)
	d.cordoned, d.lost = append(d.cordoned, false), append(d.lost, false)
	d.onDemand = append(d.onDemand, onDemand)
	d.addNodes(map[string]string{zoneKey: fmt.Sprint(zone), capacityKey: d.kind(len(d.nodes)), "price": fmt.Sprint(price)}, int64(cpus))
}

func (d *day) kind(node int) string {
	return map[bool]string{true: "on-demand", false: "spot"}[d.onDemand[node]]
}

// someReplicas returns enough for the minimums, and no more than fit.
func (d *day) someReplicas() int {
	least := max(d.needs(), d.unavailable+1)
	return least + d.rng.IntN(max(0, min(d.capacity(), 14)-least)+1)
}

func (d *day) scaleTo(replicas int) {
	d.t.Logf("scaling from %d to %d", d.replicas, replicas)
	d.replicas = replicas
	d.scale(d.web, replicas)
}

func (d *day) rollTo(version int) {
	d.version = version
	d.patch(d.web, `{"spec":{"template":{"metadata":{"annotations":{"version":"%d"}}}}}`, version)
}

func (d *day) pause() { time.Sleep(time.Duration(d.rng.IntN(4000)) * time.Millisecond) }

func (d *day) rollout() outcome {
	d.versions++
	d.rollTo(d.versions)
	return outcome{lasts: true, throughout: d.roomy && !d.joint && d.unavailable == 0}
}

func (d *day) rollBack() outcome {
	last := d.version
	o := d.rollout()
	d.pause()
	d.rollTo(last)
	return o
}

func (d *day) rollOn() outcome {
	d.rollout()
	d.pause()
	return d.rollout()
}

// awaitRanking waits for a decision on the pods as they are. One that has just turned
// Ready is still the first to go until then.
func (d *day) awaitRanking() {
	d.patch(d.pp, `{"spec":{"perNode":{"overrides":[{"selector":{"matchLabels":{"no-node":"%d"}}}]}}}`, d.pp.Generation)
	generation := d.pp.Generation
	d.eventually("the generation", fmt.Sprint(generation), func() string {
		d.condition(d.pp, v1alpha1.ConditionReady)
		return fmt.Sprint(d.pp.Status.SolvedGeneration)
	})
}

func (d *day) rescale() outcome {
	d.awaitRanking()
	d.scaleTo(d.someReplicas())
	// A share is of the new size at once.
	return outcome{lasts: true, throughout: d.share == 0}
}

// Without spare room, a pod that no minimum needs has to start first, and stays.
func (d *day) scaleInRollout() outcome {
	d.rollout()
	d.pause()
	d.scaleTo(d.someReplicas())
	return outcome{lasts: d.roomy && !d.joint}
}

func (d *day) overfill() outcome {
	before := d.pods()
	d.scaleTo(d.capacity() + 2)
	d.judge(before, outcome{lasts: true, throughout: d.share == 0})
	return d.rescale()
}

func (d *day) someNode() int {
	for {
		if n := d.rng.IntN(len(d.nodes)); !d.lost[n] {
			return n
		}
	}
}

func (d *day) empty(node int, options ...client.DeleteAllOfOption) {
	options = append(options, client.InNamespace(d.name), client.MatchingFields{"spec.nodeName": d.nodes[node]})
	d.check(cluster.Admin.DeleteAllOf(d.t.Context(), new(corev1.Pod), options...))
}

func (d *day) drain() outcome {
	n, before := d.someNode(), d.pods()
	// A skew keeps the replacements in the zone, which has no other on-demand node.
	excused := 0
	if d.skew > 0 && d.share > 0 && d.onDemand[n] {
		excused = d.tally(before, isReady)[n]
	}
	d.cordoned[n] = true
	d.patch(d.node(n), `{"spec":{"unschedulable":true}}`)
	d.empty(n)
	d.judge(before, outcome{lasts: true, excused: excused})
	d.cordoned[n] = false
	d.patch(d.node(n), `{"spec":{"unschedulable":false}}`)
	return outcome{}
}

func (d *day) loseNode() outcome {
	if d.rng.IntN(2) == 0 {
		d.rollout()
		d.pause()
	}
	n := d.someNode()
	d.lost[n] = true
	d.check(cluster.Admin.Delete(d.t.Context(), d.node(n)))
	d.pause()
	// The pod collector would take a minute to do the same.
	d.empty(n, client.GracePeriodSeconds(0))
	d.addNode(d.zone[n], d.onDemand[n])
	if d.replicas > d.capacity() {
		d.scaleTo(d.capacity())
	}
	return outcome{}
}

func (d *day) failReadiness() outcome {
	pods := slices.DeleteFunc(d.pods(), func(pod corev1.Pod) bool { return !isReady(&pod) })
	sick := &pods[d.rng.IntN(len(pods))]
	d.setReady(sick, corev1.ConditionFalse)
	d.eventually("the deletion costs", "mind readiness", func() string {
		pods = d.pods()
		lack := d.shortfall(d.tally(pods, func(pod *corev1.Pod) bool { return isReady(pod) && needed(pod) })) - d.shortfall(d.tally(pods, isReady))
		// With a skew or a share all pods are in one sequence, which it must end.
		last := slices.MinFunc(pods, func(a, b corev1.Pod) int { return deletionCost(&a) - deletionCost(&b) })
		if lack > 0 || (d.skew+d.share > 0 && last.UID != sick.UID) {
			return fmt.Sprintf("leave %d short, and put %s last", lack, last.Name)
		}
		return "mind readiness"
	})
	d.scaleTo(min(d.replicas, d.someReplicas()))
	d.eventually("pods", fmt.Sprint(d.replicas), func() string { return fmt.Sprint(len(d.pods())) })
	d.setReady(sick, corev1.ConditionTrue)
	d.judge(pods, outcome{lasts: true})
	return outcome{}
}

func (d *day) killManager() outcome {
	o := d.rollout()
	d.pause()
	managerTurn.Lock()
	defer managerTurn.Unlock()
	manager.Kill()
	time.Sleep(time.Duration(d.rng.IntN(1000)) * time.Millisecond)
	d.startManager()
	return o
}
