package table

import (
	"regexp"
	"slices"
	"strings"
)

// sampleRows is how many rows are looked at to find the separator and the header.
const sampleRows = 64

// separators are in the order that breaks a tie: cells often hold a comma, and
// seldom a tab.
const separators = "\t;,|"

// sampledRow is one of the first rows of a file.
type sampledRow struct {
	row   int
	cells []string
	// from and after go on with this row, and with the next.
	from, after *scanner
}

// sample is the top of a file, without its comments.
type sample struct {
	rows []sampledRow
	// width is the usual number of cells in a row, not counting columns at the
	// end that are empty throughout.
	width int
	// regular counts the rows that have the usual number.
	regular int
}

func takeSample(s *scanner, known func(string) bool) sample {
	var top sample
	lengths := map[int]int{}
	used := 0
	for cells := 0; len(top.rows) < sampleRows && cells < maxColumns; cells += len(s.cells) {
		from := s.ahead()
		if !s.next() {
			break
		}
		top.rows = append(top.rows, sampledRow{s.row, slices.Clone(s.cells), from, s.ahead()})
		if isComment(s.cells, s.opensQuoted) && len(lengths) > 0 {
			continue
		}
		if len(s.cells) > 1 {
			lengths[len(s.cells)]++
		}
		used = max(used, len(withoutEmptyEnd(s.cells)))
	}
	top.width = 1
	for length, count := range lengths {
		if count > top.regular || (count == top.regular && length > top.width) {
			top.width, top.regular = length, count
		}
	}
	top.width = min(top.width, used)
	remark := func(r sampledRow) bool { return isRemark(r.cells, r.after.opensQuoted, top.width) }
	first := slices.IndexFunc(top.rows, func(r sampledRow) bool { return !remark(r) })
	rows := slices.DeleteFunc(slices.Clone(top.rows), remark)
	if first > 0 && isCommentedHeader(top.rows[first-1].cells, rows, known) {
		rows = slices.Insert(rows, 0, top.rows[first-1])
	}
	top.rows = rows
	return top
}

// commentMark finds the start of a row that could be either a comment or a name.
var commentMark = regexp.MustCompile(`\A(#\D|//|--\D)`)

func isComment(cells []string, quoted bool) bool { return !quoted && strings.HasPrefix(cells[0], "# ") }

// isCommentedHeader reports whether the comment just above some rows names their
// columns, as NumPy writes it.
func isCommentedHeader(cells []string, rows []sampledRow, known func(string) bool) bool {
	next := rows[0].cells
	if len(cells) < 2 || len(cells) != len(next) || slices.ContainsFunc(cells, isNumber) || next[0] == "" || slices.ContainsFunc(next, known) {
		return false
	}
	numbersBelow := len(rows) > 1 && slices.ContainsFunc(rows[1].cells, isNumber)
	return !isHeading(next[0]) && (slices.ContainsFunc(next, isNumber) || !numbersBelow)
}

// isRemark reports whether a row is a comment or a code fence.
func isRemark(cells []string, quoted bool, width int) bool {
	return isComment(cells, quoted) || (len(cells) < width && strings.HasPrefix(cells[0], "#")) || (len(cells) == 1 && !quoted && strings.HasPrefix(cells[0], "```"))
}

// newScanner finds the separator: the one that a "sep=" line gives, or else the
// one that makes the most regular table and sets a known column name apart. With
// spaces, those serve where no other does.
func newScanner(text string, known func(string) bool, spaces bool) *scanner {
	first, rest, _ := strings.Cut(text, "\n")
	if given, ok := strings.CutPrefix(strings.Trim(first, " "), "sep="); ok && len(given) == 1 {
		return &scanner{rest: rest, separator: given[0], lines: 1}
	}
	best, bestScore := byte(','), 0
	for _, separator := range []byte(separators) {
		top := takeSample(&scanner{rest: text, separator: separator, trial: true}, known)
		score, named := top.regular, false
		for _, r := range top.rows {
			if len(r.cells) > 1 {
				score++
				named = named || slices.ContainsFunc(r.cells, known)
			}
		}
		if named {
			score *= 2
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	if spaces && bestScore == 0 {
		best = ' '
	}
	return &scanner{rest: text, separator: best}
}

// header returns the index of the row that names the columns. Rows above it are
// titles, which fill fewer cells. The first column may have no name.
func (top sample) header(known func(string) bool) int {
	partial := -1 // The first row that is more than a title, but has gaps.
	for i, r := range top.rows {
		words, cells := count(r.cells, known), count(r.cells, filled)
		switch {
		case words > 1 || (words == 1 && (2*cells > top.width || len(r.cells) == 1)):
			return i
		case top.width == 1:
		case cells > 1 && cells == top.width-1 && len(r.cells) == cells && top.dataBelow(i, known):
			return i // The rows have a cell too many.
		case len(r.cells) >= top.width && !slices.Contains(r.cells[1:top.width], ""):
			if partial >= 0 && r.cells[0] != "" && slices.ContainsFunc(r.cells[1:], isNumber) {
				return partial // This row is data already.
			}
			return i
		case partial < 0 && len(r.cells) >= top.width && slices.ContainsFunc(r.cells[1:], filled):
			partial = i
		}
	}
	return max(partial, 0)
}

// dataBelow reports whether the next row follows at once, and shows no sign of
// being a header: no known name, and no empty corner.
func (top sample) dataBelow(i int, known func(string) bool) bool {
	if i+1 == len(top.rows) {
		return false
	}
	next := top.rows[i+1]
	return next.row == top.rows[i].row+1 && len(next.cells) >= top.width && next.cells[0] != "" && !slices.ContainsFunc(next.cells, known)
}

func filled(cell string) bool { return cell != "" }

func count[T any](cells []T, match func(T) bool) int {
	n := 0
	for _, cell := range cells {
		if match(cell) {
			n++
		}
	}
	return n
}

func withoutEmptyEnd(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// oneOf returns a test for the given words, in any letter case.
func oneOf(words ...string) func(string) bool {
	set := make(map[string]bool, len(words))
	for _, word := range words {
		set[strings.ToLower(word)] = word != ""
	}
	return func(cell string) bool { return set[strings.ToLower(cell)] }
}
