package engine

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
)

func TestOperatorLimits(t *testing.T) {
	var bomb bytes.Buffer
	w := gzip.NewWriter(&bomb)
	fmt.Fprint(w, strings.Repeat(" ", 1<<20))
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	grant := func(int) error { return nil }
	for _, tt := range []struct {
		spec, table string
		opts        Options
		want        string
	}{
		{teams, "", Options{Limits: budget.Limits{MaxPoints: 2, MaxDimensions: 2}}, "a-p:1 b-q:3"},
		{teams, "", Options{Limits: budget.Limits{MaxPoints: 1}}, "TooLarge: spec.left: has more than 1 point, which is the operator's --max-points"},
		{"cost: {pairsFrom: [$a]}", "a,p,1\na,q,1\n", Options{Limits: budget.Limits{MaxPoints: 1}}, "TooLarge: spec.right: has more than 1 point"},
		{"left: {pointsFrom: [$a]}", "name,x,y\na,1,2\n", Options{Limits: budget.Limits{MaxDimensions: 1}}, `TooLarge: spec.left.pointsFrom[0]: "a" has 2 coordinates`},
		{"left: {pointsFrom: [{nodes: {}}]}", "", Options{}, "InvalidSpec: spec.left.pointsFrom[0].nodes: the operator does not read nodes"},
		{teams + "timeout: 1h", "", Options{MaxTimeout: time.Nanosecond}, "Timeout: No answer within 1ns, which is the operator's --max-timeout."},
		{teams, "", Options{Limits: budget.Limits{Reserve: grant, MaxMemory: 1000}}, "TooLarge: spec: solving would take about 1 MiB"},
		{
			"cost: {pairsFrom: [$a]}", bomb.String(), Options{Limits: budget.Limits{Reserve: grant, MaxMemory: 1 << 20, MaxBytes: 1 << 18}},
			`TooLarge: spec.cost.pairsFrom[0]: ConfigMap "t", key "a" has more than`,
		},
	} {
		sources := tables(tt.table)
		sources.NoNodes = true
		outcome, err := Load(t.Context(), parseSpec(t, refs.Replace(tt.spec)), sources, tt.opts).Solve(t.Context(), nil)
		if err != nil || !strings.HasPrefix(summary(outcome), tt.want) {
			t.Errorf("%s\ngot  %s, %v\nwant %s", tt.spec, summary(outcome), err, tt.want)
		}
	}
}

func TestAnswerThatOutgrowsTheGuess(t *testing.T) {
	const n = 150
	spec := &v1alpha1.MatchingProblemSpec{Left: line(n), Right: line(n), Cost: v1alpha1.Cost{Default: new(-1.0)}}
	reserved := 0
	opts := Options{Limits: budget.Limits{MaxMemory: 1 << 30, Reserve: func(bytes int) error {
		reserved = max(reserved, bytes)
		return nil
	}}}
	if got := solve(t, spec, opts); got.Answer == nil || len(got.Answer.Matches) != n*n || reserved < n*n*budget.ChosenPair {
		t.Errorf("%s, with %d bytes reserved", got.Message, reserved)
	}

	opts.MaxPairs = n*n - 1
	if got := solve(t, spec, opts); !strings.HasPrefix(got.Message, "The matching has more than 22499 pairs.") {
		t.Errorf("past MaxPairs: %s", got.Message)
	}

	opts.MaxPairs, opts.MaxMemory, reserved = 0, n*n*budget.ChosenPair, 0
	if got := solve(t, spec, opts); got.Reason != v1alpha1.ReasonTooLarge || !strings.Contains(got.Message, "--memory-budget") || reserved > opts.MaxMemory {
		t.Errorf("past MaxMemory: %s, with %d bytes reserved", got.Message, reserved)
	}
}

func TestRefusedMemoryIsNoOutcome(t *testing.T) {
	spec := parseSpec(t, refs.Replace("left: {pointsFrom: [$a]}\nright: {pointsFrom: [$a]}\ncost: {expression: base + 1.0}"))
	for refuse := 0; ; refuse++ {
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		outcome, err := Load(ctx, spec, tables("name,x\na,1\nb,2\n"), Options{Limits: budget.Limits{MaxMemory: 1 << 30, Reserve: func(int) error {
			if calls++; calls > refuse {
				cancel()
			}
			return ctx.Err()
		}}}).Solve(ctx, nil)
		cancel()
		if calls <= refuse {
			if err != nil || outcome.Answer == nil || refuse < 5 {
				t.Errorf("with %d reservations granted: %+v, %v", calls, outcome, err)
			}
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Errorf("with reservation %d refused: %+v, %v", refuse, outcome, err)
		}
	}
}

func TestAPointIsCountedOnceHoweverManyTablesNameIt(t *testing.T) {
	const n = 1000
	var texts [2]strings.Builder
	for i := range 2 * n {
		fmt.Fprintf(&texts[i/n], "l%d,r%d,1\n", i%n, (i+i/n)%n)
	}
	spec := parseSpec(t, refs.Replace("cost: {pairsFrom: [$a, $b]}"))
	opts := Options{Limits: budget.Limits{MaxBytes: 2*n*budget.Pair + 3*n*budget.Point}}
	if fault := Load(t.Context(), spec, tables(texts[0].String(), texts[1].String()), opts).Fault(); fault != nil {
		t.Error(fault.Message)
	}
}
