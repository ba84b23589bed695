package cli

import (
	"strings"
	"testing"

	"github.com/mmdc-dev/matching-operator/internal/version"
)

func TestCompletionAsKubectlAsksForIt(t *testing.T) {
	c := startCluster(t)
	c.kubectl("apply", "-k", samples)
	cluster := " --kubeconfig " + c.folder + "/kubeconfig -n "
	// The last line is 4 where no file is wanted, and 0 where one is.
	for line, want := range map[string]string{
		"ver":                                "version\tPrint the version of this plugin\n:4\n",
		"solve -o ":                          "csv\njson\ntable\nyaml\n:4\n",
		"diff -o ":                           "csv\njson\ntable\n:4\n",
		"plot -o ":                           ":0\n",
		"create x --metric ":                 "Euclidean\nSquaredEuclidean\nManhattan\nChebyshev\nCosine\nHaversine\n:4\n",
		"get" + cluster + "team re":          "regions\nreviewers\n:4\n",
		"explain" + cluster + "team c":       "couriers\n:4\n",
		"plot" + cluster + "team o":          "on-call\n:4\n",
		"get" + cluster + "default ":         ":4\n",
		"get" + cluster + "team regions ":    ":4\n",
		"plot -f a.yaml" + cluster + "team ": ":4\n",
		"get --kubeconfig missing ":          ":4\n",
	} {
		args := Arguments(strings.Split("/bin/kubectl_complete-matching "+line, " "))
		if _, got, _ := run(t, "", args...); got != want {
			t.Errorf("%q: got %q, want %q", line, got, want)
		}
	}
}

func TestCompletionScripts(t *testing.T) {
	for shell, want := range map[string]string{
		"bash":       "-F __start_kubectl-matching kubectl-matching",
		"fish":       "complete -c kubectl-matching",
		"powershell": "-CommandName 'kubectl-matching'",
		"zsh":        "#compdef kubectl-matching",
	} {
		if code, script, _ := run(t, "", "completion", shell); code != 0 || !strings.Contains(script, want) {
			t.Errorf("%s: exit code %d, or no %q in the script", shell, code, want)
		}
	}
	if code, stdout, stderr := run(t, "", "completion", "csh"); code != 1 || stdout != "" || !strings.Contains(stderr, "bash, fish") {
		t.Errorf("an unknown shell: exit code %d, output %q and %q", code, stdout, stderr)
	}
}

func TestVersion(t *testing.T) {
	for _, arg := range []string{"version", "--version"} {
		if code, got, _ := run(t, "", Arguments([]string{"kubectl-matching", arg})...); code != 0 || got != version.String()+"\n" {
			t.Errorf("%s: exit code %d, output %q", arg, code, got)
		}
	}
}
