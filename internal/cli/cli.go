// Package cli is the kubectl-matching command.
package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/mmdc-dev/matching-operator/internal/version"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// Exit codes.
const (
	exitSolved     = 0
	exitFailed     = 1
	exitInfeasible = 3
	// exitChanged is not 2, with which the Go runtime ends a crash.
	exitChanged = 4
)

// Streams are the standard input and outputs of a run.
type Streams struct {
	In       io.Reader
	Out, Err io.Writer
}

// exitError ends a run whose troubles have all been reported.
type exitError int

func (e exitError) Error() string { return fmt.Sprintf("exit code %d", int(e)) }

// Run runs the command with the given arguments, and returns its exit code.
func Run(ctx context.Context, args []string, streams Streams) int {
	root := &cobra.Command{
		Use:           "kubectl-matching",
		Short:         "Find optimal many-to-many matchings",
		Annotations:   map[string]string{cobra.CommandDisplayNameAnnotation: "kubectl matching"},
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.CompletionOptions.DisableDefaultCmd = true
	root.AddCommand(newSolveCommand(streams), newCreateCommand(streams), newGetCommand(streams), newExplainCommand(streams), newPlotCommand(streams))
	root.AddCommand(newDiffCommand(streams), newVersionCommand(streams), newCompletionCommand(streams))
	root.SetVersionTemplate("{{.Version}}\n")
	root.SetArgs(args)
	root.SetOut(streams.Out)
	root.SetErr(streams.Err)

	err := completeFlags(root)
	if err == nil {
		err = root.ExecuteContext(ctx)
	}
	if code, ok := errors.AsType[exitError](err); ok {
		return int(code)
	}
	if err != nil {
		streams.report(err)
		return exitFailed
	}
	return exitSolved
}

func (s Streams) report(err error) {
	fmt.Fprintln(s.Err, "error:", printableLines(err.Error()))
}

func (s Streams) warn(text string) { fmt.Fprintln(s.Err, "warning:", words.Printable(text)) }

func (s Streams) note(text string) { fmt.Fprintln(s.Err, "note:", words.Printable(text)) }

// write buffers what a command prints.
func (s Streams) write(emit func(output) error) error {
	data := bufio.NewWriterSize(s.Out, 256<<10)
	err := emit(output{data: data, notes: s.Err, terminal: isTerminal(s.Out)})
	return cmp.Or(err, data.Flush())
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
