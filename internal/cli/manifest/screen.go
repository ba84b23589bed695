package manifest

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	utiljson "k8s.io/apimachinery/pkg/util/json"
)

// sampleLength is how many items of each list the sample keeps. The rules that
// the API server applies to further items are all applied again by package
// engine, which cannot count on an API server.
const sampleLength = 50

// screen checks a JSON object against a shape in one pass that allocates next
// to nothing. It returns a sample of the object in the unstructured form that
// the API server's validators take: long lists cut short, null fields dropped.
func screen(text []byte, root *shape) (map[string]any, error) {
	s := screener{dec: jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true))}
	sample := s.object(root, true)
	if s.err != nil {
		return nil, describeJSONError(s.err)
	}
	if s.faults.count > 0 {
		return nil, &s.faults
	}
	return sample, nil
}

var anyInt32 = &shape{typeName: "integer", kind: '0', limits: structural.ValueValidation{Minimum: new(float64(math.MinInt32)), Maximum: new(float64(math.MaxInt32))}}

// screener's methods each read one value, and return it only if asked to keep it.
type screener struct {
	dec    *jsontext.Decoder
	faults faults
	// err is the first error from dec, which ends the pass.
	err error
}

func (s *screener) value(sh *shape, keep bool) any {
	kind := s.dec.PeekKind()
	if kind == 'f' {
		kind = 't'
	}
	if kind == '0' && sh.orInteger {
		sh = anyInt32
	}
	switch {
	case kind != sh.kind:
		if raw := s.read(); s.err == nil {
			s.fault("", func() string { return wrongType(sh, raw) })
		}
		return nil
	case kind == '[':
		return s.list(sh, keep)
	case kind == '{' && (sh.fields != nil || sh.element != nil):
		return s.object(sh, keep)
	}

	raw := s.read()
	switch {
	case s.err != nil:
		return nil
	case kind == '"':
		s.checkString(sh, raw)
	case kind == '0' && (sh.typeName == "integer" || sh.limits.Minimum != nil || sh.limits.Maximum != nil || keep):
		number := s.checkNumber(sh, raw)
		if keep && sh.typeName == "integer" {
			return int64(number)
		} else if keep {
			return number
		}
	}
	if !keep {
		return nil
	}
	var kept any
	s.err = utiljson.Unmarshal(raw, &kept)
	return kept
}

func (s *screener) list(sh *shape, keep bool) any {
	var kept []any
	s.delimiter()
	for i := 0; s.err == nil && s.dec.PeekKind() != ']'; i++ {
		if keep && i < sampleLength {
			kept = append(kept, s.value(sh.element, true))
		} else {
			s.value(sh.element, false)
		}
	}
	s.delimiter()
	if !keep {
		return nil
	}
	return append([]any{}, kept...)
}

func (s *screener) object(sh *shape, keep bool) (kept map[string]any) {
	if keep {
		kept = map[string]any{}
	}
	var seen, set uint64 // A bit for each of sh.fields.
	s.delimiter()
	for s.err == nil && s.dec.PeekKind() != '}' {
		name := unquote(s.read())
		member, bit := sh.element, uint64(0)
		if i := sh.field(name); i >= 0 {
			member, bit = sh.fields[i].shape, 1<<i
		}
		if seen&bit != 0 {
			s.fault("", func() string { return "is given twice" })
		}
		seen |= bit

		switch {
		case s.err != nil:
		case member == nil:
			s.fault("", func() string { return unknownField(string(name), sh) })
			s.read()
		case s.dec.PeekKind() == 'n':
			s.read()
		case keep:
			key := string(name)
			kept[key], set = s.value(member, true), set|bit
		default:
			s.value(member, false)
			set |= bit
		}
	}
	s.delimiter()
	for i := range sh.fields {
		if f := &sh.fields[i]; f.required && set&(1<<i) == 0 {
			s.fault(f.name, func() string { return "is required" })
		}
	}
	return kept
}

func (s *screener) checkString(sh *shape, raw jsontext.Value) {
	length := int64(utf8.RuneCount(unquote(raw)))
	if least := sh.limits.MinLength; least != nil && length < *least {
		s.fault("", func() string { return fmt.Sprintf("must have at least %d character(s)", *least) })
	}
	if most := sh.limits.MaxLength; most != nil && length > *most {
		s.fault("", func() string { return fmt.Sprintf("must have at most %d characters", *most) })
	}
	if sh.pattern != nil && !sh.pattern.Match(unquote(raw)) { // Only durations have one.
		s.fault("", func() string { return "must be a duration, such as 30s or 1h30m" })
	}
}

func (s *screener) checkNumber(sh *shape, raw jsontext.Value) float64 {
	number, err := strconv.ParseFloat(string(raw), 64)
	must := ""
	switch least, most := sh.limits.Minimum, sh.limits.Maximum; {
	case err != nil:
		must = "fit in a 64-bit float"
	case sh.typeName == "integer" && number != math.Trunc(number):
		must = "be a whole number"
	case least != nil && sh.limits.ExclusiveMinimum && number <= *least:
		must = "be above " + strconv.FormatFloat(*least, 'f', -1, 64)
	case least != nil && number < *least:
		must = "be at least " + strconv.FormatFloat(*least, 'f', -1, 64)
	case most != nil && number > *most:
		must = "be at most " + strconv.FormatFloat(*most, 'f', -1, 64)
	default:
		return number
	}
	s.fault("", func() string { return fmt.Sprintf("must %s, not %s", must, brief(raw)) })
	return number
}

// fault records a fault in the value last read, or in its named child. Only
// the first few are put into words.
func (s *screener) fault(child string, describe func() string) {
	if s.faults.full() {
		s.faults.count++
		return
	}
	path := strings.Trim(fieldPath(s.dec.StackPointer())+"."+child, ".")
	s.faults.add(path + ": " + describe())
}

func (s *screener) read() jsontext.Value {
	raw, err := s.dec.ReadValue()
	if s.err == nil {
		s.err = err
	}
	return raw
}

func (s *screener) delimiter() {
	if _, err := s.dec.ReadToken(); s.err == nil {
		s.err = err
	}
}

// unquote returns the text of a JSON string that the decoder has accepted.
func unquote(raw jsontext.Value) []byte {
	if len(raw) >= 2 && bytes.IndexByte(raw, '\\') < 0 {
		return raw[1 : len(raw)-1]
	}
	text, _ := jsontext.AppendUnquote(nil, raw)
	return text
}
