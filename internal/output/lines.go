package output

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	corev1 "k8s.io/api/core/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

const (
	// entryBytes is more than etcd stores for a key beside its text.
	entryBytes = 10
	// maxStoredBytes leaves room for metadata in etcd's 1.5 MiB. Keys count toward this limit only.
	maxStoredBytes = 1400 << 10
)

// render returns the data of a ConfigMap. It has the given keys even where they have no partner.
func render(out *v1alpha1.ConfigMapOutput, matches []v1alpha1.Match, keys []string) (map[string]string, error) {
	lines, size := make(map[string][]string, len(keys)), 0
	for _, key := range keys {
		lines[key] = nil
	}
	tooLarge := fault(v1alpha1.ReasonInvalidOutput, configMapPath,
		"the %d pairs take more than the 1 MiB that a ConfigMap holds; use shorter names, or read them from the status", len(matches))
	for _, m := range matches {
		own, line := problem.Ends(m, out.By)
		if breaksLine(line) {
			return nil, fault(v1alpha1.ReasonInvalidOutput, configMapPath, "the name %s has a line break or a tab, so it cannot be one line", words.Quote(line))
		}
		if m.Units() > 1 {
			line += "\t" + strconv.Itoa(m.Units())
		}
		if lines[own], size = append(lines[own], line+"\n"), size+len(line)+1; size > corev1.MaxSecretSize {
			return nil, tooLarge
		}
	}
	data := make(map[string]string, len(lines))
	for _, key := range slices.Sorted(maps.Keys(lines)) {
		if err := checkKey(out, key); err != nil {
			return nil, err
		}
		// In the order of the points, the text would change without the revision.
		slices.Sort(lines[key])
		data[key], size = strings.Join(lines[key], ""), size+len(key)+entryBytes
	}
	if size > maxStoredBytes {
		return nil, tooLarge
	}
	return data, nil
}

// parse undoes render. The matches have no costs.
func parse(by v1alpha1.SideName, data map[string]string) (matches []v1alpha1.Match) {
	for _, key := range slices.Sorted(maps.Keys(data)) {
		for line := range strings.Lines(data[key]) {
			partner, units, _ := strings.Cut(strings.TrimRight(line, "\r\n"), "\t")
			m := problem.MatchOn(by, key, partner)
			if quantity, err := strconv.ParseUint(units, 10, 31); err == nil && quantity > 1 {
				m.Quantity = int32(quantity)
			}
			matches = append(matches, m)
		}
	}
	return matches
}
