package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strings"
)

// benchmark is the state of one run.
type benchmark struct {
	options
	peerRunner peerRunner
	profiler   *profiler
	// failed names the families on which we failed or the solvers disagreed.
	failed []string
}

func run(ctx context.Context, o options) error {
	known := suites
	if o.dotmark != "" {
		read, err := dotmarkSuites(o.dotmark)
		if err != nil {
			return err
		}
		known = slices.Concat(suites, read)
	}
	withLoads, err := o.loadSuites()
	if err != nil {
		return err
	}
	selected := selectSuites(slices.Concat(known, withLoads), &o.suites, &o.families)
	if o.mode == modePeers {
		selected = slices.DeleteFunc(selected, func(s suite) bool { return !s.withPeers })
	}
	if len(selected) == 0 {
		return errors.New("-suite and -family leave nothing to run")
	}
	if _, err := os.Stat(o.cli); err != nil && o.mode == modeFull {
		return fmt.Errorf("%w\nThe benchmark needs the command line: make build", err)
	}
	if err := os.MkdirAll(o.dir, 0o750); err != nil {
		return err
	}
	b := &benchmark{options: o, peerRunner: peerRunner{options: o}}
	if o.cpuProfile != "" {
		b.profiler = &profiler{}
	}

	fmt.Printf("Mode %s, seed %d, median of up to %d run(s); %s, %s/%s, %d cores.\n",
		o.mode, o.seed, o.runs, runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	var all []result
	for _, s := range selected {
		if s.run != nil {
			if err := s.run(ctx, b, s.families); err != nil {
				return err
			}
			continue
		}
		results, err := b.runSuite(ctx, s)
		if err != nil {
			return err
		}
		all = append(all, results...)
	}

	if b.profiler != nil {
		if err := b.profiler.save(o.cpuProfile); err != nil {
			return err
		}
	}
	if len(b.failed) > 0 {
		return fmt.Errorf("failed: %s", strings.Join(b.failed, ", "))
	}
	if o.chart != "" {
		return saveChart(o.chart, all)
	}
	return nil
}

// runSuite prints the suite's tables. It goes on past a family that fails, but
// not past a peer that cannot be run.
func (b *benchmark) runSuite(ctx context.Context, s suite) ([]result, error) {
	var results []result
	times := timeTable(s, func() []result { return results })
	fmt.Printf("\n## %s\n\n%s\n", s.name, times.header())

	for _, f := range s.families {
		r, in := result{family: f}, f.generate(newSource(b.seed, f.name))
		if s.described {
			r.shape = in.describe()
		}
		var err error
		if s.withPeers {
			if r.peers, err = b.measurePeers(ctx, f, in); err != nil {
				return nil, fmt.Errorf("%s: %w", f.name, err)
			}
		}
		r.ours, err = b.measureOurs(ctx, f, in)
		_, disagreement := r.agreed()
		err = errors.Join(err, disagreement)
		r.failed = err != nil

		fmt.Println(times.row(r))
		if r.failed {
			log.Printf("%s: %v", f.name, err)
			b.failed = append(b.failed, f.name)
		}
		results = append(results, r)
	}

	for _, base := range baselines {
		if line := summary(results, base); line != "" {
			fmt.Printf("\n%s", line)
		}
	}
	if b.mode != modeTune {
		processes := processTable(s)
		fmt.Printf("\nTime of the command line from start to exit, and peak memory:\n\n%s\n", processes.header())
		for _, r := range results {
			fmt.Println(processes.row(r))
		}
	}
	return results, nil
}

func (b *benchmark) measurePeers(ctx context.Context, f family, in instance) (peerResults, error) {
	entry, err := newCacheEntry(b.dir, f.name, in)
	if err != nil {
		return nil, err
	}
	if b.mode == modeTune || b.cached {
		if cached, err := entry.load(); cached != nil || err != nil {
			return cached, err
		}
	}
	results, err := b.peerRunner.measure(ctx, in)
	if err != nil {
		return nil, err
	}
	if _, err := (result{peers: results}).agreed(); err == nil {
		return results, entry.store(results)
	}
	// The caller reports what is wrong with them. It must not outlive this run.
	return results, nil
}

// measureOurs returns nil in the mode that runs only peers.
func (b *benchmark) measureOurs(ctx context.Context, f family, in instance) (*measurement, error) {
	measure := b.measureCommandLine
	switch b.mode {
	case modePeers:
		return nil, nil
	case modeTune:
		measure = b.measureInProcess
	case modeFull:
	}
	m, err := measure(ctx, newObject(f.name, in))
	if err != nil {
		return nil, err
	}
	if m.TimedOut {
		return nil, fmt.Errorf("we did not finish in %v", b.timeout)
	}
	return &m, nil
}
