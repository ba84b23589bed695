package flow

import "sync"

const slabArcs = 2048

// slabs hands out memory for arcs, and takes it all back for the next pass.
type slabs struct {
	mu   sync.Mutex
	all  [][]arc
	used int
}

func (s *slabs) next() []arc {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.used == len(s.all) {
		s.all = append(s.all, make([]arc, slabArcs))
	}
	s.used++
	return s.all[s.used-1]
}

// alloc returns an empty list with room for size arcs. spare is what the caller
// has left of its last slab.
func (s *slabs) alloc(spare *[]arc, size int) []arc {
	if size > slabArcs/4 {
		return make([]arc, 0, size)
	}
	if size > len(*spare) {
		*spare = s.next()
	}
	list := (*spare)[:0:size]
	*spare = (*spare)[size:]
	return list
}
