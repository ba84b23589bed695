package expression

import (
	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/interpreter"
)

// Point is what an expression sees of a point.
type Point struct {
	Name        string
	Labels      map[string]string
	Coordinates []float64
}

const (
	nameField        = "name"
	labelsField      = "labels"
	coordinatesField = "coordinates"
)

var pointType = cel.ObjectType("mmdc.Point")

// pointFields reads a *Point without reflection.
var pointFields = map[string]*types.FieldType{
	nameField: {
		Type:    cel.StringType,
		IsSet:   func(any) bool { return true },
		GetFrom: func(p any) (any, error) { return types.String(p.(*Point).Name), nil },
	},
	labelsField: {
		Type:    cel.MapType(cel.StringType, cel.StringType),
		IsSet:   func(p any) bool { return len(p.(*Point).Labels) > 0 },
		GetFrom: func(p any) (any, error) { return p.(*Point).Labels, nil },
	},
	coordinatesField: {
		Type:    cel.ListType(cel.DoubleType),
		IsSet:   func(p any) bool { return len(p.(*Point).Coordinates) > 0 },
		GetFrom: func(p any) (any, error) { return p.(*Point).Coordinates, nil },
	},
}

// pointProvider adds pointType to the types of an environment.
type pointProvider struct{ types.Provider }

func withPointType(env *cel.Env) (*cel.Env, error) {
	return cel.CustomTypeProvider(pointProvider{env.CELTypeProvider()})(env)
}

func (p pointProvider) FindStructType(name string) (*types.Type, bool) {
	if name == pointType.TypeName() {
		return types.NewTypeTypeWithParam(pointType), true
	}
	return p.Provider.FindStructType(name)
}

func (p pointProvider) FindStructFieldType(name, field string) (*types.FieldType, bool) {
	if name == pointType.TypeName() {
		fieldType, found := pointFields[field]
		return fieldType, found
	}
	return p.Provider.FindStructFieldType(name, field)
}

// pair gives the variables their values for one evaluation.
type pair struct {
	variables   *Variables
	left, right *Point
	base        float64
	meter       meter
}

func (p *pair) ResolveName(name string) (any, bool) {
	switch name {
	case p.variables.Left:
		return p.left, true
	case p.variables.Right:
		return p.right, true
	case baseVariable:
		return types.Double(p.base), true
	case meterVariable:
		return &p.meter, true
	default:
		return nil, false
	}
}

func (*pair) Parent() interpreter.Activation { return nil }
