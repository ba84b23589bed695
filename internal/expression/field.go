package expression

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/interpreter"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
)

const (
	objectVariable = "object"
	// fieldSteps is far below stepLimit, since a field is read at every change to an
	// object, where no timeout applies.
	fieldSteps = 200_000
	// The longest expression, and the longest text that it may give.
	maxFieldLength, maxValueLength = 4096, 1024
)

// Field is a compiled expression that reads one value from a Kubernetes object.
type Field struct{ program cel.Program }

// CompileField compiles an expression over object.
func CompileField(text string) (*Field, error) {
	if len(text) > maxFieldLength {
		return nil, fmt.Errorf("is longer than %d characters", maxFieldLength)
	}
	env, err := cel.NewEnv(append(language(), cel.Variable(objectVariable, cel.DynType))...)
	if err != nil {
		return nil, err
	}
	checked, err := check(env, text, "the variable is "+objectVariable)
	if err != nil {
		return nil, err
	}
	program, err := plan(env, checked)
	return &Field{program}, err
}

// Text returns the value for an object. It reports false for null and for an empty optional.
func (f *Field) Text(object *unstructured.Unstructured) (text string, ok bool, _ error) {
	value, _, err := f.program.Eval(&subject{object, meter{spent: stepLimit - fieldSteps}})
	if _, cancelled := errors.AsType[interpreter.EvalCancelledError](err); cancelled {
		return "", false, fmt.Errorf("takes more than the limit of %d steps", fieldSteps)
	}
	if err != nil {
		message := printable(err.Error())
		if strings.HasPrefix(message, "no such key") {
			message += "; a field that some objects lack needs a default, as in object.spec.?size.orValue(1)"
		}
		return "", false, errors.New(message)
	}
	return textOf(value)
}

func textOf(value ref.Val) (text string, ok bool, _ error) {
	switch v := value.(type) {
	case *types.Optional:
		if !v.HasValue() {
			return "", false, nil
		}
		return textOf(v.GetValue())
	case types.Null:
		return "", false, nil
	case types.Double:
		text = strconv.FormatFloat(float64(v), 'f', -1, 64)
	case types.String, types.Int, types.Uint, types.Bool:
		text = fmt.Sprint(v.Value())
	default:
		return "", false, fmt.Errorf("must give text, a number, or true or false, not %s", value.Type().TypeName())
	}
	if len(text) > maxValueLength {
		return "", false, fmt.Errorf("gives more than %d characters", maxValueLength)
	}
	return text, true, nil
}

// subject gives the variable its value for one evaluation.
type subject struct {
	object *unstructured.Unstructured
	meter  meter
}

func (s *subject) ResolveName(name string) (any, bool) {
	switch name {
	case objectVariable:
		return s.object.Object, true
	case meterVariable:
		return &s.meter, true
	default:
		return nil, false
	}
}

func (*subject) Parent() interpreter.Activation { return nil }
