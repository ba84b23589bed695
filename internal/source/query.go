package source

import (
	"context"
	"errors"
	"fmt"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// Query asks for what the cache of nodes and pods does not have: another kind, or fields.
type Query struct {
	Kind schema.GroupVersionKind
	// Namespace counts for nothing if the kind is cluster-scoped.
	Namespace string
	Selector  labels.Selector
	// Ready asks whether the objects are.
	Ready  bool
	Fields v1alpha1.Fields
	// Hidden is a label that the fields do not see.
	Hidden string
}

// Key is the same for queries that ask the same of one namespace.
func (q Query) Key() string {
	return fmt.Sprintf("%q %q %t %q %q", q.Kind, q.Selector, q.Ready, q.Fields, q.Hidden)
}

// MetadataOnly reports whether the objects' metadata is enough to answer it.
func (q Query) MetadataOnly() bool { return !q.Ready && len(q.Fields) == 0 && q.Kind != podKind }

// Listing answers a query, or has an Err for which IsUnavailable holds.
type Listing struct {
	Objects []*Object
	Err     error
}

// IsUnavailable reports whether an error says that a kind is not served, or not to us.
func IsUnavailable(err error) bool {
	return meta.IsNoMatchError(err) || apierrors.IsNotFound(err) || apierrors.IsMethodNotSupported(err) || apierrors.IsForbidden(err)
}

// ListFunc answers all the queries of one problem, in order. The caller only reads the objects.
type ListFunc func(context.Context, []Query) ([]Listing, error)

// listWith answers queries by one request each. To be forbidden is then the caller's own error.
func listWith(reader client.Reader) ListFunc {
	return func(ctx context.Context, queries []Query) ([]Listing, error) {
		listings := make([]Listing, len(queries))
		for i, q := range queries {
			var list unstructured.UnstructuredList
			list.SetGroupVersionKind(q.Kind.GroupVersion().WithKind(q.Kind.Kind + "List"))
			err := reader.List(ctx, &list, client.InNamespace(q.Namespace), client.MatchingLabelsSelector{Selector: q.Selector})
			if IsUnavailable(err) && !apierrors.IsForbidden(err) {
				listings[i].Err = err
				continue
			}
			summariser, invalid := NewSummariser(q)
			if err := errors.Join(err, invalid); err != nil {
				return nil, fmt.Errorf("listing %s: %w", q.Kind.GroupKind(), err)
			}
			for j := range list.Items {
				listings[i].Objects = append(listings[i].Objects, summariser.Summarise(&list.Items[j]))
			}
		}
		return listings, nil
	}
}
