package placement

import (
	"slices"

	corev1 "k8s.io/api/core/v1"
)

// choice is the nodes that a batch may have, as if none of its pods had a seat.
type choice struct {
	// suits holds the nodes that would do if they took the pods, and usable those
	// that do take them and have a capacity.
	suits  []bool
	usable []int
	// capacity is the number of the pods that may be given each node.
	capacity []int
}

// choose gives up the batch's seats in the ledger.
func (pn *pinner) choose(b *batch) *choice {
	m, c := pn.model, b.class.cohort
	ch := &choice{suits: make([]bool, len(m.nodes)), capacity: pn.spareRoom(b)}
	for _, s := range b.seats {
		if pn.reserve(s, -1); s.node != none {
			ch.capacity[s.node]++
		}
	}
	vacated := pn.current
	if b.roaming() {
		vacated = vacated.clone()
		for _, s := range slices.Concat(b.seats, pn.fillers) {
			vacated.move(s.pod, none)
		}
	}
	// Should a pod of another class go elsewhere, its siblings may need the room.
	spokenFor := map[int]bool{}
	for _, claims := range pn.ledger.claims {
		for _, pods := range claims.sets {
			for _, p := range pods {
				spokenFor[pn.ledger.at[p.index]] = spokenFor[pn.ledger.at[p.index]] || p.class != b.class
			}
		}
	}
	for n := range m.nodes {
		node, refusal := &m.nodes[n], b.class.rules.refusals[n]
		ch.capacity[n] = min(ch.capacity[n], pn.ledger.nodeHeadroom(c, n))
		if !node.selected || (b.cell != none && node.cell != b.cell) || b.closed[node.cell] ||
			(b.roaming() && vacated.lacks(c, n) != vacated.lacks(c, b.seats[0].node)) {
			continue
		}
		cost, takes := b.class.costs.units[n], refusal == accepted && (b.anyRoom || pn.ledger.fit(b.class.size, n) > 0)
		// An expression is evaluated only for nodes that accept the pod.
		priced := refusal == accepted || m.prices.expression == nil
		ch.suits[n] = b.safe || (takes && cost == b.cost) || (!takes && priced && cost <= b.cost && !spokenFor[n])
		if ch.suits[n] && takes && ch.capacity[n] > 0 && pn.ledger.cellHeadroom(c, n) > 0 {
			ch.usable = append(ch.usable, n)
		}
	}
	return ch
}

// spareRoom returns how many of the batch's pods each node could take without
// crowding out a pod that has fewer nodes to choose from.
func (pn *pinner) spareRoom(b *batch) []int {
	m := pn.model
	spare := slices.Repeat([]int{unbounded.max - MaxPins}, len(m.nodes))
	if b.anyRoom {
		return spare
	}
	own := map[int]int{}
	for _, s := range b.seats {
		own[s.node]++
	}
	for n, seats := range pn.reserved {
		if seats > own[n] {
			spare[n] = min(spare[n], pn.ledger.sureRoom(b.class.size, n))
		}
	}
	for _, claims := range pn.ledger.claims {
		for set := range claims.sets {
			room := 0
			for i := 0; i < len(set.nodes) && room < b.coming; i++ {
				if n := set.nodes[i]; b.class.rules.refusals[n] == accepted {
					room += pn.ledger.fit(b.class.size, n)
				}
			}
			if room < b.coming && slices.ContainsFunc(b.seats, func(s seat) bool { return !set.has(s.node) }) {
				for _, n := range set.nodes {
					spare[n] = min(spare[n], room)
				}
			}
		}
	}
	return spare
}

