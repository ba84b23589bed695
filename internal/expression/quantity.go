package expression

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"

	"github.com/mmdc-dev/matching-operator/internal/words"
)

const quantityFunction = "quantity"

// withQuantity adds quantity, which is double for the notation of Kubernetes. It takes
// numbers too, since a field of an object may hold either.
var withQuantity = cel.Function(quantityFunction,
	cel.Overload("quantity_string", []*cel.Type{cel.StringType}, cel.DoubleType, cel.UnaryBinding(toQuantity)),
	cel.Overload("quantity_int", []*cel.Type{cel.IntType}, cel.DoubleType, cel.UnaryBinding(toQuantity)),
	cel.Overload("quantity_double", []*cel.Type{cel.DoubleType}, cel.DoubleType, cel.UnaryBinding(toQuantity)))

func toQuantity(value ref.Val) ref.Val {
	text, isText := value.(types.String)
	if !isText {
		return value.ConvertToType(types.DoubleType)
	}
	number, err := parseQuantity(string(text))
	if err != nil {
		return types.WrapErr(err)
	}
	return types.Double(number)
}

var (
	decimalSuffixes = map[string]string{"n": "e-9", "u": "e-6", "m": "e-3", "k": "e3", "M": "e6", "G": "e9", "T": "e12", "P": "e15", "E": "e18"}
	binarySuffixes  = map[string]int{"Ki": 10, "Mi": 20, "Gi": 30, "Ti": 40, "Pi": 50, "Ei": 60}
)

// parseQuantity returns the float nearest to a quantity. resource.ParseQuantity would
// round it to nine places, and takes time in proportion to the value of an exponent.
func parseQuantity(text string) (float64, error) {
	digits := strings.TrimRight(text, "numkKMGTPEi")
	suffix := text[len(digits):]
	exponent, isDecimal := decimalSuffixes[suffix]
	shift, isBinary := binarySuffixes[suffix]
	number, err := strconv.ParseFloat(digits+exponent, 64)
	number = math.Ldexp(number, shift)
	plain := strings.Trim(digits, "0123456789+-.eE") == ""
	if err != nil || !plain || math.IsInf(number, 0) || (suffix != "" && !isDecimal && !isBinary) {
		return 0, fmt.Errorf("%s is not a number, or a quantity such as 250m or 512Mi", words.Quote(text))
	}
	return number, nil
}
