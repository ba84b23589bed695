package podplacement

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

// evictionRetry is the pause before asking again about disruption budgets, which
// are not watched.
const evictionRetry = 5 * time.Second

// rebalance makes the next round of evictions, if one is due, and sets the
// Balanced condition.
func (p *pass) rebalance(ctx context.Context, decision *placement.Decision) error {
	mark := func(reason, message string) {
		placement.MarkBalance(p.pp, reason, fmt.Sprintf("The best assignment moves %d of the pods. %s", decision.Misplaced(), message))
	}
	switch spec := &p.pp.Spec; {
	case decision.Misplaced() == 0 && decision.Unmovable():
		placement.MarkBalance(p.pp, v1alpha1.ReasonNoGainfulMove,
			"A better assignment would move pods that are never evicted: those that the operator did not pin, or that have no ReplicaSet or StatefulSet.")
	case decision.Misplaced() == 0:
		clear(p.blocked)
		placement.MarkBalance(p.pp, v1alpha1.ReasonBalanced, "No pod is misplaced.")
	case spec.Mode != v1alpha1.ModeEnforce || spec.Rebalance == nil:
		mark(v1alpha1.ReasonRebalanceOff, "Pods are moved only under Enforce, with spec.rebalance set.")
	case !decision.Quiet():
		mark(v1alpha1.ReasonRebalancing, "Evictions wait for rollouts, and for pods that are starting or stopping.")
	case decision.Fruitless():
		mark(v1alpha1.ReasonNoGainfulMove, "The last evictions gained nothing, so there are no more until the spec, the nodes or the number of pods change.")
	case time.Now().Before(p.nextEviction):
		p.againIn(time.Until(p.nextEviction))
		mark(v1alpha1.ReasonEvictionBlocked, p.blockedBy)
	case len(decision.Moves(1, func(*corev1.Pod) bool { return true })) == 0:
		mark(v1alpha1.ReasonNoGainfulMove, "No pod can move by itself to a free place that is strictly better.")
	case decision.Budget() == 0:
		p.againIn(evictionRetry)
		mark(v1alpha1.ReasonRebalancing, "Evictions wait for pods that are missing or not Ready (spec.rebalance.maxUnavailable).")
	default:
		moves := p.nextMoves(decision)
		if err := p.saveEvictions(ctx, decision.RecordRound(p.pp.Status.Evictions, moves[0].Pod)); err != nil {
			return err
		}
		mark(p.evictRound(ctx, moves))
	}
	return nil
}

// nextMoves leaves pods that were refused until all others have been tried.
func (p *pass) nextMoves(decision *placement.Decision) []placement.Move {
	evictable := func(pod *corev1.Pod) bool { return !p.blocked[pod.UID] }
	if moves := decision.Moves(decision.Budget(), evictable); len(moves) > 0 {
		return moves
	}
	clear(p.blocked)
	return decision.Moves(decision.Budget(), evictable)
}

func (p *pass) evictRound(ctx context.Context, moves []placement.Move) (reason, message string) {
	// Each move is a gain only after those before it, so a failure ends the round.
	for i, move := range moves {
		evicted, err := p.evict(ctx, move.Pod)
		if err != nil && i == 0 {
			p.blocked[move.Pod.UID], p.blockedBy, p.nextEviction = true, describeRefusal(err), time.Now().Add(evictionRetry)
			p.againIn(evictionRetry)
			return v1alpha1.ReasonEvictionBlocked, p.blockedBy
		}
		if !evicted {
			break
		}
		p.announce(ctx, move.Pod, corev1.EventTypeNormal, v1alpha1.ReasonRebalanced, "Rebalance",
			fmt.Sprintf("Evicted pod %q from node %q, as node %q is a better place.", move.Pod.Name, move.From, move.To))
	}
	return v1alpha1.ReasonRebalancing, "Pods are being evicted."
}

// describeRefusal adds the cause, which names the disruption budget.
func describeRefusal(err error) string {
	parts := []string{"An eviction was refused:", err.Error()}
	if status, ok := errors.AsType[*apierrors.StatusError](err); ok && status.Status().Details != nil {
		for _, cause := range status.Status().Details.Causes {
			parts = append(parts, cause.Message)
		}
	}
	return strings.Join(parts, " ")
}
