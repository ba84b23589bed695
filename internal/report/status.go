package report

import (
	"fmt"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

// MarkOutcome records an outcome for the object's generation. One without an
// answer leaves the last good matching in place.
func MarkOutcome(mp *v1alpha1.MatchingProblem, o *Outcome) {
	status := &mp.Status
	status.LeftCount, status.RightCount = new(int32(o.LeftCount)), new(int32(o.RightCount))
	status.Infeasibility = o.Infeasibility
	if o.Answer == nil {
		OfProblem(mp).SetReady(metav1.ConditionFalse, o.Reason, o.Message)
		return
	}
	status.SolvedGeneration = mp.Generation
	status.Matches, status.PairCount = o.Answer.Matches, new(int32(len(o.Answer.Matches)))
	status.Slices, status.Revision = nil, Revision(o.Answer.Matches)
	status.TotalCost, status.WorstCost = o.Answer.TotalCost, o.Answer.WorstCost
	status.Optimal, status.Bound = o.Answer.Optimal, o.Answer.Bound
	status.Shortfalls, status.TotalShortfall = o.Answer.Shortfalls, o.Answer.TotalShortfall
	status.Solver = &o.Answer.Solver
	OfProblem(mp).SetReady(metav1.ConditionTrue, o.Reason, o.Message)
}

// ForgetMatching takes the last good matching out of the status.
func ForgetMatching(mp *v1alpha1.MatchingProblem) {
	status := &mp.Status
	status.SolvedGeneration, status.TotalCost, status.WorstCost, status.PairCount, status.Solver = 0, "", "", nil, nil
	status.Matches, status.Slices, status.Revision, status.Shortfalls, status.TotalShortfall = nil, nil, "", nil, 0
	status.Optimal, status.Bound = nil, ""
}

// ShortenLists cuts the status's samples of points to a few, to make room.
func ShortenLists(mp *v1alpha1.MatchingProblem) {
	status := &mp.Status
	status.Shortfalls = status.Shortfalls[:min(len(status.Shortfalls), maxNames)]
	if i := status.Infeasibility; i != nil {
		i.Points, i.Groups = i.Points[:min(len(i.Points), maxNames)], i.Groups[:min(len(i.Groups), maxNames)]
	}
}

// MarkSolving records that the object's generation is being solved.
func MarkSolving(mp *v1alpha1.MatchingProblem) { markWorking(mp, "The solver is running.") }

// MarkWaiting records that the object's generation waits to be admitted.
func MarkWaiting(mp *v1alpha1.MatchingProblem) {
	markWorking(mp, "Waiting for other large solves to finish.")
}

// MarkRestoring records that the solve waits for something that a restore may yet bring.
func MarkRestoring(mp *v1alpha1.MatchingProblem, awaited string, until time.Time) {
	markWorking(mp, fmt.Sprintf("Waiting for %s, which the last matching has, until %s.", awaited, until.UTC().Format(time.RFC3339)))
}

// MarkPublishing records that a write to an output was refused.
func MarkPublishing(mp *v1alpha1.MatchingProblem, cause error) {
	mp.Status.Infeasibility = nil
	OfProblem(mp).SetReady(metav1.ConditionUnknown, v1alpha1.ReasonPublishing, "Trying again after an error in "+words.Printable(words.Cut(cause.Error(), 1000)))
}

// MarkSuspended records that the object's generation is not to be solved. An outcome
// from a backup goes, as the generations that it speaks of were another object's.
func MarkSuspended(mp *v1alpha1.MatchingProblem) {
	if Restored(mp) {
		MarkSolving(mp)
	}
	OfProblem(mp).Suspend("Nothing is solved while spec.suspend is true.")
}

// Restored reports whether the status was written for another object.
func Restored(mp *v1alpha1.MatchingProblem) bool {
	return mp.Status.ObservedUID != "" && mp.Status.ObservedUID != mp.UID
}

func markWorking(mp *v1alpha1.MatchingProblem, message string) {
	mp.Status.Infeasibility = nil
	OfProblem(mp).SetReady(metav1.ConditionUnknown, v1alpha1.ReasonSolving, message)
}

// Settled reports whether the status is final for the object's generation.
func Settled(mp *v1alpha1.MatchingProblem) bool {
	ready := OfProblem(mp).Ready()
	if ready == nil || mp.Status.ObservedGeneration != mp.Generation || Restored(mp) {
		return false
	}
	return mp.Spec.Suspend || (ready.ObservedGeneration == mp.Generation && ready.Status != metav1.ConditionUnknown)
}

// PastLimit reports whether the status has an outcome that other limits might change.
func PastLimit(mp *v1alpha1.MatchingProblem) bool {
	ready := OfProblem(mp).Ready()
	return ready != nil && IsLimit(ready.Reason)
}

// IsLimit reports whether a reason says that a limit was passed.
func IsLimit(reason string) bool {
	return reason == v1alpha1.ReasonTooLarge || reason == v1alpha1.ReasonTimeout
}
