package table

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// A mark is the character before the decimals, '.' or ','. Besides those, the
// text of a number can leave it open in two ways.
const (
	anyMark       = 0   // 12 is the same with either.
	ambiguousMark = '?' // 1.234 is a number with either, but not the same one.
)

// numberStyle is the decimal mark of a table, and the cell that showed it.
type numberStyle struct {
	mark byte
	row  int
	cell string
	// searched says that the rows ahead have been searched for such a cell.
	searched bool
}

// number reads a cell of the current row. Advice ends the error for one that is
// no number.
func (s *sheet) number(column int, advice string) (float64, error) {
	cell := s.cells[column]
	if value, whole, ok := parseShort(cell); ok && (whole || s.style.mark == '.') {
		return value, nil
	}
	text := tidy(cell)
	mark, ok := markOf(text)
	switch {
	case !ok:
		return 0, s.fault(column, "%s %w%s", quote(cell), ErrNotANumber, advice)
	case mark == ambiguousMark:
		if mark = s.settleMark(text); mark == ambiguousMark {
			return 0, s.fault(column, "%s could be %s or %s; write it without a thousands separator, or with a fourth decimal",
				quote(cell), strings.NewReplacer(",", "", ".", "").Replace(text), strings.ReplaceAll(text, ",", "."))
		}
	case mark == anyMark || mark == s.style.mark:
	case s.style.mark == anyMark:
		s.style.mark, s.style.row, s.style.cell = mark, s.row, cell
	default:
		return 0, s.fault(column, "%s and %s in row %d disagree on the decimal mark; use one throughout", quote(cell), quote(s.style.cell), s.style.row)
	}
	value, err := strconv.ParseFloat(plainNumber(text, mark), 64)
	if err != nil {
		return 0, s.fault(column, "%s does not fit in a 64-bit float%s", quote(cell), advice)
	}
	return value, nil
}

// settleMark decides the mark for text such as 1.234: by the table's other
// numbers if any tells, or else by the custom that goes with its separator.
func (s *sheet) settleMark(text string) byte {
	if s.style.mark == anyMark && !s.style.searched {
		s.style.searched = true
		ahead := s.ahead()
		for found := s.learnMark(s.row, s.cells); !found && ahead.next(); {
			found = s.learnMark(ahead.row, ahead.cells)
		}
	}
	switch comma := strings.Contains(text, ","); {
	case s.style.mark != anyMark:
		return s.style.mark
	case comma != (s.separator == ';'):
		return ambiguousMark
	case comma:
		return ','
	default:
		return '.'
	}
}

func (s *sheet) learnMark(row int, cells []string) bool {
	for column, cell := range cells {
		if !s.numeric(column) {
			continue
		}
		if mark, ok := markOf(tidy(cell)); ok && mark != anyMark && mark != ambiguousMark {
			s.style.mark, s.style.row, s.style.cell = mark, row, cell
			return true
		}
	}
	return false
}

// parseShort is strconv.ParseFloat for the usual cell: at most 15 digits, with
// or without a point. Those and the power of ten are exact, so one division
// rounds correctly.
func parseShort(cell string) (value float64, whole, ok bool) {
	const maxDigits = 15
	text, negative := strings.CutPrefix(cell, "-")
	var mantissa int64
	digits, scale, whole := 0, 1.0, true
	for i := range len(text) {
		switch c := text[i]; {
		case c-'0' <= 9:
			mantissa, digits = 10*mantissa+int64(c-'0'), digits+1
			if !whole {
				scale *= 10
			}
		case c == '.' && whole:
			whole = false
		default:
			return 0, false, false
		}
	}
	if negative {
		scale = -scale
	}
	return float64(mantissa) / scale, whole, digits > 0 && digits <= maxDigits
}

var typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'")

// tidy replaces typographic signs and spaces, and full-width digits.
func tidy(cell string) string {
	if utf8.RuneCountInString(cell) == len(cell) {
		return cell
	}
	return width.Fold.String(typography.Replace(cell))
}

var (
	groupedWithPoint = regexp.MustCompile(`\A[-+]?[1-9]\d{0,2}((,\d{3})+|( \d{3})+|('\d{3})+)(\.\d*)?\z`)
	groupedWithComma = regexp.MustCompile(`\A[-+]?[1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+)(,\d*)?\z`)
)

// markOf returns the decimal mark with which text is a number, if there is one.
func markOf(text string) (mark byte, ok bool) {
	if mark, ok = ungroupedMark(text); ok {
		return mark, true
	}
	switch point, comma := groupedWithPoint.MatchString(text), groupedWithComma.MatchString(text); {
	case point && comma:
		return anyMark, true
	case point:
		return '.', true
	default:
		return ',', comma
	}
}

// ungroupedMark is markOf for a sign, digits around one mark, and an exponent.
func ungroupedMark(text string) (mark byte, ok bool) {
	before, rest := cutDigits(cutSign(text))
	after := ""
	if rest != "" && (rest[0] == '.' || rest[0] == ',') {
		mark = rest[0]
		after, rest = cutDigits(rest[1:])
	}
	if rest == "" && len(after) == 3 && before != "" && len(before) <= 3 && before[0] != '0' {
		return ambiguousMark, true
	}
	if rest != "" && (rest[0] == 'e' || rest[0] == 'E') {
		if exponent, end := cutDigits(cutSign(rest[1:])); exponent != "" {
			rest = end
		}
	}
	return mark, rest == "" && len(before)+len(after) > 0
}

func cutSign(text string) string {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[1:]
	}
	return text
}

func cutDigits(text string) (digits, rest string) {
	n := 0
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return text[:n], text[n:]
}

// plainNumber rewrites a number with a point and no thousands separators.
func plainNumber(text string, mark byte) string {
	return strings.Map(func(r rune) rune {
		switch r {
		case rune(mark):
			return '.'
		case '.', ',', ' ', '\'':
			return -1
		default:
			return r
		}
	}, text)
}

func isNumber(cell string) bool {
	_, ok := markOf(tidy(cell))
	return ok
}
