package costs

import (
	"strconv"
	"testing"

	"github.com/mmdc-dev/matching-operator/internal/expression"
)

func TestRuleIsEvaluatedOnceForPairsThatLookAlike(t *testing.T) {
	e, err := expression.CompileCost("left.labels.zone == right.labels.zone ? base : 0.0", expression.Variables{Left: "left", Right: "right", Base: true})
	if err != nil {
		t.Fatal(err)
	}
	points := make([]expression.Point, 50)
	for i := range points {
		points[i].Labels = map[string]string{"zone": strconv.Itoa(i / 17)}
	}
	evaluations := 0
	r := newRule(e, func(left, right *expression.Point, base float64) (float64, error) {
		evaluations++
		return e.Cost(left, right, base)
	}, points, points)
	for i := range 50 * 50 {
		if _, err := r.at(t.Context(), i/50, i%50, float64(i%2)); err != nil {
			t.Fatal(err)
		}
	}
	if evaluations != 3*3*2 {
		t.Errorf("%d evaluations for three zones a side and two bases", evaluations)
	}
}
