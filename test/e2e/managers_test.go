package e2e

import (
	"context"
	"fmt"
	"strings"

	"k8s.io/apimachinery/pkg/api/meta"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
)

func elect(flags ...string) []string {
	return append(flags, "--leader-elect", "--leader-election-namespace="+controlplane.Namespace)
}

// replica is a manager with flags of its own.
type replica struct {
	*controlplane.Process

	metrics, probes string
}

// alone stops the suite's manager until the end of a test, which must not be parallel.
func (f *fixture) alone() *fixture {
	manager.Kill()
	f.t.Cleanup(f.startManager)
	return f
}

// startReplica returns once the manager is ready.
func (f *fixture) startReplica(flags ...string) *replica {
	f.t.Helper()
	r := new(replica)
	var err error
	for r.metrics == r.probes {
		r.metrics, err = controlplane.FreeAddress()
		f.check(err)
		r.probes, err = controlplane.FreeAddress()
		f.check(err)
	}
	flags = append([]string{"--metrics-secure=false", "--metrics-bind-address=" + r.metrics, "--health-probe-bind-address=" + r.probes}, flags...)
	r.Process, err = cluster.StartManager(f.t.Context(), managerBinary, flags...)
	f.check(err)
	f.t.Cleanup(func() {
		if f.t.Failed() {
			f.t.Logf("The end of the log of %v:\n%s", flags, r.Log())
		}
		// This frees its leases for the next test.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(f.t.Context()), patience)
		defer cancel()
		_, err := r.Terminate(ctx)
		f.check(err)
	})
	f.eventually("/readyz", "200", func() string {
		f.check(r.Err())
		status, _ := f.fetch("http://"+r.probes+"/readyz", "")
		return status
	})
	return r
}

// metric returns the value of a series, or else why there is none.
func (f *fixture) metric(r *replica, series string) string {
	value, err := controlplane.Metric(f.t.Context(), r.metrics, series)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(value)
}

func (f *fixture) awaitSolves(r *replica, want int) {
	f.t.Helper()
	f.eventually("solves", fmt.Sprint(want), func() string { return f.metric(r, `mmdc_solves_total{reason="Solved"}`) })
}

func (f *fixture) leads(r *replica, lease string) bool {
	return f.metric(r, fmt.Sprintf("leader_election_master_status{name=%q}", lease)) == "1"
}

func (f *fixture) wantExit(r *replica, want int, stop func(*controlplane.Process, context.Context) (int, error)) {
	f.t.Helper()
	ctx, cancel := context.WithTimeout(f.t.Context(), patience)
	defer cancel()
	if got, err := stop(r.Process, ctx); err != nil || got != want {
		f.t.Fatalf("exit code %d, %v; want %d", got, err, want)
	}
}

// problem creates one whose answer is all n × n pairs at -1 each. From n = 40, that takes slices.
func (f *fixture) problem(name string, n int, labels map[string]string) *v1alpha1.MatchingProblem {
	f.t.Helper()
	var side v1alpha1.Side
	for i := range n {
		side.Points = append(side.Points, v1alpha1.Point{Name: fmt.Sprint(i, strings.Repeat("x", 700))})
	}
	mp := &v1alpha1.MatchingProblem{
		ObjectMeta: f.meta(name), Spec: v1alpha1.MatchingProblemSpec{Left: side, Right: side, Cost: v1alpha1.Cost{Default: new(-1.0)}},
	}
	mp.Labels = labels
	f.create(mp)
	f.t.Cleanup(func() { f.remove(mp) })
	return mp
}

// outcome returns the reason of Ready and the total cost, or "unseen".
func (f *fixture) outcome(mp *v1alpha1.MatchingProblem) string {
	f.t.Helper()
	latest := new(v1alpha1.MatchingProblem)
	f.check(cluster.Admin.Get(f.t.Context(), client.ObjectKeyFromObject(mp), latest))
	if *mp = *latest; mp.Status.ObservedGeneration != mp.Generation {
		return "unseen"
	}
	return meta.FindStatusCondition(mp.Status.Conditions, v1alpha1.ConditionReady).Reason + " " + mp.Status.TotalCost
}

func (f *fixture) awaitOutcome(mp *v1alpha1.MatchingProblem, want string) {
	f.t.Helper()
	f.eventually(mp.Name, want, func() string { return f.outcome(mp) })
}
