package table

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// formulaSigns start a formula, in some locales also at full width.
const formulaSigns = "-=+@－＝＋＠"

var (
	signedNumber = regexp.MustCompile(`\A[-+][0-9]+(\.[0-9]+)?\z`)
	// laterFormula finds one that would start a cell for a spreadsheet that splits
	// on something other than commas.
	laterFormula        = regexp.MustCompile(`([;\t\r\n])([ "]*[` + formulaSigns + `])`)
	guardedLaterFormula = regexp.MustCompile(`([;\t\r\n])'([ "]*[` + formulaSigns + `])`)
)

// GuardFormula puts an apostrophe before text that a spreadsheet would take
// for a formula.
func GuardFormula(text string) string {
	if strings.ContainsAny(text, ";\t\r\n") {
		text = laterFormula.ReplaceAllString(text, "$1'$2")
	}
	if startsFormula(text) {
		return "'" + text
	}
	return text
}

func startsFormula(text string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(text, " "))
	return strings.ContainsRune(formulaSigns+"\t\r\n", first) && !signedNumber.MatchString(text)
}

// unguardFormula undoes GuardFormula, and leaves any other apostrophe.
func unguardFormula(cell string) string {
	if rest, found := strings.CutPrefix(cell, "'"); found && startsFormula(rest) {
		cell = rest
	}
	if strings.Contains(cell, "'") {
		cell = guardedLaterFormula.ReplaceAllString(cell, "$1$2")
	}
	return cell
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// PrintedCell returns what is read from a cell in which a name was printed with
// GuardFormula. Reading trims it, so the name cannot always be had from the cell alone.
func PrintedCell(name string) string {
	return trim(norm.NFC.String(lineEnds.Replace(GuardFormula(name))))
}
