package report

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// Revision is a hash of some pairs and their quantities, whatever their order and their
// costs. Workloads compare stored ones, so it must stay as it is.
func Revision(matches []v1alpha1.Match) string {
	var sum uint64
	var text []byte
	for _, m := range matches {
		text = binary.AppendUvarint(binary.AppendUvarint(text[:0], uint64(m.Units())), uint64(len(m.Left)))
		text = append(append(text, m.Left...), m.Right...)
		hash := sha256.Sum256(text)
		sum += binary.BigEndian.Uint64(hash[:])
	}
	// Hex digits alone could pass for a number in YAML.
	return fmt.Sprintf("r%016x", sum)
}
