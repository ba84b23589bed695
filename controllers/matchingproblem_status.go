package controllers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/tools/events"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/matching"
	"github.com/mmdc-dev/matching-operator/internal/metrics"
	"github.com/mmdc-dev/matching-operator/internal/slicing"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

const (
	// maxObjectBytes is etcd's default limit, less room for the user to go on
	// editing and for a failed edit's status.
	maxObjectBytes = 1536<<10 - 64<<10
	// maxAnswerBytes bounds all the slices of an answer. Two answers at once take
	// a quarter of etcd's default quota.
	maxAnswerBytes = 256 << 20
)

var (
	errTooLarge = errors.New("the object would be too large")
	errSlices   = errors.New("publishing in slices")
)

// statusWriter publishes changes of state, as status and as events.
type statusWriter struct {
	client client.Client
	slices *slicing.Store
	events events.EventRecorder
	shard  shard
}

func (w statusWriter) solving(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	matching.MarkSolving(mp)
	return w.patch(ctx, mp)
}

func (w statusWriter) waiting(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	matching.MarkWaiting(mp)
	return w.patch(ctx, mp)
}

func (w statusWriter) suspended(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	matching.MarkSuspended(mp)
	if err := w.patch(ctx, mp); err != nil {
		return err
	}
	w.record(ctx, mp, corev1.EventTypeNormal, v1alpha1.ReasonSuspended, "Solving is suspended.")
	return nil
}

// outcome publishes how a solve ended, or as much of it as there is room for.
func (w statusWriter) outcome(ctx context.Context, mp *v1alpha1.MatchingProblem, outcome *matching.Outcome) error {
	refuse := func(why string) {
		refusal := matching.TooLarge(why)
		refusal.LeftCount, refusal.RightCount = outcome.LeftCount, outcome.RightCount
		outcome = refusal
	}
	if answer := outcome.Answer; answer != nil && slicing.Size(answer.Matches) > maxAnswerBytes {
		refuse(fmt.Sprintf("The matching has %d pairs, which take more than %d MiB.", len(answer.Matches), maxAnswerBytes>>20))
	}
	matching.MarkOutcome(mp, outcome)

	err := errTooLarge
	if len(mp.Status.Matches) == 0 || fits(mp) {
		err = w.patch(ctx, mp)
	}
	if errors.Is(err, errTooLarge) && len(mp.Status.Matches) > 0 {
		// These may be the last good matching, if the spec has grown into its room.
		if err := w.moveToSlices(ctx, mp); err != nil {
			return err
		}
		err = w.patch(ctx, mp)
	}
	if errors.Is(err, errTooLarge) {
		matching.ShortenLists(mp)
		err = w.patch(ctx, mp)
	}
	if errors.Is(err, errTooLarge) {
		refuse("The spec fills the object.")
		matching.ForgetMatching(mp)
		matching.MarkOutcome(mp, outcome)
		err = w.patch(ctx, mp)
	}
	if errors.Is(err, errTooLarge) {
		w.record(ctx, mp, corev1.EventTypeWarning, v1alpha1.ReasonTooLarge, "The spec leaves no room in the object for a status.")
		return reconcile.TerminalError(err)
	}
	if err != nil {
		return err
	}

	if outcome.Answer == nil || len(mp.Status.Slices) == 0 {
		w.slices.GiveWay() // More small problems may follow.
	}
	metrics.Outcomes.WithLabelValues(outcome.Reason).Inc()
	eventType := corev1.EventTypeNormal
	if outcome.Reason != v1alpha1.ReasonSolved {
		eventType = corev1.EventTypeWarning
	}
	w.record(ctx, mp, eventType, outcome.Reason, outcome.Message)
	return nil
}

// moveToSlices writes the matches to slices, which count for nothing until the status is patched.
func (w statusWriter) moveToSlices(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	names, err := w.slices.Write(ctx, mp, mp.Status.Matches)
	if err != nil {
		w.publishFailed(ctx, mp, err)
		return fmt.Errorf("%w: %w", errSlices, err)
	}
	mp.Status.Matches, mp.Status.Slices = nil, names
	return nil
}

// publishFailed tells the user, who alone can mend a quota or a policy that is in the way.
func (w statusWriter) publishFailed(ctx context.Context, mp *v1alpha1.MatchingProblem, err error) {
	if ctx.Err() == nil {
		w.record(ctx, mp, corev1.EventTypeWarning, slicing.ReasonPublishFailed, err.Error())
	}
}

// fits reports whether etcd will take the object.
func fits(mp *v1alpha1.MatchingProblem) bool {
	// Long names could make the JSON itself too large to build.
	if slicing.Size(mp.Status.Matches) > maxObjectBytes {
		return false
	}
	text, err := json.Marshal(mp)
	return err == nil && len(text) <= maxObjectBytes
}

// patch replaces the status, provided that the object is still the one that was
// solved, and in this shard. Unlike a resourceVersion, the tests let its other
// labels change meanwhile.
func (w statusWriter) patch(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	status, err := json.Marshal(mp.Status)
	if err != nil {
		return err
	}
	patch := fmt.Appendf(nil, `[{"op":"test","path":"/metadata/uid","value":%q},`+
		`{"op":"test","path":"/metadata/generation","value":%d},%s`+
		`{"op":"add","path":"/status","value":%s}]`, mp.UID, mp.Generation, w.shard.patchTests(mp), status)

	// The reply goes into an object of its own, since a solve may be reading mp.
	reply := new(v1alpha1.MatchingProblem)
	reply.Namespace, reply.Name = mp.Namespace, mp.Name
	if err = w.client.Status().Patch(ctx, reply, client.RawPatch(types.JSONPatchType, patch)); err != nil {
		if refusedForSize(err) {
			err = errors.Join(errTooLarge, err)
		}
		return fmt.Errorf("writing the status: %w", err)
	}
	// Events about one resourceVersion are folded into a series.
	mp.ResourceVersion = reply.ResourceVersion
	return nil
}

// refusedForSize knows the limits of the API server, of etcd, and of the gRPC
// between them. The last two reach a client as text only.
func refusedForSize(err error) bool {
	return apierrors.IsRequestEntityTooLargeError(err) ||
		strings.Contains(err.Error(), "etcdserver: request is too large") ||
		strings.Contains(err.Error(), "message larger than max")
}

func (w statusWriter) record(ctx context.Context, mp *v1alpha1.MatchingProblem, eventType, reason, message string) {
	ctrl.LoggerFrom(ctx).Info("The state changed", "generation", mp.Generation, "reason", reason, "message", message)
	w.events.Eventf(mp, nil, eventType, reason, "Solve", "%s", words.EventNote(message))
}
