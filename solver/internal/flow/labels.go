package flow

import (
	"unsafe"

	"github.com/mmdc-dev/matching-operator/solver/internal/price"
)

// label records a path to v that is shorter than any known to v or to a deficit.
func (n *network) label(v, from int32, dist int64) {
	s := &n.search
	fresh := s.dists[v] == price.Infinity
	if fresh {
		s.touched = append(s.touched, v)
		prefetch(unsafe.Pointer(&n.nodes[v]))
	}
	s.dists[v], s.labels[v] = dist, label{from: from}
	switch {
	case n.excess[v] < 0:
		s.sink, s.sinkDist = v, dist
	case dist == s.radius:
		s.near = append(s.near, v)
	case dist < s.window:
		s.far.push(entry{2 * dist, v})
		n.work += 10
	case fresh:
		s.waiting = append(s.waiting, v)
	}
}

const windowSample = 8

// widen moves the window past about one in windowSample of the waiting nodes.
func (s *search) widen() {
	waiting, dists, old, window := s.waiting, s.dists, s.window, price.Infinity
	for i, step := len(waiting)-1, len(waiting)/windowSample+1; i >= 0; i -= step {
		dist := dists[waiting[i]]
		if dist >= old {
			window = min(window, dist+1)
		}
	}
	if window == price.Infinity {
		window = old
	}
	kept := 0
	for _, v := range waiting {
		dist := dists[v]
		if dist >= window {
			waiting[kept] = v
			kept++
		} else if dist >= old {
			s.far.push(entry{2 * dist, v})
		}
	}
	s.waiting, s.window = waiting[:kept], window
}

// prefetchArcs is for the node that will be settled next.
func (n *network) prefetchArcs(v int32) { prefetch(unsafe.Pointer(unsafe.SliceData(n.nodes[v].arcs))) }

// forget drops the labels of all but the first of the touched nodes.
func (s *search) forget(first int) {
	for _, v := range s.touched[first:] {
		s.dists[v] = price.Infinity
	}
	s.touched, s.far, s.waiting = s.touched[:first], s.far[:0], s.waiting[:0]
}

func (s *search) reset() {
	s.forget(0)
	s.near, s.settled, s.closed = s.near[:0], 0, 0
}
