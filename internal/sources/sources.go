// Package sources reads from a cluster the objects that a MatchingProblem refers to.
package sources

import (
	"context"
	"fmt"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/matching"
)

// Reader reads nodes, and the ConfigMaps and pods of a problem's own namespace.
type Reader struct {
	// ConfigMaps must be uncached, or it would hold the data of every one.
	ConfigMaps client.Reader
	// Objects lists nodes and pods.
	Objects client.Reader
	// MaxBytes, if positive, stops the reading of ConfigMaps once they are past
	// it. Give matching.Load the same, and it reports that.
	MaxBytes int
	// Reserve, unless nil, is told how much has been read so far. Its error ends the reading.
	Reserve func(bytes int) error
	// NoNodes leaves nodes unread. Give matching.Load the same.
	NoNodes bool
}

// Read returns the problem's sources. One that is missing is left for matching.Load to report.
func (r Reader) Read(ctx context.Context, mp *v1alpha1.MatchingProblem) (*matching.Sources, error) {
	refs, sources := matching.ReferencesOf(&mp.Spec), new(matching.Sources)
	for _, name := range refs.ConfigMaps {
		if len(validation.IsDNS1123Subdomain(name)) > 0 || (r.MaxBytes > 0 && sources.Bytes() > r.MaxBytes) {
			continue
		}
		var cm corev1.ConfigMap
		if err := r.ConfigMaps.Get(ctx, client.ObjectKey{Namespace: mp.Namespace, Name: name}, &cm); err == nil {
			sources.AddConfigMap(&cm)
		} else if !apierrors.IsNotFound(err) {
			return nil, fmt.Errorf("reading ConfigMap %q: %w", name, err)
		}
		if r.Reserve != nil {
			if err := r.Reserve(sources.Bytes()); err != nil {
				return nil, err
			}
		}
	}
	if r.NoNodes {
		refs.Nodes = nil
	}
	for _, selector := range fewLists(refs.Nodes) {
		var nodes corev1.NodeList
		if err := r.Objects.List(ctx, &nodes, client.MatchingLabelsSelector{Selector: selector}, client.UnsafeDisableDeepCopy); err != nil {
			return nil, fmt.Errorf("listing nodes: %w", err)
		}
		for i := range nodes.Items {
			sources.AddNode(&nodes.Items[i])
		}
	}
	for _, selector := range fewLists(refs.Pods) {
		var pods corev1.PodList
		err := r.Objects.List(ctx, &pods, client.InNamespace(mp.Namespace), client.MatchingLabelsSelector{Selector: selector}, client.UnsafeDisableDeepCopy)
		if err != nil {
			return nil, fmt.Errorf("listing pods: %w", err)
		}
		for i := range pods.Items {
			sources.AddPod(&pods.Items[i])
		}
	}
	return sources, nil
}

// fewLists returns selectors that cover the given ones. A spec has room for a
// hundred thousand, and no timeout covers the reading, so past a few it lists
// everything once and leaves the choice to matching.Load.
func fewLists(selectors []labels.Selector) []labels.Selector {
	const most = 8
	if len(selectors) > most {
		return []labels.Selector{labels.Everything()}
	}
	return selectors
}
