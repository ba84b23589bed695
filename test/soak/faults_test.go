//go:build soak

package soak

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	coordinationv1 "k8s.io/api/coordination/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
	"github.com/mmdc-dev/matching-operator/internal/publish"
)

var (
	seed   = flag.Uint64("seed", 1, "Chooses the faults, the edits and the pauses between them.")
	faults = flag.Int("faults", 100, "The number of faults.")
)

var leases = []string{"matching-operator-problems", "matching-operator-placement"}

// In generation g, every pair of these problems costs -g. So any answer shows
// which spec it is from, and whether all of it is from that one.
var edited = []struct {
	name               string
	points, nameLength int
}{{"inline", 5, 1}, {"sliced", 30, 1000}}

type storm struct {
	*fixture

	random     *rand.Rand
	generation int64
}

func TestFaults(t *testing.T) {
	f := newFixture(t, "--leader-elect", "--leader-election-namespace="+controlplane.Namespace, "--output-labels=Pod="+shardKey)
	s := &storm{fixture: f, random: rand.New(rand.NewPCG(*seed, 0)), generation: 1}
	f.startManager()
	f.enforce()
	f.addPods(nodes*maxPerNode + 8) // Some always wait for a place.
	for _, p := range edited {
		f.create(p.name, everyPair(p.points, p.nameLength))
	}
	s.addOutputs()
	s.awaitSettled()
	// Not after a fault, when the watches and their goroutines may be down.
	rest := f.usage()

	// Of every 25 faults, so many are of each kind.
	kinds := slices.Concat(slices.Repeat([]string{"killed"}, 17), slices.Repeat([]string{"terminated"}, 3),
		slices.Repeat([]string{"lease lost"}, 4), []string{"API server restarted"})
	counts, unfinished, start := map[string]int{}, 0, time.Now()
	for i := range *faults {
		if i%len(kinds) == 0 {
			s.random.Shuffle(len(kinds), func(a, b int) { kinds[a], kinds[b] = kinds[b], kinds[a] })
		}
		kind := kinds[i%len(kinds)]
		counts[kind]++
		s.inject(kind)
		// Unless the API server was the one to stop, no manager is there to mend anything.
		if s.settled() != nil {
			unfinished++
		}
		if f.manager.Err() != nil {
			s.setHolder("", leases...) // As their expiry would, but sooner.
			f.startManager()
		}
		s.awaitSettled()
	}
	f.report("seed %d: %v in %v; %d left work unfinished", *seed, counts, time.Since(start).Round(time.Second), unfinished)
	if unfinished < *faults/4 {
		t.Error("too few faults came in the middle of anything")
	}

	// One process goes through edits that cancel each other.
	for range 30 {
		s.change()
	}
	s.awaitSettled()
	f.awaitRest(rest)
}

// change edits the problems, frees places for pods, and lets the manager begin.
func (s *storm) change() {
	s.t.Helper()
	// Counts only rise between deletions, so this sees every broken maximum.
	pinned := s.pinned()
	gone := min(len(pinned), 1+s.random.IntN(6))
	for _, i := range s.random.Perm(len(pinned))[:gone] {
		s.check(s.Admin.Delete(s.t.Context(), &pinned[i], client.GracePeriodSeconds(0)))
	}
	s.addPods(gone)

	s.generation++
	for _, p := range edited {
		mp := &v1alpha1.MatchingProblem{ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: p.name}}
		s.check(s.Admin.Patch(s.t.Context(), mp, client.RawPatch(types.MergePatchType, fmt.Appendf(nil, `{"spec":{"cost":{"default":%d}}}`, -s.generation))))
	}
	s.changeOutputs()
	time.Sleep(time.Duration(s.random.IntN(200)) * time.Millisecond)
}

