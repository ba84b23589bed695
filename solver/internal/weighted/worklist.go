package weighted

// worklist holds numbers, each once.
type worklist struct {
	items []int32
	has   []bool
}

func (w *worklist) add(i int32) {
	if !w.has[i] {
		w.has[i], w.items = true, append(w.items, i)
	}
}

// take empties the list into buf.
func (w *worklist) take(buf []int32) []int32 {
	for _, i := range w.items {
		w.has[i] = false
	}
	buf, w.items = w.items, buf[:0]
	return buf
}
