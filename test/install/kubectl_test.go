package install

import (
	"os/exec"
	"strings"
	"testing"
)

// makeTarget runs the Makefile against the tests' cluster.
func makeTarget(t *testing.T, args ...string) {
	t.Helper()
	run(t, exec.Command("make", append(args, "KUBECTL="+kubectlCommand("").Path)...))
}

func TestKubectl(t *testing.T) {
	const team = "by-kubectl"
	removeAll(t)
	kubectl(t, "create namespace "+team)

	kubectl(t, "apply --server-side -f dist/install.yaml")
	kubectl(t, "-n "+home+" rollout status --timeout=3m deployment/"+name)
	if _, err := output(kubectlCommand("-n " + home + " run lax --image=lax")); err == nil || !strings.Contains(err.Error(), `PodSecurity "restricted`) {
		t.Errorf("the namespace that admitted the manager does not enforce the restricted level: %v", err)
	}
	kubectl(t, "diff --server-side -f dist/install.yaml")
	checkDefaultRights(t)
	checkUserRights(t, team)
	newAuthor(t, team, "author").creates(t, sides("", "")+toConfigMap, "create configmaps in the namespace "+team)
	stop := startManager(t)
	solveSample(t, team)
	placeSample(t, team)
	stop()

	makeTarget(t, "deploy", "IMG=example.com/operator:next")
	kubectl(t, "-n "+home+" rollout status --timeout=3m deployment/"+name)
	if got := installedPod(t).Containers[0].Image; got != "example.com/operator:next" {
		t.Errorf("the image after the upgrade is %s", got)
	}

	makeTarget(t, "undeploy")
	if left := kubectl(t, "get --ignore-not-found -o name -f dist/install.yaml"); strings.Count(left, "customresourcedefinition") != 3 || len(strings.Fields(left)) != 3 {
		t.Errorf("want only the CRDs to stay, got:\n%s", left)
	}
	awaitCost(t, team, "7.91")

	makeTarget(t, "uninstall")
	if left := kubectl(t, "get --ignore-not-found -o name -f dist/install.yaml"); left != "" {
		t.Errorf("left behind:\n%s", left)
	}
}