func (s *storm) inject(kind string) {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), patience)
	defer cancel()
	wantExit := func(want int, stop func(context.Context) (int, error)) {
		if got, err := stop(ctx); err != nil || got != want {
			s.t.Fatalf("%s: exit code %d, %v; want %d", kind, got, err, want)
		}
	}
	s.change()
	switch kind {
	case "killed":
		s.manager.Kill()
	case "terminated":
		wantExit(0, s.manager.Terminate)
	case "lease lost":
		// The manager finds out at its next renewal, and has work until then.
		s.setHolder("another", leases[s.random.IntN(len(leases))])
		for ctx.Err() == nil && s.manager.Err() == nil {
			s.change()
		}
		wantExit(1, s.manager.Wait)
	default:
		s.restartAPIServer()
	}
}

// restartAPIServer returns when the manager has either renewed its leases or given up.
func (s *storm) restartAPIServer() {
	s.t.Helper()
	s.check(s.RestartAPIServer())
	back := time.Now()
	for _, name := range leases {
		for renewed := false; !renewed && s.manager.Err() == nil; time.Sleep(100 * time.Millisecond) {
			var lease coordinationv1.Lease
			err := s.Admin.Get(s.t.Context(), client.ObjectKey{Namespace: controlplane.Namespace, Name: name}, &lease)
			if renewed = err == nil && lease.Spec.RenewTime.After(back.Add(time.Second)); time.Since(back) > patience {
				s.t.Fatalf("the manager runs without renewing %s: %v", name, err)
			}
		}
	}
}

func (s *storm) setHolder(holder string, names ...string) {
	s.t.Helper()
	for _, name := range names {
		lease := &coordinationv1.Lease{ObjectMeta: metav1.ObjectMeta{Namespace: controlplane.Namespace, Name: name}}
		s.check(s.Admin.Patch(s.t.Context(), lease, client.RawPatch(types.MergePatchType, fmt.Appendf(nil, `{"spec":{"holderIdentity":%q}}`, holder))))
	}
}

// awaitSettled waits on what is cheap to read before it checks everything.
func (s *storm) awaitSettled() {
	s.t.Helper()
	for _, p := range edited {
		s.await(p.name, v1alpha1.ReasonSolved, "")
	}
	s.awaitPinned(nodes * maxPerNode)
	s.eventually(s.settled)
}

// settled returns what is left to do. It fails the test on what must never be
// seen: a torn or lost answer, an output behind its status, or a broken maximum.
func (s *storm) settled() (left error) {
	s.t.Helper()
	left = s.outputsSettled()
	var listed []string
	for _, p := range edited {
		mp := s.wholeAnswer(p.name, p.points)
		if listed = append(listed, mp.Status.Slices...); mp.Status.SolvedGeneration != s.generation {
			left = fmt.Errorf("%s answers generation %d of %d", p.name, mp.Status.SolvedGeneration, s.generation)
		}
	}
	var all metav1.PartialObjectMetadataList
	all.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind("MatchingSliceList"))
	s.check(s.Admin.List(s.t.Context(), &all, client.InNamespace(namespace)))
	if len(listed) < 2 || len(all.Items) != len(listed) {
		left = fmt.Errorf("there are %d slices, and %d are in use", len(all.Items), len(listed))
	}
	if pinned := len(s.pinned()); pinned != nodes*maxPerNode {
		left = fmt.Errorf("%d pods are pinned", pinned)
	}
	return left
}

func (s *storm) wholeAnswer(name string, points int) *v1alpha1.MatchingProblem {
	s.t.Helper()
	mp, err := s.get(name)
	s.check(err)
	matches, err := publish.Read(s.t.Context(), s.Admin, mp, func() []string { return mp.Status.Slices })
	s.check(err)
	matches = append(matches, mp.Status.Matches...)
	cost := -mp.Status.SolvedGeneration
	if len(matches) != points*points || mp.Status.TotalCost != strconv.FormatInt(cost*int64(len(matches)), 10) {
		s.t.Fatalf("%s has %d matches at %s for generation %d", name, len(matches), mp.Status.TotalCost, -cost)
	}
	names := mp.Spec.Left.Points
	for i, m := range matches {
		if m != (v1alpha1.Match{Left: names[i/points].Name, Right: names[i%points].Name, Cost: strconv.FormatInt(cost, 10)}) {
			s.t.Fatalf("%s: match %d, at %s, is not that of generation %d", name, i, m.Cost, -cost)
		}
	}
	return mp
}
