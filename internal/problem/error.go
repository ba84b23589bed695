package problem

import (
	"fmt"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// The paths that errors start from.
var (
	SpecPath = field.NewPath("spec")
	CostPath = SpecPath.Child("cost")
)

// Error is a fault in a field of the spec, or in the source that it names.
type Error struct {
	// Reason is that of the Ready condition.
	Reason string
	Path   *field.Path
	Detail string
}

func (e *Error) Error() string { return e.Path.String() + ": " + e.Detail }

// Invalid reports a field that is wrong.
func Invalid(path *field.Path, format string, args ...any) error {
	return &Error{v1alpha1.ReasonInvalidSpec, path, fmt.Sprintf(format, args...)}
}

// NotFound reports a field that names a missing source.
func NotFound(path *field.Path, format string, args ...any) error {
	return &Error{v1alpha1.ReasonSourceNotFound, path, fmt.Sprintf(format, args...)}
}

// TooLarge reports a field that takes the problem past a limit.
func TooLarge(path *field.Path, format string, args ...any) error {
	return &Error{v1alpha1.ReasonTooLarge, path, fmt.Sprintf(format, args...)}
}

// Origin is where something was given: a field and, if that names a table, a row.
type Origin struct {
	Path *field.Path
	File string
	Row  int
}

func (o Origin) String() string {
	if o.File == "" {
		return o.Path.String()
	}
	return fmt.Sprintf("%s, row %d", o.File, o.Row)
}

// At returns a row of the origin's table.
func (o Origin) At(row int) Origin {
	o.Row = row
	return o
}

// child returns a field of what is at the origin. A row stands for its cells.
func (o Origin) child(name string) Origin {
	if o.File == "" {
		o.Path = o.Path.Child(name)
	}
	return o
}

// Invalid reports that what was given there is wrong.
func (o Origin) Invalid(format string, args ...any) error {
	if o.File == "" {
		return Invalid(o.Path, format, args...)
	}
	return Invalid(o.Path, "%s: %s", o, fmt.Sprintf(format, args...))
}
