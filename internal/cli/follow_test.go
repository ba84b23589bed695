package cli

import (
	"context"
	"errors"
	"strconv"
	"testing"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// racingCluster orders events in ways that a real one cannot be made to. It has one
// problem, and the ConfigMap "x".
type racingCluster struct {
	client.Reader

	problem *v1alpha1.MatchingProblem
	costs   string
	// onTable runs before each read of a ConfigMap.
	onTable func() error
}

func (c *racingCluster) table() *corev1.ConfigMap {
	return &corev1.ConfigMap{ObjectMeta: metav1.ObjectMeta{Name: "x"}, Data: map[string]string{"k": c.costs}}
}

func (c *racingCluster) Get(_ context.Context, key client.ObjectKey, into client.Object, _ ...client.GetOption) error {
	switch into := into.(type) {
	case *v1alpha1.MatchingProblem:
		c.problem.DeepCopyInto(into)
	case *metav1.PartialObjectMetadata:
		into.ObjectMeta = c.problem.ObjectMeta
	case *corev1.ConfigMap:
		if key.Name != "x" {
			return apierrors.NewNotFound(corev1.Resource("configmaps"), key.Name)
		}
		if err := c.onTable(); err != nil {
			return err
		}
		*into = *c.table()
	}
	return nil
}

// publish solves as an operator that knows a last matching does.
func (c *racingCluster) publish(t *testing.T) {
	t.Helper()
	sources := &source.Set{HasLast: true}
	sources.Add(c.table())
	task := engine.Load(t.Context(), &c.problem.Spec, sources, engine.Options{})
	outcome, err := task.Solve(t.Context(), nil)
	must(t, err)
	report.MarkOutcome(c.problem, outcome)
	c.problem.Status.SourceDigest = task.Digest() + "-suffix"
	c.problem.ResourceVersion += "1"
}

func newRacingCluster(t *testing.T, edit func(*v1alpha1.MatchingProblemSpec)) (*racingCluster, *follower) {
	t.Helper()
	c := &racingCluster{problem: new(v1alpha1.MatchingProblem), costs: "a,p,0", onTable: func() error { return nil }}
	c.problem.Spec.Cost.PairsFrom = []v1alpha1.TableSource{{ConfigMap: v1alpha1.ConfigMapKey{Name: "x", Key: "k"}}}
	if edit != nil {
		edit(&c.problem.Spec)
	}
	c.publish(t)
	return c, (&cluster{reader: c}).follow("x")
}

func TestAnAnswerPublishedDuringTheCheckIsNotStale(t *testing.T) {
	c, f := newRacingCluster(t, nil)
	edits := 0
	c.onTable = func() error {
		edits++
		c.costs = "a,p," + strconv.Itoa(edits)
		c.publish(t)
		return nil
	}
	must(t, f.once(t.Context()))
	if f.verdict != (verdict{}) || f.problem.Status.TotalCost != "1" {
		t.Errorf("got %+v for a total of %s", f.verdict, f.problem.Status.TotalCost)
	}
}

func TestSourcesThatFailToLoadLeaveTheAnswerInDoubt(t *testing.T) {
	c, f := newRacingCluster(t, nil)
	c.onTable = func() error { return errors.New("broken") }
	must(t, f.once(t.Context()))
	if f.verdict.freshness != unknown || exitOfGet(f.problem, f.verdict.freshness) == nil || len(f.problem.Status.Matches) != 1 {
		t.Errorf("got %+v for %+v", f.verdict, f.problem.Status)
	}
}

func TestAnOutcomeThatNeededNoStartFromIsCurrent(t *testing.T) {
	_, f := newRacingCluster(t, func(spec *v1alpha1.MatchingProblemSpec) {
		spec.Left.Demand = new(int32(2))
		spec.StartFrom = &v1alpha1.TableSource{ConfigMap: v1alpha1.ConfigMapKey{Name: "gone", Key: "k"}}
	})
	must(t, f.once(t.Context()))
	if err := exitOfGet(f.problem, f.verdict.freshness); !errors.Is(err, exitError(exitInfeasible)) {
		t.Errorf("got %v", err)
	}
}
