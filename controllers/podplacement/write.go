package podplacement

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"golang.org/x/sync/errgroup"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

const concurrentWrites = 16

// ignoreFields spares the API server a search of the whole pod for unknown fields.
const ignoreFields = client.FieldValidation(metav1.FieldValidationIgnore)

func ungates(c placement.Change) bool { return c.Pin != nil }

// write sends changes that the view has assumed, and returns the first failure.
// The order of a rollout's deletions is in place before a new pod can start.
func (p *pass) write(ctx context.Context, changes []placement.Change) error {
	first := max(0, slices.IndexFunc(changes, ungates))
	return cmp.Or(p.writeAll(ctx, changes[:first]), p.writeAll(ctx, changes[first:]))
}

func (p *pass) writeAll(ctx context.Context, changes []placement.Change) error {
	failures := make([]error, len(changes))
	var group errgroup.Group
	group.SetLimit(concurrentWrites)
	for i, c := range changes {
		group.Go(func() error {
			failures[i] = p.writeOne(ctx, c)
			return failures[i]
		})
	}
	if group.Wait() == nil {
		return nil
	}
	// The first in order, so that the same failures give the same message.
	return cmp.Or(failures...)
}

func (p *pass) writeOne(ctx context.Context, c placement.Change) error {
	patch, err := strategicPatch(c)
	if err != nil {
		return err
	}
	// Asking for metadata only keeps the reply small.
	reply := &metav1.PartialObjectMetadata{ObjectMeta: metav1.ObjectMeta{Namespace: c.Pod.Namespace, Name: c.Pod.Name}}
	reply.SetGroupVersionKind(corev1.SchemeGroupVersion.WithKind("Pod"))
	if c.Nominate != nil {
		err = p.client.Status().Patch(ctx, reply, client.RawPatch(types.StrategicMergePatchType, patch), ignoreFields)
	} else {
		err = p.client.Patch(ctx, reply, client.RawPatch(types.StrategicMergePatchType, patch), ignoreFields)
	}
	switch {
	case err == nil:
		if c.Pin != nil && c.Pin.Released() {
			p.events.Eventf(c.Pod, nil, corev1.EventTypeNormal, v1alpha1.ReasonReleased, "Release",
				"PodPlacement %q has no place for the pod, and has left it to the scheduler.", p.key.Name)
		}
		return nil
	case apierrors.IsConflict(err) || apierrors.IsNotFound(err):
		// The pod has changed, perhaps through an earlier try of this very write.
		// The cache will show how.
		return nil
	case refused(err):
		p.pods.retract(c)
	default:
		p.pods.markUnconfirmed(p.key, c)
	}
	return fmt.Errorf("updating pod %q: %w", c.Pod.Name, err)
}

// refused reports whether a request is known to have had no effect.
func refused(err error) bool {
	status, ok := errors.AsType[*apierrors.StatusError](err)
	return ok && status.Status().Code >= http.StatusBadRequest && status.Status().Code < http.StatusInternalServerError
}

// podPatch is a strategic merge patch, which the API server applies at less cost
// than a JSON one. It is spelt out, since the difference between two trimmed pods
// could remove what was trimmed.
type podPatch struct {
	Metadata struct {
		ResourceVersion string             `json:"resourceVersion"`
		Annotations     map[string]*string `json:"annotations,omitempty"`
	} `json:"metadata"`
	Spec   *specPatch   `json:"spec,omitempty"`
	Status *statusPatch `json:"status,omitempty"`
}

type statusPatch struct {
	NominatedNodeName string `json:"nominatedNodeName"`
}

type gateRemoval struct {
	Name      string `json:"name"`
	Directive string `json:"$patch"`
}

type specPatch struct {
	SchedulingGates []gateRemoval    `json:"schedulingGates"`
	Affinity        *corev1.Affinity `json:"affinity,omitempty"`
}

func strategicPatch(c placement.Change) ([]byte, error) {
	var patch podPatch
	annotations, result := map[string]*string{}, c.Result()
	patch.Metadata.ResourceVersion, patch.Metadata.Annotations = c.Pod.ResourceVersion, annotations
	if c.Pin != nil {
		patch.Spec = &specPatch{SchedulingGates: []gateRemoval{{v1alpha1.PlacementGate, "delete"}}}
		if affinity := result.Spec.Affinity; affinity != c.Pod.Spec.Affinity {
			patch.Spec.Affinity = &corev1.Affinity{NodeAffinity: affinity.NodeAffinity}
		}
		annotations[placement.PinAnnotation], annotations[v1alpha1.PinnedToAnnotation] = new(result.Annotations[placement.PinAnnotation]), nil
	}
	if c.Node != "" {
		annotations[v1alpha1.PinnedToAnnotation] = &c.Node
	}
	if c.Guard != nil {
		for _, key := range []string{placement.SafeToEvictAnnotation, placement.GuardAnnotation} {
			if annotations[key] = nil; *c.Guard {
				annotations[key] = new(result.Annotations[key])
			}
		}
	}
	if c.Nominate != nil {
		patch.Status = &statusPatch{*c.Nominate}
	}
	if c.DeletionCost != "" {
		annotations[corev1.PodDeletionCost] = &c.DeletionCost
	}
	return json.Marshal(patch)
}
