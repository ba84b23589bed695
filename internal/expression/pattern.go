package expression

import (
	"regexp"
	"regexp/syntax"
	"strings"
)

// The prices of compiling a regular expression, which is parsed twice.
const (
	patternSteps      = 200
	patternByteSteps  = 100
	unicodeClassSteps = 50_000
	foldedRuneSteps   = 10
	instructionSteps  = 100
)

// pattern is a compiled regular expression.
type pattern struct {
	*regexp.Regexp
	// width bounds the steps that it takes for one character.
	width int64
	// unanchored says that it is plain text, which may stand anywhere.
	unanchored bool
}

// compilePattern pays for each stage before it runs: for parsing by the source,
// and for compiling by the size that its repeats expand to.
func compilePattern(source string, steps *meter, reused bool) (*pattern, error) {
	if !steps.afford(toParse(source)) {
		return nil, errLargePattern
	}
	tree, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		return nil, err
	}
	p := &pattern{width: 2 + width(tree), unanchored: tree.Op == syntax.OpLiteral}
	if !steps.afford(p.width * instructionSteps) {
		return nil, errLargePattern
	}
	const small = 100
	if !reused || p.width > small {
		// An empty group matches the same, and stops regexp from trying for a
		// one-pass program, which can take time cubic in the size.
		source = "()" + source
	}
	p.Regexp, err = regexp.Compile(source)
	return p, err
}

var ignoresCase = regexp.MustCompile(`\(\?[msU]*i`)

// toParse is the price of parsing. A class such as \pL is a table of ranges, and
// a range that ignores case is folded one character at a time.
func toParse(source string) int64 {
	steps := patternSteps + int64(len(source))*patternByteSteps +
		int64(strings.Count(source, `\p`)+strings.Count(source, `\P`))*unicodeClassSteps
	if steps > stepLimit || !ignoresCase.MatchString(source) {
		return steps
	}
	const lastOctal, pastLastFolded = 0o777, 0x20000
	highest := rune(lastOctal)
	for _, r := range source {
		highest = max(highest, r)
	}
	if highest > pastLastFolded || strings.Contains(source, `\x{`) {
		highest = pastLastFolded
	}
	return steps + int64(strings.Count(source, "-"))*int64(highest)*foldedRuneSteps
}

// width counts the instructions of a regular expression, the slow ones more than
// once. The parser's limit on nested repeats keeps it from overflowing.
func width(tree *syntax.Regexp) int64 {
	var inner int64
	for _, sub := range tree.Sub {
		inner += width(sub)
	}
	const slow, fewRanges = 3, 8
	switch tree.Op {
	case syntax.OpLiteral:
		if tree.Flags&syntax.FoldCase != 0 {
			return slow * int64(len(tree.Rune))
		}
		return int64(len(tree.Rune))
	case syntax.OpCharClass:
		if len(tree.Rune) > fewRanges {
			return slow
		}
		return 1
	case syntax.OpConcat:
		return inner
	case syntax.OpRepeat:
		return (inner + 1) * int64(max(tree.Min, tree.Max, 1))
	case syntax.OpAlternate:
		return inner + int64(len(tree.Sub))
	case syntax.OpCapture:
		return inner + 2
	default:
		return inner + 1
	}
}
