package cli

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/controllers"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
	"github.com/mmdc-dev/matching-operator/internal/manager/limits"
)

const lastGood = "warning: these pairs are the last good matching"

// grant lets a user get some resources.
func (c *testCluster) grant(user, resources string) {
	c.kubectl("create", "role", user, "--verb=get", "--resource="+resources)
	c.kubectl("create", "rolebinding", user, "--role="+user, "--user="+user)
}

func (c *testCluster) apply(manifests string) {
	c.t.Helper()
	c.kubectl("apply", "-f", c.write("applied.yaml", manifests))
}

// edit returns once the operator has seen the edit.
func (c *testCluster) edit(name, spec string) {
	c.t.Helper()
	generation := c.kubectl("patch", "mp/"+name, "--type=merge", "-p", `{"spec": `+spec+`}`, "-o", "jsonpath={.metadata.generation}")
	c.kubectl("wait", "--timeout=3m", "mp/"+name, "--for=jsonpath={.status.observedGeneration}="+generation)
}

func fromCosts(name string) string {
	return manifestOf(name, "left: {}, right: {}, cost: {pairsFrom: [{configMap: {name: "+name+", key: k}}]}")
}

func TestGetTellsStaleAnswers(t *testing.T) {
	c := startCluster(t)
	c.apply(fromCosts("x") + configMapOf("x", "a,p,1"))
	c.grant("reader", "matchingproblems")
	c.expect("get x --wait --timeout 2s", 1, "gave up on x after 2s: no operator has taken up generation 1")
	stop := c.startOperator()
	c.expect("get x --wait -o csv", 0, "a,p,1")

	stop()
	c.apply(configMapOf("x", "left;right;cost\na;p;1,0"))
	c.expect("get x", 0)
	c.apply(configMapOf("x", "a,p,2"))
	c.expect("get x -o csv", 1, "a,p,1", lastGood, "the sources of x have changed")
	c.expect("get x -o csv --wait --timeout 2s", 1, "a,p,1", lastGood, "the operator has not solved it again")
	c.expect("get x -o csv --as reader", 0, "a,p,1", "note: could not check")
	c.expect("get x -o csv --as reader --wait", 0, "a,p,1", "note: could not check")

	stop = c.startOperator()
	for cost := 3; cost < 6; cost++ {
		c.apply(configMapOf("x", fmt.Sprint("a,p,", cost)))
		c.expect("get x --wait -o csv", 0, fmt.Sprint("a,p,", cost))
	}
	c.apply(configMapOf("x", "left,right,cost\na,p,oops"))
	c.expect("get x --wait -o csv", 1, "a,p,5", "InvalidSpec")
	c.apply(configMapOf("x", "a,p,6"))
	c.expect("get x --wait -o csv", 0, "a,p,6")
	c.suspended()

	stop()
	c.kubectl("patch", "mp/x", "--subresource=status", "--type=merge", "-p", `{"status": {"observedUID": "another"}}`)
	c.expect("get x -o csv", 1, "a,p,6", lastGood, "restored from a backup")
	c.expect("get x --wait --timeout 2s", 1, "its status is from a backup")
}

func (c *testCluster) suspended() {
	c.apply(fromCosts("paused") + configMapOf("paused", "a,p,1") + crossed("at-once") + straight("never", "suspend: true"))
	c.expect("get paused --wait", 0)
	c.expect("get at-once --wait", 0)
	c.expect("get never --wait", 1, "has not been solved, as spec.suspend is true")

	c.edit("paused", `{"suspend": true}`)
	c.expect("get paused", 0, "paused: Solved")
	c.apply(configMapOf("paused", "a,p,2"))
	c.expect("get paused --wait -o csv", 1, "a,p,1", lastGood, "the sources of paused have changed", "spec.suspend")
	c.apply(configMapOf("paused", "a,p,1"))
	c.edit("paused", `{"objective": "Maximize"}`)
	c.expect("get paused -o csv", 1, "a,p,1", lastGood, "the spec of paused has changed")

	c.edit("at-once", `{"suspend": true, "objective": "Maximize"}`)
	c.expect("get at-once --wait -o csv", 1, "a,q,1", lastGood, "the spec of at-once has changed")
}

func TestWaitEndsOnWhatOnlyTheOperatorSees(t *testing.T) {
	c := startCluster(t)
	options := controllers.Options{Limits: limits.Default(), NoNodes: true}
	options.Limits.MaxPoints = 1
	c.startOperatorWith(options)
	c.apply(fromCosts("large") + configMapOf("large", "a,p,1\nb,p,1") + manifestOf("nodes", "left: {pointsFrom: [{nodes: {}}]}, right: {}, cost: {default: 1}"))
	for name, want := range map[string]string{"large": "error: large: TooLarge", "nodes": "error: nodes: InvalidSpec"} {
		c.expect("get --wait "+name, 1, want)
		c.expect("get "+name, 1, want)
	}
	c.apply(configMapOf("large", "a,p,1"))
	c.expect("get --wait large", 0, "large: Solved")
}

func TestWaitUnderChurn(t *testing.T) {
	c := startCluster(t)
	stop := c.startOperator()
	c.apply("{apiVersion: v1, kind: ServiceAccount, metadata: {name: default}}\n" +
		manifestOf("pods", "left: {pointsFrom: [{pods: {}}]}, right: {demand: 0, points: [{name: p}]}, cost: {default: 1}"))
	c.expect("get pods --wait", 0, "Matched 0 pairs")

	admin, err := controlplane.NewAdmin(c.env)
	must(t, err)
	newPod := func(name string) *corev1.Pod {
		return &corev1.Pod{
			ObjectMeta: metav1.ObjectMeta{Namespace: "team", Name: name},
			Spec:       corev1.PodSpec{Containers: []corev1.Container{{Name: "c", Image: "c"}}},
		}
	}
	done := make(chan struct{})
	var churn sync.WaitGroup
	defer churn.Wait()
	defer close(done)
	churn.Go(func() {
		// A pod comes before the last one goes, so that no state repeats.
		for i := 0; ; i++ {
			err := admin.Create(t.Context(), newPod(fmt.Sprint("churn-", i)))
			if err == nil && i > 0 {
				err = admin.Delete(t.Context(), newPod(fmt.Sprint("churn-", i-1)))
			}
			if err != nil {
				t.Error(err)
				return
			}
			select {
			case <-done:
				return
			default:
			}
		}
	})

	must(t, admin.Create(t.Context(), newPod("latest")))
	if got := c.expect("get pods --wait -o csv", 0); !strings.Contains(got, "latest,p,1") {
		t.Errorf("the answer is from before the wait:\n%s", got)
	}
	stop()
	must(t, admin.Create(t.Context(), newPod("unseen")))
	c.expect("get pods --wait --timeout 5s", 1, lastGood, "its sources keep changing")
}
