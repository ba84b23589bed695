package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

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
	Points []Point
	// NameColumn, CoordinateColumns and LabelColumns are as in the header. A
	// column of names that has no name is called "name".
	NameColumn                      string
	CoordinateColumns, LabelColumns []string
}

// PointOptions say how to read a table of points.
type PointOptions struct {
	// NameColumn defaults to "name", then "id", then the first column.
	NameColumn string
	// CoordinateColumns default to x, y and z, or to latitude and longitude.
	CoordinateColumns []string
	// NeedCoordinates, for costs from a metric, makes it one error to name all
	// the rows that have none.
	NeedCoordinates bool
	// Geographic, for the Haversine metric, keeps x and y from being taken for
	// latitude and longitude, since either could be either.
	Geographic bool
}

// ReadPoints reads a table with a row for each point.
func ReadPoints(f File, opts PointOptions, limits Limits) (*Points, error) {
	known := opts.known()
	s, err := open(f, limits, known)
	if err != nil {
		return nil, err
	}
	s.startBelow(s.top.rows[s.top.header(known)])
	columns, err := s.pointColumns(opts)
	if err != nil {
		return nil, err
	}
	s.numeric = columns.numeric

	table := &Points{NameColumn: cmp.Or(s.header[columns.name], "name"), CoordinateColumns: s.names(columns.coordinates)}
	for _, label := range columns.labels {
		table.LabelColumns = append(table.LabelColumns, label.keys[0])
	}
	var rows []int
	var unplaced []string
	for s.nextRow() {
		point, err := s.point(columns)
		if err != nil {
			return nil, err
		}
		if opts.NeedCoordinates && point.Coordinates == nil {
			unplaced = append(unplaced, fmt.Sprintf("row %d (%s)", point.Row, quote(point.Name)))
		}
		table.Points, rows = append(table.Points, point), append(rows, s.row)
	}
	switch {
	case s.failure != nil:
		return nil, s.failure
	case len(unplaced) > 0:
		return nil, s.faultAt(0, columns.coordinates[0], "coordinates are missing in %s; fill them in or delete the rows",
			list(len(unplaced), func(i int) string { return unplaced[i] }))
	case table.endsInTotal():
		return nil, s.faultAt(rows[len(rows)-1], columns.name, "this looks like a row of totals; delete it, or rename the point")
	}
	if err := s.unique(columns.name, rows, func(i int) string { return table.Points[i].Name }); err != nil {
		return nil, err
	}
	if s.style.mark == ',' || (s.style.mark == anyMark && s.separator == ';') {
		for _, label := range columns.labels {
			table.usePoints(label)
		}
	}
	return table, nil
}

func (s *sheet) point(columns *pointColumns) (point Point, err error) {
	point.Row = s.row
	if point.Name, err = s.name(columns.name); err != nil {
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
			return nil, s.fault(column, "the coordinate is missing")
		}
		if coordinates[i], err = s.number(column, ""); err != nil {
			return nil, err
		}
	}
	return coordinates, nil
}

func (s *sheet) bound(column int) (*int32, error) {
	if column < 0 || s.cells[column] == "" {
		return nil, nil
	}
	value, err := s.number(column, "; leave the cell empty for the default of the side")
	if err != nil {
		return nil, err
	}
	if value != math.Trunc(value) || value < 0 || value > math.MaxInt32 {
		return nil, s.fault(column, "%s is not a whole number from 0 to %d", quote(s.cells[column]), math.MaxInt32)
	}
	return new(int32(value)), nil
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
