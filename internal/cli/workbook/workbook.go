// Package workbook turns a sheet of an .xlsx file into CSV, with each row on the line of its number.
package workbook

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/mmdc-dev/matching-operator/internal/words"
)

const (
	// maxUnzipped bounds the XML of a workbook, and maxCells the rows times the columns of a sheet.
	maxUnzipped = 512 << 20
	maxCells    = 50_000_000
)

// Is reports whether data is a zip archive, as a workbook is.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// ToCSV converts the named sheet, or else the first that is visible.
func ToCSV(data []byte, sheet string, warn func(string)) (_ []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped})
	if err != nil {
		return nil, fmt.Errorf("this is not an .xlsx workbook that can be read (%w); save the sheet as CSV", err)
	}
	defer func() { err = cmp.Or(err, book.Close()) }()
	sheets := book.GetSheetList()
	chosen := slices.IndexFunc(sheets, func(name string) bool {
		visible, _ := book.GetSheetVisible(name)
		return strings.EqualFold(name, sheet) || (sheet == "" && visible)
	})
	switch {
	case len(sheets) == 0:
		return nil, errors.New("this is not an .xlsx workbook; save the sheet as CSV")
	case chosen < 0:
		return nil, fmt.Errorf("there is no sheet %s among %s", words.Quote(sheet), words.List(len(sheets), 10, func(i int) string { return words.Quote(sheets[i]) }))
	}
	rows, err := readRows(book, sheets[chosen], warn)
	if err != nil {
		return nil, err
	}
	checkBlanks(book, sheets[chosen], rows, warn)
	return write(rows)
}

// checkBlanks warns of cells that are read as empty, though a spreadsheet shows a
// number there. It loads the whole sheet, so it passes over a large one.
func checkBlanks(book *excelize.File, sheet string, rows [][]string, warn func(string)) {
	const small = 100_000
	width := 0
	for _, row := range rows {
		width = max(width, len(row))
	}
	if len(rows)*width > small {
		return
	}
	merges, _ := book.GetMergeCells(sheet) // A fault in the sheet has shown already.
	for _, m := range merges {
		if _, err := strconv.ParseFloat(m.GetCellValue(), 64); err == nil {
			warn(fmt.Sprintf("the merged cells %s:%s count only as the first; unmerge and fill them", m.GetStartAxis(), m.GetEndAxis()))
			return
		}
	}
	for r, row := range rows {
		for c := range width {
			if c < len(row) && row[c] != "" {
				continue
			}
			name, _ := excelize.CoordinatesToCellName(c+1, r+1)
			formula, _ := book.GetCellFormula(sheet, name)
			if formula != "" && !strings.Contains(formula, `""`) {
				warn(fmt.Sprintf("the formula in %s has no saved value, and is read as empty; open the workbook and save it", name))
				return
			}
		}
	}
}

// dateOrTime tells a number that is shown as one. Every other is taken with all its digits.
var dateOrTime = regexp.MustCompile(`\d[-/.]\d+[-/.]\d|\d:\d\d|\d[- ]\pL{3}|\pL{3}[- ]\d`)

func readRows(book *excelize.File, sheet string, warn func(string)) (rows [][]string, _ error) {
	raw, rawErr := book.Rows(sheet)
	shown, shownErr := book.Rows(sheet)
	if err := cmp.Or(rawErr, shownErr); err != nil {
		return nil, err
	}
	cells, hidden := 0, 0
	for raw.Next() && shown.Next() {
		if raw.GetRowOpts().Hidden {
			hidden++
		}
		row, rawErr := raw.Columns(excelize.Options{RawCellValue: true})
		texts, shownErr := shown.Columns()
		if err := cmp.Or(rawErr, shownErr); err != nil {
			return nil, err
		}
		for i, text := range texts[:min(len(texts), len(row))] {
			if text != row[i] && dateOrTime.MatchString(text) && !looksGrouped(text) {
				row[i] = text
			}
		}
		cells += len(row) + 1
		if cells > maxCells {
			return nil, errTooLarge
		}
		rows = append(rows, row)
	}
	if hidden > 0 {
		warn(fmt.Sprintf("hidden rows are read like the others, and the sheet has %d; delete those that you do not want", hidden))
	}
	return rows, errors.Join(raw.Error(), raw.Close(), shown.Close())
}

var (
	errTooLarge = fmt.Errorf("the sheet has more than %d cells", maxCells)
	// looksGrouped tells an amount, such as "EUR 1.234.567" or "12 min", from a date.
	looksGrouped = regexp.MustCompile(`\A(\p{Lu}{3} )?-?[\d.,]+( [a-z]+| \p{Lu}{3})?\z`).MatchString
)

// write pads the rows to one width, and leaves out empty columns before the table.
func write(rows [][]string) ([]byte, error) {
	first, width := math.MaxInt, 0
	for _, row := range rows {
		if at := slices.IndexFunc(row, func(cell string) bool { return cell != "" }); at >= 0 {
			first, width = min(first, at), max(width, len(row))
		}
	}
	if len(rows)*width > maxCells {
		return nil, errTooLarge
	}
	var text []byte
	for _, row := range rows {
		for i := first; i < width; i++ {
			cell := ""
			if i < len(row) {
				cell = strings.Join(strings.FieldsFunc(row[i], func(r rune) bool { return r == '\n' || r == '\r' }), " ")
			}
			// Quotes keep any other separator from being taken for the table's.
			if strings.ContainsAny(cell, "\",;|\t") || (width-first == 1 && strings.Contains(cell, " ") && cell[0] != '#') {
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			text = append(text, cell...)
			if i+1 < width {
				text = append(text, ',')
			}
		}
		text = append(text, '\n')
	}
	return text, nil
}
