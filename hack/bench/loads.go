package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"strconv"

	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// loadOptions are the flags of the suites with weighted loads.
type loadOptions struct {
	gap, midl string
	highs     bool
}

func (o *loadOptions) addFlags() {
	flag.StringVar(&o.gap, "gap", "", "`folder` of generalized assignment instances and their best.csv, which adds the suite gap")
	flag.StringVar(&o.midl, "midl", "", "CSV `file` of MIDL's scores, a row for each reviewer, which adds the suite midl")
	flag.BoolVar(&o.highs, "highs", true, "run HiGHS in the suites gap and midl; it needs SciPy 1.10 or later")
}

// loadSuites returns loads (generated shards, with no peer) and, given their files, gap and midl.
// They run only in the full mode, and each family once: the answer does not vary, and a search takes seconds.
func (o *options) loadSuites() ([]suite, error) {
	if o.mode != modeFull {
		return nil, nil
	}
	all := []suite{shardSuite(fleet{shards: 50_000, workers: 1000})}
	if o.loads.gap != "" {
		s, err := gapSuite(o.loads.gap)
		if err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	if o.loads.midl != "" {
		s, err := midlSuite(o.loads.midl)
		if err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	return all, nil
}

// loadAnswer is a matching with loads, and what is proven of it.
type loadAnswer struct {
	measurement

	total, bound float64
	optimal      bool
	message      string
	matches      []v1alpha1.Match
}

// provenGap is the distance to the bound, as a share of the total.
func (a *loadAnswer) provenGap() float64 { return math.Abs(relativeTo(a.total, a.bound)) }

// relativeTo returns by what share of a reference a value exceeds it.
func relativeTo(reference, value float64) float64 {
	if value == reference {
		return 0
	}
	return (value - reference) / math.Abs(reference)
}

func percent(share float64) string { return fmt.Sprintf("%.3f%%", 100*share) }

// solveWithLoads runs the command line once, from a previous answer unless that is nil. It
// fails unless there is a matching.
func (b *benchmark) solveWithLoads(ctx context.Context, mp *v1alpha1.MatchingProblem, previous *loadAnswer) (*loadAnswer, error) {
	manifest, err := writeJSON(b.dir, "*.manifest.json", mp)
	if err != nil {
		return nil, err
	}
	defer removeTemp(manifest)
	var flags []string
	if previous != nil {
		path, err := writeTemp(b.dir, "*.previous.csv", previous.writePairs)
		if err != nil {
			return nil, err
		}
		defer removeTemp(path)
		flags = []string{"--previous", path}
	}

	status, process, err := b.runSolve(ctx, manifest, flags...)
	if err != nil {
		return nil, err
	}
	if process.TimedOut {
		return nil, fmt.Errorf("we did not finish in %v", b.timeout)
	}
	return readLoadAnswer(status, process)
}

func readLoadAnswer(status *v1alpha1.MatchingProblemStatus, process measurement) (*loadAnswer, error) {
	ready := meta.FindStatusCondition(status.Conditions, v1alpha1.ConditionReady)
	if ready == nil {
		return nil, errors.New("the status has no Ready condition")
	}
	if status.Optimal == nil || status.Solver == nil {
		return nil, fmt.Errorf("%s: %s", ready.Reason, ready.Message)
	}
	process.Solve = status.Solver.Duration.Duration
	total, totalErr := strconv.ParseFloat(status.TotalCost, 64)
	bound, boundErr := strconv.ParseFloat(status.Bound, 64)
	return &loadAnswer{process, total, bound, *status.Optimal, ready.Message, status.Matches}, errors.Join(totalErr, boundErr)
}

// writePairs writes a table for --previous. Generated names need no quotes.
func (a *loadAnswer) writePairs(w io.Writer) error {
	text := []byte("left,right\n")
	for _, m := range a.matches {
		text = fmt.Appendf(text, "%s,%s\n", m.Left, m.Right)
	}
	_, err := w.Write(text)
	return err
}

// pointIndex undoes the naming of newSide.
func pointIndex(name string) int {
	i, _ := strconv.Atoi(name[1:]) // The command line prints the names that it was given.
	return i
}

func writeJSON[T *v1alpha1.MatchingProblem | *loadTable](dir, pattern string, value T) (string, error) {
	return writeTemp(dir, pattern, func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}

// fail records a family that failed, so that the run goes on and ends in an error.
func (b *benchmark) fail(family string, err error) {
	log.Printf("%s: %v", family, err)
	b.failed = append(b.failed, family)
}
