package source

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// maxRememberedBytes bounds status.rememberedPoints.
const maxRememberedBytes = 256 << 10

// statefulSetQuery asks which ordinals each StatefulSet wants.
var statefulSetQuery = Query{Kind: statefulSetKind, Selector: labels.Everything(), Fields: v1alpha1.Fields{
	"first": "object.spec.?ordinals.?start.orValue(0)", "count": "object.spec.?replicas.orValue(1)",
}}

func (s *selection) followsStatefulSets() bool { return s.grace > 0 && s.Kind == podKind }

func (s *selection) remembers(side v1alpha1.SideName, points *v1alpha1.RememberedPoints) bool {
	return points.Side == side && points.Kind == s.Kind.GroupKind().String() && points.Selector == s.Selector.String()
}

// withGrace returns the members that are there, and the remembered ones that may still come
// back. It leaves out pods that are no longer wanted, and remembers the rest for the next time.
func (l *pointLoader) withGrace(sel *selection, members []member) ([]member, error) {
	unwanted, err := l.unwantedPods(sel)
	if err != nil {
		return nil, err
	}
	absentSince := map[string]*metav1.Time{}
	for _, m := range members {
		absentSince[m.Name] = nil
	}
	for _, known := range l.RememberedBefore {
		// A stored time has whole seconds, and must not cut the period short.
		since := cmp.Or(known.AbsentSince, &metav1.Time{Time: l.Now.Truncate(time.Second).Add(time.Second)})
		if !sel.remembers(l.side.Name, &known) || !l.Now.Before(since.Add(sel.grace)) {
			continue
		}
		for _, name := range known.Names {
			if _, there := absentSince[name]; !there && l.side.Find(name) == problem.Absent {
				absentSince[name] = since
				members = append(members, member{v1alpha1.Point{Name: name, Labels: known.Labels, Demand: known.Demand, Capacity: known.Capacity}, known.StatefulSet})
			}
		}
	}
	members = slices.DeleteFunc(members, unwanted)
	slices.SortFunc(members, func(a, b member) int { return cmp.Compare(a.Name, b.Name) })
	return members, l.remember(sel, members, absentSince)
}

// unwantedPods tells those past the replicas of their StatefulSet. Were it deleted, it might be made anew.
func (l *pointLoader) unwantedPods(sel *selection) (func(member) bool, error) {
	type ordinals struct{ first, count int }
	wanted := map[string]ordinals{}
	if sel.followsStatefulSets() {
		sets, err := l.selected(&selection{Query: statefulSetQuery, path: sel.path.Child("gracePeriod")}, l.objects[statefulSetKind.GroupKind()])
		if err != nil {
			return nil, err
		}
		for _, set := range sets {
			first, _ := strconv.Atoi(set.Fields["first"])
			if count, err := strconv.Atoi(set.Fields["count"]); err == nil {
				wanted[set.Name] = ordinals{first, count}
			}
		}
	}
	return func(m member) bool {
		within, known := wanted[m.statefulSet]
		ordinal, err := strconv.Atoi(strings.TrimPrefix(m.Name, m.statefulSet+"-"))
		return known && err == nil && (ordinal < within.first || ordinal >= within.first+within.count)
	}, nil
}

func (l *pointLoader) remember(sel *selection, members []member, absentSince map[string]*metav1.Time) error {
	index := map[string]int{}
	for _, m := range members {
		read := maps.Clone(m.Labels)
		maps.DeleteFunc(read, func(key, _ string) bool { return !l.columns.Uses(key) })
		alike := v1alpha1.RememberedPoints{
			Side: l.side.Name, Kind: sel.Kind.GroupKind().String(), Selector: sel.Selector.String(),
			AbsentSince: absentSince[m.Name], StatefulSet: m.statefulSet, Labels: read, Demand: m.Demand, Capacity: m.Capacity,
		}
		key := jsonOf(alike)
		if _, known := index[key]; !known {
			index[key], l.Remembered = len(l.Remembered), append(l.Remembered, alike)
		}
		names := &l.Remembered[index[key]].Names
		*names = append(*names, m.Name)
	}
	if RememberedBytes(l.Remembered) > maxRememberedBytes {
		return problem.TooLarge(sel.path.Child("gracePeriod"), "to remember these %d points, with the labels that are read, takes more than the %d KiB that the status has for it",
			len(members), maxRememberedBytes>>10)
	}
	return nil
}

// RememberedBytes returns what the points take in a status.
func RememberedBytes(points []v1alpha1.RememberedPoints) (bytes int) {
	for _, alike := range points {
		bytes += len(jsonOf(alike))
	}
	return bytes
}

func jsonOf(points v1alpha1.RememberedPoints) string {
	text, _ := json.Marshal(points) // The type has nothing that JSON cannot hold.
	return string(text)
}

// GraceEnds returns when the first of the grace periods in the status does, if one is running.
func GraceEnds(mp *v1alpha1.MatchingProblem) (first time.Time, running bool) {
	absent := slices.DeleteFunc(slices.Clone(mp.Status.RememberedPoints), func(p v1alpha1.RememberedPoints) bool { return p.AbsentSince == nil })
	for i := 0; i < len(sideNames) && len(absent) > 0; i++ {
		for _, sel := range selections(&mp.Spec, sideNames[i]) {
			for j := 0; j < len(absent) && sel.grace > 0 && sel.fault == nil; j++ {
				if end := absent[j].AbsentSince.Add(sel.grace); sel.remembers(sideNames[i], &absent[j]) && (!running || end.Before(first)) {
					first, running = end, true
				}
			}
		}
	}
	return first, running
}

// Awaited returns a point of an earlier matching that the problem lacks, on a side
// with a grace period, and the longest such period. It is zero if there is no such point.
func Awaited(p *problem.Problem, matches []v1alpha1.Match) (point string, grace time.Duration) {
	for i, side := range p.Sides() {
		var longest time.Duration
		for _, sel := range selections(p.Spec, side.Name) {
			longest = max(longest, sel.grace)
		}
		for j := 0; longest > grace && j < len(matches); j++ {
			if name := [2]string{matches[j].Left, matches[j].Right}[i]; side.Find(name) == problem.Absent {
				point, grace = fmt.Sprintf("the %s point %s", side.Name, words.Quote(name)), longest
			}
		}
	}
	return point, grace
}
