// Package report words outcomes in the user's names and fields, and records them
// as conditions, which both kinds share.
package report

import (
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// Conditions are those of an object of either kind.
type Conditions struct {
	list       *[]metav1.Condition
	observed   *int64
	generation int64
}

// OfProblem returns the conditions of a MatchingProblem.
func OfProblem(mp *v1alpha1.MatchingProblem) Conditions {
	return Conditions{&mp.Status.Conditions, &mp.Status.ObservedGeneration, mp.Generation}
}

// OfPlacement returns the conditions of a PodPlacement.
func OfPlacement(pp *v1alpha1.PodPlacement) Conditions {
	return Conditions{&pp.Status.Conditions, &pp.Status.ObservedGeneration, pp.Generation}
}

// Set sets one condition for the object's generation.
func (c Conditions) Set(conditionType string, status metav1.ConditionStatus, reason, message string) {
	meta.SetStatusCondition(c.list, metav1.Condition{
		Type: conditionType, Status: status, Reason: reason, Message: message, ObservedGeneration: c.generation,
	})
}

// SetReady also sets Stalled and Reconciling, which are absent unless True.
func (c Conditions) SetReady(ready metav1.ConditionStatus, reason, message string) {
	*c.observed = c.generation
	c.Set(v1alpha1.ConditionReady, ready, reason, message)
	abnormal := func(conditionType string, holds bool) {
		if holds {
			c.Set(conditionType, metav1.ConditionTrue, reason, message)
		} else {
			meta.RemoveStatusCondition(c.list, conditionType)
		}
	}
	abnormal(v1alpha1.ConditionStalled, ready == metav1.ConditionFalse)
	abnormal(v1alpha1.ConditionReconciling, ready == metav1.ConditionUnknown && reason != v1alpha1.ReasonSuspended)
}

// Suspend records that the generation was seen. The outcome of an earlier one stays.
func (c Conditions) Suspend(message string) {
	*c.observed = c.generation
	if ready := c.Ready(); ready == nil || ready.Status == metav1.ConditionUnknown {
		c.SetReady(metav1.ConditionUnknown, v1alpha1.ReasonSuspended, message)
	}
}

// Ready returns that condition, or nil.
func (c Conditions) Ready() *metav1.Condition {
	return meta.FindStatusCondition(*c.list, v1alpha1.ConditionReady)
}
