package cli

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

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

var signedNumber = regexp.MustCompile(`\A[-+][0-9]+(\.[0-9]+)?\z`)

// formulaSigns start a formula, in some locales also at full width.
const formulaSigns = "-=+@－＝＋＠"

// laterFormula finds one that would start a cell for a spreadsheet that splits
// on something other than commas.
var laterFormula = regexp.MustCompile(`([;\t\r\n])([ "]*[` + formulaSigns + `])`)

// spreadsheetText puts an apostrophe before text that a spreadsheet would take
// for a formula.
func spreadsheetText(text string) string {
	if strings.ContainsAny(text, ";\t\r\n") {
		text = laterFormula.ReplaceAllString(text, "$1'$2")
	}
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(text, " "))
	if strings.ContainsRune(formulaSigns+"\t\r\n", first) && !signedNumber.MatchString(text) {
		return "'" + text
	}
	return text
}
