package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxColumns keeps one endless row from taking many times its size in memory.
const maxColumns = 1 << 20

// scanner cuts text into rows of trimmed cells. It differs from encoding/csv in
// that it takes spaces around quotes, copies no text, and can itself be copied
// to look ahead.
type scanner struct {
	rest      string
	separator byte
	// trial says that separator is a guess, to be given up on a sign that it is wrong.
	trial bool
	// skip is how many cells to leave out at the start of each row.
	skip int
	// lines counts the lines before rest.
	lines int

	// row is the line on which cells start.
	row   int
	cells []string
	// opensQuoted says that the row starts with a quote.
	opensQuoted bool
	// err ends the scan. It is about the cell that would follow cells.
	err error
}

// ahead returns a scanner that goes on from here and leaves this one in place.
func (s *scanner) ahead() *scanner {
	other := *s
	other.cells = nil
	return &other
}

// next moves to the next row that has anything in it.
func (s *scanner) next() bool {
	for s.rest != "" && s.err == nil {
		s.row, s.cells, s.opensQuoted = s.lines+1, s.cells[:0], s.rest[0] == '"'
		blank := true
		for more := true; more; {
			var cell string
			if cell, more = s.cell(); s.err != nil {
				return false
			}
			if len(s.cells) == maxColumns {
				s.err = fmt.Errorf("%w: the row has more than %d cells", ErrTooLarge, maxColumns)
				return false
			}
			s.cells = append(s.cells, cell)
			blank = blank && cell == ""
		}
		s.lines++
		if !blank {
			s.cells = slices.Delete(s.cells, 0, min(s.skip, len(s.cells)-1))
			return true
		}
	}
	return false
}

// cell reads one cell, and reports whether its row has another.
func (s *scanner) cell() (cell string, more bool) {
	text, start := s.rest, 0
	for start < len(text) && text[start] == ' ' {
		start++
	}
	if start < len(text) && text[start] == '"' {
		return s.quoted(text[start+1:])
	}
	cell, more = s.plain(text[start:])
	if s.trial && strings.Contains(cell, `"`) && quoteAfterSeparator.MatchString(cell) {
		s.err = errors.New("a quoted cell follows another separator")
	}
	return cell, more
}

var quoteAfterSeparator = regexp.MustCompile(`[` + separators + `] *"`)

func (s *scanner) plain(text string) (cell string, more bool) {
	for i := range len(text) {
		if c := text[i]; c == s.separator || c == '\n' {
			s.rest = text[i+1:]
			return trim(text[:i]), c != '\n'
		}
	}
	s.rest = ""
	return trim(text), false
}

// quoted reads a cell from just after its opening quote.
func (s *scanner) quoted(text string) (cell string, more bool) {
	end := 0
	for {
		found := strings.IndexByte(text[end:], '"')
		if found < 0 {
			s.err = errors.New("a quote opens here and never closes")
			return "", false
		}
		if end += found; !strings.HasPrefix(text[end:], `""`) {
			break
		}
		end += 2
	}
	after, more := s.plain(text[end+1:])
	if after != "" {
		s.err = fmt.Errorf(`%s follows the closing quote; write a quote inside a quoted cell as ""`, quote(after))
	}
	s.lines += strings.Count(text[:end], "\n")
	return trim(strings.ReplaceAll(text[:end], `""`, `"`)), more
}

// trim drops what cannot be seen from both ends of a cell.
func trim(cell string) string {
	visible := func(c byte) bool { return ' ' < c && c < utf8.RuneSelf }
	if cell == "" || (visible(cell[0]) && visible(cell[len(cell)-1])) {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' })
}
