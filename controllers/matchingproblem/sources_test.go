package matchingproblem

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

const tableKey = "table.csv"

func tableOfPoints(name string) []v1alpha1.PointsSource {
	return []v1alpha1.PointsSource{{ConfigMap: &v1alpha1.PointsTable{ConfigMapKey: v1alpha1.ConfigMapKey{Name: name, Key: tableKey}}}}
}

// nearestSite matches a point at the origin to the nearest in the ConfigMap "sites".
func nearestSite() v1alpha1.MatchingProblemSpec {
	return v1alpha1.MatchingProblemSpec{
		Left:  v1alpha1.Side{Points: []v1alpha1.Point{{Name: "a", Coordinates: []float64{0, 0}}}},
		Right: v1alpha1.Side{Demand: new(int32(0)), PointsFrom: tableOfPoints("sites")},
	}
}

func (f *fixture) createTable(namespace, name, text string) *corev1.ConfigMap {
	f.t.Helper()
	cm := &corev1.ConfigMap{ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: name}, Data: map[string]string{tableKey: text}}
	f.check(admin.Create(f.t.Context(), cm))
	return cm
}

func (f *fixture) change(object client.Object, change func()) {
	f.t.Helper()
	change()
	f.check(admin.Update(f.t.Context(), object))
}

func (f *fixture) awaitMatches(mp *v1alpha1.MatchingProblem, want string) {
	f.t.Helper()
	f.eventually(want, func() string {
		f.refresh(mp)
		var got []string
		for _, m := range mp.Status.Matches {
			got = append(got, m.Left+"-"+m.Right+":"+m.Cost)
		}
		return strings.Join(got, " ")
	})
}

// expectNoSolve fails if what the function does leads to a solve or a write.
func (f *fixture) expectNoSolve(mp *v1alpha1.MatchingProblem, do func()) {
	f.t.Helper()
	f.refresh(mp)
	solves, version := f.solves.Load(), mp.ResourceVersion
	do()
	time.Sleep(sourceDelay)
	f.drain()
	if f.refresh(mp); f.solves.Load() != solves+1 || mp.ResourceVersion != version {
		f.t.Errorf("%d solves beside that of the drain, and version %s became %s", f.solves.Load()-solves-1, version, mp.ResourceVersion)
	}
}

func TestFollowsAConfigMap(t *testing.T) {
	f := newFixture(t)
	foreign := f.createTable("default", "sites", "name,x,y\nforeign,0,1\n")
	defer func() { f.check(admin.Delete(t.Context(), foreign)) }()
	mp := f.create("m", nearestSite())
	f.await(mp, stalled("SourceNotFound"))

	cm := f.createTable(f.namespace, "sites", "name,x,y\np,3,4\nq,6,8\n")
	f.awaitMatches(mp, "a-p:5")
	f.expectNoSolve(mp, func() {
		f.change(cm, func() {
			cm.Annotations = map[string]string{"touched": "yes"}
			cm.Data = map[string]string{"other": "", tableKey: "Name;X;Y;Note\r\np;3,0;4;new\r\nq;6;8;\r\n"}
		})
	})
	f.expectNoSolve(mp, func() {
		f.stop()
		f.start()
	})

	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	fmt.Fprint(w, "name,x,y\np,3,4\nq,0,2\n")
	f.check(w.Close())
	f.stop()
	f.change(cm, func() { cm.Data, cm.BinaryData = nil, map[string][]byte{tableKey: packed.Bytes()} })
	f.start()
	f.awaitMatches(mp, "a-q:2")

	f.change(cm, func() { cm.BinaryData[tableKey] = []byte("name,x,y\np,3,four\n") })
	f.await(mp, stalled("InvalidSpec"))
	if message := mp.Status.Conditions[0].Message; !strings.Contains(message, `ConfigMap "sites", key "table.csv", row 2, column "y"`) {
		t.Errorf("the message is %s", message)
	}
	f.check(admin.Delete(t.Context(), cm))
	f.await(mp, stalled("SourceNotFound"))
	f.awaitMatches(mp, "a-q:2")
}

func TestChangedTableCancelsTheSolve(t *testing.T) {
	f := newFixture(t)
	cm := f.createTable(f.namespace, "sites", "name,x,y\np,3,4\n")
	mp := f.create("m", slowly(nearestSite()))
	f.await(mp, solving)
	f.expectNoSolve(mp, func() { f.change(cm, func() { cm.Labels = map[string]string{"touched": "yes"} }) })

	f.change(cm, func() { cm.Data[tableKey] = "name,x,y\np,0,1\n" })
	f.awaitCancelled(1)
	close(f.release)
	f.awaitMatches(mp, "a-p:1")
}

