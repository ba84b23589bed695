package main

import (
	"bufio"
	"encoding/binary"
	"io"
)

// writePeerInput writes the problem's network as the peers read it, in native byte order. The
// number of nodes and the scale are int64, and so is each node's supply. Then, to the end, each
// arc is four int32 (from, to, capacity, kind) and its int64 cost. The pairs come first, row
// by row. Images are written as JSON instead.
func writePeerInput(to io.Writer, in instance) error {
	if in.images != nil {
		return in.images.writePeerInput(to)
	}
	net, w := newNetwork(in), bufio.NewWriterSize(to, 1<<20)
	if err := binary.Write(w, binary.NativeEndian, append([]int64{int64(len(net.supplies)), net.scale}, net.supplies...)); err != nil {
		return err
	}
	var record []byte
	for a := range net.arcs {
		record = record[:0]
		for _, field := range [...]int{a.from, a.to, a.capacity, int(a.kind)} {
			record = binary.NativeEndian.AppendUint32(record, uint32(field))
		}
		if _, err := w.Write(binary.NativeEndian.AppendUint64(record, uint64(a.cost))); err != nil {
			return err
		}
	}
	return w.Flush()
}
