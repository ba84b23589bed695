package main

import (
	"bufio"
	"encoding/binary"
	"io"
)

// writePeerInput writes the problem as the peers read it, in native byte order.
// Eight int32 come first: the count, demand and capacity of each side, 1 for best
// effort, and the number of groups. The demand and capacity of each group follow.
// Then, to the end, each allowed pair is two int32 and an int64 cost, which is
// negated for a problem that maximises. Images are written as JSON instead.
func writePeerInput(to io.Writer, in instance) error {
	if in.images != nil {
		return in.images.writePeerInput(to)
	}
	header := []int{
		in.left.count, in.left.demand, in.left.capacity,
		in.right.count, in.right.demand, in.right.capacity,
		0, len(in.groups),
	}
	if in.bestEffort {
		header[6] = 1
	}
	for _, g := range in.groups {
		header = append(header, g.demand, g.capacity)
	}
	w := bufio.NewWriterSize(to, 1<<20)
	var record []byte
	for _, field := range header {
		record = binary.NativeEndian.AppendUint32(record, uint32(field))
	}
	if _, err := w.Write(record); err != nil {
		return err
	}
	for p := range in.costs.allowed(in.left.count, in.right.count) {
		if in.maximize {
			p.cost = -p.cost
		}
		record = binary.NativeEndian.AppendUint32(record[:0], uint32(p.left))
		record = binary.NativeEndian.AppendUint32(record, uint32(p.right))
		record = binary.NativeEndian.AppendUint64(record, uint64(p.cost))
		if _, err := w.Write(record); err != nil {
			return err
		}
	}
	return w.Flush()
}
