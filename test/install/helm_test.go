package install

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// olderChart copies the chart, with another name for one field of a CRD.
func olderChart(t *testing.T) string {
	t.Helper()
	chart := t.TempDir()
	check(t, os.CopyFS(chart, os.DirFS("config/chart")))
	path := filepath.Join(chart, "generated/crds/mmdc.dev_matchingproblems.yaml")
	crd, err := os.ReadFile(path)
	check(t, err)
	before, after, found := strings.Cut(string(crd), " objective:\n")
	if !found {
		t.Fatal("the CRD has no field named objective")
	}
	check(t, os.WriteFile(path, []byte(before+" goal:\n"+after), 0o600))
	return chart
}

func TestHelm(t *testing.T) {
	const (
		team    = "by-helm"
		upgrade = "upgrade " + name + " config/chart --wait --timeout=3m "
	)
	removeAll(t)
	kubectl(t, "create namespace "+team)
	kubectl(t, "create namespace "+home)
	kubectl(t, "label namespace "+home+" pod-security.kubernetes.io/enforce=restricted")

	helm(t, "install "+name+" "+olderChart(t)+" --wait --timeout=3m")
	checkDefaultRights(t)
	checkUserRights(t, team)

	t.Log("One namespace")
	helm(t, upgrade+"--set namespaces={"+team+"}"+withKinds)
	awaitRights(t, operator, map[string]bool{
		team + " patch pods": true, team + " get configmaps": true, "* list nodes": true,
		"default patch pods": false, "default get configmaps": false, "default list matchingproblems.mmdc.dev": false,
		team + " patch deployments.apps": true, team + " watch services": true, "* patch ingressclasses.networking.k8s.io": true,
		team + " patch services": false, "default list services": false,
	})
	stop := startManager(t)
	solveSample(t, team)
	placeSample(t, team)
	stop()

	t.Log("No right outside the namespace, and every limit set")
	helm(t, upgrade+"-f test/install/testdata/least.yaml")
	awaitRights(t, operator, map[string]bool{
		team + " get configmaps": true, team + " list pods": true,
		team + " patch pods": false, team + " create pods/eviction": false, team + " list podplacements.mmdc.dev": false,
		"* list nodes": false, "* list persistentvolumes": false, "* create tokenreviews.authentication.k8s.io": false,
	})
	if bound := kubectl(t, "get clusterrolebindings -o name -l app.kubernetes.io/name="+name); bound != "" {
		t.Errorf("still bound across the cluster: %s", bound)
	}
	requireArgs(t, installedPod(t), "--max-pairs=3000000", "--memory-budget=1Gi", "--max-timeout=5m", "--shard-selector=size notin (large)")
	stop = startManager(t)
	// The older CRD lacked this field.
	kubectl(t, `patch mp/couriers --type=merge -p {"spec":{"objective":"Maximize"}} -n `+team)
	awaitCost(t, team, "16.57")
	stop()

	t.Log("A second release beside the first")
	helm(t, "install large config/chart --set crds.install=false,podPlacement.enabled=false,shardSelector=size=large")
	helm(t, "uninstall large --wait --timeout=3m")

	helm(t, "uninstall "+name+" --wait --timeout=3m")
	if left := kubectl(t, "get deployments,services,serviceaccounts,roles,rolebindings,clusterroles,clusterrolebindings,"+
		"validatingadmissionpolicies,validatingadmissionpolicybindings -A -o name -l app.kubernetes.io/name="+name); left != "" {
		t.Errorf("left behind:\n%s", left)
	}
	awaitCost(t, team, "16.57")
	kubectl(t, "get pp/web -n "+team)

	t.Log("Installing again takes up the CRDs that were kept")
	helm(t, "install "+name+" config/chart")
	helm(t, "uninstall "+name)
}
