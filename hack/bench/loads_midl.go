package main

import (
	"context"
	"fmt"
)

// midlSuite gives each paper 3 reviewers and a total score of at least 0.94, and each reviewer 2 to 4 papers.
func midlSuite(path string) (suite, error) {
	rows, err := readCSV(path)
	if err != nil {
		return suite{}, err
	}
	table := &loadTable{Costs: make([][]float64, len(rows)), Partners: [2][2]int{{2, 4}, {3, 3}}, Min: 0.94, Maximize: true}
	for i, row := range rows {
		if table.Costs[i], err = parseNumbers(row); err != nil {
			return suite{}, fmt.Errorf("%s, row %d: %w", path, i+1, err)
		}
	}
	return suite{name: "midl", families: []family{{name: "midl"}}, run: func(ctx context.Context, b *benchmark, _ []family) error {
		return b.runMIDL(ctx, table)
	}}, nil
}

func (b *benchmark) runMIDL(ctx context.Context, table *loadTable) error {
	heading, err := b.highsHeading(ctx)
	if err != nil {
		return err
	}
	const row = "| %5s | %8s | %8s | %10s | %7s | %8s | %8s | %7s | %8s |\n"
	fmt.Printf("\n## midl\n\n%s\n\n"+row, heading, "Floor", "Ours", "Bound", "Proven gap", "Optimal", "Time", "HiGHS", "Optimal", "Time")
	fmt.Println("|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	ours, err := b.solveWithLoads(ctx, table.object("midl"), nil)
	if err == nil {
		err = table.check(ours)
	}
	if err != nil {
		b.fail("midl", err)
		return nil
	}
	highs, err := b.runHiGHS(ctx, table, ours)
	if err != nil {
		return err
	}
	total, optimal, took := highs.cells()
	fmt.Printf(row, formatNumber(table.Min), formatTotal(ours.total), formatTotal(ours.bound), percent(ours.provenGap()),
		yesOrNo(ours.optimal), duration(ours.Solve), total, optimal, took)
	// HiGHS keeps a limit only to about six places.
	const highsTolerance = 1e-6
	if highs != nil && highs.Total != nil && relativeTo(ours.bound, *highs.Total) > highsTolerance {
		b.fail("midl", fmt.Errorf("our bound of %v is below the total of HiGHS, %v", ours.bound, *highs.Total))
	}
	return nil
}
