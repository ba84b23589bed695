package table

import (
	"errors"
	"slices"
	"strings"
)

// These are wrapped by the error of a table that lacks a column which the
// options name.
var (
	ErrNoNameColumn       = errors.New("there is no name column")
	ErrNoCoordinateColumn = errors.New("there is no coordinate column")
)

var errNoColumn = errors.New("there is no column")

var (
	latitudes  = []string{"lat", "latitude"}
	longitudes = []string{"lon", "lng", "long", "longitude"}
	axes       = []string{"x", "y", "z"}
)

// known tells the names by which the header of a table of points is recognised.
func (o PointOptions) known() func(string) bool {
	return oneOf(slices.Concat([]string{"name", "id", "demand", "capacity", o.DemandColumn, o.CapacityColumn}, o.NameColumns, latitudes, longitudes, axes, o.CoordinateColumns)...)
}

// pointColumns says what each column of a table of points is for. One that the
// table lacks is -1.
type pointColumns struct {
	demand, capacity  int
	name, coordinates []int
	labels            []labelColumn
	// isNumeric has the columns of coordinates and bounds.
	isNumeric map[int]bool
}

type labelColumn struct {
	column int
	// keys are the column's name and, if it differs and is free, its lower case.
	keys []string
}

func (c *pointColumns) numeric(column int) bool { return c.isNumeric[column] }

func (s *sheet) pointColumns(opts PointOptions) (_ *pointColumns, err error) {
	if !slices.ContainsFunc(s.header, opts.known()) && slices.ContainsFunc(s.header, isNumber) {
		return nil, s.faultAt(s.headerRow, -1, "the table has no header; add a first row that names the columns, such as name,x,y")
	}
	c := &pointColumns{}
	if c.demand, err = s.boundColumn(opts.DemandColumn, "demand", opts.CapacityColumn); err != nil {
		return nil, err
	}
	if c.capacity, err = s.boundColumn(opts.CapacityColumn, "capacity", opts.DemandColumn); err != nil {
		return nil, err
	}
	if c.coordinates, err = s.coordinateColumns(opts); err != nil {
		return nil, err
	}
	c.isNumeric = map[int]bool{c.demand: true, c.capacity: true}
	for _, column := range c.coordinates {
		if c.numeric(column) {
			return nil, s.faultAt(s.headerRow, column, "a column can serve only once, as a coordinate or a bound")
		}
		c.isNumeric[column] = true
	}
	if c.name, err = s.nameColumns(opts, c); err != nil {
		return nil, err
	}
	if len(c.name) == 1 && c.numeric(c.name[0]) {
		return nil, s.faultAt(s.headerRow, c.name[0], "a column cannot hold both the names and a coordinate or a bound")
	}
	if opts.NeedCoordinates && c.coordinates == nil {
		return nil, s.faultAt(s.headerRow, -1, "distances need coordinates, but there is no x or latitude among %s; "+
			"name them with configMap.coordinateColumns, or give the costs as a matrix or as pairs", s.columnList())
	}
	c.labels, err = s.labelColumns(c)
	return c, err
}

// boundColumn finds the column that was asked for, or else the usual one, unless that has the other bound.
func (s *sheet) boundColumn(asked, usual, other string) (int, error) {
	if asked == "" {
		return s.find(func(name string) bool { return strings.EqualFold(name, usual) && !strings.EqualFold(name, other) })
	}
	columns, err := s.named(errNoColumn, asked)
	if err != nil {
		return -1, err
	}
	return columns[0], nil
}

func (s *sheet) nameColumns(opts PointOptions, c *pointColumns) ([]int, error) {
	if len(opts.NameColumns) > 0 {
		return s.named(ErrNoNameColumn, opts.NameColumns...)
	}
	column, err := s.usualName(c)
	return []int{column}, err
}

func (s *sheet) usualName(c *pointColumns) (int, error) {
	for _, usual := range []string{"name", "id"} {
		if column, err := s.find(oneOf(usual)); column >= 0 || err != nil {
			return column, err
		}
	}
	switch first := slices.IndexFunc(s.header, filled); {
	case s.width == 1:
		return -1, s.faultAt(s.headerRow, -1, `%s could be a header or a point; put "name" above a list of names, `+
			"and separate columns with commas, semicolons or tabs", quote(s.header[0]))
	case !c.numeric(first):
		return first, nil
	case first > 0:
		return 0, nil // An index, as data frames write it.
	default:
		return -1, s.faultAt(s.headerRow, -1, `there is no "name" among %s; add it, or name another with configMap.nameColumn`, s.columnList())
	}
}

