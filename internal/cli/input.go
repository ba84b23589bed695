package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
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
	// last is nil unless a last matching was given beside the problem.
	last *lastMatching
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

// loadWithLast is load, after which in.last has its pairs.
func (in input) loadWithLast(ctx context.Context, streams Streams, opts engine.Options) (*engine.Task, error) {
	task := in.load(ctx, streams, opts)
	if in.last == nil || task.Fault() != nil {
		return task, nil
	}
	return task, in.last.resolve(streams, in.problem.Name, task.Problem)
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

// manifestFlags are -f and -R.
type manifestFlags struct {
	files     []string
	recursive bool
}

func (f *manifestFlags) addTo(flags *pflag.FlagSet) {
	flags.StringArrayVarP(&f.files, "filename", "f", nil, "a YAML or JSON file, a folder of them, or - for standard input; may be repeated")
	flags.BoolVarP(&f.recursive, "recursive", "R", false, "also read the folders within a folder")
}

// localFlags give problems without a cluster, as manifests or as tables.
type localFlags struct {
	manifestFlags

	tables   tableFlags
	previous previousFlag
}

func (f *localFlags) addTo(flags *pflag.FlagSet) {
	f.manifestFlags.addTo(flags)
	f.tables.addTo(flags)
	f.previous.addTo(flags)
}

// check comes before anything is read.
func (f *localFlags) check(flags *pflag.FlagSet) error {
	if f.previous.given() && !f.given() {
		return errors.New("--previous goes with -f or with tables; a problem in the cluster has its own last matching")
	}
	paths := slices.Clone(f.files)
	for _, tables := range f.tables.paths {
		paths = append(paths, *tables...)
	}
	return f.previous.check(flags, paths)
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
	switch {
	case len(r.inputs)+len(r.errs) > 0:
		return r.inputs, r.errs
	case f.previous.given():
		return nil, []error{errors.New("--previous is for MatchingProblems, and the input holds none")}
	default:
		return nil, []error{&noProblemError{r.files}}
	}
}

// noProblemError has the files, which a command that takes placements reads again.
type noProblemError struct{ files []file }

func (*noProblemError) Error() string { return "the input holds no MatchingProblem" }
