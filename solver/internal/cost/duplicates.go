package cost

import (
	"context"
	"hash/maphash"
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/mmdc-dev/matching-operator/solver/internal/geom"
	"github.com/mmdc-dev/matching-operator/solver/internal/par"
)

// Duplicates finds rows, and columns, whose costs in the base are the same. For each
// it returns the first that is known to be its equal, which may be itself.
func (t *Table) Duplicates(ctx context.Context) (rows, cols []int32, err error) {
	switch base := t.Base.(type) {
	case *Matrix:
		cols, err = base.duplicateCols(ctx, base.duplicates)
		return slices.Clone(base.duplicates), cols, err
	case *Points:
		var duplicates [2][]int32
		err = par.Each(ctx, 2, 20*(t.Rows+t.Cols), func(side int) error {
			points := base
			if side == 1 {
				points = base.Transposed()
			}
			duplicates[side] = points.duplicateRows()
			return nil
		})
		return duplicates[0], duplicates[1], err
	case *window:
		return (&Table{Rows: t.Rows, Cols: t.Cols, Base: base.Base}).Duplicates(ctx)
	default:
		return All(t.Rows), All(t.Cols), nil
	}
}

func (p *Points) duplicateRows() []int32 {
	if p.Ruling == nil {
		return duplicatePoints(geom.NewCloud(p.Rows.Len(), 0), p.Rows)
	}
	return duplicatePoints(p.Ruling.rows.attributes, p.Rows)
}

// duplicatePoints returns the first point that is equal to each. Attributes tell 0 from -0, as a rule may.
func duplicatePoints(attributes, positions *geom.Cloud) []int32 {
	hashes := make([]uint64, positions.Len())
	for i := range hashes {
		for _, x := range positions.At(i) {
			hashes[i] = Mix(hashes[i], math.Float64bits(x))
		}
		for _, x := range attributes.At(i) {
			hashes[i] = Mix(hashes[i], math.Float64bits(x))
		}
	}
	sameBits := func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }
	return Firsts(hashes, func(a, b int) bool {
		return slices.Equal(positions.At(a), positions.At(b)) && slices.EqualFunc(attributes.At(a), attributes.At(b), sameBits)
	})
}

// FirstDuplicate returns the first row of the base that is known to equal the
// given one, which may be itself.
func (t *Table) FirstDuplicate(row int) int {
	if m, ok := t.Base.(*Matrix); ok && m.duplicates != nil {
		return int(m.duplicates[row])
	}
	return row
}

// Mix adds x to a hash.
func Mix(hash, x uint64) uint64 {
	hi, lo := bits.Mul64(hash^x^0x243f6a8885a308d3, 0x9e3779b97f4a7c15)
	return hi ^ lo
}

// Firsts returns, for each item, the first item with the same hash for which
// equal holds. A nil equal always holds.
func Firsts(hashes []uint64, equal func(a, b int) bool) []int32 {
	seed := maphash.Comparable(maphash.MakeSeed(), 0)
	mask := uint64(1)<<bits.Len(uint(2*len(hashes))) - 1
	slots := make([]int32, mask+1) // an item plus one, or zero
	firsts := make([]int32, len(hashes))
	for i, hash := range hashes {
		at := Mix(seed, hash) & mask
		for ; slots[at] != 0; at = (at + 1) & mask {
			first := int(slots[at] - 1)
			if hashes[first] == hash && (equal == nil || equal(first, i)) {
				break
			}
		}
		if slots[at] == 0 {
			slots[at] = int32(i + 1)
		}
		firsts[i] = slots[at] - 1
	}
	return firsts
}

// prefixCells is the number of cells that tell most rows, or columns, apart.
const prefixCells = 32

func (m *Matrix) duplicateRows(ctx context.Context) ([]int32, error) {
	seed := maphash.MakeSeed()
	hash := func(cells []int64) uint64 {
		return maphash.Bytes(seed, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(cells))), 8*len(cells)))
	}
	hashes := make([]uint64, len(m.Cells))
	for row, cells := range m.Cells {
		hashes[row] = hash(cells[:min(prefixCells, len(cells))])
	}
	firsts := Firsts(hashes, nil)
	// Rows that begin alike are usually alike. Only if not are they hashed in full.
	for _, rehashed := range []bool{false, true} {
		differs := make([]bool, len(firsts))
		err := par.Each(ctx, len(firsts), m.Cols/4, func(row int) error {
			if int(firsts[row]) != row && !equalCells(m.Cells[row], m.Cells[firsts[row]]) {
				differs[row], firsts[row] = true, int32(row)
				hashes[row] = hash(m.Cells[row])
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		if rehashed || !slices.Contains(differs, true) {
			break
		}
		firsts = Firsts(hashes, nil)
	}
	return firsts, nil
}

// equalCells compares as strings, which the runtime does with vector instructions.
func equalCells(a, b []int64) bool {
	text := func(cells []int64) string {
		return unsafe.String((*byte)(unsafe.Pointer(unsafe.SliceData(cells))), 8*len(cells))
	}
	return text(a) == text(b)
}

// duplicateCols splits the columns into classes by ever more rows, and stops looking
// at a column once it is alone in its class.
func (m *Matrix) duplicateCols(ctx context.Context, duplicateRows []int32) ([]int32, error) {
	var distinct [][]int64
	for row, first := range duplicateRows {
		if int(first) == row {
			distinct = append(distinct, m.Cells[row])
		}
	}
	firsts, open := make([]int32, m.Cols), All(m.Cols)
	for batch := range slices.Chunk(distinct, prefixCells) {
		if len(open) == 0 || ctx.Err() != nil {
			break
		}
		hashes := make([]uint64, len(open))
		for i, col := range open {
			hashes[i] = Mix(0, uint64(firsts[col]))
			for _, cells := range batch {
				hashes[i] = Mix(hashes[i], uint64(cells[col]))
			}
		}
		classes := Firsts(hashes, func(a, b int) bool {
			return firsts[open[a]] == firsts[open[b]] &&
				!slices.ContainsFunc(batch, func(cells []int64) bool { return cells[open[a]] != cells[open[b]] })
		})
		sizes := make([]int32, len(open))
		for i, class := range classes {
			firsts[open[i]] = open[class]
			sizes[class]++
		}
		kept := open[:0]
		for i, col := range open {
			if sizes[classes[i]] > 1 {
				kept = append(kept, col)
			}
		}
		open = kept
	}
	return firsts, ctx.Err()
}
