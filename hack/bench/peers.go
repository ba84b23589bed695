package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

var (
	//go:embed peers/lemon.cc
	lemonSource string
	//go:embed peers/assign.py
	pythonSource string
)

// peer is another solver.
type peer struct {
	name string
	// method is the argument that selects it in its driver.
	method string
	// lemon peers solve every problem but images. The others solve only assignments, and POT images.
	lemon bool
}

var peers = []peer{
	{name: "LEMON simplex", method: "simplex", lemon: true},
	{name: "LEMON scaling", method: "scaling", lemon: true},
	{name: "SciPy", method: "scipy"},
	{name: "POT", method: "pot"},
}

// peerResults holds a measurement under the name of each peer that applies.
type peerResults map[string]measurement

// peerRunner measures the peers, and builds their drivers when first needed.
type peerRunner struct {
	options
	// lemonDriver is the path of the built driver.
	lemonDriver   string
	pythonChecked bool
}

// measure runs every peer that applies to the problem.
func (r *peerRunner) measure(ctx context.Context, in instance) (peerResults, error) {
	input, err := writeTemp(r.dir, "*.pairs", func(w io.Writer) error { return writePeerInput(w, in) })
	if err != nil {
		return nil, err
	}
	defer removeTemp(input)

	results := peerResults{}
	for _, p := range peers {
		switch {
		case in.images != nil && p.method == "pot":
			p.method = "images"
		case in.images != nil || !p.lemon && !in.isAssignment():
			continue
		}
		driver, err := r.driver(ctx, p)
		if err != nil {
			return nil, err
		}
		m, err := sample(r.runs, func() (measurement, error) {
			return r.runOnce(ctx, append(driver, p.method, input))
		})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.name, err)
		}
		if in.maximize {
			m.Optimum.Cost = -m.Optimum.Cost
		}
		results[p.name] = m
	}
	return results, nil
}

func (r *peerRunner) runOnce(ctx context.Context, argv []string) (measurement, error) {
	var stdout bytes.Buffer
	m, err := runProcess(ctx, r.peerTimeout, &stdout, argv)
	if err != nil || m.TimedOut {
		return m, err
	}
	// A driver prints its optimum, and the seconds that its solve call took.
	var line struct {
		optimum
		Wall float64 `json:"wall"`
		CPU  float64 `json:"cpu"`
	}
	if err := json.Unmarshal(stdout.Bytes(), &line); err != nil {
		return measurement{}, fmt.Errorf("reading %q: %w", stdout.String(), err)
	}
	// The peers use one thread. Taking the lesser time means that other work on
	// the machine counts against us, and not against them.
	m.Optimum, m.Solve = line.optimum, seconds(min(line.Wall, line.CPU))
	return m, nil
}

// driver returns the command that runs a peer.
func (r *peerRunner) driver(ctx context.Context, p peer) ([]string, error) {
	if p.lemon {
		err := r.buildLemon(ctx)
		return []string{r.lemonDriver}, err
	}
	if !r.pythonChecked {
		if out, err := exec.CommandContext(ctx, r.python, "-c", "import scipy, ot").CombinedOutput(); err != nil {
			return nil, fmt.Errorf("%s: %w\n%sThe benchmark needs SciPy and POT: apt-get install python3-scipy python3-pot",
				r.python, err, out)
		}
		r.pythonChecked = true
	}
	return []string{r.python, "-c", pythonSource}, nil
}

// buildLemon compiles the driver, unless this version of it is already built.
func (r *peerRunner) buildLemon(ctx context.Context) error {
	r.lemonDriver = filepath.Join(r.dir, fmt.Sprintf("lemon-%.4x", sha256.Sum256([]byte(lemonSource))))
	if _, err := os.Stat(r.lemonDriver); err == nil {
		return nil
	}
	cmd := exec.CommandContext(ctx, "g++", "-std=c++17", "-O3", "-march=native", "-DNDEBUG",
		"-x", "c++", "-", "-o", r.lemonDriver, "-llemon")
	cmd.Stdin = strings.NewReader(lemonSource)
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("building the LEMON driver: %w\n%sThe benchmark needs LEMON: apt-get install g++ liblemon-dev", err, out)
	}
	return nil
}