func TestFollowsNodesAndPods(t *testing.T) {
	f := newFixture(t)
	create := func(object client.Object, namespace, name, zone string) {
		object.SetNamespace(namespace)
		object.SetName(name)
		object.SetLabels(map[string]string{"test": f.namespace, "zone": zone})
		f.check(admin.Create(t.Context(), object))
	}
	node := func(name, zone string) *corev1.Node {
		node := new(corev1.Node)
		create(node, "", name, zone)
		return node
	}
	pod := func(namespace, name, zone string) *corev1.Pod {
		pod := &corev1.Pod{Spec: corev1.PodSpec{Containers: []corev1.Container{{Name: "c", Image: "none"}}}}
		create(pod, namespace, name, zone)
		return pod
	}
	east, first, foreign := node("east", "e"), pod(f.namespace, "first", "e"), pod("default", "foreign", "e")
	selected := &v1alpha1.ObjectSource{Selector: &metav1.LabelSelector{MatchLabels: map[string]string{"test": f.namespace}}}
	mp := f.create("m", v1alpha1.MatchingProblemSpec{
		Left:  v1alpha1.Side{PointsFrom: []v1alpha1.PointsSource{{Pods: selected}}},
		Right: v1alpha1.Side{Demand: new(int32(0)), PointsFrom: []v1alpha1.PointsSource{{Nodes: selected}}},
		Cost:  v1alpha1.Cost{Expression: "left.labels.zone == right.labels.zone ? 1 : 5"},
	})
	f.awaitMatches(mp, "first-east:1")

	second := pod(f.namespace, "second", "w")
	f.awaitMatches(mp, "first-east:1 second-east:5")
	west := node("west", "w")
	f.awaitMatches(mp, "first-east:1 second-west:1")
	f.expectNoSolve(mp, func() {
		f.change(east, func() { east.Labels["unread"] = "yes" })
		east.Status.Conditions = []corev1.NodeCondition{{Type: corev1.NodeReady, Status: corev1.ConditionTrue, LastHeartbeatTime: metav1.Now()}}
		f.check(admin.Status().Update(t.Context(), east))
		f.check(admin.Delete(t.Context(), foreign))
	})

	f.change(second, func() { second.Labels["zone"] = "e" })
	f.awaitMatches(mp, "first-east:1 second-east:1")
	f.change(east, func() { delete(east.Labels, "test") })
	f.awaitMatches(mp, "first-west:5 second-west:5")
	first.Status.Phase = corev1.PodSucceeded
	f.check(admin.Status().Update(t.Context(), first))
	f.awaitMatches(mp, "second-west:5")
	f.check(admin.Delete(t.Context(), east))
	f.check(admin.Delete(t.Context(), west))
	f.await(mp, stalled("Infeasible"))
}

// countingReader counts lists.
type countingReader struct {
	client.Reader

	lists int
}

func (r *countingReader) List(ctx context.Context, list client.ObjectList, opts ...client.ListOption) error {
	r.lists++
	return r.Reader.List(ctx, list, opts...)
}

func TestManySelectorsTakeOneList(t *testing.T) {
	f := newFixture(t)
	for name, rank := range map[string]string{"late": "40", "soon": "3", "unselected": "50"} {
		f.check(admin.Create(t.Context(), &corev1.Pod{
			ObjectMeta: metav1.ObjectMeta{Namespace: f.namespace, Name: name, Labels: map[string]string{"rank": rank}},
			Spec:       corev1.PodSpec{Containers: []corev1.Container{{Name: "c", Image: "none"}}},
		}))
	}
	spec := everyPair(1, 1)
	spec.Right = v1alpha1.Side{}
	for rank := range 50 {
		selector := &metav1.LabelSelector{MatchLabels: map[string]string{"rank": fmt.Sprint(rank)}}
		spec.Right.PointsFrom = append(spec.Right.PointsFrom, v1alpha1.PointsSource{Pods: &v1alpha1.ObjectSource{Selector: selector}})
	}
	mp := f.create("m", spec)
	f.awaitMatches(mp, "0-soon:-1 0-late:-1")

	objects := &countingReader{Reader: admin}
	if _, err := (source.Reader{Objects: objects}).Read(t.Context(), mp); err != nil || objects.lists != 1 {
		t.Errorf("%d lists, %v", objects.lists, err)
	}
}

func TestChangeCostHoldsThePublishedPair(t *testing.T) {
	f := newFixture(t)
	spec := cheapest(1)
	spec.ChangeCost = new(1.5)
	mp := f.create("m", spec)
	f.awaitMatches(mp, "a-q:1")
	f.edit(mp, func() { mp.Spec.Cost.Matrix = [][]float64{{2, 3}} })
	f.awaitMatches(mp, "a-q:3")
	f.edit(mp, func() { mp.Spec.Cost.Matrix = [][]float64{{2, 4}} })
	f.awaitMatches(mp, "a-p:2")
}

func TestAmbiguousTableIsWarnedOfUntilItsColumnsAreNamed(t *testing.T) {
	f := newFixture(t)
	f.createTable(f.namespace, "bids", "who,team,what,cost\na,red,p,1\na,blue,q,2\n")
	conflicts := f.createTable(f.namespace, "conflicts", "left,right\n")
	from := func(name string) []v1alpha1.TableSource {
		return []v1alpha1.TableSource{{ConfigMap: v1alpha1.ConfigMapKey{Name: name, Key: tableKey}}}
	}
	mp := f.create("bids", v1alpha1.MatchingProblemSpec{
		Right: v1alpha1.Side{Demand: new(int32(0))}, Cost: v1alpha1.Cost{PairsFrom: from("bids")}, ForbidFrom: from("conflicts"),
	})
	f.awaitEvents("Normal/Solved", "Warning/"+v1alpha1.ReasonAmbiguousInput)
	f.refresh(mp)
	if message := mp.Status.Conditions[0].Message; !strings.Contains(message, "Warning: spec.cost.pairsFrom[0]") || !strings.Contains(message, "configMap.columns") {
		t.Errorf("Ready says: %s", message)
	}

	f.edit(mp, func() {
		mp.Spec.Cost.PairsFrom[0].ConfigMap.Columns = &[]intstr.IntOrString{intstr.FromString("who"), intstr.FromInt32(3), intstr.FromString("cost")}
	})
	f.awaitMatches(mp, "a-p:1")
	f.change(conflicts, func() { conflicts.Data[tableKey] += "a,p\n" })
	f.awaitMatches(mp, "a-q:2")
	if message := mp.Status.Conditions[0].Message; strings.Contains(message, "Warning") {
		t.Errorf("Ready says: %s", message)
	}
}
