package manifest

import (
	"bytes"
	"crypto/rand"
	stdjson "encoding/json"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// batchBytes is how much of a long list the YAML parser gets at a time.
const batchBytes = 64 << 10

var nonFinite = regexp.MustCompile(`(?i)\.(inf|nan)\b`)

func (d document) yamlToJSON() ([]byte, error) {
	if converted, ok := convertInBatches(d.text(), batchBytes); ok {
		return converted, nil
	}
	converted, err := convert(d.text(), d.aliases)
	if err == nil {
		return converted, nil
	}
	if fault, ok := errors.AsType[lineError](err); ok {
		fault.line += d.line(0) - 1
		return nil, fault
	}
	if _, ok := errors.AsType[*stdjson.UnsupportedValueError](err); ok {
		if at := nonFinite.FindIndex(d.text()); at != nil {
			return nil, fmt.Errorf("line %d: %s", d.line(at[0]), mustBeFinite)
		}
	}
	if above := d.line(0) - 1; above > 0 {
		// Padding makes the parser count lines from the top of the file.
		if _, placed := convert(append(bytes.Repeat([]byte("\n"), above), d.text()...), newExpansion(d.file)); placed != nil {
			return nil, placed
		}
	}
	return nil, err
}

// convertInBatches is convert for documents with long block lists. The parser
// needs hundreds of bytes a value, so each such list is replaced by a token,
// converted a batch at a time on all cores, and spliced back in.
//
// The lists are found by indentation alone. Where that misleads, as inside a
// string, a part fails to parse or a token does not come back as a list of its
// own, and ok is false. So it is for text with aliases, which reach across parts
// and must be measured as a whole.
func convertInBatches(text []byte, size int) (converted []byte, ok bool) {
	if len(text) <= size || mayAlias(text) {
		return nil, false
	}
	var outline []byte
	lists := map[string][][]byte{}
	for len(text) > 0 {
		line := firstLine(text)
		indent, isItem := listItem(line)
		if !isItem {
			outline, text = append(outline, line...), text[len(line):]
			continue
		}
		batches, length := cutList(text, indent, size)
		if length > size {
			token := "list" + rand.Text()
			lists[token] = batches
			outline = fmt.Appendf(outline, "%s- %s\n", line[:indent], token)
		} else {
			outline = append(outline, text[:length]...)
		}
		text = text[length:]
	}
	if len(lists) == 0 {
		return nil, false
	}

	converted, err := convert(outline, &expansion{})
	if err != nil {
		return nil, false
	}
	for token, batches := range lists {
		before, after, found := bytes.Cut(converted, []byte(`["`+token+`"]`))
		if !found {
			return nil, false
		}
		items, err := convertBatches(batches)
		if err != nil {
			return nil, false
		}
		converted = slices.Concat(before, []byte("["), items, []byte("]"), after)
	}
	return converted, true
}

// cutList cuts the block list at the start of text into batches of whole items.
func cutList(text []byte, indent, size int) (batches [][]byte, length int) {
	start := 0
	for line := range bytes.Lines(text) {
		depth, isItem := listItem(line)
		content := bytes.TrimSpace(line)
		if isItem && depth == indent {
			if length-start >= size {
				batches, start = append(batches, text[start:length]), length
			}
		} else if depth <= indent && len(content) > 0 && content[0] != '#' {
			break
		}
		length += len(line)
	}
	return append(batches, text[start:length]), length
}

// convertBatches returns the items of all batches as JSON, joined by commas.
func convertBatches(batches [][]byte) ([]byte, error) {
	items := make([][]byte, len(batches))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, batch := range batches {
		group.Go(func() error {
			if rows, ok := numberRows(batch); ok {
				items[i] = rows
				return nil
			}
			list, err := convert(batch, &expansion{})
			if err == nil {
				items[i] = list[1 : len(list)-1]
			}
			return err
		})
	}
	err := group.Wait()
	return bytes.Join(items, []byte(",")), err
}

// numberRows takes a batch of lines like "- [1, 2.5]", which are JSON already.
func numberRows(batch []byte) (rows []byte, ok bool) {
	rows = make([]byte, 0, len(batch))
	indent, _ := listItem(batch)
	for line := range bytes.Lines(batch) {
		depth, isItem := listItem(line)
		if !isItem || depth != indent {
			return nil, false
		}
		row := bytes.Trim(line[depth+1:], " \r\n")
		if len(row) == 0 || row[0] != '[' || bytes.IndexByte(row, '"') >= 0 || !stdjson.Valid(row) {
			return nil, false
		}
		rows = append(append(rows, row...), ',')
	}
	return rows[:len(rows)-1], true
}

func firstLine(text []byte) []byte {
	if end := bytes.IndexByte(text, '\n'); end >= 0 {
		return text[:end+1]
	}
	return text
}

// listItem returns the indentation of a line, and whether a list item starts there.
func listItem(line []byte) (indent int, isItem bool) {
	rest := bytes.TrimLeft(line, " ")
	return len(line) - len(rest), len(rest) > 1 && rest[0] == '-' && rest[1] <= ' '
}
