package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
	"time"
)

//go:embed peers/highs.py
var highsSource string

// defaultEffort is the time that the default effort stands for.
const defaultEffort = 5 * time.Second

// highsAnswer is the line that peers/highs.py prints.
type highsAnswer struct {
	// Total is nil if HiGHS found no matching.
	Total   *float64 `json:"total"`
	Optimal bool     `json:"optimal"`
	Seconds float64  `json:"seconds"`
}

// highsHeading names the peer and its time, and fails if it cannot be run.
func (b *benchmark) highsHeading(ctx context.Context) (string, error) {
	if !b.loads.highs {
		return "HiGHS was not run.", nil
	}
	out, err := exec.CommandContext(ctx, b.python, "-c", "import scipy; from scipy.optimize import milp; print(scipy.__version__)").CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%sThe benchmark needs SciPy 1.10 or later, or -highs=false", b.python, err, out)
	}
	return fmt.Sprintf("HiGHS is that of SciPy %s. It gets the time of our solve, and at least %v where we ended with a proof.",
		strings.TrimSpace(string(out)), defaultEffort), nil
}

// runHiGHS gives HiGHS the time that we took. It returns nil if the peer is left out.
func (b *benchmark) runHiGHS(ctx context.Context, t *loadTable, ours *loadAnswer) (*highsAnswer, error) {
	if !b.loads.highs {
		return nil, nil
	}
	limit := ours.Solve
	if ours.optimal {
		limit = max(limit, defaultEffort)
	}
	input, err := writeJSON(b.dir, "*.highs.json", t)
	if err != nil {
		return nil, err
	}
	defer removeTemp(input)

	// HiGHS can overrun its limit, and is stopped -peer-timeout after it.
	var stdout bytes.Buffer
	process, err := runProcess(ctx, limit+b.peerTimeout, &stdout, []string{b.python, "-c", highsSource, input, formatNumber(limit.Seconds())})
	if err != nil {
		return nil, fmt.Errorf("running HiGHS: %w", err)
	}
	if process.TimedOut {
		return &highsAnswer{Seconds: (limit + b.peerTimeout).Seconds()}, nil
	}
	// Some versions print lines of their own first.
	output := bytes.TrimSpace(stdout.Bytes())
	var answer highsAnswer
	if err := json.Unmarshal(output[bytes.LastIndexByte(output, '\n')+1:], &answer); err != nil {
		return nil, fmt.Errorf("reading %q from HiGHS: %w", output, err)
	}
	return &answer, nil
}

// cells returns the total, whether it is optimal, and the time, for a row of a table.
func (h *highsAnswer) cells() (total, optimal, took string) {
	if h == nil {
		return missing, missing, missing
	}
	total = "none"
	if h.Total != nil {
		total = formatTotal(*h.Total)
	}
	return total, yesOrNo(h.Optimal), duration(seconds(h.Seconds))
}

func formatTotal(total float64) string { return fmt.Sprintf("%.7g", total) }

func yesOrNo(holds bool) string {
	if holds {
		return "yes"
	}
	return "no"
}
