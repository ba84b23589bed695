package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const (
	// concurrentWrites uses more than one of the API server's cores, which take far
	// longer over a slice than we do.
	concurrentWrites = 4
	// throttleFor is how long one call of Throttle lasts.
	throttleFor = time.Minute
)

// ReasonPublishFailed is that of the event for a slice that could not be written.
const ReasonPublishFailed = "PublishFailed"

// Store writes the slices of one kind of owner. It keeps a compressed copy of
// each, from which a deleted one is restored exactly. Calls about one owner must
// not overlap, which a controller's work queue sees to.
//
// Its controller should watch slices with Owns and builder.OnlyMetadata, and
// needs the rights to get, list, watch, create, update and delete them.
type Store struct {
	client client.Client
	live   client.Reader
	kind   string

	mu             sync.Mutex
	copies         map[client.ObjectKey]map[string]sliceCopy
	throttledUntil time.Time
}

// sliceCopy is the contents of a slice, and a version of it known to hold them.
type sliceCopy struct {
	packed  []byte
	version version
	// madeFor is the UID in its name.
	madeFor types.UID
}

type version struct {
	uid        types.UID
	generation int64
}

func versionOf(slice metav1.Object) version { return version{slice.GetUID(), slice.GetGeneration()} }

// NewStore returns a store for owners of the given kind in this API group. It
// lists metadata through cached, and reads contents only through live.
func NewStore(cached client.Client, live client.Reader, ownerKind string) *Store {
	return &Store{client: cached, live: live, kind: ownerKind, copies: map[client.ObjectKey]map[string]sliceCopy{}}
}

// Write stores matches in slices, and returns their names in order. Slices that
// already hold the right matches are left as they are, so the same matches give
// the same names.
func (s *Store) Write(ctx context.Context, owner client.Object, matches []v1alpha1.Match) ([]string, error) {
	runs := split(matches)
	names := make([]string, len(runs))
	writes, failed := errgroup.WithContext(ctx)
	writes.SetLimit(concurrentWrites)
	var serial sync.Mutex
	for i := 0; i < len(runs) && failed.Err() == nil; i++ {
		// Writes that have begun are left to finish, so a retry finds them done.
		writes.Go(func() error {
			if names[i] = sliceName(owner, runs[i]); s.intact(ctx, owner, names[i]) {
				return nil
			}
			if s.throttled() {
				serial.Lock()
				defer serial.Unlock()
			}
			return s.put(ctx, owner, names[i], runs[i])
		})
	}
	if err := cmp.Or(writes.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	return names, nil
}

// Throttle says that others are using the API server. For a while, each answer is
// then written one slice at a time: a slice takes one of the server's cores for a
// second or more, and small requests queue once none is free.
func (s *Store) Throttle() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.throttledUntil = time.Now().Add(throttleFor)
}

func (s *Store) throttled() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return time.Now().Before(s.throttledUntil)
}

// Restore puts back those of the named slices that were deleted or edited. It
// fails with ErrIncomplete if one was lost before this store had seen it; then
// only solving again can replace it.
func (s *Store) Restore(ctx context.Context, owner client.Object, names []string) error {
	var lost error
	for _, name := range names {
		if s.intact(ctx, owner, name) {
			continue
		}
		_, known := s.copyOf(owner, name)
		matches, err := s.load(ctx, owner, name)
		if err == nil && known {
			err = s.put(ctx, owner, name, matches)
		}
		if errors.Is(err, ErrIncomplete) {
			lost = err
		} else if err != nil {
			return err
		}
	}
	return lost
}

// Matches returns the matches of the named slices, less those that are lost.
func (s *Store) Matches(ctx context.Context, owner client.Object, names []string) ([]v1alpha1.Match, error) {
	runs := make([][]v1alpha1.Match, len(names))
	for i, name := range names {
		var err error
		if runs[i], err = s.load(ctx, owner, name); err != nil && !errors.Is(err, ErrIncomplete) {
			return nil, err
		}
	}
	return slices.Concat(runs...), nil
}

// InOrder reports whether Restore, Adopt and Prune would have nothing to do. It reads
// only the cache.
func (s *Store) InOrder(ctx context.Context, owner client.Object, names []string) bool {
	owned, err := s.owned(ctx, owner)
	return err == nil &&
		!slices.ContainsFunc(owned, func(slice *metav1.PartialObjectMetadata) bool {
			return !slices.Contains(names, slice.Name) || !metav1.IsControlledBy(slice, owner)
		}) &&
		!slices.ContainsFunc(names, func(name string) bool { return !s.intact(ctx, owner, name) })
}

// Prune deletes the owner's slices other than keep. That list must come from a
// status just written or read live: a cached one may be an answer behind. For
// an owner that is gone, give an object with its name and namespace, and no list.
func (s *Store) Prune(ctx context.Context, owner client.Object, keep []string) error {
	return s.PruneIf(ctx, owner, keep, func() (bool, error) { return true, nil })
}

