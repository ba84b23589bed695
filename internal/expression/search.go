package expression

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/functions"
	"github.com/google/cel-go/common/overloads"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/interpreter"
)

// searchRate is how many bytes a search scans in a step, and how many it
// compares in a step where the text nearly matches.
type searchRate struct{ scanned, compared int64 }

var searchRates = map[string]searchRate{
	overloads.Contains: {8, comparedPerStep},
	"split":            {1, comparedPerStep},
	"indexOf":          {1, 8},
	"lastIndexOf":      {1, 8},
}

// steps is the price of a search that nearly matches at every place.
func (r searchRate) steps(within, sought ref.Val) int64 {
	text, _ := within.(types.String)
	part, _ := sought.(types.String)
	n, m := int64(len(text)), int64(len(part))
	return (n+m)/r.scanned + n*min(m, n)/r.compared
}

// toHoldPieces is the price of the list that split gives. most may be nil.
func toHoldPieces(whole, separator, most ref.Val) int64 {
	text, _ := whole.(types.String)
	between, _ := separator.(types.String)
	pieces := int64(strings.Count(string(text), string(between))) + 1
	if most, ok := most.(types.Int); ok && most >= 0 {
		pieces = min(int64(most), int64(len(text))+1) // Room is made for as many as there could be.
	}
	return pieces * elementSteps
}

// planSearches makes the functions that look for one text in another pay first.
func planSearches(env *cel.Env) interpreter.InterpretableDecoratorV2 {
	return func(node interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
		call, ok := node.(interpreter.InterpretableCall)
		if !ok {
			return node, nil
		}
		rate, ok := searchRates[call.Function()]
		if !ok {
			return node, nil
		}
		bindings, err := env.Functions()[call.Function()].Bindings()
		if err != nil {
			return nil, err
		}
		i := slices.IndexFunc(bindings, func(o *functions.Overload) bool { return o.Operator == call.OverloadID() })
		if i < 0 {
			return nil, fmt.Errorf("the function %s is not available", call.Function())
		}
		search, args, splits := bindings[i], call.Args(), call.Function() == "split"
		return &planned{call.ID(), func(frame *interpreter.ExecutionFrame) ref.Val {
			var values [3]ref.Val
			for i, arg := range args {
				if values[i] = arg.Exec(frame); types.IsError(values[i]) {
					return values[i]
				}
			}
			spend(frame, rate.steps(values[0], values[1]), onSearches)
			if splits {
				spend(frame, toHoldPieces(values[0], values[1], values[2]), onValues)
			}
			if len(args) == 2 {
				return search.Binary(values[0], values[1])
			}
			return search.Function(values[0], values[1], values[2])
		}}, nil
	}
}
