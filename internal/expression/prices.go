package expression

import (
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
)

const (
	// nodeSteps is the price of a node of the expression, in each turn of a loop.
	nodeSteps = 20
	// timeZoneSteps is the price of a time zone, which is read from a file.
	timeZoneSteps = 5000
	// elementSteps and entrySteps are the prices of visiting a member of a list and of a map.
	elementSteps = 16
	entrySteps   = 32
	// comparedPerStep is how many bytes are compared or hashed in a step.
	comparedPerStep = 128
)

// A price gives the steps that an operation may take on a value. Working it out
// takes no more than those steps, and stops soon after stepLimit.
type price func(ref.Val) int64

// toRead is the price of going through all of a value.
func toRead(value ref.Val) int64 { return weigh(value, 1) }

// toConvert is the price of parsing or quoting a value, or making a message of it.
func toConvert(value ref.Val) int64 { return 8 * toRead(value) }

// toCompare is the price of comparing a value with any other.
func toCompare(value ref.Val) int64 { return weigh(value, comparedPerStep) }

// toEquate is the price of ==, which tells values of different sizes apart at once.
func toEquate(a, b ref.Val) int64 {
	switch a := a.(type) {
	case types.Bool, types.Double, types.Int:
		return 0
	case types.String:
		b, _ := b.(types.String)
		return int64(min(len(a), len(b)) / comparedPerStep)
	case traits.Lister:
		if b, ok := b.(traits.Lister); !ok || length(a) != length(b) {
			return 0
		}
	}
	return toCompare(a)
}

// toCount is the price of size, which only for text is not known already.
func toCount(value ref.Val) int64 {
	text, _ := value.(types.String)
	return int64(len(text)) / 4
}

// toSearch is the price of "in", which goes through a list but not a map.
func toSearch(value ref.Val) int64 {
	if _, isMap := value.(traits.Mapper); isMap {
		return 0
	}
	return toCompare(value)
}

// toIterate is the price of starting a loop, which copies the keys of a map.
func toIterate(value ref.Val) int64 {
	if entries, isMap := value.(traits.Mapper); isMap {
		return length(entries) * elementSteps
	}
	return 0
}

func length(collection traits.Sizer) int64 { return int64(collection.Size().(types.Int)) }

func weigh(value ref.Val, bytesPerStep int) int64 {
	switch value := value.(type) {
	case types.String:
		return int64(len(value) / bytesPerStep)
	case types.Bytes:
		return int64(len(value) / bytesPerStep)
	case *types.Optional:
		if value.HasValue() {
			return 1 + weigh(value.GetValue(), bytesPerStep)
		}
	case traits.Lister:
		return weighList(value, bytesPerStep)
	case traits.Mapper:
		return weighMap(value, bytesPerStep)
	}
	return 0
}

func weighList(list traits.Lister, bytesPerStep int) int64 {
	size := length(list)
	steps := size * elementSteps
	switch elements := list.Value().(type) {
	case []float64:
	case []string:
		for _, text := range elements {
			steps += int64(len(text) / bytesPerStep)
		}
	default:
		for i := int64(0); i < size && steps <= stepLimit; i++ {
			steps += weigh(list.Get(types.Int(i)), bytesPerStep)
		}
	}
	return steps
}

func weighMap(entries traits.Mapper, bytesPerStep int) int64 {
	steps := length(entries) * entrySteps
	if labels, ok := entries.Value().(map[string]string); ok {
		for key, value := range labels {
			steps += int64((len(key) + len(value)) / bytesPerStep)
		}
		return steps
	}
	for keys := entries.Iterator(); steps <= stepLimit && keys.HasNext() == types.True; {
		key := keys.Next()
		steps += weigh(key, bytesPerStep) + weigh(entries.Get(key), bytesPerStep)
	}
	return steps
}
