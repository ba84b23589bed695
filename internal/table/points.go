package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

const unplacedAdvice = "; fill them in, or leave such rows out with configMap.skipMissingCoordinates"

// Point is a row of a table of points.
type Point struct {
	Name string
	// Coordinates is nil if the row has none.
	Coordinates []float64
	// Demand and Capacity are nil if the row has none.
	Demand, Capacity *int32
	// Labels holds the other cells that are not empty, under the name of their
	// column, both as it is written and in lower case.
	Labels map[string]string
	// Row is the line of the file.
	Row int
}

// Points is a table of points, whose names are all different.
type Points struct {
	Reading

	Points []Point
	// NameColumn, CoordinateColumns and LabelColumns are as in the header. A
	// column of names that has no name is called "name", and one that
	// was joined has the names of its parts.
	NameColumn                      string
	CoordinateColumns, LabelColumns []string
	// DemandColumn and CapacityColumn are empty unless the options named them.
	DemandColumn, CapacityColumn string
}

// PointOptions say how to read a table of points.
type PointOptions struct {
	// NameColumns are joined with ", ". They default to "name", then "id", then the first column.
	NameColumns []string
	// DemandColumn and CapacityColumn default to "demand" and "capacity".
	DemandColumn, CapacityColumn string
	// CoordinateColumns default to x, y and z, or to latitude and longitude.
	CoordinateColumns []string
	// NeedCoordinates, for costs from a metric, makes it one error to name all
	// the rows that have none.
	NeedCoordinates bool
	// SkipUnplaced leaves such rows out instead.
	SkipUnplaced bool
	// Geographic, for the Haversine metric, keeps x and y from being taken for
	// latitude and longitude, since either could be either.
	Geographic bool
	// DefaultMetric says that distances are Euclidean only for want of a choice.
	DefaultMetric bool
	// HasDemand and HasCapacity say that the side sets that bound, and Uses, unless
	// nil, that a label is read. Otherwise a column that looks like a bound gets a warning.
	HasDemand, HasCapacity bool
	Uses                   func(label string) bool
}

// ReadPoints reads a table with a row for each point.
func ReadPoints(f File, opts PointOptions, limits Limits) (*Points, error) {
	return read(f, limits, opts.known(), false, func(s *sheet) (*Points, error) { return s.points(opts) })
}

func (s *sheet) points(opts PointOptions) (*Points, error) {
	at := s.top.header(opts.known())
	s.startBelow(s.top.rows[at])
	columns, err := s.pointColumns(opts)
	if err != nil {
		return nil, err
	}
	s.numeric = columns.numeric

	if s.width > 1 && len(opts.NameColumns) < 2 {
		s.unique.advice = "; take the names from another column with configMap.nameColumn, or from several with configMap.nameColumns"
	}
	table := &Points{NameColumn: cmp.Or(strings.Join(s.names(columns.name), ", "), "name"), CoordinateColumns: s.names(columns.coordinates)}
	if opts.DemandColumn != "" {
		table.DemandColumn = s.header[columns.demand]
	}
	if opts.CapacityColumn != "" {
		table.CapacityColumn = s.header[columns.capacity]
	}
	for _, label := range columns.labels {
		table.LabelColumns = append(table.LabelColumns, label.keys[0])
	}
	var unplaced []Point
	for s.nextRow() {
		if opts.SkipUnplaced && slices.ContainsFunc(columns.coordinates, func(c int) bool { return s.cells[c] == "" || isMissing(s.cells[c]) }) {
			continue
		}
		point, err := s.point(columns)
		if err != nil {
			return nil, err
		}
		s.noteName(columns.name[0], point.Name)
		if opts.NeedCoordinates && point.Coordinates == nil {
			unplaced = append(unplaced, point)
		}
		table.Points = append(table.Points, point)
	}
	switch err := s.end(); {
	case err != nil:
		return nil, err
	case len(unplaced) > 0:
		return nil, s.faultAt(0, columns.coordinates[0], "coordinates are missing in %s"+unplacedAdvice,
			list(len(unplaced), func(i int) string { return fmt.Sprintf("row %d (%s)", unplaced[i].Row, quote(unplaced[i].Name)) }))
	case table.endsInTotal():
		return nil, s.faultAt(table.Points[len(table.Points)-1].Row, columns.name[0], "this looks like a row of totals; delete it, or rename the point")
	}
	s.checkColumns(columns, s.top.rows[at+1:], opts)
	used := slices.Concat(columns.name, columns.coordinates, []int{columns.demand, columns.capacity})
	table.Reading = s.reading(s.describe(slices.Compact(slices.DeleteFunc(used, func(column int) bool { return column < 0 }))))
	if s.style.mark == ',' || (s.style.mark == anyMark && s.separator == ';') {
		for _, label := range columns.labels {
			table.usePoints(label)
		}
	}
	return table, nil
}

