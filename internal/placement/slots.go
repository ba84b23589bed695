package placement

import (
	"cmp"
	"slices"
	"sort"
)

// task is one solve: some pods of one cohort, and the room that is left for them.
type task struct {
	arranger
	model *model
	// base has every pod but these.
	base    *layout
	cohort  *cohort
	classes [][]*pod
	pods    int
	// least fits wherever any of the pods does. mixed says that they differ in size.
	least *size
	mixed bool

	// groupKey and crossKey are the keys whose bounds the solve keeps, or none.
	// Only pods of one class can have both. relaxed holds any others that matter.
	groupKey, crossKey int
	relaxed            []int

	offers []offer
	// exact is false if the slots cannot express every way to stay at home.
	exact bool
}

// offer is the slots of one node.
type offer struct {
	node int
	// level is the number of the cohort's pods that the node has without them.
	level int
	// Of the slots, the first needed meet the node's minimum, and the first
	// freeNow do not wait on a pod that is leaving.
	slots, needed, freeNow int
	// homes holds a class for each of the pods that are on the node today. Each
	// has the slot at its own position as its home.
	homes []int
	// group and cross are the node's domains by those keys, or none where their
	// bounds cannot matter.
	group, cross int
}

func (a arranger) newTask(base *layout, pods []*pod) *task {
	t := &task{
		arranger: a, model: base.model, base: base, cohort: pods[0].class.cohort, pods: len(pods), least: pods[0].size, exact: true,
		classes: groupBy(pods, func(p *pod) *class { return p.class }),
	}
	homes := map[int][]int{}
	for k, members := range t.classes {
		t.least = smallest(t.least, members[0].size)
		t.mixed = t.mixed || members[0].size != pods[0].size
		for _, p := range members {
			if home := a.from.at[p.index]; home != none {
				homes[home] = append(homes[home], k)
			}
		}
	}
	t.chooseKeys()
	for n := range t.model.nodes {
		if o := t.newOffer(n, homes[n]); o.slots > 0 {
			t.offers = append(t.offers, o)
		}
	}
	t.dropNeedlessSlots()
	return t
}

func (t *task) class(k int) *class { return t.classes[k][0].class }

// takes reports whether a node would take a new pod of a class.
func (t *task) takes(node, k int) bool {
	c := t.class(k)
	return c.rules.refusals[node] == accepted && (!t.mixed || t.base.fit(c.size, node) > 0)
}

func (t *task) newOffer(node int, homes []int) offer {
	o := offer{node: node, level: t.base.nodes(t.cohort)[node].working, homes: homes, group: none, cross: none}
	room := t.base.room(t.cohort, t.least, node)
	if room == 0 {
		return o
	}
	// A pod may stay on a node that would not take it today, but only in its own
	// slot, so those come first.
	closed := 0
	for i, k := range homes {
		if !t.takes(node, k) {
			homes[closed], homes[i] = homes[i], homes[closed]
			closed++
		}
	}
	if (closed > 0 || t.model.prices.change > 0) && slices.ContainsFunc(homes, func(k int) bool { return k != homes[0] }) {
		t.exact = false
	}
	o.slots = closed
	for k := 0; k < len(t.classes) && o.slots < room; k++ {
		if t.takes(node, k) {
			o.slots += min(len(t.classes[k]), t.base.fit(t.class(k).size, node))
		}
	}
	o.slots = min(o.slots, room)
	o.needed = max(0, t.cohort.min[node]-o.level)
	for _, d := range t.model.nodes[node].domains {
		switch key := t.model.domains[d].key; {
		case !t.matters(d):
		case t.model.keys[key].perNode():
			o.needed = max(o.needed, t.domainLacks(d))
		case key == t.groupKey:
			o.group = d
		case key == t.crossKey:
			o.cross = d
		}
	}
	o.needed = min(o.needed, o.slots)
	if o.freeNow = o.slots; t.now != nil {
		o.freeNow = min(o.slots, t.now.room(t.cohort, t.least, node))
	}
	return o
}

