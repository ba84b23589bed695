package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"k8s.io/cli-runtime/pkg/genericclioptions"

	"github.com/mmdc-dev/matching-operator/internal/engine"
)

// subjectFlags choose the one problem that explain or plot is about: by its name
// in the cluster, or from files.
type subjectFlags struct {
	local   localFlags
	kubectl *genericclioptions.ConfigFlags
	flags   *pflag.FlagSet
}

func (f *subjectFlags) addTo(flags *pflag.FlagSet) {
	f.flags = flags
	f.local.addTo(flags)
	f.kubectl = genericclioptions.NewConfigFlags(true)
	f.kubectl.AddFlags(flags)
}

// load fails if the problem has a fault. It leaves any last matching in the status.
func (f *subjectFlags) load(ctx context.Context, streams Streams, args []string) (input, *engine.Task, error) {
	in, err := f.read(ctx, streams, args)
	if err != nil {
		return in, nil, err
	}
	task, err := in.loadWithLast(ctx, streams, engine.Options{})
	if err != nil {
		return in, nil, err
	}
	if fault := task.Fault(); fault != nil {
		return in, nil, in.failure(fault)
	}
	if in.last != nil {
		in.problem.Status.Matches = in.last.Matches
	}
	return in, task, nil
}

func (f *subjectFlags) read(ctx context.Context, streams Streams, args []string) (input, error) {
	if err := f.local.check(f.flags); err != nil {
		return input{}, err
	}
	if _, placement := placementName(args); placement && !f.local.given() {
		return input{}, errNamedPlacement
	}
	if len(args) > 1 || (len(args) == 0 && !f.local.given()) {
		return input{}, errors.New("give the name of one problem in the cluster, or a manifest with -f FILE, or tables")
	}
	if !f.local.given() {
		cluster, err := connect(f.kubectl, streams)
		if err != nil {
			return input{}, err
		}
		return cluster.input(ctx, problemName(args[0]))
	}

	inputs, errs := f.local.read(streams)
	if len(errs) > 0 {
		return input{}, errors.Join(errs...)
	}
	var names []string
	for _, in := range inputs {
		names = append(names, in.problem.Name)
	}
	switch {
	case len(args) == 1 && len(f.local.files) == 0:
		inputs[0].problem.Name = args[0]
	case len(args) == 1:
		inputs = slices.DeleteFunc(inputs, func(in input) bool {
			elsewhere := *f.kubectl.Namespace != "" && in.problem.Namespace != "" && in.problem.Namespace != *f.kubectl.Namespace
			return elsewhere || in.problem.Name != problemName(args[0])
		})
	}
	if len(inputs) != 1 {
		return input{}, fmt.Errorf("name one of the problems in the input: %s", strings.Join(names, ", "))
	}
	err := f.local.previous.attach(streams, inputs)
	return inputs[0], err
}
