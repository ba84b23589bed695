package flow

// Where costs differ by little, many sources are one unit away from a deficit,
// behind the same nodes. Each would walk all of those nodes to raise them by one.

// minTightNodes is the fewest nodes that such a walk must take to call for augmentTight.
const minTightNodes = 32

// augmentTight is a phase of the primal-dual method: it sends flow along paths of
// reduced cost zero until none is left. Nodes that reach no deficit stay settled, so
// all sources share one walk. Costs are integers, so those nodes can then rise by one.
func (n *network) augmentTight(sources []int32) error {
	s := &n.search
	defer s.reset()
	for _, source := range sources {
		for n.excess[source] > 0 && s.dists[source] != 0 {
			touched, settled := len(s.touched), s.settled
			if _, err := n.findPath(source, 1); err != nil {
				return err
			}
			if s.sinkDist == 0 {
				n.augment()
				n.unsettle(touched, settled)
			}
		}
	}
	s.sinkDist = 1
	if err := n.raiseSettled(); err != nil {
		return err
	}
	return n.check()
}

// unsettle takes the search back to when it had touched and settled so many nodes.
func (n *network) unsettle(touched, settled int) {
	s := &n.search
	n.reopenFrom(settled)
	s.forget(touched)
	s.near, s.settled = s.near[:settled], settled
}
