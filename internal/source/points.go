package source

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"

	"k8s.io/apimachinery/pkg/runtime/schema"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/table"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// pointLoader adds the points of one side's pointsFrom.
type pointLoader struct {
	Loader

	side    *problem.Side
	columns table.PointOptions
	// Selectors may overlap. taken holds the kind of each live point so far, and
	// untaken the objects that are none yet.
	taken   map[string]schema.GroupKind
	untaken map[schema.GroupKind]map[string]client.Object
}

// LoadPoints indexes the inline points of a side, and adds those of pointsFrom.
// Tables are read with the given options, and the columns that their entries name.
func (l Loader) LoadPoints(ctx context.Context, side *problem.Side, columns table.PointOptions) error {
	if err := side.Index(); err != nil {
		return err
	}
	loader := &pointLoader{l, side, columns, map[string]schema.GroupKind{}, map[schema.GroupKind]map[string]client.Object{}}
	live := selections(l.Spec, side.Name)
	for i := range side.Spec.PointsFrom {
		path, entry := side.Path().Child("pointsFrom").Index(i), &side.Spec.PointsFrom[i]
		given := []bool{entry.ConfigMap != nil, entry.Nodes != nil, entry.Pods != nil, entry.Objects != nil}
		err := ctx.Err()
		switch {
		case err != nil:
		case len(slices.DeleteFunc(given, func(is bool) bool { return !is })) != 1:
			err = problem.Invalid(path, "give exactly one of configMap, nodes, pods and objects")
		case entry.ConfigMap != nil:
			err = loader.addTable(path, entry.ConfigMap)
		default:
			err, live = loader.addObjects(live[0]), live[1:]
		}
		if err := cmp.Or(err, l.Budget.CheckPoints(side)); err != nil {
			return err
		}
	}
	return nil
}

// member is a point of a live source.
type member struct {
	v1alpha1.Point

	statefulSet string
}

// addObjects adds the points of a live source in the order of their names.
func (l *pointLoader) addObjects(sel *selection) error {
	kind := sel.Kind.GroupKind()
	if l.untaken[kind] == nil {
		l.untaken[kind] = maps.Clone(l.objects[kind])
	}
	objects, err := l.selected(sel, l.untaken[kind])
	if err := cmp.Or(err, l.mayLabel(l.Spec, l.side.Name, sel)); err != nil {
		return err
	}
	if _, listed := l.listings[sel.Key()]; sel.listed && !listed && len(l.objects[kind]) == 0 {
		l.Warn(sel.path, "the files have no %s", words.Quote(kind.String()))
	}
	l.side.Live = true
	var members []member
	for _, object := range objects {
		if object.Gone || sel.Ready && !object.Ready || l.taken[object.Name] == kind {
			continue
		}
		point, err := l.pointOf(sel, object)
		if err != nil {
			return err
		}
		members = append(members, member{point, object.StatefulSet})
	}
	if sel.grace > 0 {
		if members, err = l.withGrace(sel, members); err != nil {
			return err
		}
	}
	for _, m := range members {
		if err := l.side.Add(m.Point, problem.Origin{Path: sel.path}); err != nil {
			return err
		}
		l.taken[m.Name] = kind
		delete(l.untaken[kind], m.Name)
	}
	return nil
}

func (l *pointLoader) pointOf(sel *selection, object *Object) (v1alpha1.Point, error) {
	point := v1alpha1.Point{Name: object.Name, Labels: object.Labels}
	if object.Fault != "" {
		return point, problem.Invalid(sel.fieldPath(object.FailedField), "for %s: %s", words.Quote(object.Name), object.Fault)
	}
	output := labelOutput(l.Spec, l.side.Name)
	if len(object.Fields) == 0 && output == nil {
		return point, nil
	}
	point.Labels = make(map[string]string, len(object.Labels)+len(object.Fields))
	maps.Copy(point.Labels, object.Labels)
	if output != nil {
		if partner := point.Labels[output.Key]; partner != "" {
			l.Labelled = append(l.Labelled, problem.MatchOn(l.side.Name, object.Name, partner))
		}
		delete(point.Labels, output.Key) // An answer must not feed on itself.
	}
	bounds := map[string]**int32{"demand": &point.Demand, "capacity": &point.Capacity}
	for _, name := range slices.Sorted(maps.Keys(object.Fields)) {
		text := object.Fields[name]
		if bounds[name] == nil {
			point.Labels[name] = text
			continue
		}
		count, err := strconv.ParseUint(text, 10, 31)
		if err != nil {
			return point, problem.Invalid(sel.fieldPath(name), "for %s: must give a whole number from 0 to 2147483647, not %s", words.Quote(object.Name), words.Quote(text))
		}
		*bounds[name] = new(int32(count))
	}
	return point, nil
}
