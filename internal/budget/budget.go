// Package budget accounts for what one problem takes. A small spec can ask for any
// amount of memory, through gzip or the product of its sides, so each step is
// charged before it allocates.
package budget

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"io"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// What each thing takes, in bytes and beside its text.
const (
	// Between a table and the solver.
	Cell       = 16 // a float and its whole number
	Pair       = 96
	Point      = 256
	Label      = 64
	Coordinate = 16

	// In the solver. The hardest problems take twice SolverPoint.
	SolverPoint = 2 << 10
	SolverCell  = 8
	SolverPair  = 100
	// ChosenPair lasts from the solver to the status.
	ChosenPair = 200

	// With loads, the solver also takes LoadSearch, LoadPoint for each point of the larger
	// side and LoadPair for each chosen pair. Amount is one that is stored.
	LoadSearch = 64 << 20
	LoadPoint  = 4 << 10
	LoadPair   = 1536
	Amount     = 8

	// Reading a table takes a few copies of its text, and at most
	// parsedPerTextByte for what each byte of that says.
	textCopies        = 4
	parsedPerTextByte = 64
)

// Limits make a problem that passes them TooLarge. Zero is no limit.
type Limits struct {
	// MaxPairs is for the matching, MaxPoints for a side, and MaxDimensions for a point.
	MaxPairs, MaxPoints, MaxDimensions int
	// MaxBytes bounds the memory for tables and for the costs that expressions
	// compute. The default is 4 GiB.
	MaxBytes int
	// Reserve, unless nil, is told an estimate of all that the problem is about
	// to hold, before each step that takes more. To refuse, it cancels the
	// context of the solve and returns an error.
	Reserve func(bytes int) error
	// MaxMemory must be set with Reserve, which is never asked for more.
	MaxMemory int
}

// Budget is what a problem has taken so far. A copy goes on from the same point.
type Budget struct {
	Limits

	// Left is what remains of MaxBytes.
	Left int
	// needed must fit in MaxMemory. spare is reserved as far as it does.
	needed, spare int
}

// New returns a budget of which nothing is taken.
func New(limits Limits) Budget {
	limits.MaxBytes = cmp.Or(limits.MaxBytes, 4<<30)
	return Budget{Limits: limits, Left: limits.MaxBytes}
}

// Spend takes bytes for the input that the field at path holds.
func (b *Budget) Spend(path *field.Path, bytes int) error {
	b.Left -= bytes
	if b.Left < 0 {
		return problem.TooLarge(path, "the problem would take more than the limit of %d MiB", b.MaxBytes>>20)
	}
	return b.Hold(path, bytes, 0)
}

// Hold reserves memory that does not count as input.
func (b *Budget) Hold(path *field.Path, needed, spare int) error {
	if b.Reserve == nil {
		return nil
	}
	b.needed, b.spare = b.needed+needed, b.spare+spare
	if b.needed > b.MaxMemory {
		return problem.TooLarge(path, "solving would take about %d MiB, and the operator's --memory-budget allows one solve %d MiB", b.needed>>20+1, b.MaxMemory>>20)
	}
	return b.Reserve(min(b.needed+b.spare, b.MaxMemory))
}

// Fitting is how many more things of a size MaxMemory has room for.
func (b *Budget) Fitting(bytes int) int { return max(0, b.MaxMemory-b.needed) / bytes }

// CheckPoints holds a side to MaxPoints and MaxDimensions.
func (b *Budget) CheckPoints(s *problem.Side) error {
	if b.MaxPoints > 0 && len(s.Points) > b.MaxPoints {
		return problem.TooLarge(s.Path(), "has more than %s, which is the operator's --max-points", words.Count(b.MaxPoints, "point"))
	}
	for i := 0; b.MaxDimensions > 0 && i < len(s.Points); i++ {
		if point := &s.Points[i]; len(point.Coordinates) > b.MaxDimensions {
			return problem.TooLarge(s.Origin(i).Path, "%s has %s, and the operator's --max-dimensions is %d",
				words.Quote(point.Name), words.Count(len(point.Coordinates), "coordinate"), b.MaxDimensions)
		}
	}
	return nil
}

// ReadTable parses the table of the source at path within the budget, given what a
// row and a cell take. It reserves what parsing takes for a moment, and leaves the
// caller to Spend what is kept.
func ReadTable[T any](b *Budget, path *field.Path, file table.File, row, cell int, parse func(table.File, table.Limits) (*T, error)) (*T, error) {
	limits := table.Limits{Bytes: b.Left/2 + 1, Rows: b.Left/row + 1, Cells: b.Left/cell + 1}
	if b.Reserve != nil {
		text := textBytes(file.Data, limits.Bytes)
		if text > limits.Bytes {
			return nil, problem.TooLarge(path, "%s has more than %d bytes of text, which is all that the operator's --max-input-size leaves for it", file.Name, limits.Bytes)
		}
		if err := b.Reserve(min(b.needed+textCopies*text+min(parsedPerTextByte*text, b.Left), b.MaxMemory)); err != nil {
			return nil, err
		}
	}
	parsed, err := parse(file, limits)
	switch {
	case errors.Is(err, table.ErrTooLarge):
		return nil, problem.TooLarge(path, "%v", err)
	case err != nil:
		return nil, problem.Invalid(path, "%v", err)
	default:
		return parsed, nil
	}
}

// textBytes returns the length of data once decompressed, counting no further
// than one past most. Damage is left for the table's reader to report.
func textBytes(data []byte, most int) int {
	text, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return len(data)
	}
	n, _ := io.CopyN(io.Discard, text, int64(most)+1)
	return int(n)
}
