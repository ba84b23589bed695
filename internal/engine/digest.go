package engine

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"

	"github.com/mmdc-dev/matching-operator/internal/costs"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// Digest sums up all that the sources add to the problem, and nothing that
// cannot affect its outcome: how a table was saved, or labels that nothing
// reads. It is empty for a spec without sources. Stored statuses hold it, so a
// change to it has every problem solved again.
func (t *Task) Digest() string {
	if !source.Any(t.Spec) {
		return ""
	}
	hash := sha256.New()
	w := bufio.NewWriter(hash)
	write := func(data []byte) { _, _ = w.Write(data) } // A hash takes every write.
	number := func(v float64) { write(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(v))) }
	if t.fault != nil {
		write([]byte(t.fault.Error()))
	} else {
		for side, s := range t.Sides() {
			reads := t.costs.Reads()[side]
			if groups := s.Spec.Groups; groups != nil {
				reads = reads.Join(expression.Reads{Labels: []string{groups.Label}})
			}
			number(float64(len(s.Points)))
			for i, bounds := range s.Bounds {
				write(reads.AppendKey(w.AvailableBuffer(), new(costs.ExpressionPoint(&s.Points[i]))))
				number(float64(bounds.Demand))
				number(float64(bounds.Capacity))
			}
		}
		t.costs.Digest(number)
	}
	_ = w.Flush()
	return hex.EncodeToString(hash.Sum(nil)[:16])
}
