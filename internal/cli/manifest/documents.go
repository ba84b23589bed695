package manifest

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/encoding/unicode"
)

// toUTF8 drops a byte-order mark, and decodes UTF-16 that has one.
func toUTF8(data []byte) ([]byte, error) {
	if bytes.HasPrefix(data, []byte{0xFF, 0xFE}) || bytes.HasPrefix(data, []byte{0xFE, 0xFF}) {
		return unicode.UTF16(unicode.BigEndian, unicode.ExpectBOM).NewDecoder().Bytes(data)
	}
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	if utf8.Valid(data) && bytes.IndexByte(data, 0) < 0 {
		return data, nil
	}
	number := 0
	for line := range bytes.Lines(data) {
		if number++; !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			break
		}
	}
	return nil, fmt.Errorf("line %d: not UTF-8 text; save the file as UTF-8", number)
}

// withLineFeeds ends with "\n" the lines that end in a lone "\r".
func withLineFeeds(text []byte) []byte {
	if bytes.IndexByte(text, '\r') < 0 || bytes.Count(text, []byte("\r")) == bytes.Count(text, []byte("\r\n")) {
		return text
	}
	return bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
}

// document is the part of a file from one "---" line to the next.
type document struct {
	file       []byte
	start, end int
	// aliases is shared by the documents of the file.
	aliases *expansion
}

const marker = "---"

// documents ends with the one whose aliases pass the limit, if there is one.
func documents(file []byte) iter.Seq[document] {
	return func(yield func(document) bool) {
		start, aliases := 0, newExpansion(file)
		for at := 0; ; {
			found := bytes.Index(file[at:], []byte("\n"+marker))
			if found < 0 {
				yield(document{file, start, len(file), aliases})
				return
			}
			at += found + 1
			if after := at + len(marker); after == len(file) || file[after] <= ' ' {
				if !yield(document{file, start, at, aliases}) || aliases.exceeded() {
					return
				}
				start = at
			}
		}
	}
}

func (d document) text() []byte { return d.file[d.start:d.end] }

// line returns the number of the line of the file at an offset into the document.
func (d document) line(offset int) int {
	return 1 + bytes.Count(d.file[:min(d.start+offset, d.end)], []byte("\n"))
}

var jsonStart = regexp.MustCompile(`\A(?:---\s)?\s*(\{)\s*"`)

func (d document) objects() ([]object, error) {
	found := jsonStart.FindSubmatchIndex(d.text())
	if found == nil {
		return d.yamlObjects()
	}
	brace := found[2]
	objects, err := splitObjects(d.text()[brace:])
	syntax, broken := errors.AsType[*jsontext.SyntacticError](err)
	if !broken {
		return objects, err
	}
	// It may be YAML that only starts like JSON; in a large file, that is too
	// unlikely to be worth the wait.
	const small = 1 << 20
	if len(d.text()) < small {
		if objects, yamlErr := d.yamlObjects(); yamlErr == nil {
			return objects, nil
		}
	}
	return nil, fmt.Errorf("line %d: %w", d.line(brace+int(syntax.ByteOffset)), err)
}

func (d document) yamlObjects() ([]object, error) {
	converted, err := d.yamlToJSON()
	if err != nil {
		return nil, d.withLikelyCause(err)
	}
	return splitObjects(converted)
}

// slips are what editors and pasting leave in YAML, and its parser reports only
// by their effects.
var slips = []struct {
	pattern *regexp.Regexp
	cause   string
}{
	{regexp.MustCompile("(?m)^```"), "is a Markdown code fence; delete it"},
	{regexp.MustCompile(`(?m)^ *\t`), "is indented with a tab; use spaces"},
	{regexp.MustCompile(`(?m)(^ *-?|:)\x{a0}`), "has a no-break space; use a plain one"},
	{regexp.MustCompile(`(?m)^ *//`), "starts with //, but a comment starts with #"},
}

func (d document) withLikelyCause(err error) error {
	for _, slip := range slips {
		if at := slip.pattern.FindIndex(d.text()); at != nil {
			return fmt.Errorf("%w (line %d %s)", err, d.line(at[0]), slip.cause)
		}
	}
	return err
}
