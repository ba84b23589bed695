package manifest

import (
	"maps"
	"regexp"
	"slices"

	"github.com/go-json-experiment/json/jsontext"
	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
)

// shape is the part of a schema that the screen checks, laid out for speed.
type shape struct {
	// typeName is the OpenAPI type, and kind the first token of such a value.
	typeName string
	kind     jsontext.Kind
	limits   structural.ValueValidation
	pattern  *regexp.Regexp
	// orInteger lets a whole number stand for a string.
	orInteger bool

	// An object has fields, or is a map of elements, or is opaque, with neither.
	fields []namedShape
	// element is the shape of a list's items or a map's values.
	element *shape
}

type namedShape struct {
	*shape

	name     string
	required bool
}

var kinds = map[string]jsontext.Kind{"object": '{', "array": '[', "string": '"', "number": '0', "integer": '0', "boolean": 't'}

func newShape(s *structural.Structural) *shape {
	sh := &shape{typeName: s.Type, kind: kinds[s.Type]}
	if s.XIntOrString {
		return &shape{typeName: "string", kind: '"', orInteger: true}
	}
	if s.ValueValidation != nil {
		sh.limits = *s.ValueValidation
	}
	if sh.limits.Pattern != "" {
		sh.pattern = regexp.MustCompile(sh.limits.Pattern)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Properties)) {
		property := s.Properties[name]
		sh.fields = append(sh.fields, namedShape{newShape(&property), name, slices.Contains(sh.limits.Required, name)})
	}
	if s.Items != nil {
		sh.element = newShape(s.Items)
	} else if s.AdditionalProperties != nil {
		sh.element = newShape(s.AdditionalProperties.Structural)
	}
	return sh
}

// field returns the index of the named field, or -1.
func (s *shape) field(name []byte) int {
	return slices.IndexFunc(s.fields, func(f namedShape) bool { return f.name == string(name) })
}

func (s *shape) fieldNames() []string {
	names := make([]string, len(s.fields))
	for i, f := range s.fields {
		names[i] = f.name
	}
	return names
}
