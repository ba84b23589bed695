package cli

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// printable writes as escapes the characters that a terminal would act on.
func printable(text string) string {
	if !strings.ContainsFunc(text, steersTerminal) {
		return text
	}
	var escaped strings.Builder
	for _, r := range text {
		if steersTerminal(r) {
			escaped.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

func steersTerminal(r rune) bool {
	return unicode.IsControl(r) || (r > unicode.MaxASCII && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp))
}

// printableLines is printable for a message of several lines.
func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = printable(line)
	}
	return strings.Join(lines, "\n")
}

// printableJSON is printable for JSON, whose own escapes cover only the control
// characters below the space.
func printableJSON(text string) string {
	var escaped strings.Builder
	for _, r := range text {
		if r > ' ' && steersTerminal(r) {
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
