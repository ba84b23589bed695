package matchingproblem

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/tools/events"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/manager/metrics"
	"github.com/mmdc-dev/matching-operator/internal/publish"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

const (
	// maxObjectBytes is etcd's default limit, less room for the user to go on
	// editing and for a failed edit's status.
	maxObjectBytes = 1536<<10 - 64<<10
	// maxInlineBytes leaves room for any spec of up to 1,000 KB. The API server would
	// refuse an edit that does not fit beside the status.
	maxInlineBytes = 512 << 10
	// maxAnswerBytes bounds all the slices of an answer. Two answers at once take
	// a quarter of etcd's default quota.
	maxAnswerBytes = 256 << 20
)

var errSlices = errors.New("publishing in slices")

// statusWriter publishes changes of state, as status and as events.
type statusWriter struct {
	slices *publish.Store
	events events.EventRecorder
	shard  shard
	// stored, unless nil, is that of the status that was last read or written.
	stored *stamp
}

// stamp tells our own status from one that a restore has put in its place.
type stamp struct {
	generation int64
	uid        types.UID
}

func stampOf(mp *v1alpha1.MatchingProblem) *stamp {
	return &stamp{mp.Status.ObservedGeneration, mp.Status.ObservedUID}
}

// patchTests are as those of a shard.
func (s *stamp) patchTests() string {
	if s == nil {
		return ""
	}
	generation, uid := "null", "null"
	if s.generation != 0 {
		generation = strconv.FormatInt(s.generation, 10)
	}
	if s.uid != "" {
		text, _ := json.Marshal(s.uid) // Any text can be JSON.
		uid = string(text)
	}
	return `{"op":"test","path":"/status/observedGeneration","value":` + generation + `},{"op":"test","path":"/status/observedUID","value":` + uid + `},`
}

func (w statusWriter) solving(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	report.MarkSolving(mp)
	return w.patch(ctx, mp)
}

func (w statusWriter) waiting(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	report.MarkWaiting(mp)
	return w.patch(ctx, mp)
}

func (w statusWriter) publishing(ctx context.Context, mp *v1alpha1.MatchingProblem, cause error) error {
	report.MarkPublishing(mp, cause)
	return w.patch(ctx, mp)
}

func (w statusWriter) suspended(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	report.MarkSuspended(mp)
	if err := w.patch(ctx, mp); err != nil {
		return err
	}
	w.record(ctx, mp, corev1.EventTypeNormal, v1alpha1.ReasonSuspended, "Solving is suspended.")
	return nil
}

// outcome publishes how a solve ended, or as much of it as there is room for.
// If it has an answer, writeOutputs is called once mp has that and its slices are written.
func (w statusWriter) outcome(ctx context.Context, mp *v1alpha1.MatchingProblem, outcome *report.Outcome, writeOutputs func() error) error {
	refuse := func(why string) {
		refusal := report.TooLarge(why)
		refusal.LeftCount, refusal.RightCount = outcome.LeftCount, outcome.RightCount
		outcome = refusal
	}
	if answer := outcome.Answer; answer != nil && publish.Size(answer.Matches) > maxAnswerBytes {
		refuse(fmt.Sprintf("The matching has %d pairs, which take more than %d MiB.", len(answer.Matches), maxAnswerBytes>>20))
	}
	warnings := outcome.Warnings
	for _, warning := range warnings {
		outcome.Message += " Warning: " + warning + "."
	}
	report.MarkOutcome(mp, outcome)

	// These may be the last good matching, if the spec has grown into its room.
	if len(mp.Status.Matches) > 0 && !fits(mp) {
		if err := w.moveToSlices(ctx, mp); err != nil {
			return err
		}
	}
	if outcome.Answer != nil {
		if err := writeOutputs(); err != nil {
			return err
		}
	}
	err := w.patch(ctx, mp)
	if errors.Is(err, publish.ErrTooLarge) && len(mp.Status.Matches) > 0 {
		if err := w.moveToSlices(ctx, mp); err != nil {
			return err
		}
		err = w.patch(ctx, mp)
	}
	if errors.Is(err, publish.ErrTooLarge) {
		report.ShortenLists(mp)
		err = w.patch(ctx, mp)
	}
	if errors.Is(err, publish.ErrTooLarge) {
		refuse("The spec fills the object.")
		report.ForgetMatching(mp)
		report.MarkOutcome(mp, outcome)
		err = w.patch(ctx, mp)
	}
	if errors.Is(err, publish.ErrTooLarge) {
		w.record(ctx, mp, corev1.EventTypeWarning, v1alpha1.ReasonTooLarge, "The spec leaves no room in the object for a status.")
		return reconcile.TerminalError(err)
	}
	if err != nil {
		return err
	}

	if outcome.Answer == nil || len(mp.Status.Slices) == 0 {
		w.slices.Throttle() // More small problems may follow.
	}
	metrics.Outcomes.WithLabelValues(outcome.Reason).Inc()
	eventType := corev1.EventTypeNormal
	if outcome.Reason != v1alpha1.ReasonSolved && outcome.Reason != v1alpha1.ReasonFeasible {
		eventType = corev1.EventTypeWarning
	}
	w.record(ctx, mp, eventType, outcome.Reason, outcome.Message)
	if len(warnings) > 0 {
		w.record(ctx, mp, corev1.EventTypeWarning, v1alpha1.ReasonAmbiguousInput, strings.Join(warnings, ". ")+".")
	}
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
		w.record(ctx, mp, corev1.EventTypeWarning, publish.ReasonPublishFailed, err.Error())
	}
}

// fits reports whether the matches may stay in the object.
func fits(mp *v1alpha1.MatchingProblem) bool {
	if publish.Size(mp.Status.Matches)+source.RememberedBytes(mp.Status.RememberedPoints) > maxInlineBytes {
		return false
	}
	text, err := json.Marshal(mp)
	return err == nil && len(text) <= maxObjectBytes
}

// patch replaces the status, provided that the object is still the one that was
// solved, is in this shard, and has not had its status restored.
func (w statusWriter) patch(ctx context.Context, mp *v1alpha1.MatchingProblem) error {
	mp.Status.ObservedUID = mp.UID
	err := publish.PatchStatus(ctx, w.slices, mp, mp.Status, w.shard.patchTests(mp)+w.stored.patchTests())
	if err == nil && w.stored != nil {
		*w.stored = *stampOf(mp)
	}
	return err
}

func (w statusWriter) record(ctx context.Context, mp *v1alpha1.MatchingProblem, eventType, reason, message string) {
	ctrl.LoggerFrom(ctx).Info("The state changed", "generation", mp.Generation, "reason", reason, "message", message)
	w.events.Eventf(mp, nil, eventType, reason, "Solve", "%s", words.EventNote(message))
}