// PruneIf is Prune for an owner that another process may take over. It deletes
// slices only if stillOurs says so after they were listed, so none of them can
// be a successor's.
func (s *Store) PruneIf(ctx context.Context, owner client.Object, keep []string, stillOurs func() (bool, error)) error {
	s.Forget(owner, keep)

	// A slice that the cache does not show yet will queue its owner when it does.
	owned, err := s.owned(ctx, owner)
	if err != nil {
		return err
	}
	spare := slices.DeleteFunc(owned, func(slice *metav1.PartialObjectMetadata) bool { return slices.Contains(keep, slice.Name) })
	if len(spare) == 0 {
		return nil
	}
	if ours, err := stillOurs(); err != nil || !ours {
		return err
	}
	for _, slice := range spare {
		// The precondition spares a slice that has been orphaned since.
		err := s.client.Delete(ctx, slice, client.Preconditions{ResourceVersion: &slice.ResourceVersion})
		if err != nil && !apierrors.IsNotFound(err) && !apierrors.IsConflict(err) {
			return fmt.Errorf("deleting MatchingSlice %q: %w", slice.Name, err)
		}
	}
	return nil
}

// Forget drops the store's copies of the owner's slices other than keep.
func (s *Store) Forget(owner client.Object, keep []string) {
	key := client.ObjectKeyFromObject(owner)
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.copies[key], func(name string, _ sliceCopy) bool { return !slices.Contains(keep, name) })
	if len(s.copies[key]) == 0 {
		delete(s.copies, key)
	}
}

// owned lists the slices of the owner, and of earlier owners of the same name. Orphans
// count only while there is an owner to take them over.
func (s *Store) owned(ctx context.Context, owner client.Object) (owned []*metav1.PartialObjectMetadata, _ error) {
	var all metav1.PartialObjectMetadataList
	all.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(v1alpha1.MatchingSliceKind + "List"))
	if err := s.client.List(ctx, &all, client.InNamespace(owner.GetNamespace())); err != nil {
		return nil, fmt.Errorf("listing MatchingSlices: %w", err)
	}
	for i := range all.Items {
		slice := &all.Items[i]
		ref := metav1.GetControllerOfNoCopy(slice)
		if MadeFor(s.kind, owner, slice) && (ref != nil || owner.GetUID() != "") || ref == nil && s.mayBeOlderOrphan(owner, slice) {
			slice.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(v1alpha1.MatchingSliceKind))
			owned = append(owned, slice)
		}
	}
	return owned, nil
}

// intact reports whether the cache shows a version of the slice that is known to be right.
func (s *Store) intact(ctx context.Context, owner client.Object, name string) bool {
	known, ok := s.copyOf(owner, name)
	if !ok {
		return false
	}
	slice := Metadata(v1alpha1.MatchingSliceKind, owner)
	err := s.client.Get(ctx, client.ObjectKey{Namespace: owner.GetNamespace(), Name: name}, slice)
	return err == nil && versionOf(slice) == known.version
}

// load returns the matches of a slice from its copy, or else reads and copies them.
func (s *Store) load(ctx context.Context, owner client.Object, name string) ([]v1alpha1.Match, error) {
	if known, ok := s.copyOf(owner, name); ok {
		return unpack(known.packed)
	}
	slice, err := get(ctx, s.live, owner, name)
	if err != nil {
		return nil, err
	}
	return slice.Matches, s.remember(owner, slice)
}

// put makes the named slice hold the matches.
func (s *Store) put(ctx context.Context, owner client.Object, name string, matches []v1alpha1.Match) error {
	slice, err := get(ctx, s.live, owner, name)
	switch {
	case !errors.Is(err, ErrIncomplete):
	case slice == nil:
		slice = &v1alpha1.MatchingSlice{ObjectMeta: metav1.ObjectMeta{Namespace: owner.GetNamespace(), Name: name}, Matches: slices.Clone(matches)}
		known, _ := s.copyOf(owner, name)
		Own(s.kind, owner, slice, cmp.Or(known.madeFor, owner.GetUID()))
		err = s.client.Create(ctx, slice)
	default:
		slice.Matches = slices.Clone(matches) // The reply is decoded into it.
		err = s.client.Update(ctx, slice)
	}
	if err != nil {
		return fmt.Errorf("writing MatchingSlice %q: %w", name, err)
	}
	return s.remember(owner, slice)
}

func (s *Store) copyOf(owner client.Object, name string) (sliceCopy, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	known, ok := s.copies[client.ObjectKeyFromObject(owner)][name]
	return known, ok
}

func (s *Store) remember(owner client.Object, slice *v1alpha1.MatchingSlice) error {
	packed, err := pack(slice.Matches)
	if err != nil {
		return err
	}
	key, uid := client.ObjectKeyFromObject(owner), owner.GetUID()
	if madeFor(slice) != uid && sliceName(owner, slice.Matches) != slice.Name {
		uid = madeFor(slice)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.copies[key] == nil {
		s.copies[key] = map[string]sliceCopy{}
	}
	s.copies[key][slice.Name] = sliceCopy{packed, versionOf(slice), uid}
	return nil
}
