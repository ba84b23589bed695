package main

import (
	"flag"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mmdc-dev/matching-operator/internal/manager/limits"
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