// share gives one set, of every node that suits, to as many of the pods as each
// of those nodes may be given. It reports false if that is too few, or if the set
// is too long to write.
func (pn *pinner) share(b *batch) bool {
	c := b.class.cohort
	ch := pn.choose(b)
	wave := 0
	defer func() {
		for _, s := range b.seats[wave:] {
			pn.reserve(s, 1)
		}
	}()
	if b.safe && b.width() == 1 && pn.crowdedOut(b, ch) {
		return true
	}
	if len(ch.usable) == 0 {
		return false
	}
	most := unbounded.max
	for _, n := range ch.usable {
		most = min(most, ch.capacity[n], pn.ledger.cellHeadroom(c, n))
	}
	if most < b.width() {
		return false
	}
	count := min(most, len(b.seats))
	if b.roaming() {
		count = 1
	}
	term, set := pn.express(b, ch, count)
	if set == nil {
		return false
	}
	if !b.anyRoom {
		if count = min(count, pn.ledger.sureRoomIn(b.class, set)); count <= 0 {
			return true // The pods in flight go first.
		}
	}
	pods := make([]*pod, count)
	for i, s := range b.seats[:count] {
		if s.node != none && !set.has(s.node) {
			s.node = ch.usable[i%len(ch.usable)]
		}
		pn.ledger.move(s.pod, s.node)
		pn.record(b, s, term, set, count == 1)
		pods[i] = s.pod
	}
	pn.ledger.claim(pods, set, !b.parked)
	if wave = count; len(set.nodes) == 1 {
		pn.reserved[set.nodes[0]] += count
	}
	return true
}

// crowdedOut reports whether a node is closed to the batch while pods that may go to it are about
// to be bound. It could be the only one that a rule which we do not evaluate allows.
func (pn *pinner) crowdedOut(b *batch, ch *choice) bool {
	c := b.class.cohort
	for set, pods := range pn.ledger.of(c).sets {
		if len(pods) > 0 && slices.ContainsFunc(set.nodes, func(n int) bool { return ch.suits[n] && pn.ledger.headroom(c, n) == 0 }) {
			return true
		}
	}
	return false
}

// express writes the nodes that suit some pods as a term. It prefers to name the
// nodes that do not, so that nodes which come later qualify too.
func (pn *pinner) express(b *batch, ch *choice, pods int) (corev1.NodeSelectorTerm, *nodeSet) {
	m, c := pn.model, b.class.cohort
	var included, excluded, closed []int
	// A domain is let in if one of its nodes is, or if it has none yet.
	peopled, entered := make([]bool, len(m.domains)), make([]bool, len(m.domains))
	for n := range m.nodes {
		if !m.nodes[n].selected || b.class.rules.refusals[n] == unmatched {
			continue
		}
		admitted := ch.suits[n] && ch.capacity[n] >= pods && pn.ledger.cellHeadroom(c, n) >= pods
		if admitted {
			included = append(included, n)
		} else if b.cell == none || m.nodes[n].cell == b.cell {
			excluded = append(excluded, n)
		}
		for _, d := range m.nodes[n].domains {
			peopled[d], entered[d] = true, entered[d] || admitted
		}
	}
	for d := range m.domains {
		if b.cell == none && (peopled[d] != entered[d] || pn.ledger.domainHeadroom(c, d) < pods) {
			closed = append(closed, d)
		}
	}
	excluded = slices.DeleteFunc(excluded, func(n int) bool {
		return slices.ContainsFunc(m.nodes[n].domains, func(d int) bool { return !entered[d] })
	})

	newNode, newDomain := pn.ledger.newHeadroom(c, m.newNodeMax)
	open := len(included) > 0 && pods <= newNode && (b.cell != none || pods <= newDomain)
	if open && max(len(excluded), len(closed)) <= min(maxListed, 2*fewPods+4*len(included)) {
		term := m.openTerm(b.cell, closed, excluded)
		return term, m.setOfPin(term, b.class.rules)
	}
	if len(included) > maxListed {
		included = ch.usable
	}
	if b.roomless {
		included = slices.DeleteFunc(included[:min(len(included), maxListed)], func(n int) bool { return len(included) > 1 && m.hostname(n) == "" })
	}
	nameless := len(included) > 1 && slices.ContainsFunc(included, func(n int) bool { return m.hostname(n) == "" })
	if len(included) == 0 || len(included) > maxListed || nameless {
		return corev1.NodeSelectorTerm{}, nil
	}
	return m.listTerm(included), m.listedSet(included)
}
