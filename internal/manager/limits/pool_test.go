package limits

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"k8s.io/apimachinery/pkg/types"
)

func key(name string) types.NamespacedName { return types.NamespacedName{Name: name} }

// newPool has 70 bytes for large solves.
func newPool(places int) (*Pool, *[]string) {
	p, admitted := NewPool(Limits{MemoryBudget: 80, ConcurrentSolves: places}), new([]string)
	p.OnAdmit(func(k types.NamespacedName) { *admitted = append(*admitted, k.Name) })
	return p, admitted
}

func TestOrder(t *testing.T) {
	p, admitted := newPool(2)
	for _, step := range []struct {
		name  string
		bytes int
		want  bool
	}{
		{"a", 30, true},
		{"b", 30, true},
		{"c", 1000, false},
		{"d", 1, false},
		{"a", 40, true},  // One that runs may grow past the line.
		{"b", 31, false}, // If it cannot, it goes to the front.
		{"e", 0, false},  // There is room, but others came first.
	} {
		if got := p.Acquire(key(step.name), step.bytes); got != step.want {
			t.Fatalf("%+v: got %v", step, got)
		}
	}
	for _, step := range []struct {
		release string
		want    []string
	}{{"a", []string{"b"}}, {"d", nil}, {"b", []string{"c", "e"}}, {"c", nil}} {
		*admitted = nil
		if p.Release(key(step.release)); !slices.Equal(*admitted, step.want) {
			t.Fatalf("after %s: admitted %v, want %v", step.release, *admitted, step.want)
		}
	}
}

func TestLoansCountTowardTheBudget(t *testing.T) {
	p, admitted := newPool(2)
	loan := p.NewLoan()
	if !loan.Grow(50) || loan.Grow(71) || p.Acquire(key("a"), 21) {
		t.Fatal("the loan is not held to the budget")
	}
	if loan.Return(); !slices.Equal(*admitted, []string{"a"}) {
		t.Errorf("admitted %v", *admitted)
	}
}

func TestNeverOverspentAndNobodyIsForgotten(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	p, _ := newPool(3)
	for step := range 10_000 {
		if k := key(fmt.Sprint(random.IntN(8))); random.IntN(3) == 0 {
			p.Release(k)
		} else if got := p.Acquire(k, random.IntN(50)); !p.Knows(k) || (got && p.Waiting(k)) {
			t.Fatalf("step %d: Acquire gave %v, with %v held and %v in line", step, got, p.held, p.line)
		}
		sum := 0
		for _, bytes := range p.held {
			sum += bytes
		}
		if sum != p.used || sum > 70 || len(p.held) > 3 || (len(p.held) == 0 && len(p.line) > 0) {
			t.Fatalf("step %d: %d used, with %v held and %v in line", step, p.used, p.held, p.line)
		}
	}
}
