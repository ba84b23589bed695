package main

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// result is how every solver did on one family.
type result struct {
	family family
	// shape is empty unless the suite is described.
	shape string
	// ours is nil if it was not run, or failed.
	ours *measurement
	// peers is nil in a suite without peers.
	peers peerResults
	// failed means that we gave no answer, or that the solvers disagreed.
	failed bool
}

// agreed returns the optimum, and fails unless every solver that finished found
// the same one. Where there are peers, at least one of them must have finished.
func (r result) agreed() (optimum, error) {
	var first string
	var found optimum
	for _, p := range peers {
		m, ran := r.peers[p.name]
		switch {
		case !ran || m.TimedOut:
		case first == "":
			first, found = p.name, m.Optimum
		case m.Optimum != found:
			return optimum{}, fmt.Errorf("%s found %v, but %s found %v", p.name, m.Optimum, first, found)
		}
	}
	switch {
	case r.peers != nil && first == "":
		return optimum{}, errors.New("every peer timed out, so the optimum is unchecked")
	case r.ours == nil:
		return found, nil
	case first != "" && r.ours.Optimum != found:
		return optimum{}, fmt.Errorf("we found %v, but %s found %v", r.ours.Optimum, first, found)
	default:
		return r.ours.Optimum, nil
	}
}

// baseline is a set of peers, whose fastest we are compared with.
type baseline struct {
	name     string
	includes func(peer) bool
}

var baselines = []baseline{
	{"fastest peer", func(peer) bool { return true }},
	{"LEMON", func(p peer) bool { return p.lemon }},
}

// speedup returns how many times faster we were than the baseline, or NaN if
// either time is missing.
func (r result) speedup(b baseline) float64 {
	fastest := time.Duration(math.MaxInt64)
	for _, p := range peers {
		if m, ran := r.peers[p.name]; ran && !m.TimedOut && b.includes(p) {
			fastest = min(fastest, m.Solve)
		}
	}
	if r.ours == nil || fastest == math.MaxInt64 {
		return math.NaN()
	}
	return fastest.Seconds() / r.ours.Solve.Seconds()
}

// growth returns our time over our time on the family's baseline, or NaN
// if either is missing.
func (r result) growth(earlier []result) float64 {
	for _, e := range earlier {
		if e.family.name == r.family.baseline && e.ours != nil && r.ours != nil {
			return r.ours.Solve.Seconds() / e.ours.Solve.Seconds()
		}
	}
	return math.NaN()
}
