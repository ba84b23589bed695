// Package words phrases parts of messages.
package words

import (
	"fmt"
	"strings"
)

// List words the first of n things, at most most of them, as in "a, b and 3 more".
func List(n, most int, item func(int) string) string {
	words := make([]string, min(n, most))
	for i := range words {
		words[i] = item(i)
	}
	if n > len(words) {
		words = append(words, fmt.Sprintf("%d more", n-len(words)))
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

// Count writes a number with its noun, which has a regular plural.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// EventNote cuts a message to the API server's limit on the note of an event.
func EventNote(message string) string {
	const maxBytes = 1024
	if len(message) <= maxBytes {
		return message
	}
	return strings.ToValidUTF8(message[:maxBytes-len("…")], "") + "…"
}
