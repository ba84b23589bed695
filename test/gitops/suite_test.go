// Package gitops checks what Flux, Argo CD and kubectl make of objects in a real
// API server.
package gitops

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-logr/logr"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"
	ctrllog "sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/mmdc-dev/matching-operator/internal/controlplane"
)

// The operator serves one namespace. In the other, tests write the status.
const (
	served   = "default"
	unserved = "kube-public"
)

var (
	admin      client.Client
	kubeconfig string
)

func TestMain(m *testing.M) {
	ctrllog.SetLogger(logr.Discard())
	code, err := runSuite(m)
	if err != nil {
		log.Fatal(err)
	}
	os.Exit(code)
}

func runSuite(m *testing.M) (code int, err error) {
	if err := os.Chdir("../.."); err != nil {
		return 0, err
	}
	dir, err := os.MkdirTemp("", "gitops-")
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	binary := filepath.Join(dir, "manager")
	if output, err := exec.Command("go", "build", "-o", binary, "./cmd/manager").CombinedOutput(); err != nil {
		return 0, fmt.Errorf("building the manager: %w\n%s", err, output)
	}

	env, err := controlplane.Start(".")
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, env.Stop()) }()
	kubeconfig = filepath.Join(dir, "kubeconfig")
	admin, err = controlplane.NewAdmin(env)
	if err := errors.Join(err, os.WriteFile(kubeconfig, env.KubeConfig, 0o600)); err != nil {
		return 0, err
	}

	var output strings.Builder
	manager := exec.Command(binary, "--kubeconfig="+kubeconfig, "--namespaces="+served)
	manager.Stderr = &output
	if err := manager.Start(); err != nil {
		return 0, err
	}
	code = m.Run()
	if err = errors.Join(manager.Process.Signal(os.Interrupt), manager.Wait()); err != nil || code != 0 {
		log.Printf("The manager's log:\n%s", &output)
	}
	return code, err
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func kubectl(t *testing.T, line string) string {
	t.Helper()
	cmd := exec.Command(filepath.Join(cmp.Or(os.Getenv("KUBEBUILDER_ASSETS"), "bin"), "kubectl"), strings.Fields(line)...)
	cmd.Env = append(os.Environ(), "KUBECONFIG="+kubeconfig, "KUBECACHEDIR="+kubeconfig+".cache")
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("kubectl %s: %v\n%s", line, err, output)
	}
	return string(output)
}

// await reads an object until the operator has answered its generation.
func await(t *testing.T, object *unstructured.Unstructured) {
	t.Helper()
	err := wait.PollUntilContextTimeout(t.Context(), 50*time.Millisecond, 3*time.Minute, true, func(ctx context.Context) (bool, error) {
		if err := admin.Get(ctx, client.ObjectKeyFromObject(object), object); err != nil {
			return false, err
		}
		observed, _, err := unstructured.NestedInt64(object.Object, "status", "observedGeneration")
		return observed == object.GetGeneration() && condition(t, object, "Reconciling") == nil, err
	})
	if err != nil {
		t.Fatalf("%v: %v", err, object)
	}
}
