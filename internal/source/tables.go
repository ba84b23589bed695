package source

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"k8s.io/apimachinery/pkg/util/intstr"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/budget"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/table"
)

// Form is how one kind of table is read.
type Form[T any] struct {
	// Row and Cell are the bytes that each takes.
	Row, Cell int
	// MinColumns and MaxColumns bound the length of configMap.columns.
	MinColumns, MaxColumns int
	Parse                  func(f table.File, columns []string, limits table.Limits) (*T, error)
}

// ReadTable returns the table of the source at path, and an origin that lacks only the row.
func ReadTable[T any, P interface {
	*T
	table.Table
}](l Loader, path *field.Path, ref v1alpha1.ConfigMapKey, form Form[T]) (_ *T, at problem.Origin, _ error) {
	columns, err := form.columns(path.Child("configMap", "columns"), ref.Columns)
	if err != nil {
		return nil, at, err
	}
	file, err := l.file(path, ref)
	if err != nil {
		return nil, at, err
	}
	read, err := budget.ReadTable(l.Budget, path, file, form.Row, form.Cell, func(f table.File, limits table.Limits) (*T, error) {
		return form.Parse(f, columns, limits)
	})
	if err != nil {
		return nil, at, err
	}
	for _, warning := range P(read).Read().Warnings {
		l.Warn(path, "%s", warning)
	}
	for i, side := range l.Sides() {
		side.Heading = cmp.Or(side.Heading, P(read).Read().Headings[i])
	}
	if l.OnTable != nil {
		err = l.OnTable(ref, P(read))
	}
	return read, problem.Origin{Path: path, File: file.Name}, err
}

// CostOptions returns those for a table of costs or of pairs.
func (l Loader) CostOptions(columns []string) table.CostOptions {
	return table.CostOptions{
		Words: l.Words, Maximize: problem.Maximizes(l.Spec), Columns: columns, Headings: [2]string{l.Left.Heading, l.Right.Heading},
		Repeats: problem.MaxPerPair(l.Spec) > 1,
	}
}

func (f Form[T]) columns(path *field.Path, given *[]intstr.IntOrString) (columns []string, _ error) {
	switch {
	case given == nil:
		return nil, nil
	case f.MaxColumns == 0:
		return nil, problem.Invalid(path, "does not apply to this kind of table")
	case f.MinColumns == f.MaxColumns && len(*given) != f.MinColumns:
		return nil, problem.Invalid(path, "needs %d columns, not %d", f.MinColumns, len(*given))
	case len(*given) < f.MinColumns || len(*given) > f.MaxColumns:
		return nil, problem.Invalid(path, "needs from %d to %d columns, not %d", f.MinColumns, f.MaxColumns, len(*given))
	}
	for _, column := range *given {
		columns = append(columns, column.String())
	}
	return columns, nil
}

func (l *pointLoader) addTable(path *field.Path, source *v1alpha1.PointsTable) error {
	opts := l.columns
	opts.NameColumns, opts.CoordinateColumns, opts.SkipUnplaced = source.NameColumns, source.CoordinateColumns, source.SkipMissingCoordinates
	opts.DemandColumn, opts.CapacityColumn = source.DemandColumn, source.CapacityColumn
	if source.NameColumn != "" {
		if len(source.NameColumns) > 0 {
			return problem.Invalid(path.Child("configMap"), "give only one of nameColumn and nameColumns")
		}
		opts.NameColumns = []string{source.NameColumn}
	}
	read, at, err := ReadTable(l.Loader, path, source.ConfigMapKey, Form[table.Points]{
		Row: budget.Point, Cell: budget.Label / 2,
		Parse: func(f table.File, _ []string, limits table.Limits) (*table.Points, error) {
			return table.ReadPoints(f, opts, limits)
		},
	})
	if err != nil {
		return err
	}
	if !slices.Contains([]string{"name", "id"}, strings.ToLower(read.NameColumn)) {
		l.side.Heading = cmp.Or(l.side.Heading, read.NameColumn)
	}
	bytes := 0
	for _, row := range read.Points {
		bytes += budget.Point + len(row.Name) + budget.Coordinate*len(row.Coordinates)
		// Copies let go of the table's text.
		row.Name = strings.Clone(row.Name)
		for key, value := range row.Labels {
			bytes, row.Labels[key] = bytes+budget.Label+len(value), strings.Clone(value)
		}
		point := v1alpha1.Point{Name: row.Name, Coordinates: row.Coordinates, Demand: row.Demand, Capacity: row.Capacity, Labels: row.Labels}
		if err := l.side.Add(point, at.At(row.Row)); err != nil {
			return err
		}
	}
	return l.Budget.Spend(path, bytes)
}

// LoadPairLists reads forbidFrom and requireFrom, once the problem has all its points.
func (l Loader) LoadPairLists(ctx context.Context) (err error) {
	if l.ForbidRows, err = l.pairRows(ctx, "forbidFrom", l.Spec.ForbidFrom); err == nil {
		l.RequireRows, err = l.pairRows(ctx, "requireFrom", l.Spec.RequireFrom)
	}
	return err
}

func (l Loader) pairRows(ctx context.Context, name string, sources []v1alpha1.TableSource) (rows []problem.Row, _ error) {
	isPoint := func(name string) bool {
		return l.Left.Find(name) != problem.Absent || l.Right.Find(name) != problem.Absent
	}
	form := Form[table.PairList]{2 * budget.Pair, budget.Cell, 2, 2, func(f table.File, columns []string, limits table.Limits) (*table.PairList, error) {
		return table.ReadPairList(f, l.CostOptions(columns), isPoint, limits)
	}}
	for i, source := range sources {
		read, at, err := ReadTable(l, problem.SpecPath.Child(name).Index(i), source.ConfigMap, form)
		if err != nil {
			return nil, err
		}
		bytes := form.Row * len(read.Pairs.Pairs)
		for _, name := range slices.Concat(read.Left, read.Right) {
			bytes += len(name)
		}
		if err := cmp.Or(ctx.Err(), l.Budget.Spend(at.Path, bytes)); err != nil {
			return nil, err
		}
		for _, pair := range read.Pairs.Pairs {
			rows = append(rows, problem.Row{Pair: v1alpha1.Pair{Left: read.Left[pair.Left], Right: read.Right[pair.Right]}, At: at.At(pair.Row)})
		}
	}
	return rows, nil
}