func (s *sheet) coordinateColumns(opts PointOptions) ([]int, error) {
	if len(opts.CoordinateColumns) == 0 {
		return s.usualCoordinates(opts)
	}
	columns, err := s.named(ErrNoCoordinateColumn, opts.CoordinateColumns...)
	if opts.Geographic && len(columns) == 2 && isLongitude(s.header[columns[0]]) && isLatitude(s.header[columns[1]]) {
		slices.Reverse(columns)
	}
	return columns, err
}

// These match "Lat" and "pickup_latitude", but not "latency".
var (
	isLatitude  = wordSet("lat latitude latitud breite breitengrad breedtegraad").in
	isLongitude = wordSet("lon lng long longitude longitud länge längengrad lengtegraad").in
)

func (s *sheet) usualCoordinates(opts PointOptions) ([]int, error) {
	sphere, err := s.series(latitudes, longitudes)
	if err != nil {
		return nil, err
	}
	if len(sphere) == 1 {
		return nil, s.faultAt(s.headerRow, sphere[0], "there is no longitude to go with it; name them with configMap.coordinateColumns")
	}
	if sphere != nil && opts.Geographic {
		return sphere, nil
	}
	plane, err := s.series(axes[:1], axes[1:2], axes[2:])
	switch {
	case err != nil:
		return nil, err
	case plane == nil:
		return sphere, nil
	case opts.Geographic:
		return nil, s.faultAt(s.headerRow, plane[0], "this could be the latitude or the longitude; name both with configMap.coordinateColumns, latitude first")
	case sphere != nil:
		return nil, s.faultAt(s.headerRow, plane[0], "the coordinates could start here or at %s; name them with configMap.coordinateColumns", quote(s.header[sphere[0]]))
	default:
		return plane, nil
	}
}

// series finds a column for each list of synonyms, up to the first that has none.
func (s *sheet) series(synonyms ...[]string) (columns []int, err error) {
	for _, words := range synonyms {
		column, err := s.find(oneOf(words...))
		if column < 0 {
			return columns, err
		}
		columns = append(columns, column)
	}
	return columns, nil
}

func (s *sheet) labelColumns(c *pointColumns) ([]labelColumn, error) {
	var labels []labelColumn
	taken := map[string]bool{}
	for column, name := range s.header {
		if name == "" {
			continue
		}
		if taken[name] {
			return nil, s.faultAt(s.headerRow, column, "two columns have this name; rename one")
		}
		if taken[name] = true; (len(c.name) > 1 || column != c.name[0]) && !c.numeric(column) {
			labels = append(labels, labelColumn{column, []string{name}})
		}
	}
	for i, label := range labels {
		if lower := strings.ToLower(label.keys[0]); !taken[lower] {
			taken[lower] = true
			labels[i].keys = []string{label.keys[0], lower}
		}
	}
	return labels, nil
}

// checkColumns warns of columns that may have been meant for another use.
func (s *sheet) checkColumns(c *pointColumns, data []sampledRow, opts PointOptions) {
	if opts.NeedCoordinates && opts.DefaultMetric && slices.ContainsFunc(s.names(c.coordinates), isLatitude) {
		s.warnAt(s.headerRow, -1, "there are latitudes, but distances are Euclidean; for kilometres, set spec.cost.metric to Haversine")
	}
	for _, label := range c.labels {
		name, cells := label.keys[0], columnOf(data, label.column)
		if !slices.ContainsFunc(s.header, opts.known()) && !isHeading(s.header[c.name[0]]) && slices.Contains(cells, name) {
			s.warnAt(s.headerRow, label.column, `this row was read as the header, but looks like a point; if it is, put a row above it that starts with "name"`)
		}
		values := numbersOf(slices.DeleteFunc(cells, func(cell string) bool { return cell == "" }))
		counts := len(values) > 0 && all(values, func(v float64) bool { return isInteger(v) && v >= 0 })
		if !counts || traitWords.in(name) || costWords.starts(name) || opts.Uses == nil || slices.ContainsFunc(label.keys, opts.Uses) || slices.Contains(c.name, label.column) {
			continue
		}
		// Small whole numbers that are all that a table says of its points have no other use.
		const small = 100
		sole := s.width == 2 && slices.Max(values) <= small && !consecutive(values) && !keyWords.in(name)
		switch {
		case demandWords.starts(name):
			if c.demand < 0 && !opts.HasDemand {
				s.warnAt(s.headerRow, label.column, "this is not used; if it is the fewest partners, name it with configMap.demandColumn")
			}
		case c.capacity < 0 && !opts.HasCapacity && (capacityWords.in(name) || sole):
			s.warnAt(s.headerRow, label.column, "this is not used; if it is the most partners, name it with configMap.capacityColumn")
		}
	}
}
