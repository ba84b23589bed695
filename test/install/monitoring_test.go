package install

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
)

const monitorKey = "ServiceMonitor/" + home + "/" + name

func (r *replica) scrape(t *testing.T) (lines []string) {
	t.Helper()
	eventually(t, func() error {
		text, err := fetch("http://" + r.metrics + "/metrics")
		lines = strings.Split(text, "\n")
		return err
	})
	return lines
}

// awaitStates waits for a gauge's counts of Ready, Reconciling, Stalled and Suspended, or for none.
func (r *replica) awaitStates(t *testing.T, gauge string, counts ...int) {
	t.Helper()
	var want []string
	for i, count := range counts {
		want = append(want, fmt.Sprintf("%s{state=%q} %d", gauge, []string{"Ready", "Reconciling", "Stalled", "Suspended"}[i], count))
	}
	eventually(t, func() error {
		got := slices.DeleteFunc(r.scrape(t), func(line string) bool { return !strings.HasPrefix(line, gauge+"{") })
		if !slices.Equal(got, want) {
			return fmt.Errorf("got %q, want %q", got, want)
		}
		return nil
	})
}

func TestEachObjectIsCountedOnce(t *testing.T) {
	const team, problems, placements = "counted", "mmdc_problems", "mmdc_placements"
	kubeconfig := "--kubeconfig=" + newOperator(t, team).Kubeconfig
	shard := func(selector string) *replica {
		r := startReplica(t, team, kubeconfig, "--namespaces="+team, "--shard-selector="+selector)
		r.awaitProbe(t, "/readyz", "200 ok")
		return r
	}
	leader := shard("!big")
	leader.awaitStates(t, problems, 0, 0, 0, 0)
	leader.awaitStates(t, placements, 0, 0, 0, 0)
	checkAlerts(t, leader.scrape(t))
	standby, other := shard("!big"), shard("big")

	solveSample(t, team)
	placeSample(t, team)
	const infeasible = "left: {points: [{name: a}]}, right: {}"
	big := newProblem(t, team, infeasible)
	big.SetLabels(map[string]string{"big": "true"})
	for _, object := range []*unstructured.Unstructured{big, newProblem(t, team, infeasible), newProblem(t, team, infeasible), newProblem(t, team, infeasible+", suspend: true")} {
		check(t, cluster.Admin.Create(t.Context(), object))
	}
	leader.awaitStates(t, problems, 1, 0, 2, 1)
	leader.awaitStates(t, placements, 1, 0, 0, 0)
	other.awaitStates(t, problems, 0, 0, 1, 0)
	other.awaitStates(t, placements)
	standby.awaitStates(t, problems)
	standby.awaitStates(t, placements)

	other.Kill()
	_, err := leader.Terminate(t.Context())
	check(t, err)
	kubectl(t, "delete mp/couriers -n "+team)
	standby.awaitStates(t, problems, 0, 0, 2, 1)
	standby.awaitStates(t, placements, 1, 0, 0, 0)
}

// checkAlerts looks up each series that an alert selects in a leader's scrape.
func checkAlerts(t *testing.T, scrape []string) {
	t.Helper()
	type prometheusRule struct {
		Spec struct {
			Groups []struct {
				Rules []struct {
					Expr string `json:"expr"`
				} `json:"rules"`
			} `json:"groups"`
		} `json:"spec"`
	}
	// The job must follow the release's name.
	all := parse(t, helm(t, "template blue config/chart --set metrics.prometheusRule.enabled=true"))
	const release = "blue-" + name
	job := all["Service/"+home+"/"+release+"-metrics"].GetName()
	selector := regexp.MustCompile(`(\w+)\{job="` + job + `"(?:, ([^}]*))?\}`)
	// What may be left of an expression once its selectors are gone, so that no metric is missed.
	syntax := regexp.MustCompile(`^(sum by \(namespace, job\)|absent|increase|\[\d+[mh]\]|[ ()>\d])*$`)
	for _, group := range as[prometheusRule](t, all["PrometheusRule/"+home+"/"+release]).Spec.Groups {
		for _, rule := range group.Rules {
			if !syntax.MatchString(selector.ReplaceAllString(rule.Expr, "")) {
				t.Errorf("%s has more than selectors of the job %s", rule.Expr, job)
			}
			for _, parts := range selector.FindAllStringSubmatch(rule.Expr, -1) {
				series := regexp.MustCompile("^" + parts[1] + "[{ ].*" + regexp.QuoteMeta(parts[2]))
				if !slices.ContainsFunc(scrape, series.MatchString) {
					t.Errorf("there is no series %s", parts[0])
				}
			}
		}
	}
}

type scrapeEndpoint struct {
	BearerTokenFile string `json:"bearerTokenFile"`
	Authorization   *struct {
		Credentials corev1.SecretKeySelector `json:"credentials"`
	} `json:"authorization"`
}

func endpointOf(t *testing.T, all objects) scrapeEndpoint {
	t.Helper()
	type serviceMonitor struct {
		Spec struct {
			Endpoints []scrapeEndpoint `json:"endpoints"`
		} `json:"spec"`
	}
	return as[serviceMonitor](t, all[monitorKey]).Spec.Endpoints[0]
}

func TestServiceMonitorBringsAnIdentityThatMayScrape(t *testing.T) {
	removeAll(t)
	kubectl(t, "apply --server-side -f dist/install.yaml")
	for _, all := range []objects{rendered(t, "--set metrics.serviceMonitor.enabled=true"), kustomized(t)} {
		endpoint := endpointOf(t, all)
		credentials := endpoint.Authorization.Credentials
		secret := as[corev1.Secret](t, all["Secret/"+home+"/"+credentials.Name])
		if endpoint.BearerTokenFile != "" || credentials.Key != corev1.ServiceAccountTokenKey || secret.Type != corev1.SecretTypeServiceAccountToken {
			t.Errorf("%+v does not lead to a token in %+v", endpoint, secret)
		}
		account := secret.Annotations[corev1.ServiceAccountNameKey]
		for _, key := range []string{"ServiceAccount/" + home + "/" + account, "Secret/" + home + "/" + secret.Name, "ClusterRoleBinding//" + account} {
			check(t, cluster.Admin.Create(t.Context(), all[key]))
		}
		eventually(t, func() error {
			_, err := output(kubectlCommand("auth can-i get /metrics --as=system:serviceaccount:" + home + ":" + account))
			return err
		})
		kubectl(t, fmt.Sprintf("-n %s delete secret/%s serviceaccount/%s clusterrolebinding/%[3]s", home, secret.Name, account))
	}
}

func TestServiceMonitorWithATokenFile(t *testing.T) {
	all := rendered(t, "--set metrics.serviceMonitor.enabled=true,metrics.serviceMonitor.bearerTokenFile=/token")
	if got := endpointOf(t, all); got != (scrapeEndpoint{BearerTokenFile: "/token"}) || len(all) != len(rendered(t, ""))+1 {
		t.Errorf("want the ServiceMonitor alone, with the file; got %+v among %d objects", got, len(all))
	}
}
