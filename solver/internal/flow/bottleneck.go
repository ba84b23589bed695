package flow

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// Bottleneck is the least cost within which a problem has a flow.
type Bottleneck struct {
	Cost int64
	// Rows and Cols are the potentials of the start, raised by one on a set of nodes
	// that the pairs which cost less cannot relieve. It is empty if Cost never rose.
	Rows, Cols Duals
}

// FindBottleneck completes a flow with pairs whose highest cost is as low as can be, and
// no lower than least. No cost has a magnitude above most. It fails with a *Cut if there
// is no flow.
//
// The potentials of start, and the slopes that cancel them, divide the nodes into
// levels. Flow moves only within a level, so start has all that runs between them. The
// problem must have no Penalty and no squares. FindBottleneck changes both arguments.
//
// It is Ford and Fulkerson's method, with a threshold that rises only when no path is
// left below it. If the paths prove long, it starts again from a flow that is nearly complete.
func FindBottleneck(ctx context.Context, p *Problem, start *Solution, least, most int64) (*Bottleneck, error) {
	b := &bottleneck{network: &network{meter: meter{ctx: ctx}, minWant: spareCandidates}, most: most, threshold: least, upper: price.Infinity}
	if !price.Indexes(p.Costs) {
		b.minWant = listWant
	}
	b.spreadLevels(&p.Rows, &start.Rows)
	b.spreadLevels(&p.Cols, &start.Cols)
	err := b.complete(p, *start, bottleneckBudgetFactor)
	if errors.Is(err, errPoorPrices) {
		err = b.completeFromNear(p, start)
	}
	if err != nil {
		return nil, err
	}
	return &Bottleneck{b.threshold, b.cut.Rows, b.cut.Cols}, nil
}

// bottleneckBudgetFactor is the work of the first try, as a multiple of that of listing the first candidates.
const bottleneckBudgetFactor = 8

// complete sends on all excess and then, transposed, all deficits.
func (b *bottleneck) complete(p *Problem, start Solution, budgetFactor int) error {
	b.restart()
	start.Flows, b.fromCols = slices.Clone(start.Flows), false
	for transpose := p.startsAtCols(); ; transpose = true {
		if transpose {
			p, b.fromCols = p.transposed(), !b.fromCols
			start.transpose()
		}
		if err := b.pass(p, &start, budgetFactor); err != nil {
			return err
		}
		if _, deficit := b.imbalance(); deficit == 0 || b.threshold == b.upper {
			return nil
		}
		start = *b.solution()
	}
}

// levelGap is more than any two costs differ by, so queries find a row's own level first.
func (b *bottleneck) levelGap() int64 { return 2*b.most + 2 }

func (b *bottleneck) spreadLevels(s *Side, d *Duals) {
	for i := range d.Points {
		d.Points[i] *= b.levelGap()
		s.Terms[i].Slope *= b.levelGap()
	}
	for i := range d.Limits {
		d.Limits[i].Value *= b.levelGap()
	}
}

// markStuck records the nodes that a search has reached, when it can go no farther.
func (b *bottleneck) markStuck() {
	b.stuck, b.stuckAmong = append(b.stuck[:0], b.search.near...), int32(len(b.nodes))
}

// stuckCut returns the levels, raised by one on the stuck nodes.
func (b *bottleneck) stuckCut() *Cut {
	levels := make([]int64, len(b.nodes))
	for _, v := range b.stuck {
		levels[v] = 1
	}
	for v := range int32(len(levels)) {
		levels[v] += b.prices[v] / b.levelGap()
		if v >= b.stuckAmong { // a limit that was then a part of its point
			levels[v] = levels[b.nodes[v].parent]
		}
	}
	cut := &Cut{}
	cut.Rows, cut.Cols = b.duals(levels)
	if b.fromCols {
		cut.transpose()
	}
	return cut
}

type bottleneck struct {
	*network

	// No pair in use costs more than threshold. A flow is known to exist within upper.
	threshold, upper int64
	// most is the highest cost of any pair.
	most     int64
	fromCols bool
	// stuck holds the nodes that a search had reached when the threshold last rose.
	stuck      []int32
	stuckAmong int32
	cut        *Cut
}

// pass sends on all excess.
func (b *bottleneck) pass(p *Problem, start *Solution, budgetFactor int) error {
	if err := b.load(p, start); err != nil {
		return err
	}
	b.balance()
	b.stuck, b.stuckAmong = nil, int32(len(b.nodes))
	b.pricer = price.New(b.Costs, b.colPrices())
	sources, before := b.withExcess(func(int32) bool { return true }), b.work
	if err := b.list(b.withExcess(func(v int32) bool { return b.nodes[v].kind.hasCandidates() }), b.minWant); err != nil {
		return err
	}
	if budgetFactor != noBudget {
		b.budget = b.work + budgetFactor*(b.work-before+100*max(len(sources), b.Rows.demand()/int(b.PerPair))) + checkInterval
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(sources), func(i, j int) { sources[i], sources[j] = sources[j], sources[i] })
	var err error
	for ; len(sources) > 0 && err == nil && b.threshold < b.upper; sources = sources[1:] {
		err = b.augmentFrom(sources[0])
		if b.excess[sources[0]] > 0 {
			sources = append(sources, sources[0])
		}
	}
	if len(b.stuck) > 0 || b.cut == nil {
		b.cut = b.stuckCut()
	}
	if errors.Is(err, errNoPath) {
		return b.cut
	}
	return err
}

var errNoPath = errors.New("no path at any threshold")
