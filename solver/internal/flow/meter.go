package flow

import (
	"context"
	"errors"
	"math"
)

// meter counts work in estimated nanoseconds, by formula and never by the clock, so
// that decisions made on it are the same on every machine.
type meter struct {
	ctx             context.Context
	work, nextCheck int
	// budget is the work after which to give up with errPoorPrices.
	budget int
	// spent is the work before the last restart. allowance, if positive, is the work
	// in all after which to give up with ErrStale.
	spent, allowance int
	// progress may be nil.
	progress func(done, total int)
	err      error
}

var errPoorPrices = errors.New("the problem needs better starting prices")

const (
	noBudget      = math.MaxInt
	checkInterval = 1 << 18
)

func (m *meter) restart() {
	m.spent += m.work
	m.work, m.nextCheck, m.budget, m.err = 0, 0, noBudget, nil
}

// check returns a reason to stop, and goes on returning it.
func (n *network) check() error {
	switch {
	case n.err != nil:
	case n.inUse > n.MaxArcs:
		n.err = ErrTooManyArcs
	case n.work >= n.nextCheck:
		n.nextCheck = n.work + checkInterval
		n.err = n.ctx.Err()
		if n.err == nil && n.work > n.budget {
			n.err = errPoorPrices
		}
		if n.err == nil && n.allowance > 0 && n.spent+n.work > n.allowance {
			n.err = ErrStale
		}
	}
	return n.err
}
