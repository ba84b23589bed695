package weighted

import "context"

// meter counts work, in estimated nanoseconds.
type meter struct {
	ctx          context.Context
	spent, limit int
	// reserve is work beyond the budget.
	reserve int
	// err is that of the context, as of the last look, which was at the work seen.
	err  error
	seen int
}

// done holds once the work has reached its limit or the context is done.
func (m *meter) done() bool {
	const between = 1 << 18
	if m.err == nil && m.spent-m.seen > between {
		m.err, m.seen = m.ctx.Err(), m.spent
	}
	return m.err != nil || m.spent >= m.limit
}

func (m *meter) left() int { return max(0, m.limit-m.spent) }

// share runs a step with a percentage of the work that is left.
func (m *meter) share(percent int, step func()) {
	limit := m.limit
	m.limit = m.spent + m.left()/100*percent
	step()
	m.limit = limit
}

// overdraw runs a step that may also use what is left of the reserve.
func (m *meter) overdraw(step func()) {
	limit, free := m.limit, max(m.limit, m.spent)
	m.limit = free + m.reserve
	step()
	m.limit, m.reserve = limit, max(0, m.reserve-max(0, m.spent-free))
}

// mix scatters the bits of a number, as SplitMix64 does.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// random gives the same numbers in every solve.
type random uint64

func (r *random) next() uint64 {
	*r += 0x9e3779b97f4a7c15
	return mix(uint64(*r))
}

func (r *random) below(n int) int { return int(r.next() >> 32 * uint64(n) >> 32) }

// unit is from zero to one.
func (r *random) unit() float64 { return float64(float64(r.next()>>11) * 0x1p-53) }
