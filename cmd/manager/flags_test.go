package main

import (
	"errors"
	"flag"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mmdc-dev/matching-operator/internal/manager/limits"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

func parse(args ...string) (*settings, *flag.FlagSet, error) {
	flags := flag.NewFlagSet("manager", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	s, err := parseFlags(flags, args)
	return s, flags, err
}

func TestFlags(t *testing.T) {
	s, _, err := parse("--max-points=250k", "--max-dimensions=3", "--max-pairs=1e+06", "--max-input-size=1.5Mi", "--memory-budget=1Gi",
		"--max-timeout=1m", "--concurrent-solves=2", "--namespaces=a, b", "--metrics-bind-address=")
	if err != nil {
		t.Fatal(err)
	}
	want := limits.Limits{
		MaxPoints: 250_000, MaxDimensions: 3, MaxPairs: 1_000_000, MaxInputSize: 3 << 19, MemoryBudget: 1 << 30, MaxTimeout: time.Minute, ConcurrentSolves: 2,
	}
	if s.limits != want || !slices.Equal(s.namespaces, []string{"a", "b"}) || s.metricsOptions().BindAddress != "0" {
		t.Errorf("got %+v", s)
	}
}

func TestKindsAndLabelsAddUp(t *testing.T) {
	s, _, err := parse("--source-kinds=Deployment.apps,Service", "--source-kinds=Secret.example.com",
		"--output-labels=Deployment.apps=example.com/shard,Pod=shard", "--output-labels=Node=pool")
	if err != nil {
		t.Fatal(err)
	}
	var want source.Grants
	err = errors.Join(want.AddKinds("Deployment.apps,Service,Secret.example.com"), want.AddLabels("Deployment.apps=example.com/shard,Pod=shard,Node=pool"))
	if err != nil || !reflect.DeepEqual(s.grants, want) {
		t.Errorf("got %+v, want %+v: %v", s.grants, want, err)
	}
}

func TestBadFlags(t *testing.T) {
	for args, want := range map[string]string{
		"--max-points=0":        "whole number",
		"--max-pairs=1e30":      "whole number",
		"--memory-budget=2GB":   "whole number",
		"--memory-budget=512m":  "whole number",
		"--memory-budget=512":   "at least 16Mi",
		"--max-timeout=0s":      "above zero",
		"--concurrent-solves=0": "from 1 to",
		"--namespaces=a,,b":     `"" is not the name of a namespace`,
		"--shard-selector=a=(":  "shard-selector",
		"--leader-elect false":  `"false" is not a flag`,

		"--source-kinds=deployments.apps":   "not a kind and its group",
		"--source-kinds=Deployment.apps/v1": "not a kind and its group",
		"--source-kinds=Service,Secret":     "never read or label Secrets",
		"--output-labels=Secret=shard":      "never read or label Secrets",
		"--output-labels=Pod":               "needs the key of a label",
		"--output-labels=Pod=a/b/c":         "needs the key of a label",

		"--shard-selector=a=b --enable-pod-placement": "needs --leader-elect",
	} {
		if _, _, err := parse(strings.Fields(args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}

// A change to these names would let two releases lead at once during an upgrade.
func TestLeaseNames(t *testing.T) {
	for selector, want := range map[string]string{
		"":         "matching-operator-problems",
		"a=1,b=2":  "matching-operator-problems-06beefe2b4",
		"b=2, a=1": "matching-operator-problems-06beefe2b4",
	} {
		if s, _, err := parse("--shard-selector=" + selector); err != nil || s.shardLease() != want {
			t.Errorf("%q: got %s, %v", selector, s.shardLease(), err)
		}
	}
}

func TestEveryFlagIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/operations.md")
	if err != nil {
		t.Fatal(err)
	}
	_, flags, _ := parse()
	flags.VisitAll(func(f *flag.Flag) {
		if !strings.HasPrefix(f.Name, "zap-") && !strings.Contains(string(page), "| `--"+f.Name+"`") {
			t.Errorf("--%s has no row", f.Name)
		}
	})
}
