package matchingproblem

import (
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

func TestCostlyExpressionIsInvalid(t *testing.T) {
	f := newFixture(t)
	const costly = `left.labels.text.matches("[a-z]{1,900}!")`
	for field, set := range map[string]func(*v1alpha1.MatchingProblemSpec){
		"spec.allow":           func(spec *v1alpha1.MatchingProblemSpec) { spec.Allow = costly },
		"spec.cost.expression": func(spec *v1alpha1.MatchingProblemSpec) { spec.Cost.Expression = costly + " ? 1 : 2" },
	} {
		spec := cheapest(1)
		spec.Left.Points[0].Labels = map[string]string{"text": strings.Repeat("x", 500_000)}
		set(&spec)
		mp := f.create(field, spec)
		f.await(mp, stalled("InvalidSpec"))
		message := meta.FindStatusCondition(mp.Status.Conditions, v1alpha1.ConditionReady).Message
		if !strings.HasPrefix(message, field+":") || !strings.Contains(message, "steps for one pair") {
			t.Errorf("got %q, want the limit on steps for %s", message, field)
		}
	}
}

func TestTimeoutEndsPairsThatAreEachWithinTheLimit(t *testing.T) {
	f := newFixture(t)
	spec := everyPair(200, 3)
	spec.Left.Points[0].Labels = map[string]string{"text": strings.Repeat("x", 10_000)}
	spec.Allow = `!(left.labels.text + right.name).matches("[a-z]{1,900}!")`
	spec.Timeout = &metav1.Duration{Duration: time.Second}
	f.await(f.create("m", spec), stalled("Timeout"))
}
