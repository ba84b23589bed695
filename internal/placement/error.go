package placement

import (
	"fmt"
	"strings"
	"unicode"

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

// printable makes a message that may hold a user's text short and safe to show.
func printable(text string) string {
	const maxRunes = 2000
	if runes := []rune(text); len(runes) > maxRunes {
		text = string(runes[:maxRunes]) + "…"
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}
