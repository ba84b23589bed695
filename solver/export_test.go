package solver

import "github.com/mmdc-dev/matching-operator/solver/internal/cost"

// CostsOf returns points in the form that the searches and the checker read.
func CostsOf(p Points) (*cost.Points, error) {
	base, _, err := p.base(len(p.Left), len(p.Right), 1<<56)
	if err != nil {
		return nil, err
	}
	return base.(*cost.Points), nil
}