func (t *task) domainLacks(d int) int { return t.base.domainLacks(t.cohort, d) }

func (t *task) matters(d int) bool {
	return t.domainLacks(d) > 0 || t.base.domainAllows(t.cohort, d) < t.pods
}

// chooseKeys crosses the key with fewer domains, as their number limits the costs' precision.
func (t *task) chooseKeys() {
	var keys []int
	for k, key := range t.model.keys {
		if !key.perNode() && slices.ContainsFunc(key.domains, t.matters) {
			keys = append(keys, k)
		}
	}
	t.groupKey, t.crossKey = none, none
	if len(keys) > 0 {
		t.groupKey, keys = keys[0], keys[1:]
	}
	if len(keys) > 0 && len(t.classes) == 1 {
		t.crossKey, keys = keys[0], keys[1:]
		if len(t.model.keys[t.crossKey].domains) > len(t.model.keys[t.groupKey].domains) {
			t.groupKey, t.crossKey = t.crossKey, t.groupKey
		}
	}
	t.relaxed = keys
}

func (t *task) slotCount() (count int) {
	for _, o := range t.offers {
		count += o.slots
	}
	return count
}

func (t *task) cells() int { return len(t.classes) * t.slotCount() }

// dropNeedlessSlots keeps, for each class and pair of domains, as many of the cheapest
// slots as there are pods. That loses no optimum: a pod in any other slot could
// move to one of those that is empty, at no more cost and within the same
// bounds. Slots that meet a minimum, are a home, or are on a node that is not
// all free yet stay in any case.
func (t *task) dropNeedlessSlots() {
	keep := make([]int, len(t.offers))
	var order []int
	for i, o := range t.offers {
		if keep[i] = o.slots; o.freeNow == o.slots {
			keep[i] = min(o.slots, max(o.needed, len(o.homes)))
			order = append(order, i)
		}
	}
	var open []int
	for k := range t.classes {
		open = slices.DeleteFunc(append(open[:0], order...), func(i int) bool { return !t.takes(t.offers[i].node, k) })
		costs := t.class(k).costs.units
		byGroupAndCost := func(i, j int) int {
			a, b := &t.offers[i], &t.offers[j]
			return cmp.Or(cmp.Compare(a.group, b.group), cmp.Compare(a.cross, b.cross), cmp.Compare(costs[a.node], costs[b.node]))
		}
		slices.SortFunc(open, byGroupAndCost)

		wanted := 0
		for start, end := 0, 0; start < len(open); start = end {
			for end < len(open) && byGroupAndCost(open[start], open[end]) == 0 {
				end++
			}
			if o, last := &t.offers[open[start]], &t.offers[open[max(0, start-1)]]; start == 0 || o.group != last.group || o.cross != last.cross {
				wanted = min(t.pods, t.base.domainAllows(t.cohort, o.group), t.base.domainAllows(t.cohort, o.cross))
			}
			if wanted > 0 {
				wanted -= t.keepLowest(keep, open[start:end], wanted)
			}
		}
	}
	for i := range t.offers {
		t.offers[i].slots = keep[i]
	}
	t.offers = slices.DeleteFunc(t.offers, func(o offer) bool { return o.slots == 0 })
}

// keepLowest fills some equally costly offers level by level, until at least
// the wanted slots are kept or all are. It returns how many that is.
func (t *task) keepLowest(keep, offers []int, wanted int) (kept int) {
	below := func(i, level int) int { return min(max(0, level-t.offers[i].level), t.offers[i].slots) }
	level := sort.Search(len(t.base.at), func(level int) bool {
		count := 0
		for _, i := range offers {
			count += below(i, level)
		}
		return count >= wanted
	})
	for _, i := range offers {
		keep[i] = max(keep[i], below(i, level))
		kept += below(i, level)
	}
	return kept
}