func (s *sheet) point(columns *pointColumns) (point Point, err error) {
	point.Row = s.row
	point.Name = s.cells[columns.name[0]]
	for _, column := range columns.name[1:] {
		if point.Name != "" && s.cells[column] != "" {
			point.Name += ", "
		}
		point.Name += s.cells[column]
	}
	if err := s.checkName(s.row, columns.name[0], point.Name); err != nil {
		return point, err
	}
	if point.Coordinates, err = s.coordinates(columns.coordinates); err != nil {
		return point, err
	}
	if point.Demand, err = s.bound(columns.demand); err != nil {
		return point, err
	}
	if point.Capacity, err = s.bound(columns.capacity); err != nil {
		return point, err
	}
	if point.Demand != nil && point.Capacity != nil && *point.Demand > *point.Capacity {
		return point, s.fault(columns.demand, "%s has demand %d, above its capacity %d", quote(point.Name), *point.Demand, *point.Capacity)
	}
	for _, label := range columns.labels {
		if s.cells[label.column] == "" {
			continue
		}
		if point.Labels == nil {
			point.Labels = map[string]string{}
		}
		for _, key := range label.keys {
			point.Labels[key] = s.cells[label.column]
		}
	}
	return point, nil
}

func (s *sheet) coordinates(columns []int) (coordinates []float64, err error) {
	if !slices.ContainsFunc(columns, func(column int) bool { return s.cells[column] != "" }) {
		return nil, nil
	}
	coordinates = make([]float64, len(columns))
	for i, column := range columns {
		if s.cells[column] == "" {
			return nil, s.fault(column, "the coordinate is missing"+unplacedAdvice)
		}
		advice := ""
		if last := s.cells[column][len(s.cells[column])-1]; last > '9' && isMissing(s.cells[column]) {
			advice = unplacedAdvice
		}
		if coordinates[i], err = s.number(column, advice); err != nil {
			return nil, err
		}
	}
	return coordinates, nil
}

func (s *sheet) bound(column int) (*int32, error) {
	if column < 0 || s.cells[column] == "" {
		return nil, nil
	}
	value, err := s.wholeNumber(column, "; leave the cell empty for the default of the side")
	if err != nil {
		return nil, err
	}
	return &value, nil
}

func (s *sheet) wholeNumber(column int, advice string) (int32, error) {
	value, err := s.number(column, advice)
	if err != nil {
		return 0, err
	}
	if value != math.Trunc(value) || value < 0 || value > math.MaxInt32 {
		return 0, s.fault(column, "%s is not a whole number from 0 to %d", quote(s.cells[column]), math.MaxInt32)
	}
	return int32(value), nil
}

// usePoints rewrites a label whose values are all numbers with decimal commas,
// so that an expression reads them as it would those of a clean table.
func (t *Points) usePoints(label labelColumn) {
	for _, p := range t.Points {
		if value, has := p.Labels[label.keys[0]]; has && (strings.Contains(value, ".") || !isNumber(value)) {
			return
		}
	}
	for _, p := range t.Points {
		if value := p.Labels[label.keys[0]]; strings.Count(value, ",") == 1 {
			for _, key := range label.keys {
				p.Labels[key] = plainNumber(tidy(value), ',')
			}
		}
	}
}
