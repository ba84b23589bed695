package solver_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/mmdc-dev/matching-operator/solver"
)

// Three customers need one depot each, and a depot serves two at most.
func ExampleSolve() {
	one, upToTwo := solver.Bounds{Demand: 1, Capacity: 1}, solver.Bounds{Capacity: 2}
	problem := &solver.Problem{
		Left:  []solver.Bounds{one, one, one},
		Right: []solver.Bounds{upToTwo, upToTwo},
		Costs: solver.Points{
			Left:     [][]float64{{0, 1}, {1, 0}, {3, 0}},
			Right:    [][]float64{{0, 0}, {10, 0}},
			Decimals: 1,
		},
	}
	result, err := solver.Solve(context.Background(), problem, solver.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(result.Matches, result.Total)
	fmt.Println(solver.Verify(context.Background(), problem, result))
	// Output:
	// [{0 0 10} {1 0 10} {2 1 70}] 90
	// <nil>
}

// The worked example of docs/algorithm.md: potentials, and the reduced costs that
// prove the matching optimal.
func ExampleDuals() {
	one, upToTwo := solver.Bounds{Demand: 1, Capacity: 1}, solver.Bounds{Capacity: 2}
	costs := solver.Matrix{{1, 9}, {2, 8}, {4, 6}}
	result, err := solver.Solve(context.Background(), &solver.Problem{
		Left:  []solver.Bounds{one, one, one},
		Right: []solver.Bounds{upToTwo, upToTwo},
		Costs: costs,
	}, solver.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	left, right := result.Duals.Left, result.Duals.Right
	fmt.Println("matches", result.Matches, "total", result.Total)
	fmt.Println("potentials", left, right)
	for l, row := range costs {
		fmt.Println("reduced costs", row[0]-left[l]-right[0], row[1]-left[l]-right[1])
	}
	// Output:
	// matches [{0 0 1} {1 0 2} {2 1 6}] total 9
	// potentials [9 8 10] [-6 0]
	// reduced costs -2 0
	// reduced costs 0 0
	// reduced costs 0 -4
}

func ExampleInfeasibleError() {
	one, optional := solver.Bounds{Demand: 1, Capacity: 1}, solver.Bounds{Capacity: 1}
	_, err := solver.Solve(context.Background(), &solver.Problem{
		Left:  []solver.Bounds{one, one},
		Right: []solver.Bounds{optional, optional},
		Costs: solver.Matrix{{4, solver.Forbidden}, {2, solver.Forbidden}},
	}, solver.Options{})
	if e, ok := errors.AsType[*solver.InfeasibleError](err); ok {
		fmt.Printf("%s points %v need %d, but %v can give %d\n", e.Side, e.Points, e.Demand, e.Partners, e.Available)
	}
	// Output: left points [0 1] need 2, but [0] can give 1
}
