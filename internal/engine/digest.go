package engine

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"

	"github.com/mmdc-dev/matching-operator/internal/costs"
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
			reads := t.reads(side)
			number(float64(len(s.Points)))
			for i, bounds := range s.Bounds {
				write(reads.AppendKey(w.AvailableBuffer(), new(costs.ExpressionPoint(&s.Points[i]))))
				number(float64(bounds.Demand))
				number(float64(bounds.Capacity))
			}
		}
		t.costs.Digest(number)
		if len(t.ForbidRows)+len(t.RequireRows) > 0 {
			write(fmt.Append(nil, t.Forbid, t.Require))
		}
	}
	// startFrom is not read once a matching is published, and that must cause no solve.
	for _, warning := range t.Warnings {
		if !slices.Contains(t.start.Warnings, warning) {
			write([]byte(warning))
		}
	}
	_ = w.Flush()
	return hex.EncodeToString(hash.Sum(nil)[:16])
}
