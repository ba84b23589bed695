package simplex

// tree is a rooted tree with its nodes on a ring in preorder, so that each subtree is one run of the ring.
type tree struct {
	nodes []node
	edges []edge
	// last holds the end of each node's run.
	next, previous, last []int32

	tailPath, headPath []int32
}

type node struct {
	parent int32
	// size counts the nodes of the subtree.
	size int32
}

// edge is the room from a node to its parent, and back.
type edge struct{ up, down int }

func newTree(capacity int) tree {
	return tree{
		nodes: append(make([]node, 0, capacity), node{parent: -1, size: 1}), edges: make([]edge, 1, capacity),
		next: make([]int32, 1, capacity), previous: make([]int32, 1, capacity), last: make([]int32, 1, capacity),
	}
}

func (t *tree) link(a, b int32) { t.next[a], t.previous[b] = b, a }

func (t *tree) addLeaf(parent int32, e edge) int32 {
	v := int32(len(t.nodes))
	t.nodes, t.edges = append(t.nodes, node{size: 1}), append(t.edges, e)
	t.next, t.previous, t.last = append(t.next, v), append(t.previous, v), append(t.last, v)
	t.attach(v, parent, e)
	for ; parent >= 0; parent = t.nodes[parent].parent {
		t.nodes[parent].size++
	}
	return v
}

// pathsToApex lists the nodes from each of two up to, but without, their lowest common
// ancestor. The lists are good until the next call.
func (t *tree) pathsToApex(a, b int32) (fromA, fromB []int32) {
	if len(t.tailPath) < len(t.nodes) {
		t.tailPath, t.headPath = make([]int32, cap(t.nodes)), make([]int32, cap(t.nodes))
	}
	nodes, fromA, fromB := t.nodes, t.tailPath, t.headPath
	i, j := 0, 0
	for a != b {
		// The node with the smaller subtree is not the apex. No branch could predict which it is.
		nodeA, nodeB := nodes[a], nodes[b]
		fromA[i], fromB[j] = a, b
		aClimbs := (nodeA.size - nodeB.size) >> 31
		a ^= (a ^ nodeA.parent) & aClimbs
		b ^= (b ^ nodeB.parent) &^ aClimbs
		i, j = i-int(aClimbs), j+1+int(aClimbs)
	}
	return fromA[:i], fromB[:j]
}

// rehang cuts off the subtree of path[cut], and hangs it from parent by path[0]. The
// path, and the other from parent, end below the same node.
func (t *tree) rehang(path []int32, cut int, parent int32, other []int32, e edge) {
	top := path[cut]
	size, before, last := t.nodes[top].size, t.previous[top], t.last[top]
	t.link(before, t.next[last])
	t.moveEnds(t.nodes[top].parent, last, before)
	t.resize(path[cut+1:], -size)
	t.resize(other, size)
	if cut > 0 {
		t.reroot(path[:cut+1])
	}
	t.attach(path[0], parent, e)
}

// attach makes v the first child of parent.
func (t *tree) attach(v, parent int32, e edge) {
	t.nodes[v].parent, t.edges[v] = parent, e
	t.link(t.last[v], t.next[parent])
	t.link(parent, v)
	t.moveEnds(parent, parent, t.last[v])
}

func (t *tree) resize(path []int32, by int32) {
	nodes := t.nodes
	for _, v := range path {
		nodes[v].size += by
	}
}

// moveEnds gives a new end to the runs of v and its ancestors that ended at old.
func (t *tree) moveEnds(v, old, last int32) {
	for ; v >= 0 && t.last[v] == old; v = t.nodes[v].parent {
		t.last[v] = last
	}
}

// reroot turns over a path that leads to the top of a detached subtree. Each node becomes
// the last child of the one before it, and keeps its other children.
func (t *tree) reroot(path []int32) {
	child := path[0]
	end := t.last[child]
	// before and after are the neighbours that the child's run had on the ring.
	before, after := t.previous[child], t.next[end]
	for _, v := range path[1:] {
		beforeV := t.previous[v]
		t.link(end, v)
		end, before = before, beforeV
		if last := t.last[v]; last != t.last[child] {
			t.link(end, after)
			end, after = last, t.next[last]
		}
		child = v
	}
	total := t.nodes[child].size
	for i := len(path) - 1; i > 0; i-- {
		v, below := path[i], path[i-1]
		t.nodes[v], t.last[v] = node{below, total - t.nodes[below].size}, end
		t.edges[v] = edge{t.edges[below].down, t.edges[below].up}
	}
	t.nodes[path[0]].size, t.last[path[0]] = total, end
}
