package cli

import (
	"fmt"
	"slices"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/diff"
	"github.com/mmdc-dev/matching-operator/internal/cli/manifest"
	"github.com/mmdc-dev/matching-operator/internal/table"
)

// printedAnswers are the objects in a file of --previous.
type printedAnswers struct{ problems, slices []*manifest.Answer }

// previousObjects returns a function that finds a problem's matching among printed objects.
func previousObjects(file table.File) (func(input) (*lastMatching, error), error) {
	var printed printedAnswers
	for answer, err := range manifest.Answers(file.Data) {
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s: %w", file.Name, err)
		case answer.Kind == v1alpha1.MatchingSliceKind:
			printed.slices = append(printed.slices, answer)
		default:
			printed.problems = append(printed.problems, answer)
		}
	}
	if len(printed.problems) == 0 {
		return nil, fmt.Errorf("%s holds no MatchingProblem", file.Name)
	}
	return printed.find, nil
}

func (p printedAnswers) find(in input) (*lastMatching, error) {
	name, namespace := in.problem.Name, in.problem.Namespace
	found := p.problems
	// A problem that is made from tables has no name of its own.
	if in.tables == nil || len(found) > 1 {
		found = slices.DeleteFunc(slices.Clone(found), func(a *manifest.Answer) bool {
			elsewhere := namespace != "" && a.Metadata.Namespace != "" && a.Metadata.Namespace != namespace
			return elsewhere || a.Metadata.Name != name
		})
	}
	switch {
	case len(found) == 0:
		return nil, nil
	case len(found) > 1:
		return nil, fmt.Errorf("%d problems are named %s; keep one, or set the namespace in the manifest", len(found), name)
	default:
		return p.matching(found[0])
	}
}

func (p printedAnswers) matching(a *manifest.Answer) (*lastMatching, error) {
	name, status := a.Metadata.Name, a.Status
	if status == nil {
		return nil, fmt.Errorf("%s has no status, so this is a manifest and no answer; give what solve or get prints", name)
	}
	matches := status.Matches
	for _, sliceName := range status.Slices {
		i := slices.IndexFunc(p.slices, func(s *manifest.Answer) bool {
			return s.Metadata.Name == sliceName && s.Metadata.Namespace == a.Metadata.Namespace
		})
		if i < 0 {
			return nil, fmt.Errorf("the matching of %s is in MatchingSlices, and %q is not in the file; save it whole with: kubectl matching get %[1]s -o json", name, sliceName)
		}
		matches = append(matches, p.slices[i].Matches...)
	}
	switch count := status.PairCount; {
	case count == nil && len(matches) == 0:
		return nil, nil
	case count != nil && int(*count) != len(matches):
		return nil, fmt.Errorf("the status.pairCount of %s is %d, but the file has %d of its pairs", name, *count, len(matches))
	default:
		return &lastMatching{Matching: diff.Matching{Matches: matches, Total: status.TotalCost}}, nil
	}
}
