package create

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"unicode"

	corev1 "k8s.io/api/core/v1"
)

const (
	// applyBytes is the room for a table in the copy of an object, as JSON, that
	// client-side apply keeps in 256 KiB of annotations.
	applyBytes = 240 << 10
	// partBytes is that room before base64.
	partBytes = applyBytes / 4 * 3
	// partTextBytes bounds a part once it is decompressed.
	partTextBytes = 8 << 20
	// maxParts is the longest list of sources that the API takes.
	maxParts = 1024
)

// asText returns a table that can stand in a manifest as it is, where a diff
// shows what changed.
func asText(lines iter.Seq[[]byte]) (string, bool) {
	var text []byte
	for line := range lines {
		if text = append(text, line...); len(text) > applyBytes {
			return "", false
		}
	}
	escaped, err := json.Marshal(string(text))
	unprintable := bytes.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) })
	return string(text), err == nil && len(escaped) <= applyBytes && !unprintable
}

// split compresses a table into parts that each start with its header.
func split(lines iter.Seq[[]byte]) ([][]byte, error) {
	var header []byte
	var parts [][]byte
	var p *part
	for line := range lines {
		switch {
		case header == nil:
			header = bytes.Clone(line)
			p = newPart(header)
			continue
		case p.text > len(header) && !p.fits(line):
			parts, p = append(parts, p.close()), newPart(header)
		}
		p.write(line)
	}
	parts = append(parts, p.close())

	if len(parts) > maxParts {
		return nil, fmt.Errorf("it would take %d ConfigMaps, and a problem can name %d", len(parts), maxParts)
	}
	for _, zipped := range parts {
		if len(zipped) > corev1.MaxSecretSize {
			return nil, errors.New("the header and one row are more than a ConfigMap holds; swap the rows and columns, or give the costs as pairs")
		}
	}
	return parts, nil
}

// part is a piece of a table being compressed. It writes to memory, which
// cannot fail.
type part struct {
	zipped bytes.Buffer
	zipper *gzip.Writer
	// text counts the bytes written, and pending those that zipped may not have yet.
	text, pending int
}

func newPart(header []byte) *part {
	p := new(part)
	p.zipper = gzip.NewWriter(&p.zipped)
	p.write(header)
	return p
}

func (p *part) write(line []byte) {
	_, _ = p.zipper.Write(line)
	p.text, p.pending = p.text+len(line), p.pending+len(line)
}

// fits reports whether the part can take a line, even one that does not compress.
func (p *part) fits(line []byte) bool {
	const framing, worthFilling = 256, 4 << 10
	if p.text+len(line) > partTextBytes {
		return false
	}
	if p.zipped.Len()+p.pending+len(line)+framing <= partBytes {
		return true
	}
	_ = p.zipper.Flush()
	p.pending = 0
	return p.zipped.Len()+len(line)+worthFilling <= partBytes
}

func (p *part) close() []byte {
	_ = p.zipper.Close()
	return p.zipped.Bytes()
}
