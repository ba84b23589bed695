package podplacement

import (
	"context"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
	"github.com/mmdc-dev/matching-operator/internal/publish"
	"github.com/mmdc-dev/matching-operator/internal/words"
)

const (
	// noticesPerPass stays well within the recorder's queue, which drops what it cannot hold.
	noticesPerPass = 100
	// eventReminder repeats an event before the API server lets it expire.
	eventReminder = 30 * time.Minute
)

// notice is an event that a pod has had.
type notice struct {
	topic string
	at    time.Time
}

// notify tells each pod that waits why, once for each cause.
func (p *pass) notify(decision *placement.Decision) {
	told, sent := map[types.UID]notice{}, 0
	for _, n := range decision.Notices() {
		last := p.told[n.Pod.UID]
		switch {
		case last.topic == n.Topic && time.Since(last.at) < eventReminder:
			p.againIn(eventReminder - time.Since(last.at))
		case sent == noticesPerPass:
			p.againIn(time.Second)
		default:
			sent, last = sent+1, notice{n.Topic, time.Now()}
			p.events.Eventf(n.Pod, nil, corev1.EventTypeWarning, n.Reason, "Place", "%s", words.EventNote(n.Message()))
			p.againIn(eventReminder)
		}
		told[n.Pod.UID] = last
	}
	p.told = told
}

// recordConditions emits an event for each new reason of Ready, and for each new
// reason for Enforced to be False.
func (p *pass) recordConditions(ctx context.Context, conditions []metav1.Condition) {
	for _, c := range conditions {
		if before := meta.FindStatusCondition(p.status.Conditions, c.Type); before != nil && before.Reason == c.Reason {
			continue
		}
		if c.Type != v1alpha1.ConditionReady && (c.Type != v1alpha1.ConditionEnforced || c.Status == metav1.ConditionTrue) {
			continue
		}
		ctrl.LoggerFrom(ctx).Info("The state changed", "generation", p.pp.Generation, "reason", c.Reason, "message", c.Message)
		eventType := corev1.EventTypeWarning
		switch c.Reason {
		case v1alpha1.ReasonSolved, v1alpha1.ReasonPlacing, v1alpha1.ReasonSuspended:
			eventType = corev1.EventTypeNormal
		}
		p.record(eventType, c.Reason, c.Message)
	}
}

// publishFailed tells the user, who alone can mend a quota or a policy that is in the way.
func (p *pass) publishFailed(ctx context.Context, err error) {
	if ctx.Err() == nil {
		p.record(corev1.EventTypeWarning, publish.ReasonPublishFailed, err.Error())
	}
}

func (p *pass) record(eventType, reason, note string) {
	p.events.Eventf(p.pp, nil, eventType, reason, "Place", "%s", words.EventNote(note))
}
