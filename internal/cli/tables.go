package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/create"
	"github.com/mmdc-dev/matching-operator/internal/cli/manifest"
	"github.com/mmdc-dev/matching-operator/internal/cli/workbook"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/solver"
)

// tableReader turns the table flags into a problem, and notes how its tables were read.
type tableReader struct {
	*tableFlags

	streams Streams
	sources *source.Set
	// files holds the name of each file, by that of its ConfigMap.
	files map[string]string
	// stdinTaken says that a table was read from standard input.
	stdinTaken bool
	// nameUsed and coordinatesUsed say that some table had the shared columns,
	// and lacking is the error of one that had not.
	nameUsed, coordinatesUsed bool
	lacking                   *table.Error

	layouts   []string
	nameless  bool
	ownBounds [2]bool
	kept      []create.Table
}

// read returns a problem whose sources are the files themselves, so that every
// message about them gives the user's own rows.
func (f *tableFlags) read(streams Streams, name string) (input, error) {
	costWords, err := f.costWords()
	if err = cmp.Or(f.check(), err); err != nil {
		return input{}, err
	}
	mp := &v1alpha1.MatchingProblem{Spec: f.spec}
	mp.APIVersion, mp.Kind, mp.Name = v1alpha1.GroupVersion.String(), v1alpha1.MatchingProblemKind, name
	f.aims.applyTo(&mp.Spec)
	for i, side := range []*v1alpha1.Side{&mp.Spec.Left, &mp.Spec.Right} {
		if side.Loads, err = f.loads[i].loads(); err != nil {
			return input{}, err
		}
	}
	if f.oneToOne {
		mp.Spec.Left.Capacity, mp.Spec.Right.Capacity = new(int32(1)), new(int32(1))
	}
	r := &tableReader{tableFlags: f, streams: streams, files: map[string]string{}}
	r.sources = &source.Set{Words: costWords, OnTable: r.note}
	for _, role := range roles {
		for _, path := range *f.paths[role.name] {
			if err := r.add(mp, role.name, path); err != nil {
				return input{}, err
			}
		}
	}
	if (f.shared.NameColumn != "" && !r.nameUsed) || (f.shared.CoordinateColumns != nil && !r.coordinatesUsed) {
		if r.lacking != nil {
			return input{}, r.lacking
		}
		return input{}, errors.New("--name-column and --coordinate-columns need a table of points to apply to")
	}
	if mp, err = admit(mp); err != nil {
		return input{}, errors.New(report.InFlags(strings.TrimPrefix(err.Error(), name+": "), r.ownBounds))
	}
	return input{problem: mp, sources: r.sources, tables: r}, nil
}

// admit validates a problem and fills in its defaults, as for a manifest.
func admit(mp *v1alpha1.MatchingProblem) (*v1alpha1.MatchingProblem, error) {
	text, err := json.Marshal(mp, standardJSON)
	if err != nil {
		return nil, err
	}
	for object, err := range manifest.Objects(text) {
		if err != nil {
			return nil, err
		}
		mp = object.(*v1alpha1.MatchingProblem)
	}
	return mp, nil
}

func (r *tableReader) add(mp *v1alpha1.MatchingProblem, role, path string) error {
	file, err := r.file(path)
	if err != nil {
		return err
	}
	ref := v1alpha1.ConfigMapKey{Name: mp.Name + "-" + role, Key: role + ".csv"}
	if _, taken := r.files[ref.Name]; taken {
		ref.Name += strconv.Itoa(len(r.files))
	}
	r.files[ref.Name] = file.Name
	r.sources.AddFile(ref, file)
	if given := r.columns[role]; given != nil && *given != nil {
		ref.Columns = new([]intstr.IntOrString)
		for _, column := range *given {
			*ref.Columns = append(*ref.Columns, intstr.FromString(column))
		}
	}
	switch role {
	case create.Left:
		mp.Spec.Left.PointsFrom = append(mp.Spec.Left.PointsFrom, r.pointsSource(ref, file, r.points[solver.Left]))
	case create.Right:
		mp.Spec.Right.PointsFrom = append(mp.Spec.Right.PointsFrom, r.pointsSource(ref, file, r.points[solver.Right]))
	default:
		*create.Sources(&mp.Spec, role) = append(*create.Sources(&mp.Spec, role), v1alpha1.TableSource{ConfigMap: ref})
	}
	return nil
}

