package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func found(cost int64, solve time.Duration) measurement {
	return measurement{Optimum: optimum{Cost: cost}, Solve: solve}
}

func TestAgreed(t *testing.T) {
	seven, eight, timedOut := found(7, time.Second), found(8, time.Second), measurement{TimedOut: true}
	short := measurement{Optimum: optimum{Cost: 7, Shortfall: 1}}
	for name, tc := range map[string]struct {
		result  result
		wantErr string
	}{
		"all agree":          {result{ours: &seven, peers: peerResults{"SciPy": seven, "POT": seven}}, ""},
		"one peer timed out": {result{ours: &seven, peers: peerResults{"SciPy": timedOut, "POT": seven}}, ""},
		"no peers":           {result{ours: &seven}, ""},
		"only peers":         {result{peers: peerResults{"POT": seven}}, ""},
		"our cost differs":   {result{ours: &eight, peers: peerResults{"POT": seven}}, "we found 8, but POT found 7"},
		"shortfall differs":  {result{ours: &short, peers: peerResults{"POT": seven}}, "we found 7, short by 1"},
		"peers differ":       {result{ours: &seven, peers: peerResults{"SciPy": seven, "POT": eight}}, "POT found 8"},
		"all peers timed out": {
			result{ours: &seven, peers: peerResults{"POT": timedOut}}, "unchecked",
		},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := tc.result.agreed()
			if tc.wantErr == "" && (err != nil || got != seven.Optimum) {
				t.Errorf("got %v, %v; want 7", got, err)
			}
			if tc.wantErr != "" && (err == nil || !strings.Contains(err.Error(), tc.wantErr)) {
				t.Errorf("got error %v, want one with %q", err, tc.wantErr)
			}
		})
	}
}

func someResults() []result {
	return []result{
		{family: family{name: "first"}, ours: new(found(7, time.Second)), peers: peerResults{
			"LEMON simplex": found(7, 8*time.Second), "LEMON scaling": found(7, 9*time.Second), "POT": found(7, 2*time.Second),
		}},
		{family: family{name: "second", baseline: "first"}, ours: new(found(7, 3*time.Second)), peers: peerResults{
			"LEMON simplex": {TimedOut: true}, "LEMON scaling": found(7, 6*time.Second),
		}},
		{family: family{name: "failed"}, peers: peerResults{"POT": found(7, time.Second)}},
	}
}

func TestSummary(t *testing.T) {
	for i, want := range []string{
		"Over fastest peer, on 2 of 3 families: geometric mean 2.00×, lowest 2.00× (first); slower on 0 of those that take it over 20ms.\n",
		"Over LEMON, on 2 of 3 families: geometric mean 4.00×, lowest 2.00× (second); slower on 0 of those that take it over 20ms.\n",
	} {
		if got := summary(someResults(), baselines[i]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTimeTableRow(t *testing.T) {
	results := someResults()
	s := suite{withPeers: true, families: []family{results[1].family}}
	row := timeTable(s, func() []result { return results }).row(results[1])
	want := "| second | 3.00 s | 3.00× | timeout | 6.00 s | - | - | 2.00× | 2.00× | 7 |"
	if got := strings.Join(strings.Fields(row), " "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestChartNamesFamiliesAndSolvers(t *testing.T) {
	path := filepath.Join(t.TempDir(), "chart.svg")
	if err := saveChart(path, someResults()); err != nil {
		t.Fatal(err)
	}
	svg, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{"second": true, "matching-operator": true, "POT": true, "SciPy": false} {
		if got := strings.Contains(string(svg), ">"+text+"<"); got != want {
			t.Errorf("the chart shows %q: %t, want %t", text, got, want)
		}
	}
}
