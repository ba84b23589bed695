package expression

import (
	"errors"
	"fmt"
	"strings"

	"github.com/google/cel-go/common/overloads"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/interpreter"
)

// planMatches makes matches pay for its pattern and its text. Constant patterns
// are compiled once, and share a limit of their own.
func planMatches() interpreter.InterpretableDecoratorV2 {
	var constants meter
	return func(node interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
		call, ok := node.(interpreter.InterpretableCall)
		if !ok || call.Function() != overloads.Matches {
			return node, nil
		}
		m := matcher{text: call.Args()[0], source: call.Args()[1]}
		if constant, ok := m.source.(interpreter.InterpretableConst); ok {
			if source, ok := constant.Value().(types.String); ok {
				var err error
				if m.constant, err = compilePattern(string(source), &constants, true); err != nil {
					return nil, err
				}
			}
		}
		return &planned{call.ID(), m.exec}, nil
	}
}

type matcher struct {
	text, source interpreter.InterpretableV2
	// constant is nil if the pattern depends on the pair.
	constant *pattern
}

func (m matcher) exec(frame *interpreter.ExecutionFrame) ref.Val {
	value := m.text.Exec(frame)
	text, ok := value.(types.String)
	if !ok {
		return types.MaybeNoSuchOverloadErr(value)
	}
	p, steps := m.constant, meterOf(frame)
	if p == nil {
		value = m.source.Exec(frame)
		source, ok := value.(types.String)
		if !ok {
			return types.MaybeNoSuchOverloadErr(value)
		}
		var err error
		if p, err = compilePattern(string(source), steps, false); errors.Is(err, errLargePattern) {
			cancel(onExpressions)
		} else if err != nil {
			return types.WrapErr(err)
		}
	}
	// A long match pays as it reads, since it may be decided at the start.
	const mostInAdvance = stepLimit / 10
	if most := p.width * int64(len(text)+1); most <= mostInAdvance {
		steps.spend(most, onExpressions)
		return types.Bool(p.MatchString(string(text)))
	}
	if literal, whole := p.LiteralPrefix(); whole && p.unanchored {
		steps.spend(searchRates[overloads.Contains].steps(text, types.String(literal)), onExpressions)
		return types.Bool(strings.Contains(string(text), literal))
	}
	return types.Bool(p.MatchReader(&meteredText{strings.NewReader(string(text)), steps, p.width}))
}

var errLargePattern = fmt.Errorf("takes more than the limit of %d steps to compile its regular expressions", stepLimit)

// meteredText charges for each character that a regular expression reads.
type meteredText struct {
	text  *strings.Reader
	meter *meter
	width int64
}

func (t *meteredText) ReadRune() (r rune, size int, err error) {
	t.meter.spend(t.width, onExpressions)
	return t.text.ReadRune()
}
