// Command bench times our solver against LEMON, SciPy and POT on generated
// problems, and fails unless all of them find the same optimum.
//
// Its suites are standard (eight everyday shapes), hard (shapes chosen to hurt
// our method), growth (large point sets, with no peers), hungarian, aims (the
// standard ones with each aim beside cost), quantities, everyday (ordinary jobs, as
// multiples of the time of cover at 200,000 a side), resolve (a solve after 1% of the
// points changed) and, given its files, dotmark. loads.go describes the suites with weighted loads.
//
//	go run ./hack/bench -suite standard -chart docs/benchmark.svg
//	go run ./hack/bench -mode tune -family 'assign|line' -cpuprofile cpu.prof
//
// Our time is status.solver.duration. A peer's time is its solve call alone,
// with its graph or matrix already built. On a heap under 16 MiB the command line
// solves with GOGC=400. The manager does not, nor do -mode tune and the resolve suite.
//
// The peers come from Debian:
//
//	apt-get install g++ liblemon-dev python3-scipy python3-pot time
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"regexp"
	"slices"
	"time"
)

// mode says which solvers run, and how.
type mode string

const (
	modeFull  mode = "full"
	modeTune  mode = "tune"
	modePeers mode = "peers"
)

type options struct {
	mode                 mode
	suites, families     regexp.Regexp
	seed                 uint64
	runs                 int
	cached               bool
	timeout, peerTimeout time.Duration
	chart, cpuProfile    string
	cli, python, dir     string
	dotmark              string
	loads                loadOptions
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	o, err := parseFlags()
	if err == nil {
		err = run(context.Background(), o)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func parseFlags() (options, error) {
	var o options
	flag.StringVar((*string)(&o.mode), "mode", string(modeFull),
		"full: the command line and the peers, each run in a new process\n"+
			"tune: ours in this process, against cached peers; runs only those not cached\n"+
			"peers: only the peers, to refresh the cache")
	flag.TextVar(&o.suites, "suite", regexp.MustCompile("."), "`regexp` of the suites to run: standard, hard, growth, hungarian, aims, quantities, everyday, resolve, dotmark, loads, gap, midl")
	flag.TextVar(&o.families, "family", regexp.MustCompile("."), "`regexp` of the families to run")
	flag.BoolVar(&o.cached, "cached", false, "take the peers' results from the cache, as -mode tune does")
	flag.Uint64Var(&o.seed, "seed", 1, "seed of the inputs")
	flag.IntVar(&o.runs, "runs", 3, "runs to take the median of; a solver gets no more once it has used "+repeatBudget.String())
	flag.DurationVar(&o.timeout, "timeout", 5*time.Minute, "limit on one run of ours")
	flag.DurationVar(&o.peerTimeout, "peer-timeout", 30*time.Second, "limit on one run of a peer")
	flag.StringVar(&o.chart, "chart", "", "draw the solve times in this SVG `file`")
	flag.StringVar(&o.cpuProfile, "cpuprofile", "", "with -mode tune, write a profile of our solves to this `file`")
	flag.StringVar(&o.cli, "cli", "bin/kubectl-matching", "`path` of the command line")
	flag.StringVar(&o.python, "python", "/usr/bin/python3", "`path` of a Python that has SciPy and POT")
	flag.StringVar(&o.dir, "dir", "bin/bench", "`folder` for the cache, the LEMON driver and input files")
	flag.StringVar(&o.dotmark, "dotmark", "", "`folder` of the DOTmark images, which adds their suites")
	o.loads.addFlags()
	flag.Parse()

	switch {
	case flag.NArg() > 0:
		return o, fmt.Errorf("unexpected argument %q: choose what to run with -suite and -family", flag.Arg(0))
	case !slices.Contains([]mode{modeFull, modeTune, modePeers}, o.mode):
		return o, fmt.Errorf("-mode is %q, but must be full, tune or peers", o.mode)
	case o.runs < 1 || o.timeout <= 0 || o.peerTimeout <= 0:
		return o, errors.New("-runs, -timeout and -peer-timeout must be positive")
	case o.cpuProfile != "" && o.mode != modeTune:
		return o, errors.New("-cpuprofile needs -mode tune")
	}
	return o, nil
}
