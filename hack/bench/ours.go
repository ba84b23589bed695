package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"time"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/report"
)

// exitInfeasible is the command line's exit code for an infeasible problem.
const exitInfeasible = 3

// measureInProcess solves through the path that the operator and the command
// line share.
func (b *benchmark) measureInProcess(ctx context.Context, mp *v1alpha1.MatchingProblem) (measurement, error) {
	return sample(b.runs, func() (measurement, error) {
		// Start as a new process does, with no garbage and no spare pages.
		debug.FreeOSMemory()

		var outcome *report.Outcome
		var elapsed time.Duration
		err := b.profiler.record(ctx, mp.Name, func(ctx context.Context) (err error) {
			start := time.Now()
			outcome, err = engine.Solve(ctx, &mp.Spec, engine.Options{DefaultTimeout: b.timeout})
			elapsed = time.Since(start)
			return err
		})
		if err != nil {
			return measurement{}, err
		}
		if outcome.Stack != nil {
			return measurement{}, fmt.Errorf("%s\n%s", outcome.Message, outcome.Stack)
		}

		var solved v1alpha1.MatchingProblem
		report.MarkOutcome(&solved, outcome)
		m, err := readStatus(&mp.Spec, &solved.Status)
		if m.Optimum.Infeasible {
			m.Solve = elapsed
		}
		return m, err
	})
}

// measureCommandLine solves a JSON manifest in a new process for each run. The
// process's time and memory include reading and validating the manifest, and
// printing it again with every match.
func (b *benchmark) measureCommandLine(ctx context.Context, mp *v1alpha1.MatchingProblem) (measurement, error) {
	manifest, err := writeJSON(b.dir, "*.manifest.json", mp)
	if err != nil {
		return measurement{}, err
	}
	defer removeTemp(manifest)

	m, err := sample(b.runs, func() (measurement, error) { return b.runCommandLine(ctx, &mp.Spec, manifest) })
	if err != nil || !m.Optimum.Infeasible {
		return m, err
	}
	// The status gives no time for an infeasible problem, so time the call here.
	timed, err := b.measureInProcess(ctx, mp)
	m.Solve, m.TimedOut = timed.Solve, timed.TimedOut
	return m, err
}

func (b *benchmark) runCommandLine(ctx context.Context, spec *v1alpha1.MatchingProblemSpec, manifest string) (measurement, error) {
	status, process, err := b.runSolve(ctx, manifest)
	if err != nil || process.TimedOut {
		return process, err
	}
	m, err := readStatus(spec, status)
	m.Process, m.PeakBytes = process.Process, process.PeakBytes
	return m, err
}

// runSolve runs the command line on a manifest. There is no status if the process timed out.
func (b *benchmark) runSolve(ctx context.Context, manifest string, flags ...string) (*v1alpha1.MatchingProblemStatus, measurement, error) {
	// A file, unlike a pipe, takes the output without this process competing for a core.
	var process measurement
	output, err := writeTemp(b.dir, "*.output.json", func(w io.Writer) (err error) {
		process, err = runProcess(ctx, b.timeout, w, append([]string{b.cli, "solve", "-f", manifest, "-o", "json"}, flags...), exitInfeasible)
		return err
	})
	if err != nil {
		return nil, measurement{}, err
	}
	defer removeTemp(output)
	if process.TimedOut {
		return nil, process, nil
	}

	var solved struct {
		Status v1alpha1.MatchingProblemStatus `json:"status"`
	}
	data, err := os.ReadFile(output)
	if err := errors.Join(err, json.Unmarshal(data, &solved)); err != nil {
		return nil, measurement{}, fmt.Errorf("reading the output of %s: %w", b.cli, err)
	}
	return &solved.Status, process, nil
}
