package table

import (
	"errors"
	"slices"
)

// read decodes a file and parses it. Known tells the names of columns, and spaces
// says that those may separate cells.
//
// A small gzip file can hold gigabytes, so its start is first parsed alone, for a
// fault that the rest could not mend.
func read[T Table](f File, limits Limits, known func(string) bool, spaces bool, parse func(*sheet) (T, error)) (none T, _ error) {
	parseFile := func(f File) (T, error) {
		s, err := open(f, limits, known, spaces)
		if err != nil {
			return none, err
		}
		return parse(s)
	}
	if start := gzipStart(f.Data); start != nil {
		_, err := parseFile(File{f.Name, start})
		if slices.ContainsFunc(lasting, func(fault error) bool { return errors.Is(err, fault) }) {
			return none, err
		}
	}
	return parseFile(f)
}

var (
	errRagged = errors.New("the row")
	// lasting are the faults that no later row could mend.
	lasting = []error{errRepeated, errRepeatedPair, errRagged, ErrNotANumber, ErrTooLarge}
)

func open(f File, limits Limits, known func(string) bool, spaces bool) (*sheet, error) {
	text, err := f.text(limits.Bytes)
	if err != nil {
		return nil, err
	}
	if isJSON(text) {
		return nil, &Error{File: f.Name, Cause: errors.New("this is JSON, not a table; save it as CSV")}
	}
	s := &sheet{scanner: newScanner(text, known, spaces), file: f.Name, limits: limits}
	if s.top = takeSample(s.scanner, known); s.err != nil {
		return nil, s.fault(len(s.cells), "%w", s.err)
	}
	if len(s.top.rows) == 0 {
		return nil, &Error{File: f.Name, Cause: errors.New("the table is empty")}
	}
	return s, nil
}
