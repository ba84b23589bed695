package problem

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// Mention returns the point that the costs name. A side that declares no points
// gains it. It is Absent if the side may lack it. at is called only for a fault.
func (p *Problem) Mention(s *Side, name string, at func() Origin) (int, error) {
	point := s.Find(name)
	switch {
	case point != Absent:
		return point, nil
	case len(s.Spec.Points)+len(s.Spec.PointsFrom) == 0:
		point = len(s.Points)
		return point, s.Add(v1alpha1.Point{Name: name}, Origin{Path: CostPath})
	case !p.mayLack(s, name):
		return Absent, p.unknown(s, name, at(), true)
	}
	p.ignore(s, name, at)
	return Absent, nil
}

// ignore warns if a name that is left out looks like a point's, and nothing else has been.
func (p *Problem) ignore(s *Side, name string, at func() Origin) {
	if like := s.lookalike(name); like != "" && len(p.Warnings) == 0 {
		p.Warn(at().Path, "%s was ignored, though it looks like the %s point %s", words.Quote(name), s.Name, words.Quote(like))
	}
}

func (p *Problem) opposite(s *Side) *Side {
	if s == p.Left {
		return p.Right
	}
	return p.Left
}

// mayLack reports whether an unknown name is to be ignored, or could be that of an
// object which has gone or is yet to come.
func (p *Problem) mayLack(s *Side, name string) bool {
	return p.Spec.Cost.IgnoreUnknown || (s.Live && p.opposite(s).Find(name) == Absent)
}

// unknown reports that a name is not that of a point.
func (p *Problem) unknown(s *Side, name string, at Origin, ignorable bool) error {
	hint, other, like := "", p.opposite(s), s.lookalike(name)
	column := s.columnWith(name)
	switch {
	case column != "":
		hint, ignorable = fmt.Sprintf("; it is in the column %s, which %s.pointsFrom[].configMap.nameColumn can make the names", words.Quote(column), s.Path()), false
	case like != "":
		hint = "; it has " + words.Quote(like)
	case other.Find(name) != Absent:
		hint = "; it is a " + string(other.Name) + " point"
	}
	if ignorable && like == "" && at.File != "" {
		hint += "; to leave such pairs out, set spec.cost.ignoreUnknown"
	}
	return at.child(string(s.Name)).Invalid("%s has no point named %s%s", s.Path(), words.Quote(name), hint)
}

// columnWith returns the column in which a table of points has some text, or "".
func (s *Side) columnWith(text string) string {
	for i := s.inline(); i < len(s.Points) && !s.Live; i++ {
		for _, key := range slices.Sorted(maps.Keys(s.Points[i].Labels)) {
			if s.Points[i].Labels[key] == text {
				return key
			}
		}
	}
	return ""
}

// fold gives one form to names that people would take for the same: those that differ
// in their spaces, in the case of a word, or as 7 does from 7.0.
func fold(name string) string {
	letters, odd := len(name) > 2, false
	for i, r := range name {
		letters = letters && !unicode.IsDigit(r)
		odd = odd || r > unicode.MaxASCII || r < ' ' || (r == ' ' && i > 0 && name[i-1] == ' ')
	}
	if odd {
		name = strings.Map(func(r rune) rune {
			if unicode.Is(unicode.Cf, r) {
				return -1
			}
			return r
		}, strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
	}
	if letters {
		return strings.ToLower(name)
	}
	return strings.TrimSuffix(name, ".0")
}

// lookalike returns the name of a point that looks like an unknown one, or "".
func (s *Side) lookalike(name string) string {
	if s.folded == nil {
		s.folded = make(map[string]int32, len(s.Points))
		for i := range s.Points {
			s.folded[fold(s.Points[i].Name)] = int32(i)
		}
	}
	if i, found := s.folded[fold(name)]; found {
		return s.Points[i].Name
	}
	return ""
}

// WarnOfLookalikes finds two points that only the costs name, and that may be one.
func (p *Problem) WarnOfLookalikes() {
	for _, s := range p.Sides() {
		changed := map[string]int{}
		for i := 0; i < len(s.Points) && len(s.Spec.Points)+len(s.Spec.PointsFrom) == 0; i++ {
			name := s.Points[i].Name
			folded := fold(name)
			if folded == name {
				continue
			}
			twin, found := changed[folded]
			if !found {
				twin, changed[folded] = s.Find(folded), i
			}
			if twin != Absent {
				p.Warn(CostPath, "%+q and %+q were read as two %s points; if they are one, spell it in one way", words.Cut(s.Points[twin].Name, 120), words.Cut(name, 120), s.Name)
				break
			}
		}
	}
}
