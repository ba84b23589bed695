package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"

	"github.com/go-json-experiment/json"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/manifest"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/table"
)

// tableLimits keep a small gzip file from taking all memory.
var tableLimits = table.Limits{Bytes: 1 << 30}

// latitudeColumn matches "Lat" and "latitude_deg", but not "latency".
var latitudeColumn = regexp.MustCompile(`(?i)\Alat(itude)?(\PL|\z)`)

// tableFiles are the files that the table flags name. Points have been read,
// and costs have not. Any may be nil.
type tableFiles struct {
	left, right   *table.Points
	matrix, pairs *table.File
}

// tableReader turns the table flags into a problem.
type tableReader struct {
	*tableFlags

	streams Streams
	input   input
	// stdinTaken says that a table was read from standard input.
	stdinTaken bool
	// nameUsed and coordinatesUsed say that some table had the shared columns,
	// and lacking is the error of one that had not.
	nameUsed, coordinatesUsed bool
	lacking                   error
}

// read returns a problem whose sources are the files themselves, so that every
// message about them gives the user's own rows.
func (f *tableFlags) read(streams Streams, name string) (_ input, files tableFiles, err error) {
	if err := f.check(); err != nil {
		return input{}, files, err
	}
	mp := &v1alpha1.MatchingProblem{Spec: f.spec}
	mp.APIVersion, mp.Kind, mp.Name = v1alpha1.GroupVersion.String(), v1alpha1.MatchingProblemKind, name
	if f.maximize {
		mp.Spec.Objective = v1alpha1.ObjectiveMaximize
	}
	if f.bestEffort {
		mp.Spec.OnInfeasible = v1alpha1.InfeasibleBestEffort
	}
	r := tableReader{tableFlags: f, streams: streams, input: input{problem: mp, sources: new(source.Set)}}

	if files.left, err = r.points("left", f.left, &mp.Spec.Left); err != nil {
		return input{}, files, err
	}
	if files.right, err = r.points("right", f.right, &mp.Spec.Right); err != nil {
		return input{}, files, err
	}
	if (f.columns.name != "" && !r.nameUsed) || (f.columns.coordinates != nil && !r.coordinatesUsed) {
		return input{}, files, cmp.Or(r.lacking, errors.New("--name-column and --coordinate-columns need a table of points to apply to"))
	}
	if files.matrix, err = r.costs("matrix", f.matrix, &mp.Spec.Cost.MatrixFrom); err != nil {
		return input{}, files, err
	}
	if files.pairs, err = r.costs("pairs", f.pairs, &mp.Spec.Cost.PairsFrom); err != nil {
		return input{}, files, err
	}
	r.input.problem, err = admit(mp)
	return r.input, files, err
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

func (r *tableReader) file(path string) (file table.File, err error) {
	switch {
	case path != "-":
		file.Name = path
		file.Data, err = os.ReadFile(path)
	case r.stdinTaken:
		err = errors.New("only one table can come from standard input")
	default:
		r.stdinTaken, file.Name = true, "standard input"
		file.Data, err = io.ReadAll(r.streams.In)
	}
	return file, err
}

func (r *tableReader) addSource(role string, file table.File) v1alpha1.ConfigMapKey {
	ref := v1alpha1.ConfigMapKey{Name: r.input.problem.Name + "-" + role, Key: role + ".csv"}
	r.input.sources.AddFile(ref, file)
	return ref
}

func (r *tableReader) points(role string, flags pointsFlags, side *v1alpha1.Side) (*table.Points, error) {
	if flags.path == "" {
		return nil, nil
	}
	file, err := r.file(flags.path)
	if err != nil {
		return nil, err
	}
	points, opts, err := r.readPoints(file, flags.columns)
	if err != nil {
		return nil, err
	}
	if len(points.Points) == 0 {
		return nil, fmt.Errorf("%s: the table has a header but no points", file.Name)
	}
	if opts.NeedCoordinates && r.spec.Cost.Metric == "" && latitudeColumn.MatchString(points.CoordinateColumns[0]) {
		r.streams.warn(file.Name + " has latitudes, but distances are Euclidean; for kilometres, add --metric Haversine")
	}
	side.PointsFrom = []v1alpha1.PointsSource{{ConfigMap: &v1alpha1.PointsTable{
		ConfigMapKey: r.addSource(role, file), NameColumn: opts.NameColumn, CoordinateColumns: opts.CoordinateColumns,
	}}}
	return points, nil
}

// readPoints takes the table's own columns, or else the shared ones if it has them.
func (r *tableReader) readPoints(file table.File, own columnFlags) (*table.Points, table.PointOptions, error) {
	opts := table.PointOptions{
		NameColumn:        cmp.Or(own.name, r.columns.name),
		CoordinateColumns: own.coordinates,
		NeedCoordinates:   r.matrix == "" && r.pairs == "" && r.spec.Cost.Default == nil,
		Geographic:        r.spec.Cost.Metric == v1alpha1.MetricHaversine,
	}
	sharedName, sharedCoordinates := own.name == "" && r.columns.name != "", own.coordinates == nil && r.columns.coordinates != nil
	if sharedCoordinates {
		opts.CoordinateColumns = r.columns.coordinates
	}
	var lacking error
	for {
		points, err := table.ReadPoints(file, opts, tableLimits)
		switch {
		case sharedName && errors.Is(err, table.ErrNoNameColumn):
			sharedName, opts.NameColumn = false, ""
		case sharedCoordinates && errors.Is(err, table.ErrNoCoordinateColumn):
			sharedCoordinates, opts.CoordinateColumns = false, nil
		case err != nil && lacking != nil:
			return nil, opts, fmt.Errorf("%w\nnote: the default was used, since %w", err, errors.Unwrap(lacking))
		case err != nil:
			return nil, opts, err
		default:
			r.nameUsed, r.coordinatesUsed = r.nameUsed || sharedName, r.coordinatesUsed || sharedCoordinates
			r.lacking = errors.Join(r.lacking, lacking)
			return points, opts, nil
		}
		lacking = err
	}
}

func (r *tableReader) costs(role, path string, from *[]v1alpha1.TableSource) (*table.File, error) {
	if path == "" {
		return nil, nil
	}
	file, err := r.file(path)
	if err == nil && len(r.words) > 0 {
		file.Data, err = r.withoutWords(file)
	}
	if err == nil && headerOnly(role, file) {
		err = fmt.Errorf("%s: the table has a header but no costs", file.Name)
	}
	*from = []v1alpha1.TableSource{{ConfigMap: r.addSource(role, file)}}
	return &file, err
}

// headerOnly tells what a failed export leaves, without reading a large table twice.
func headerOnly(role string, file table.File) bool {
	limits := table.Limits{Bytes: 1 << 20, Rows: 1}
	if role == "matrix" {
		matrix, err := table.ReadMatrix(file, limits)
		return err == nil && len(matrix.Left) == 0
	}
	pairs, err := table.ReadPairs(file, table.PairOptions{}, limits)
	return err == nil && len(pairs.Pairs) == 0
}

// withoutWords rewrites a table of pairs with numbers for its words, and with
// every pair on the line where it was.
func (r *tableReader) withoutWords(file table.File) ([]byte, error) {
	words, err := r.costWords()
	if err != nil {
		return nil, err
	}
	pairs, err := table.ReadPairs(file, table.PairOptions{Words: words}, tableLimits)
	if err != nil {
		return nil, err
	}
	var text []byte
	i, row := -1, 1
	for line := range pairs.Lines() {
		for ; i >= 0 && row < pairs.Pairs[i].Row; row++ {
			text = append(text, '\n')
		}
		if i >= 0 || len(pairs.Pairs) == 0 || pairs.Pairs[0].Row > 1 {
			text, row = append(text, line...), row+bytes.Count(line, []byte("\n"))
		}
		i++
	}
	return text, nil
}
