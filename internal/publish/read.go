// Package publish writes the status of either kind, and keeps an answer that is too
// large for it in MatchingSlice objects.
//
// A slice is named after its contents and never changed. The owner's status
// lists the names, so the one write to that status publishes a whole answer:
//
//	names, err := store.Write(ctx, owner, matches) // nothing refers to these yet
//	…write names to the owner's status…
//	err = store.Prune(ctx, owner, names)
//
// A crash at any point leaves the old answer or the new one whole, and at worst
// some spare slices for the next Prune.
package publish

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// ErrIncomplete reports a slice that is missing, or that someone has edited.
var ErrIncomplete = errors.New("the matching is incomplete")

// Read returns the matches in the slices of an owner that has already been
// read; names returns those that its status lists. If a new answer replaces them
// meanwhile, Read gets the owner again, in place, and starts over, so the
// matches always belong to the owner as Read leaves it. They are nil if it then
// lists no slices. Read gives the operator a few seconds to restore a lost slice.
func Read(ctx context.Context, reader client.Reader, owner client.Object, names func() []string) ([]v1alpha1.Match, error) {
	const patience, pause = 10, 300 * time.Millisecond
	have := map[string][]v1alpha1.Match{}
	for waited := 0; ; {
		wanted := slices.Clone(names())
		matches, err := join(ctx, reader, owner, wanted, have)
		if !errors.Is(err, ErrIncomplete) || waited == patience {
			return matches, err
		}
		if err := reader.Get(ctx, client.ObjectKeyFromObject(owner), owner); err != nil {
			return nil, err
		}
		if !slices.Equal(wanted, names()) {
			clear(have)
			continue
		}
		select {
		case <-time.After(pause):
			waited++
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// join gets the slices that it does not have yet, and returns them end to end.
func join(ctx context.Context, reader client.Reader, owner client.Object, names []string, have map[string][]v1alpha1.Match) ([]v1alpha1.Match, error) {
	runs := make([][]v1alpha1.Match, len(names))
	for i, name := range names {
		if have[name] == nil {
			slice, err := get(ctx, reader, owner, name)
			if err != nil {
				return nil, err
			}
			have[name] = slice.Matches
		}
		runs[i] = have[name]
	}
	return slices.Concat(runs...), nil
}

// get returns a slice. With ErrIncomplete, it is nil if missing, and otherwise
// holds other matches than its name stands for.
func get(ctx context.Context, reader client.Reader, owner client.Object, name string) (*v1alpha1.MatchingSlice, error) {
	slice := new(v1alpha1.MatchingSlice)
	switch err := reader.Get(ctx, client.ObjectKey{Namespace: owner.GetNamespace(), Name: name}, slice); {
	case apierrors.IsNotFound(err):
		return nil, fmt.Errorf("%w: MatchingSlice %q is missing", ErrIncomplete, name)
	case err != nil:
		return nil, fmt.Errorf("reading MatchingSlice %q: %w", name, err)
	case sliceName(owner, slice.Matches) != name && sliceNameUnder(madeFor(slice), owner, slice.Matches) != name:
		return slice, fmt.Errorf("%w: MatchingSlice %q has been edited", ErrIncomplete, name)
	default:
		return slice, nil
	}
}
