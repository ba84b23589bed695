package table

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// zeroInCell finds a zero byte other than those that pad a cell to a fixed width.
var zeroInCell = regexp.MustCompile(`\x00[^\x00\n" ` + separators + `]`)

// text returns the file as composed UTF-8 whose lines end in "\n".
func (f File) text(maxBytes int) (string, error) {
	data, err := decompress(f.Data, maxBytes)
	if err == nil {
		data, err = fromWide(data)
	}
	if err != nil {
		return "", &Error{File: f.Name, Cause: err}
	}
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	refuse := func(at int, cause string) error {
		return &Error{File: f.Name, Row: 1 + bytes.Count(data[:at], []byte("\n")), Cause: errors.New(cause + "; save the file as UTF-8")}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		if at := zeroInCell.FindIndex(data); at != nil {
			return "", refuse(at[0], "a zero byte shows that this is not text")
		}
		data = bytes.ReplaceAll(data, []byte{0}, nil)
	}
	if !utf8.Valid(data) {
		if at, cause := notWindows1252(data); cause != "" {
			return "", refuse(at, cause)
		}
		if data, err = charmap.Windows1252.NewDecoder().Bytes(data); err != nil {
			return "", &Error{File: f.Name, Cause: err}
		}
	}
	return strings.TrimPrefix(norm.NFC.String(string(data)), "\uFEFF"), nil
}

func hasPrefix(data []byte, prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }

func decompress(data []byte, maxBytes int) ([]byte, error) {
	if hasPrefix(data, "\x1f\x8b") {
		var err error
		if data, err = gunzip(data, maxBytes); err != nil {
			return nil, fmt.Errorf("the gzip data is damaged: %w", err)
		}
	}
	switch {
	case maxBytes > 0 && len(data) > maxBytes:
		return nil, fmt.Errorf("%w: it has more than %d bytes of text", ErrTooLarge, maxBytes)
	case hasPrefix(data, "PK\x03\x04") || hasPrefix(data, "\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is a workbook or a zip archive; save the sheet as CSV")
	default:
		return data, nil
	}
}

// gzipStart returns the first lines of compressed text that has many more, and otherwise nil.
func gzipStart(data []byte) []byte {
	const startBytes = 1 << 20
	start, err := gunzip(data, startBytes)
	if err != nil || len(start) <= startBytes || bytes.IndexByte(start, 0) >= 0 || hasPrefix(start, "\x1f\x8b") {
		return nil
	}
	if end := bytes.LastIndexByte(start, '\n'); end > 0 {
		return start[:end]
	}
	return nil
}

var jsonStart = regexp.MustCompile(`\A\s*(\{\s*["}]|\[\s*[\[{"\d])`)

func isJSON(text string) bool {
	end := strings.TrimSpace(text)
	return jsonStart.MatchString(text[:min(len(text), 1024)]) && (strings.HasSuffix(end, "}") || strings.HasSuffix(end, "]"))
}

// gunzip stops one byte past a positive maxBytes.
func gunzip(data []byte, maxBytes int) ([]byte, error) {
	unzipped, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if maxBytes > 0 {
		return io.ReadAll(io.LimitReader(unzipped, int64(maxBytes)+1))
	}
	return io.ReadAll(unzipped)
}

// fromWide decodes UTF-16 and UTF-32, and returns other text as it is. Without
// a byte-order mark, UTF-16 shows in the zero halves of its first characters.
func fromWide(data []byte) ([]byte, error) {
	zeros := func(i, j int) bool { return len(data) >= 4 && data[i] == 0 && data[j] == 0 }
	var wide encoding.Encoding
	switch {
	case hasPrefix(data, "\xff\xfe\x00\x00") || hasPrefix(data, "\x00\x00\xfe\xff"):
		wide = utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM)
	case hasPrefix(data, "\xff\xfe") || zeros(1, 3):
		wide = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case hasPrefix(data, "\xfe\xff") || zeros(0, 2):
		wide = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return data, nil
	}
	text, err := wide.NewDecoder().Bytes(data)
	if err != nil || len(data)%2 != 0 {
		return nil, errors.New("the UTF-16 or UTF-32 text is cut short or damaged")
	}
	return text, nil
}

// notWindows1252 finds where text that is not UTF-8 is unlikely to be
// Windows-1252 either. Western languages set their accented letters among plain
// ones; the code pages of other scripts make whole words of bytes above ASCII.
func notWindows1252(data []byte) (at int, cause string) {
	const longestRun = 3
	letterAt := func(i int) bool { return i >= 0 && i < len(data) && 'a' <= data[i]|0x20 && data[i]|0x20 <= 'z' }
	firstStray, mixed := -1, false
	for start := 0; start < len(data); start++ {
		end := start
		for end < len(data) && data[end] >= utf8.RuneSelf {
			end++
		}
		switch run := data[start:end]; {
		case len(run) == 0:
		case utf8.Valid(run):
			mixed = true
		case len(run) > longestRun,
			len(run) > 1 && !letterAt(start-1) && !letterAt(end),
			slices.ContainsFunc(run, unassigned):
			return start, "the text is neither UTF-8 nor Windows-1252"
		case firstStray < 0:
			firstStray = start
		}
		start = end
	}
	if mixed {
		return max(firstStray, 0), "a character here is not UTF-8, though others in the file are"
	}
	return 0, ""
}

func unassigned(b byte) bool { return charmap.Windows1252.DecodeByte(b) == utf8.RuneError }
