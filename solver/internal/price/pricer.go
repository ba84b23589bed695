// Package price finds the columns that a row can have most cheaply, when each
// column charges a price on top of the pair's cost.
package price

import (
	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
)

const (
	// Infinity is above every value of an allowed pair.
	Infinity int64 = 1 << 61
	// Closed is the price of a column that must not be found.
	Closed int64 = 1 << 62
)

// Pricer answers queries on one table. Prices may rise between queries, but
// only Reset lowers them. Queries may run together while no other method does.
type Pricer struct {
	table *cost.Table
	tree  *tree // nil if rows are scanned in full
	// filters are tried in turn. There are none if costs cannot be estimated.
	filters []*filter
}

// Trees pay for themselves only on many columns with few coordinates.
const (
	treeCols = 512
	treeDims = 8
	// filterLeaf is the number of columns that are estimated as fast as markBits
	// are computed.
	filterLeaf = 256
)

// New returns a Pricer for columns that start at the given prices.
func New(table *cost.Table, prices []int64) *Pricer {
	p := &Pricer{table: table}
	for _, coarse := range []bool{true, false} {
		if s := newFilter(table, prices, coarse); s != nil {
			p.filters = append(p.filters, s)
		}
	}
	if points, ok := table.Base.(*cost.Points); ok && Indexes(table) {
		leafSize := markBits
		// Should the filter fail, a large leaf of arcs would be slow to compute. One of
		// mixed attributes is slow to estimate.
		if p.filters != nil && points.Metric.Curve != geom.Arc && !points.AttributesMatter() {
			leafSize = filterLeaf
		}
		p.tree = newTree(points, table.Negate, prices, leafSize)
	}
	return p
}

// Indexes reports whether a Pricer can answer without scanning a full row.
func Indexes(table *cost.Table) bool {
	points, ok := table.Base.(*cost.Points)
	return ok && table.Cols*points.Work() > 5*treeCols && points.Cols.Dims() <= treeDims
}

// QueryWork is the estimated time of a query for a few columns, in nanoseconds.
func (p *Pricer) QueryWork() int {
	work := p.table.RowWork()
	if p.tree != nil {
		work = min(work, 1<<10)
	}
	if p.filters != nil {
		return 200 + work/4
	}
	return work
}

// Cheapest answers q.
func (p *Pricer) Cheapest(q *Query) {
	listed := p.table.Listed.Row(q.Row)
	q.begin(p.table.Cols, len(listed))
	defer q.finish()
	if len(listed) > 0 {
		// A random start spreads the rows over columns that tie.
		start := q.random(len(listed))
		q.offerAll(listed[start:])
		q.offerAll(listed[:start])
	}
	if p.table.Base == nil {
		return
	}
	for _, e := range listed {
		q.skip(e.Col)
	}
	for _, s := range p.filters {
		if p.tryFilter(q, s) {
			return
		}
	}
	if p.tree != nil && !p.scanIsFaster(q) {
		p.tree.searchAll(q, nil)
	} else {
		scan(p.table, q)
	}
}

func (q *Query) offerAll(listed []cost.Entry) {
	for _, e := range listed {
		if e.Cost != cost.Forbidden && e.Cost+q.Prices[e.Col] < q.Floor {
			q.offer(e.Col, e.Cost+q.Prices[e.Col])
		}
	}
}

// tryFilter answers q with a filter, unless ties or rounding leave that too many
// columns or too few. Then it leaves q as it was.
func (p *Pricer) tryFilter(q *Query, s *filter) bool {
	if !s.begin(q) {
		return false
	}
	floor := q.Floor
	// The small leaves of a small tree are for exact costs, and would only slow a filter.
	if p.tree != nil && p.table.RowWork() >= 100*q.Want && (!p.tree.sloping || p.table.Cols > planeCols || p.tree.Points.AttributesMatter()) {
		p.tree.searchAll(q, s)
	} else {
		s.estimate(q, 0, p.table.Cols)
	}
	listed := len(q.Found)
	if (!s.coarse || s.liftFloor(q, floor)) && s.collect(q) && (q.Floor == floor || 4*(len(q.Found)-listed) >= q.Want) {
		if len(q.Found) > 2*q.Want {
			q.trim()
		}
		return true
	}
	q.Floor, q.Found = floor, q.Found[:listed]
	return false
}

// Raise tells the Pricer the new price of a column that is not closed.
func (p *Pricer) Raise(col int32, price int64) {
	for _, s := range p.filters {
		s.setPrice(col, price)
	}
}

// Reset gives all columns new prices, which may be lower. None may be closed.
func (p *Pricer) Reset(prices []int64) {
	for col, price := range prices {
		p.Raise(int32(col), price)
	}
	if p.tree != nil {
		p.tree.fit(prices)
	}
}

// scanIsFaster weighs a scan against the leaves that so many columns are in.
func (p *Pricer) scanIsFaster(q *Query) bool {
	return p.table.RowWork() < 50*q.Want
}

// CheapestOf answers q among the given columns alone.
func (p *Pricer) CheapestOf(q *Query, cols []int32) {
	q.begin(p.table.Cols, 4*len(cols))
	defer q.finish()
	for _, col := range cols {
		c := p.table.At(q.Row, int(col))
		if c != cost.Forbidden && c+q.Prices[col] < q.Floor {
			q.offer(col, c+q.Prices[col])
		}
	}
}

// Close tells the Pricer that queries with Open set will price col as Closed.
func (p *Pricer) Close(col int32) {
	for _, s := range p.filters {
		s.open[col] = infinity
	}
	if p.tree != nil {
		p.tree.count(int(col), -1)
	}
}

// Reopen undoes Close.
func (p *Pricer) Reopen(col int32) {
	for _, s := range p.filters {
		s.open[col] = s.prices[col]
	}
	if p.tree != nil {
		p.tree.count(int(col), +1)
	}
}

// Refit tightens the tree's floors, which loosen as prices rise, when that is due.
// Call it with the Work of each query.
func (p *Pricer) Refit(prices []int64, work int) {
	if p.tree != nil {
		p.tree.refit(prices, work)
	}
}
