package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const (
	shardsPlain    = "shards"
	shardsBalanced = "shards/balance"
	shardsGrown    = "shards/grown"

	shardCopies = 3
	shardZones  = 5
	// shardFill is the share of all the room that the copies take, in each resource.
	shardFill = 0.9
)

var shardResources = []string{"memory", "cpu"}

// fleet is the size of a problem of shards on workers.
type fleet struct{ shards, workers int }

func shardSuite(size fleet) suite {
	return suite{
		name: "loads", families: []family{{name: shardsPlain}, {name: shardsBalanced}, {name: shardsGrown}},
		run: func(ctx context.Context, b *benchmark, families []family) error {
			b.runShards(ctx, size.generate(newSource(b.seed, shardsPlain)), families)
			return nil
		},
	}
}

// generate places the copies of each shard in distinct zones, at a cost by distance. Sizes
// are Pareto with shape 1.5, up to 200 times the least, and the resources are independent.
func (size fleet) generate(s source) *v1alpha1.MatchingProblem {
	mp := newObject(shardsPlain, instance{
		left: side{size.shards, shardCopies, shardCopies}, right: side{size.workers, 0, unlimited},
		costs: between(euclidean, s.uniform(size.shards, 2), s.uniform(size.workers, 2)),
	})
	shards, workers := mp.Spec.Left.Points, &mp.Spec.Right
	workers.Groups = &v1alpha1.Groups{Label: "zone", MaxPerPartner: new(int32(1))}
	for i := range shards {
		shards[i].Labels = map[string]string{}
	}
	for i := range workers.Points {
		workers.Points[i].Labels = map[string]string{"zone": strconv.Itoa(i % shardZones)}
	}
	for _, resource := range shardResources {
		const least, most, shape = 100, 20_000, 1.5
		total := 0
		for i := range shards {
			amount := int(min(least*math.Pow(1-s.Float64(), -1/shape), most))
			shards[i].Labels[resource] = strconv.Itoa(amount)
			total += shardCopies * amount
		}
		room := math.Ceil(float64(total) / shardFill / float64(size.workers))
		workers.Loads = append(workers.Loads, v1alpha1.Load{Name: resource, Amount: "left.labels." + resource, Max: formatNumber(room)})
	}
	return mp
}

// generated reads back a whole number that generate wrote.
func generated(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

// shardVariant balances the first load, or adds a tenth of a worker's room in it to the first shard.
func shardVariant(plain *v1alpha1.MatchingProblem, name string) *v1alpha1.MatchingProblem {
	mp := plain.DeepCopy()
	load, shard := &mp.Spec.Right.Loads[0], mp.Spec.Left.Points[0].Labels
	switch name {
	case shardsBalanced:
		load.Balance = true
	case shardsGrown:
		shard[load.Name] = strconv.Itoa(generated(shard[load.Name]) + generated(load.Max)/10)
	}
	return mp
}

// checkShards holds an answer against the problem, and returns the highest share of the first load's max.
func checkShards(spec *v1alpha1.MatchingProblemSpec, matches []v1alpha1.Match) (peak float64, _ error) {
	zones := make([][]int, len(spec.Left.Points))
	for _, m := range matches {
		shard, zone := pointIndex(m.Left), pointIndex(m.Right)%shardZones
		if slices.Contains(zones[shard], zone) {
			return 0, fmt.Errorf("%s has two copies in zone %d", m.Left, zone)
		}
		zones[shard] = append(zones[shard], zone)
	}
	if shard := slices.IndexFunc(zones, func(z []int) bool { return len(z) != shardCopies }); shard >= 0 {
		return 0, fmt.Errorf("l%d has %d copies", shard, len(zones[shard]))
	}
	for i, load := range spec.Right.Loads {
		sums := map[string]int{}
		for _, m := range matches {
			sums[m.Right] += generated(spec.Left.Points[pointIndex(m.Left)].Labels[load.Name])
		}
		highest := slices.Max(slices.Collect(maps.Values(sums)))
		if highest > generated(load.Max) {
			return 0, fmt.Errorf("a worker has %d of %s, above its max of %s", highest, load.Name, load.Max)
		}
		if i == 0 {
			peak = float64(highest) / float64(generated(load.Max))
		}
	}
	return peak, nil
}

// peakClaim finds the bound on a peak, which the status has only in its message.
var peakClaim = regexp.MustCompile(`is ([0-9.]+%) of its max, and cannot be (?:lower|below ([0-9.]+%))`)

func peakBound(message string) string {
	claim := peakClaim.FindStringSubmatch(message)
	switch {
	case claim == nil:
		return missing
	case claim[2] == "":
		return claim[1]
	default:
		return claim[2]
	}
}

// movedPairs counts the pairs of one answer that a later one lacks.
func movedPairs(before, after []v1alpha1.Match) int {
	dropped := make(map[v1alpha1.Pair]bool, len(before))
	for _, m := range before {
		dropped[v1alpha1.Pair{Left: m.Left, Right: m.Right}] = true
	}
	for _, m := range after {
		delete(dropped, v1alpha1.Pair{Left: m.Left, Right: m.Right})
	}
	return len(dropped)
}

func (b *benchmark) runShards(ctx context.Context, plain *v1alpha1.MatchingProblem, families []family) {
	const row = "| %-14s | %8s | %8s | %8s | %11s | %10s | %8s | %10s | %11s |\n"
	fmt.Printf("\n## loads\n\n%d shards on %d workers.\n\n", len(plain.Spec.Left.Points), len(plain.Spec.Right.Points))
	fmt.Printf(row, "Family", "Time", "Process", "Memory", "Total", "Proven gap", "Peak", "Peak bound", "Pairs moved")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
	// The grown problem starts from the plain one's answer.
	if families[0].name != shardsPlain && families[len(families)-1].name == shardsGrown {
		families = slices.Concat([]family{{name: shardsPlain}}, families)
	}
	var first *loadAnswer
	for _, f := range families {
		var previous *loadAnswer
		if f.name == shardsGrown {
			if previous = first; first == nil {
				continue // That failure has been reported.
			}
		}
		mp, peak, moved := shardVariant(plain, f.name), 0.0, missing
		answer, err := b.solveWithLoads(ctx, mp, previous)
		if err == nil {
			peak, err = checkShards(&mp.Spec, answer.matches)
		}
		if err != nil {
			fmt.Printf(row, f.name, "FAILED", missing, missing, missing, missing, missing, missing, missing)
			b.fail(f.name, err)
			continue
		}
		if f.name == shardsPlain {
			first = answer
		}
		if previous != nil {
			moved = strconv.Itoa(movedPairs(previous.matches, answer.matches))
		}
		fmt.Printf(row, f.name, duration(answer.Solve), duration(answer.Process), peakMemory(answer.measurement), formatNumber(answer.total),
			percent(answer.provenGap()), percent(peak), peakBound(answer.message), moved)
	}
}
