// Package table reads points and costs from tables as people save them: in
// UTF-8, UTF-16 or Windows-1252, with any usual separator and decimal mark, and
// with titles, empty rows and stray spaces. What could be read in two ways is an
// error or a warning that gives the file, the row, the column and the cause.
//
// A table too large for one ConfigMap is cut between rows, and every part has
// the header. So each part is read on its own, and its rows follow those of the
// part before.
package table

import (
	"errors"
	"iter"
	"strconv"
	"strings"

	"github.com/mmdc-dev/matching-operator/internal/words"
)

// File is a table as it was saved.
type File struct {
	// Name is what errors call the file.
	Name string
	// Data is text, or text compressed with gzip.
	Data []byte
}

// Limits bound the memory that reading one file takes. Zero sets no limit.
type Limits struct {
	// Bytes bounds the text, once decompressed.
	Bytes int
	// Rows bounds the rows of data.
	Rows int
	// Cells bounds the rows of data times the columns.
	Cells int
}

// ErrTooLarge is wrapped by the error of a file that is past its Limits.
var ErrTooLarge = errors.New("too large")

// ErrNotANumber is wrapped by the error of a cell that should be one.
var ErrNotANumber = errors.New("is not a number")

// Table is a table of any kind.
type Table interface {
	// Lines yields the table as clean CSV, header first. A line's bytes are valid until the next.
	Lines() iter.Seq[[]byte]
	Read() *Reading
}

// Reading says how a table was read.
type Reading struct {
	// Layout words the columns that were used.
	Layout string
	// Headings are what the header calls the left and the right points, where it does.
	Headings [2]string
	// Empty says that there is no row of data, and Nameless that a matrix has only costs.
	Empty, Nameless bool
	// Warnings are about what could have been meant in another way.
	Warnings []string
}

// Read returns the reading of the table that embeds it.
func (r *Reading) Read() *Reading { return r }

// Error is a fault in a table.
type Error struct {
	File string
	// Row is the line of the file on which the row starts, counted from 1, or 0
	// if no one row is at fault.
	Row int
	// Column is the column's quoted name, its number if it has none, or empty.
	Column string
	Cause  error
}

func (e *Error) Error() string {
	place := e.File
	if e.Row > 0 {
		place += ", row " + strconv.Itoa(e.Row)
	}
	if e.Column != "" {
		place += ", column " + e.Column
	}
	return place + ": " + e.Cause.Error()
}

func (e *Error) Unwrap() error { return e.Cause }

// maxListed is how many rows or columns an error names.
const maxListed = 10

// quote makes a cell safe and short enough to stand in a message.
func quote(text string) string {
	const maxBytes = 80
	if len(text) > maxBytes {
		text = strings.ToValidUTF8(text[:maxBytes], "") + "…"
	}
	return strconv.Quote(text)
}

// list words the first few of n things, as in "a, b and 3 more".
func list(n int, item func(int) string) string {
	return words.List(n, maxListed, item)
}
