package install

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/mmdc-dev/matching-operator/internal/controlplane"
)

// replica is a manager that campaigns for the leases of one namespace.
type replica struct {
	*controlplane.Process

	metrics, probes string
}

func startReplica(t *testing.T, leaseNamespace string, flags ...string) *replica {
	t.Helper()
	binary, err := buildManager()
	check(t, err)
	r := new(replica)
	for r.metrics == r.probes {
		r.metrics, err = controlplane.FreeAddress()
		check(t, err)
		r.probes, err = controlplane.FreeAddress()
		check(t, err)
	}
	r.Process, err = cluster.StartManager(t.Context(), binary, append(flags, "--leader-elect", "--leader-election-namespace="+leaseNamespace,
		"--metrics-secure=false", "--metrics-bind-address="+r.metrics, "--health-probe-bind-address="+r.probes)...)
	check(t, err)
	t.Cleanup(func() {
		if r.Kill(); t.Failed() {
			t.Log(r.Log())
		}
	})
	return r
}

// fetch returns the status code and the body.
func fetch(url string) (string, error) {
	response, err := http.Get(url)
	if err != nil {
		return "", err
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	return fmt.Sprint(response.StatusCode, " ", string(body)), err
}

func (r *replica) awaitProbe(t *testing.T, path, want string) {
	t.Helper()
	eventually(t, func() error {
		check(t, r.Err())
		got, err := fetch("http://" + r.probes + path)
		if err == nil && !strings.Contains(got, want) {
			return fmt.Errorf("%s: got %s, want %s", path, got, want)
		}
		return err
	})
}

// newOperator installs the CRDs, and makes a namespace with an account that has the shipped roles in it.
func newOperator(t *testing.T, namespace string) *controlplane.Account {
	t.Helper()
	removeAll(t)
	kubectl(t, "apply --server-side -k config/crd")
	kubectl(t, "wait --for=condition=Established --timeout=3m -f config/crd/bases")
	kubectl(t, "create namespace "+namespace)
	account, err := cluster.AddAccount(t.Context(), namespace, "leader")
	check(t, err)
	check(t, cluster.GrantRole(t.Context(), account, "", "role.yaml"))
	check(t, cluster.GrantRole(t.Context(), account, namespace, "leader_election_role.yaml"))
	return account
}

func TestStandbyIsReadyOnlyWithTheRightsToLead(t *testing.T) {
	const team = "standby"
	served := "--namespaces=" + team
	leader := startReplica(t, team, served, "--kubeconfig="+newOperator(t, team).Kubeconfig)
	leader.awaitProbe(t, "/readyz", "200 ok")
	solveSample(t, team)

	account, err := cluster.AddAccount(t.Context(), team, "standby")
	check(t, err)
	grant(t, account, team, "get list watch", "matchingproblems.mmdc.dev")
	standby := startReplica(t, team, served, "--kubeconfig="+account.Kubeconfig, "--enable-pod-placement=false")
	lacks := func(right string) {
		standby.awaitProbe(t, "/readyz/rights", right)
		standby.awaitProbe(t, "/readyz", "500 [+]cache ok")
		standby.awaitProbe(t, "/healthz", "200 ok")
	}
	lacks("get leases.coordination.k8s.io in the namespace " + team)
	grant(t, account, team, "get create", "leases.coordination.k8s.io")
	lacks("update leases.coordination.k8s.io")
	grant(t, account, team, "update", "leases.coordination.k8s.io")
	lacks("patch matchingproblems.mmdc.dev/status")
	check(t, cluster.GrantRole(t.Context(), account, team, "role.yaml"))
	lacks("list nodes across the cluster")
	grant(t, account, "", "list watch", "nodes")
	standby.awaitProbe(t, "/readyz", "200 ok")

	_, err = leader.Terminate(t.Context())
	check(t, err)
	kubectl(t, `patch mp/couriers --type=merge -p {"spec":{"objective":"Maximize"}} -n `+team)
	awaitCost(t, team, "16.57")
}
