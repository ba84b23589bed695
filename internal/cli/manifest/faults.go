package manifest

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

const (
	maxFaults    = 10
	mustBeFinite = "numbers must be finite; to rule a pair out, list it in spec.forbid"
)

// faults is an error that lists the first few things wrong with a document.
type faults struct {
	first []string
	count int
}

func (f *faults) full() bool { return len(f.first) == maxFaults }

func (f *faults) add(fault string) {
	if f.count++; !f.full() {
		f.first = append(f.first, fault)
	}
}

func (f *faults) Error() string {
	if f.count == 1 {
		return f.first[0]
	}
	text := fmt.Sprintf("%d faults:\n  %s", f.count, strings.Join(f.first, "\n  "))
	if more := f.count - len(f.first); more > 0 {
		text += fmt.Sprintf("\n  and %d more", more)
	}
	return text
}

var typeWords = map[string]string{
	"object": "a map of fields", "array": "a list", "string": "text",
	"number": "a number", "integer": "a whole number", "boolean": "true or false",
}

func wrongType(sh *shape, got jsontext.Value) string {
	want := sh.typeName
	fault := fmt.Sprintf("must be %s, not %s", typeWords[want], brief(got))
	switch kind := got.Kind(); {
	case sh.limits.Pattern != "":
		return fault + "; it should match " + sh.limits.Pattern
	case want == "string" && (kind == 't' || kind == 'f'):
		return fault + "; YAML reads an unquoted y, n, yes, no, on or off as true or false, so quote it"
	case want == "string" && kind == '0':
		return fault + "; quote it"
	case want == "number" && kind == 'n':
		return fault + "; a list of numbers has no gaps, so to rule a pair out, use spec.forbid or spec.cost.pairs"
	case (want == "number" || want == "integer") && kind == '"':
		if number, err := strconv.ParseFloat(string(unquote(got)), 64); math.IsInf(number, 0) || math.IsNaN(number) {
			return fault + "; " + mustBeFinite
		} else if err == nil {
			return fault + "; remove the quotes"
		}
	}
	return fault
}

func unknownField(name string, parent *shape) string {
	fault := "unknown field"
	if name == "true" || name == "false" {
		fault += " (YAML reads a key such as y or n as true or false)"
	}
	return fault + "; the fields here are " + strings.Join(parent.fieldNames(), ", ")
}

// brief shows a JSON value in a few words.
func brief(value jsontext.Value) string {
	const maxBytes = 40
	switch {
	case value.Kind() == '{':
		return typeWords["object"]
	case value.Kind() == '[':
		return typeWords["array"]
	case len(value) > maxBytes:
		return strings.ToValidUTF8(string(value[:maxBytes]), "") + "…"
	default:
		return string(value)
	}
}

// fieldPath writes /spec/forbid/0 as spec.forbid[0].
func fieldPath(pointer jsontext.Pointer) string {
	const maxBytes = 200
	var path strings.Builder
	for token := range pointer.Tokens() {
		if path.Len()+len(token) > maxBytes {
			path.WriteString("…")
			break
		}
		if _, err := strconv.Atoi(token); err == nil {
			path.WriteString("[" + token + "]")
		} else {
			path.WriteString("." + token)
		}
	}
	return strings.TrimPrefix(path.String(), ".")
}

// jsonError is an error of the JSON package without its Go types.
type jsonError struct {
	pointer jsontext.Pointer
	detail  string
	cause   error
}

func (e *jsonError) Error() string {
	if e.pointer == "" {
		return e.detail
	}
	return fieldPath(e.pointer) + ": " + e.detail
}

func (e *jsonError) Unwrap() error { return e.cause }

func describeJSONError(err error) error {
	if e, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		if errors.Is(e, io.ErrUnexpectedEOF) {
			return &jsonError{e.JSONPointer, "the JSON ends too soon", err}
		}
		return &jsonError{e.JSONPointer, e.Err.Error(), err}
	}
	if e, ok := errors.AsType[*json.SemanticError](err); ok {
		if e.Err != nil {
			return &jsonError{e.JSONPointer, e.Err.Error(), err}
		}
		return &jsonError{e.JSONPointer, "has the wrong type", err}
	}
	return err
}
