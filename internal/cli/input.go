package cli

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/pflag"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// input is a valid problem with its sources.
type input struct {
	// origin is the file or the namespace that it came from. It is empty for a
	// problem that was made from the table flags.
	origin  string
	problem *v1alpha1.MatchingProblem
	sources *source.Set
}

// sourceField is how a message about a table starts.
var sourceField = regexp.MustCompile(`\Aspec\.\w+\.\w+From\[0\]: `)

// failure words an outcome that has neither a matching nor a proof that there is none.
func (in input) failure(outcome *report.Outcome) error {
	message := outcome.Message
	if len(outcome.Stack) > 0 {
		message += "\n" + strings.ReplaceAll(string(outcome.Stack), "\t", "  ")
	}
	if in.origin == "" {
		if len(in.problem.Spec.Cost.PairsFrom) > 0 && strings.Contains(message, " is not a number") {
			message += "; to give words a cost, use --cost-words"
		}
		return errors.New(sourceField.ReplaceAllString(message, ""))
	}
	return fmt.Errorf("%s: %s: %s: %s", in.origin, in.problem.Name, outcome.Reason, message)
}

// localFlags give problems without a cluster, as manifests or as tables.
type localFlags struct {
	files     []string
	recursive bool
	tables    tableFlags
}

func (f *localFlags) addTo(flags *pflag.FlagSet) {
	flags.StringArrayVarP(&f.files, "filename", "f", nil, "a YAML or JSON file, a folder of them, or - for standard input; may be repeated")
	flags.BoolVarP(&f.recursive, "recursive", "R", false, "also read the folders within a folder")
	f.tables.addTo(flags)
}

func (f *localFlags) given() bool { return len(f.files) > 0 || f.tables.firstGiven() != "" }

// read returns the problems that are valid, and what is wrong with the rest.
// There is at least one of either.
func (f *localFlags) read(streams Streams) ([]input, []error) {
	flag := f.tables.firstGiven()
	switch {
	case len(f.files) == 0:
		in, _, err := f.tables.read(streams, "tables")
		if err != nil {
			return nil, []error{err}
		}
		return []input{in}, nil
	case flag != "":
		return nil, []error{fmt.Errorf("--%s is for tables, and does not go with -f; set the field in the manifest", flag)}
	}
	r := readManifests(f.files, f.recursive, streams.In)
	if len(r.inputs)+len(r.errs) == 0 {
		return nil, []error{&noProblemError{r.files}}
	}
	return r.inputs, r.errs
}

// noProblemError has the files, which a command that takes placements reads again.
type noProblemError struct{ files []file }

func (*noProblemError) Error() string { return "the input holds no MatchingProblem" }
