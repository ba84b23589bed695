package publish

import (
	"bytes"
	"compress/flate"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"strconv"
	"strings"

	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// sliceBytes bounds the matches of one slice, well within etcd's 1.5 MiB.
const sliceBytes = 1 << 20

// Size returns the length of the matches as JSON, or a little more.
func Size(matches []v1alpha1.Match) int {
	size := 0
	for _, m := range matches {
		size += len(`{"left":"","right":"","cost":""},`) + escapedLength(m.Left) + escapedLength(m.Right) + len(m.Cost)
		if m.Quantity != 0 {
			size += len(`,"quantity":2147483647`)
		}
	}
	return size
}

func escapedLength(text string) int {
	length := len(text)
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			length++
		case r < ' ' || r == '<' || r == '>' || r == '&' || r == '\u2028' || r == '\u2029':
			length += len(`\u0000`) - 1
		}
	}
	return length
}

// split cuts matches into runs that each fit in a slice.
func split(matches []v1alpha1.Match) (runs [][]v1alpha1.Match) {
	for len(matches) > 0 {
		n, size := 1, Size(matches[:1])
		for ; n < len(matches); n++ {
			if size += Size(matches[n : n+1]); size > sliceBytes {
				break
			}
		}
		runs, matches = append(runs, matches[:n]), matches[n:]
	}
	return runs
}

// Names returns the names of the slices that Write would store the matches in.
func Names(owner client.Object, matches []v1alpha1.Match) (names []string) {
	for _, run := range split(matches) {
		names = append(names, sliceName(owner, run))
	}
	return names
}

// sliceName names a slice after its owner and its contents, so a name can only
// ever stand for one run of matches. Stored slices depend on this staying as it is.
func sliceName(owner client.Object, matches []v1alpha1.Match) string {
	return sliceNameUnder(owner.GetUID(), owner, matches)
}

const hashBytes = 8

// sliceNameUnder is sliceName for an owner of this name with another UID.
func sliceNameUnder(uid types.UID, owner client.Object, matches []v1alpha1.Match) string {
	sum := sha256.Sum256(append(encode(matches), uid...))
	return namePrefix(owner) + hex.EncodeToString(sum[:hashBytes])
}

func namePrefix(owner client.Object) string {
	const maxPrefix = 200
	name := owner.GetName()
	return strings.TrimRight(name[:min(len(name), maxPrefix)], ".-") + "-"
}

// quantityMark joins a quantity to its cost, so that a match without one encodes as it always has.
const quantityMark = "\x00"

func encode(matches []v1alpha1.Match) (data []byte) {
	for _, m := range matches {
		if m.Quantity != 0 {
			m.Cost += quantityMark + strconv.Itoa(int(m.Quantity))
		}
		for _, text := range [...]string{m.Left, m.Right, m.Cost} {
			data = append(binary.AppendUvarint(data, uint64(len(text))), text...)
		}
	}
	return data
}

// pack returns the matches in a few bytes each.
func pack(matches []v1alpha1.Match) ([]byte, error) {
	var packed bytes.Buffer
	w, err := flate.NewWriter(&packed, flate.BestSpeed)
	if err != nil {
		return nil, err
	}
	_, err = w.Write(encode(matches))
	err = errors.Join(err, w.Close())
	return bytes.Clone(packed.Bytes()), err
}

// unpack undoes pack.
func unpack(packed []byte) (matches []v1alpha1.Match, err error) {
	data, err := io.ReadAll(flate.NewReader(bytes.NewReader(packed)))
	if err != nil {
		return nil, err
	}
	all, at := string(data), 0
	next := func() string {
		length, width := binary.Uvarint(data[at:])
		at += width + int(length)
		return all[at-int(length) : at]
	}
	for at < len(data) {
		m := v1alpha1.Match{Left: next(), Right: next(), Cost: next()}
		if cost, text, repeated := strings.Cut(m.Cost, quantityMark); repeated {
			quantity, err := strconv.ParseInt(text, 10, 32)
			if err != nil {
				return nil, err
			}
			m.Cost, m.Quantity = cost, int32(quantity)
		}
		matches = append(matches, m)
	}
	return matches, nil
}
