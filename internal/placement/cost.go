package placement

import (
	"context"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/component-helpers/scheduling/corev1/nodeaffinity"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/decimal"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/solver"
)

const (
	expressionPath = "spec.cost.expression"
	// minCostUnits is the precision that costs keep even if that leaves none for
	// spreading ties.
	minCostUnits = 1_000_000
)

// prices holds the cost of every member on every node that it could be on.
type prices struct {
	// expression is nil for the default cost.
	expression *expression.Expression
	rows       []*costRow
	byKey      map[string]*costRow
	key        []byte

	// Costs are in units of 10^-places.
	places  int
	rounded bool
	// change is the price of a move, and largest the greatest magnitude of a cost.
	change, largest int64
}

// costRow holds the costs of the pods that the cost cannot tell from example.
type costRow struct {
	index   int
	example *corev1.Pod
	units   []int64
}

func (p *prices) compile(cost *v1alpha1.PlacementCost) (err error) {
	p.byKey = map[string]*costRow{}
	if cost == nil {
		return nil
	}
	if p.expression, err = expression.CompileCost(cost.Expression, expression.Variables{Left: "pod", Right: "node"}); err != nil {
		return invalid(expressionPath, "%v", err)
	}
	return nil
}

func (p *prices) row(pod *corev1.Pod) *costRow {
	p.key = p.key[:0]
	if p.expression != nil {
		p.key = p.expression.Left.AppendKey(p.key, &expression.Point{Name: pod.Name, Labels: pod.Labels})
	} else if terms := preferences(pod); len(terms) > 0 {
		p.key = appendMessage(p.key, &corev1.NodeAffinity{PreferredDuringSchedulingIgnoredDuringExecution: terms})
	}
	row := p.byKey[string(p.key)]
	if row == nil {
		row = &costRow{index: len(p.rows), example: pod}
		p.byKey[string(p.key)], p.rows = row, append(p.rows, row)
	}
	return row
}

func (p *prices) format(units int64) string { return decimal.Format(units, p.places) }

func preferences(pod *corev1.Pod) []corev1.PreferredSchedulingTerm {
	if affinity := ownAffinity(pod); affinity != nil && affinity.NodeAffinity != nil {
		return affinity.NodeAffinity.PreferredDuringSchedulingIgnoredDuringExecution
	}
	return nil
}

// price fills in the cost rows.
func (m *model) price(ctx context.Context) error {
	p := &m.prices
	evaluate := m.missedPreferences
	if p.expression != nil {
		evaluate = m.expressionCosts
	}
	values, err := evaluate(ctx)
	if err != nil {
		return err
	}
	// The price of a move shares the unit of cost, as a row of its own.
	change := make([]float64, max(1, len(m.nodes)))
	if m.spec.Rebalance != nil {
		change[0] = m.spec.Rebalance.ChangeCost
	}
	values = append(values, change)

	table, err := decimal.Fit(values, m.costLimit())
	if err != nil {
		return invalid(expressionPath, "%v", err)
	}
	if victim, erased := table.Erased(values, len(m.members), len(m.nodes)); erased {
		path := expressionPath
		if table.Largest == change[0] {
			path = "spec.rebalance.changeCost"
		}
		return invalid(path, "a cost of magnitude %g would force costs such as %g to be rounded, which could change the answer; "+
			"to rule nodes out, use spec.nodeSelector", table.Largest, victim)
	}
	p.places, p.rounded, p.change = table.Places, table.Rounded, table.Rows[len(p.rows)][0]
	for i, row := range p.rows {
		row.units = table.Rows[i]
		for _, units := range row.units {
			p.largest = max(p.largest, units, -units)
		}
	}
	return nil
}

// costLimit is the most units that a cost may have, with room beside it for the
// price of a move and for breaking ties.
func (m *model) costLimit() int64 {
	pods, classes := max(1, len(m.members)+len(m.expected)), max(1, len(m.classes))
	if len(m.keys) > 1 {
		// The domains of any key but the one with the most may be the left points.
		sizes := make([]int, len(m.keys))
		for k, key := range m.keys {
			sizes[k] = len(key.domains)
		}
		slices.Sort(sizes)
		classes = max(classes, sizes[len(sizes)-2]+1)
	}
	largest := solver.Problem{
		Left:  slices.Repeat([]solver.Bounds{{Capacity: pods}}, classes),
		Right: slices.Repeat([]solver.Bounds{{Capacity: 1}}, pods),
	}
	return max(minCostUnits, largest.MaxCost()/newWeights(classes, int64(pods)).cost/2-1)
}

// missedPreferences is the default cost.
func (m *model) missedPreferences(ctx context.Context) ([][]float64, error) {
	values := make([][]float64, len(m.prices.rows))
	for i, row := range m.prices.rows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		values[i] = make([]float64, len(m.nodes))
		for _, term := range preferences(row.example) {
			preferred := nodeaffinity.NewLazyErrorNodeSelector(&corev1.NodeSelector{NodeSelectorTerms: []corev1.NodeSelectorTerm{term.Preference}})
			for n, node := range m.nodes {
				if misses(preferred, node.Node) {
					values[i][n] += float64(term.Weight)
				}
			}
		}
	}
	return values, nil
}

// expressionCosts evaluates the expression once for nodes that it cannot tell
// apart. It need only work on nodes that a pod could be placed on; where it
// fails on another that a pod is on, that pod costs nothing.
func (m *model) expressionCosts(ctx context.Context) ([][]float64, error) {
	points := make([]expression.Point, len(m.nodes))
	for n, node := range m.nodes {
		points[n] = expression.Point{Name: node.Name, Labels: node.Labels}
	}
	alike := m.prices.expression.Right.Classify(points)

	values, uses := make([][]float64, len(m.prices.rows)), m.costUses()
	for i, row := range m.prices.rows {
		values[i] = make([]float64, len(m.nodes))
		example := &expression.Point{Name: row.example.Name, Labels: row.example.Labels}
		known := map[int]float64{}
		for n, use := range uses[i] {
			if use == unused {
				continue
			}
			value, ok := known[alike.Of[n]]
			if !ok {
				err := ctx.Err()
				if err != nil {
					return nil, err
				}
				if value, err = m.prices.expression.Cost(example, &points[n], 0); err != nil && use == candidate {
					return nil, invalid(expressionPath, "for pod %q on node %q: %v", example.Name, points[n].Name, err)
				} else if err != nil {
					continue
				}
				known[alike.Of[n]] = value
			}
			values[i][n] = value
		}
	}
	return values, nil
}

type costUse uint8

const (
	unused costUse = iota
	occupied
	candidate
)

// costUses says why each cost of each row is needed.
func (m *model) costUses() [][]costUse {
	uses := make([][]costUse, len(m.prices.rows))
	for i := range uses {
		uses[i] = make([]costUse, len(m.nodes))
	}
	for _, p := range m.members {
		if p.node != none {
			uses[p.class.costs.index][p.node] = occupied
		}
	}
	for _, c := range m.classes {
		for n, node := range m.nodes {
			if node.max > 0 && c.rules.refusals[n] == accepted {
				uses[c.costs.index][n] = candidate
			}
		}
	}
	return uses
}