func (r *tableReader) file(path string) (file table.File, err error) {
	sheet := r.sheet
	switch {
	case path != "-":
		file.Name = path
		file.Data, err = os.ReadFile(path)
		if at := strings.Index(strings.ToLower(path), ".xlsx#"); errors.Is(err, os.ErrNotExist) && at >= 0 {
			sheet = path[at+len(".xlsx#"):]
			file.Data, err = os.ReadFile(path[:at+len(".xlsx")])
		}
	case r.stdinTaken:
		err = errors.New("only one table can come from standard input")
	default:
		r.stdinTaken, file.Name = true, "standard input"
		file.Data, err = io.ReadAll(r.streams.In)
	}
	if err == nil && workbook.Is(file.Data) {
		file.Data, err = workbook.ToCSV(file.Data, sheet, func(text string) { r.streams.warn(file.Name + ": " + text) })
		if err != nil {
			err = fmt.Errorf("%s: %w", file.Name, err)
		}
	}
	return file, err
}

// pointsSource takes the side's own columns, or else the shared ones if the table has them.
func (r *tableReader) pointsSource(ref v1alpha1.ConfigMapKey, file table.File, columns v1alpha1.PointsTable) v1alpha1.PointsSource {
	has := func(opts table.PointOptions, missing error) bool {
		_, err := table.ReadPoints(file, opts, table.Limits{Bytes: 1 << 30, Rows: 1})
		if errors.Is(err, missing) {
			r.lacking, _ = errors.AsType[*table.Error](err)
		}
		return !errors.Is(err, missing)
	}
	if columns.CoordinateColumns == nil && r.shared.CoordinateColumns != nil &&
		has(table.PointOptions{CoordinateColumns: r.shared.CoordinateColumns}, table.ErrNoCoordinateColumn) {
		columns.CoordinateColumns, r.coordinatesUsed = r.shared.CoordinateColumns, true
	}
	if columns.NameColumn == "" && columns.NameColumns == nil && r.shared.NameColumn != "" &&
		has(table.PointOptions{NameColumns: []string{r.shared.NameColumn}, CoordinateColumns: columns.CoordinateColumns}, table.ErrNoNameColumn) {
		columns.NameColumn, r.nameUsed = r.shared.NameColumn, true
	}
	columns.ConfigMapKey, columns.SkipMissingCoordinates = ref, r.shared.SkipMissingCoordinates
	return v1alpha1.PointsSource{ConfigMap: &columns}
}

// note is source.Set.OnTable.
func (r *tableReader) note(ref v1alpha1.ConfigMapKey, t table.Table) error {
	role, reading := strings.TrimSuffix(ref.Key, ".csv"), t.Read()
	points, isPoints := t.(*table.Points)
	// That is what a failed export leaves.
	if reading.Empty && role != create.Forbid && role != create.Require {
		lacks := map[bool]string{true: "points", false: "costs"}[isPoints]
		return problem.Invalid(problem.SpecPath, "%s: the table has a header but no %s", r.files[ref.Name], lacks)
	}
	if isPoints && slices.ContainsFunc(points.Points, func(p table.Point) bool { return p.Demand != nil || p.Capacity != nil }) {
		r.ownBounds[slices.Index([]string{create.Left, create.Right}, role)] = true
	}
	r.layouts, r.nameless = append(r.layouts, fmt.Sprintf("%s (%s)", r.files[ref.Name], reading.Layout)), r.nameless || reading.Nameless
	if r.keep {
		r.kept = append(r.kept, create.Table{Table: t, Role: role})
	}
	return nil
}

// finish does what --one-to-one can only once the points are counted.
func (r *tableReader) finish(p *problem.Problem) {
	if !r.oneToOne {
		return
	}
	for i, s := range p.Sides() {
		if len(s.Points) > len(p.Sides()[1-i].Points) && s.Spec.Demand == nil {
			s.Spec.Demand = new(int32(0))
		}
		if slices.ContainsFunc(s.Bounds, func(b solver.Bounds) bool { return b.Capacity > 1 }) {
			p.Warn(problem.SpecPath, "the table of --%s has capacities above 1, which --one-to-one does not override", s.Name)
		}
	}
	_ = p.Resolve() // A lower demand makes nothing invalid.
}

// advice adds to a failure what only the flags can do or have done.
func (r *tableReader) advice(message string) string {
	switch {
	case strings.HasPrefix(message, "spec.cost.") && strings.Contains(message, " "+table.ErrNotANumber.Error()):
		return "; to give words a cost, use --cost-words"
	case r.lacking != nil && strings.Contains(message, "]: "+r.lacking.File):
		return "\nnote: the default was used, since " + r.lacking.Cause.Error()
	default:
		return ""
	}
}
