package matching

import "github.com/mmdc-dev/matching-operator/internal/words"

// checkPoints holds a side to Options.MaxPoints and Options.MaxDimensions.
func (p *Problem) checkPoints(s *side) error {
	if most := p.opts.MaxPoints; most > 0 && len(s.points) > most {
		return tooLarge(s.path(), "has more than %s, which is the operator's --max-points", words.Count(most, "point"))
	}
	for i := 0; p.opts.MaxDimensions > 0 && i < len(s.points); i++ {
		if point := &s.points[i]; len(point.Coordinates) > p.opts.MaxDimensions {
			return tooLarge(s.place(i).path, "%s has %s, and the operator's --max-dimensions is %d",
				quote(point.Name), words.Count(len(point.Coordinates), "coordinate"), p.opts.MaxDimensions)
		}
	}
	return nil
}
