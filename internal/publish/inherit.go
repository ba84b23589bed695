package publish

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// A backup brings slices back without their owner references, beside an owner with a new
// UID. Their label still has the UID that their names were made with.

// mayBeOlderOrphan goes by the name of a slice that has no annotation, as earlier releases
// wrote them. A placement could have the same name, but loses nothing with its slices.
func (s *Store) mayBeOlderOrphan(owner client.Object, slice metav1.Object) bool {
	if s.kind != v1alpha1.MatchingProblemKind || owner.GetUID() == "" || madeFor(slice) == "" || slice.GetAnnotations()[v1alpha1.OwnerAnnotation] != "" {
		return false
	}
	hash, found := strings.CutPrefix(slice.GetName(), namePrefix(owner))
	return found && len(hash) == 2*hashBytes && strings.Trim(hash, "0123456789abcdef") == ""
}

// OwnerName returns the name that the owner of a slice has, or may have. It is empty for an owner of another kind.
func OwnerName(kind string, slice metav1.Object) string {
	owner := slice.GetAnnotations()[v1alpha1.OwnerAnnotation]
	if ref := metav1.GetControllerOfNoCopy(slice); ref != nil {
		owner = ref.Kind + "/" + ref.Name
	}
	if name, found := strings.CutPrefix(owner, kind+"/"); found {
		return name
	} else if owner != "" {
		return ""
	}
	return slice.GetName()[:max(0, len(slice.GetName())-1-2*hashBytes)]
}

// Found returns the names of the owner's slices, by the UID that each was made for.
func (s *Store) Found(ctx context.Context, owner client.Object) (map[types.UID][]string, error) {
	owned, err := s.owned(ctx, owner)
	found := map[types.UID][]string{}
	for _, slice := range owned {
		found[madeFor(slice)] = append(found[madeFor(slice)], slice.Name)
	}
	return found, err
}

// Inherited returns the names of the slices that were made for earlier owners of this name.
func (s *Store) Inherited(ctx context.Context, owner client.Object) ([]string, error) {
	found, err := s.Found(ctx, owner)
	delete(found, owner.GetUID())
	return slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Values(found))...))), err
}

// Adopt makes the owner the controller of those of the named slices that lack it, so that they go with it.
func (s *Store) Adopt(ctx context.Context, owner client.Object, names []string) error {
	owned, err := s.owned(ctx, owner)
	if err != nil {
		return err
	}
	for _, meta := range owned {
		if metav1.IsControlledBy(meta, owner) || !slices.Contains(names, meta.Name) {
			continue
		}
		slice := new(v1alpha1.MatchingSlice)
		err := s.live.Get(ctx, client.ObjectKeyFromObject(meta), slice)
		if err == nil && !metav1.IsControlledBy(slice, owner) {
			Own(s.kind, owner, slice, madeFor(slice))
			err = s.client.Update(ctx, slice)
		}
		if client.IgnoreNotFound(err) != nil {
			return fmt.Errorf("adopting MatchingSlice %q: %w", meta.Name, err)
		}
	}
	return nil
}

// Packed is a matching in a few bytes a pair.
type Packed [][]byte

// Pack returns the inline matches of an owner, and those of its slices that the store has copies of.
func (s *Store) Pack(owner client.Object, inline []v1alpha1.Match, names []string) (all Packed) {
	if packed, err := pack(inline); err == nil && len(inline) > 0 {
		all = append(all, packed)
	}
	for _, name := range names {
		if known, ok := s.copyOf(owner, name); ok {
			all = append(all, known.packed)
		}
	}
	return all
}

// Bytes is the memory that the matching takes.
func (p Packed) Bytes() (bytes int) {
	for _, run := range p {
		bytes += len(run)
	}
	return bytes
}

// Matches unpacks the matching.
func (p Packed) Matches() (matches []v1alpha1.Match, _ error) {
	for _, run := range p {
		more, err := unpack(run)
		if err != nil {
			return nil, err
		}
		matches = append(matches, more...)
	}
	return matches, nil
}
