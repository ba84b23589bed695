package placement

import (
	"fmt"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// Error is a failure that will last until the spec or the cluster changes.
type Error struct {
	// Reason is a reason for the Ready condition.
	Reason  string
	Message string
}

func (e *Error) Error() string { return e.Message }

func invalid(path, format string, args ...any) *Error {
	return &Error{v1alpha1.ReasonInvalidSpec, path + ": " + fmt.Sprintf(format, args...)}
}

func tooLarge(format string, args ...any) *Error {
	return &Error{v1alpha1.ReasonTooLarge, fmt.Sprintf(format, args...)}
}
