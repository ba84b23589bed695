package main

import (
	"reflect"
	"regexp"
	"slices"
	"testing"
)

func TestFamilyNamesAreUnique(t *testing.T) {
	seen := map[string]bool{}
	for _, s := range suites {
		for _, f := range s.families {
			if seen[f.name] && s.name != "aims" { // That suite is to have the standard inputs.
				t.Errorf("%s would share its random stream with another family", f.name)
			}
			seen[f.name] = true
		}
	}
}

func TestSelectSuites(t *testing.T) {
	var got []string
	for _, s := range selectSuites(suites, regexp.MustCompile("standard|growth|hungarian"), regexp.MustCompile("^assign")) {
		got = append(got, s.name+":")
		for _, f := range s.families {
			got = append(got, f.name)
		}
	}
	if want := []string{"standard:", "assign", "growth:", "assign-10000", "assign-100000"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSeedDecidesTheInput(t *testing.T) {
	for name, generate := range map[string]func(source) instance{"clusters": clusters, "review": review, "ties": ties} {
		first := newObject(name, generate(newSource(1, name)))
		if !reflect.DeepEqual(first, newObject(name, generate(newSource(1, name)))) {
			t.Errorf("%s differs between runs with one seed", name)
		}
		if reflect.DeepEqual(first, newObject(name, generate(newSource(2, name)))) {
			t.Errorf("%s is the same under two seeds", name)
		}
	}
}

func TestSparsePairsAreDistinct(t *testing.T) {
	const n, perLeft = 12, 10
	distinct := map[[2]int]bool{}
	for _, p := range newSource(1, "test").sparsePairs(n, perLeft) {
		distinct[[2]int{p.left, p.right}] = true
	}
	if len(distinct) != n*perLeft {
		t.Errorf("got %d distinct pairs, want %d", len(distinct), n*perLeft)
	}
}

func TestCacheIsKeyedByTheProblem(t *testing.T) {
	dir := t.TempDir()
	entry := func(cost int64) cacheEntry {
		e, err := newCacheEntry(dir, "test", square(1, 1, 1, matrix{{cost}}))
		if err != nil {
			t.Fatal(err)
		}
		return e
	}
	stored := peerResults{"POT": found(5, 1)}
	if err := entry(5).store(stored); err != nil {
		t.Fatal(err)
	}
	if got, err := entry(5).load(); err != nil || !reflect.DeepEqual(got, stored) {
		t.Errorf("same problem: got %v, %v; want %v", got, err, stored)
	}
	if got, err := entry(6).load(); err != nil || got != nil {
		t.Errorf("changed problem: got %v, %v; want nothing", got, err)
	}
}
