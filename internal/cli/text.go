package cli

import (
	"fmt"
	"strings"

	"github.com/mmdc-dev/matching-operator/internal/words"
)

// printableLines is words.Printable for a message of several lines.
func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = words.Printable(line)
	}
	return strings.Join(lines, "\n")
}

// printableJSON is words.Printable for JSON, whose own escapes cover only the control
// characters below the space.
func printableJSON(text string) string {
	var escaped strings.Builder
	for _, r := range text {
		if r > ' ' && words.SteersTerminal(r) {
			fmt.Fprintf(&escaped, `\u%04x`, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}
