// Package words phrases parts of messages, and keeps users' text in them safe to show.
package words

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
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

// Cut shortens a text to so many characters.
func Cut(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return text
}

// Quote makes a user's text safe and short enough to stand in a message.
func Quote(text string) string { return strconv.Quote(Cut(text, 120)) }

// Printable writes as escapes the characters that a terminal would act on.
func Printable(text string) string {
	if !strings.ContainsFunc(text, SteersTerminal) {
		return text
	}
	var escaped strings.Builder
	for _, r := range text {
		if SteersTerminal(r) {
			escaped.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// SteersTerminal holds for control characters, and those that break or reverse a line.
func SteersTerminal(r rune) bool {
	return unicode.IsControl(r) || (r > unicode.MaxASCII && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp))
}
