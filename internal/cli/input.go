package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/engine"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// input is a valid problem with its sources.
type input struct {
	// origin is the file or the namespace that it came from.
	origin  string
	problem *v1alpha1.MatchingProblem
	sources *source.Set
	// tables is nil unless the problem was made from the table flags.
	tables *tableReader
}

// load also prints the warnings.
func (in input) load(ctx context.Context, streams Streams, opts engine.Options) *engine.Task {
	task := engine.Load(ctx, &in.problem.Spec, in.sources, opts)
	if in.tables != nil && task.Fault() == nil {
		in.tables.finish(task.Problem)
	}
	for _, warning := range task.Warnings {
		if in.tables == nil {
			warning = fmt.Sprintf("%s: %s: %s", in.origin, in.problem.Name, warning)
		}
		streams.warn(in.reword(warning))
	}
	return task
}

// reword puts a message in the words of the flags, if those gave the problem.
func (in input) reword(message string) string {
	if in.tables == nil {
		return message
	}
	return report.InFlags(message, in.tables.ownBounds)
}

// failure words an outcome that has neither a matching nor a proof that there is none.
func (in input) failure(outcome *report.Outcome) error {
	message := outcome.Message
	if len(outcome.Stack) > 0 {
		message += "\n" + strings.ReplaceAll(string(outcome.Stack), "\t", "  ")
	}
	if in.tables != nil {
		return errors.New(in.reword(message) + in.tables.advice(message))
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
		in, err := f.tables.read(streams, "tables")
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
