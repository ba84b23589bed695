package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/diff"
	"github.com/mmdc-dev/matching-operator/internal/cli/manifest"
	"github.com/mmdc-dev/matching-operator/internal/cli/workbook"
	"github.com/mmdc-dev/matching-operator/internal/problem"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/table"
)

// lastMatching is the matching that a solve keeps to. It is given as pairs or as a table.
type lastMatching struct {
	diff.Matching

	// origin is the file of --previous, if it came from there.
	origin string
	// table, unless nil, is read once the problem has its points, which tell its header from a row.
	table *table.File
}

// previousFlag is --previous.
type previousFlag struct{ path string }

func (f *previousFlag) addTo(flags *pflag.FlagSet) {
	flags.StringVar(&f.path, "previous", "", "a `file` with the last matching: a table of pairs, or what get or solve printed as csv, json or yaml")
}

func (f *previousFlag) given() bool { return f.path != "" }

// check comes before any of the other files is read.
func (f *previousFlag) check(flags *pflag.FlagSet, others []string) error {
	switch {
	case flags.Changed("previous") && !f.given():
		// An unset variable in a script must not turn a comparison with a file into one with the cluster.
		return errors.New("--previous needs the name of a file")
	case f.path == "-" && slices.Contains(others, "-"):
		return errors.New("only one of the input and --previous can come from standard input")
	default:
		return nil
	}
}

// attach gives each of the inputs its last matching.
func (f *previousFlag) attach(streams Streams, inputs []input) error {
	if !f.given() || len(inputs) == 0 {
		return nil
	}
	file, err := f.read(streams)
	if err != nil {
		return err
	}
	var find func(input) (*lastMatching, error)
	if manifest.HasObjects(file.Data) {
		find, err = previousObjects(file)
	} else {
		find, err = previousTable(file, inputs)
	}
	if err != nil {
		return err
	}
	for i, in := range inputs {
		last, err := find(in)
		if err != nil {
			return fmt.Errorf("%s: %w", file.Name, err)
		}
		if last == nil {
			streams.warn(fmt.Sprintf("%s has no matching of %s", file.Name, in.problem.Name))
			continue
		}
		last.origin, inputs[i].last = file.Name, last
		if in.sources != nil {
			in.sources.HasLast = true
		}
	}
	return nil
}

func (f *previousFlag) read(streams Streams) (file table.File, err error) {
	if f.path == "-" {
		file.Name = "standard input"
		file.Data, err = io.ReadAll(streams.In)
	} else {
		file.Name = f.path
		file.Data, err = os.ReadFile(f.path)
	}
	if err != nil || !workbook.Is(file.Data) {
		return file, err
	}
	if file.Data, err = workbook.ToCSV(file.Data, "", func(text string) { streams.warn(file.Name + ": " + text) }); err != nil {
		return file, fmt.Errorf("%s: %w", file.Name, err)
	}
	return file, nil
}

// previousTable returns a function that finds a problem's rows in a table.
func previousTable(file table.File, inputs []input) (func(input) (*lastMatching, error), error) {
	// The points are not known yet, so any first row but a plain header counts as a pair.
	anyName := func(cell string) string { return cell }
	read, err := table.ReadMatching(file, table.MatchingOptions{Find: [2]func(string) string{anyName, anyName}}, table.Limits{})
	if err != nil {
		read = new(table.Matching) // resolve reports it, if it is a fault once they are.
	}
	if len(read.Problems) == 0 && len(read.Matches) > 0 && len(inputs) > 1 {
		return nil, fmt.Errorf(`%s has no column "problem" to tell the %d problems of the input apart`, file.Name, len(inputs))
	}
	return func(in input) (*lastMatching, error) {
		switch name := in.problem.Name; {
		case len(read.Problems) > 0 && !slices.Contains(read.Problems, name):
			return nil, nil
		case hasNamesake(inputs, in):
			return nil, fmt.Errorf("a table cannot tell the problems named %s apart; give JSON or YAML", name)
		default:
			return &lastMatching{table: &file}, nil
		}
	}, nil
}

func hasNamesake(inputs []input, in input) bool {
	return slices.ContainsFunc(inputs, func(other input) bool {
		return other.problem.Name == in.problem.Name && other.problem.Namespace != in.problem.Namespace
	})
}

// resolve reads the table, if that is how the matching was given, and prints the warnings.
func (l *lastMatching) resolve(streams Streams, name string, p *problem.Problem) error {
	if l.table != nil {
		opts := source.MatchingOptions(p)
		opts.Problem = name
		read, err := table.ReadMatching(*l.table, opts, table.Limits{})
		if err != nil {
			return err
		}
		for _, warning := range read.Warnings {
			// No flag names this table's columns.
			streams.warn(strings.ReplaceAll(warning, "with configMap.columns", "in a header"))
		}
		l.Matches = source.MatchesOf(read)
		l.Total = diff.Total(l.Matches)
	}
	if misfit := source.Misfit(p, l.Matches); misfit != "" && l.origin != "" {
		streams.warn(fmt.Sprintf("%s: %s: %s", l.origin, name, misfit))
	}
	return nil
}

// matches is nil for a nil matching.
func (l *lastMatching) matches() []v1alpha1.Match {
	if l == nil {
		return nil
	}
	return l.Matches
}
