package e2e

import (
	"strings"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// condition returns the reason and the message of one of the placement's conditions.
func (f *fixture) condition(pp *v1alpha1.PodPlacement, conditionType string) (reason, message string) {
	f.t.Helper()
	latest := new(v1alpha1.PodPlacement)
	f.check(cluster.Admin.Get(f.t.Context(), client.ObjectKeyFromObject(pp), latest))
	*pp = *latest
	if c := meta.FindStatusCondition(pp.Status.Conditions, conditionType); c != nil && c.ObservedGeneration == pp.Generation {
		return c.Reason, c.Message
	}
	return "", ""
}

func (f *fixture) awaitCondition(pp *v1alpha1.PodPlacement, conditionType, want string) {
	f.t.Helper()
	f.eventually(conditionType, want, func() string { reason, _ := f.condition(pp, conditionType); return reason })
}

// events returns those of a reason, on objects of a kind.
func (f *fixture) events(kind, reason string) []corev1.Event {
	f.t.Helper()
	var events corev1.EventList
	f.check(cluster.Admin.List(f.t.Context(), &events, client.InNamespace(f.name), client.MatchingFields{"reason": reason, "involvedObject.kind": kind}))
	return events.Items
}

func (f *fixture) awaitEvent(kind, reason, inMessage string) {
	f.t.Helper()
	f.eventually(reason+" events", inMessage, func() (got string) {
		for _, e := range f.events(kind, reason) {
			if got = e.Message; strings.Contains(got, inMessage) {
				return inMessage
			}
		}
		return got
	})
}
