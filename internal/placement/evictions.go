package placement

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math/big"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// What keeps evictions from repeating is in status.evictions, and so outlasts the
// process. A record is written before its evictions are made.

const (
	// replacedWithin is how soon a controller is expected to replace an evicted pod.
	replacedWithin = time.Minute
	maxRecords     = 100
	maxAvoided     = 16
)

func (m *model) record(reason string, uid types.UID) *v1alpha1.EvictionRecord {
	for i, r := range m.records {
		if r.Reason == reason && (uid == "" || r.UID == uid) {
			return &m.records[i]
		}
	}
	return nil
}

// digest sums up the spec, the selected nodes and a number.
func (m *model) digest(number int) string {
	if m.setting == 0 {
		hash := fnv.New64a()
		fmt.Fprint(hash, m.placement.Generation)
		for _, n := range m.nodes {
			if n.selected {
				fmt.Fprint(hash, n.Name, n.Labels, n.Spec.Unschedulable, len(n.Spec.Taints), nodeReady(n.Node))
			}
		}
		m.setting = hash.Sum64()
	}
	return fmt.Sprintf("%x-%d", m.setting, number)
}

// progress changes when the nodes do, or the number of a controller's pods that are bound.
func (m *model) progress(controller types.UID) string {
	return m.digest(len(m.membersWhere(func(p *pod) bool { return p.bound() && controllerOf(p.Pod) == controller })))
}

// readRecords finds the replacements of pods that the scheduler refused.
func (m *model) readRecords() {
	m.records, m.widened = m.placement.Status.Evictions, map[*pod]*v1alpha1.EvictionRecord{}
	for i, r := range m.records {
		if r.Reason != v1alpha1.ReasonPinStuck {
			continue
		}
		since := r.Time.Unix()
		replacements := m.membersWhere(func(p *pod) bool {
			return p.created >= since && p.created <= since+int64(replacedWithin.Seconds()) && controllerOf(p.Pod) == r.UID
		})
		for _, p := range replacements[:max(0, min(len(replacements), int(r.Pods)))] {
			m.widened[p] = &m.records[i]
		}
	}
}

// mayHeal lets a pod that already had every safe node be evicted only once for each
// step of progress, since its replacement may get the same pin.
func (m *model) mayHeal(p *pod, s Stuck) bool {
	r := m.record(v1alpha1.ReasonPinStuck, controllerOf(p.Pod))
	if !s.widen && p.flight.kind != safeNodes {
		return true
	}
	if r == nil {
		return len(m.records) < maxRecords
	}
	return p.flight.kind != safeNodes || r.Digest != m.progress(r.UID) || avoidsMore(r, s)
}

func avoidsMore(r *v1alpha1.EvictionRecord, s Stuck) bool {
	return s.avoid != "" && len(r.Avoid) < maxAvoided && !slices.Contains(r.Avoid, s.avoid)
}

// Records returns those of the status that still guard against something.
func (d *Decision) Records() []v1alpha1.EvictionRecord {
	m := d.model
	kept := slices.DeleteFunc(slices.Clone(m.records), func(r v1alpha1.EvictionRecord) bool {
		if r.Reason == v1alpha1.ReasonRebalanced {
			// The round is over once its replacements have their nodes.
			return d.Quiet() && len(m.membersWhere(func(*pod) bool { return true })) >= int(r.Pods) && !d.Fruitless() && !m.has(r.UID) ||
				r.Digest != m.digest(0) || d.Misplaced() == 0 && d.Quiet() && !m.within(replacedWithin, r.Time.Time)
		}
		return !m.within(replacedWithin, r.Time.Time) &&
			!slices.ContainsFunc(m.members, func(p *pod) bool { return !p.bound() && controllerOf(p.Pod) == r.UID })
	})
	if len(kept) == 0 {
		return nil
	}
	return kept
}

// RecordHealing returns the records with the eviction of some stuck pods added.
func (d *Decision) RecordHealing(records []v1alpha1.EvictionRecord, stuck []Stuck) []v1alpha1.EvictionRecord {
	m := d.model
	records = slices.Clone(records)
	now := m.snapshot.Now.Truncate(time.Microsecond)
	for _, s := range stuck {
		pin, _ := pinOf(s.Pod)
		if !s.widen && pin.kind != safeNodes {
			continue
		}
		uid := controllerOf(s.Pod)
		i := slices.IndexFunc(records, func(r v1alpha1.EvictionRecord) bool { return r.Reason == v1alpha1.ReasonPinStuck && r.UID == uid })
		if i < 0 {
			i, records = len(records), append(records, v1alpha1.EvictionRecord{Reason: v1alpha1.ReasonPinStuck, UID: uid})
		}
		r := &records[i]
		if now.Sub(r.Time.Time) >= patience {
			r.Time, r.Pods = metav1.NewMicroTime(now), 0
		}
		if s.widen {
			r.Pods++
		}
		if avoidsMore(r, s) {
			r.Avoid = append(slices.Clone(r.Avoid), s.avoid)
		}
		if pin.kind == safeNodes {
			r.Digest = m.progress(uid)
		}
	}
	return records
}

// RecordRound returns the records with a round of rebalancing that begins with a
// pod. Replacements can differ from the pods that they replace, in name for one,
// so whether a round gained anything is known only afterwards.
func (d *Decision) RecordRound(records []v1alpha1.EvictionRecord, first *corev1.Pod) []v1alpha1.EvictionRecord {
	m := d.model
	records = slices.DeleteFunc(slices.Clone(records), func(r v1alpha1.EvictionRecord) bool { return r.Reason == v1alpha1.ReasonRebalanced })
	return append(records, v1alpha1.EvictionRecord{
		Reason: v1alpha1.ReasonRebalanced, UID: first.UID, Time: metav1.NewMicroTime(m.snapshot.Now.Truncate(time.Microsecond)),
		Pods: int32(len(m.membersWhere(func(*pod) bool { return true }))), Digest: m.digest(0), Score: m.describeScore(d.current.score()),
	})
}

func (m *model) has(uid types.UID) bool {
	return slices.ContainsFunc(m.members, func(p *pod) bool { return p.UID == uid && !p.terminating })
}

// rebalancing reports whether a pod that was evicted to move it is still terminating.
func (m *model) rebalancing() bool {
	r := m.record(v1alpha1.ReasonRebalanced, "")
	return r != nil && slices.ContainsFunc(m.members, func(p *pod) bool { return p.UID == r.UID && p.presence == leaving })
}

// Fruitless reports whether nothing has changed for the better since the last
// round of rebalancing, so that another would only repeat it.
func (d *Decision) Fruitless() bool {
	m := d.model
	r := m.record(v1alpha1.ReasonRebalanced, "")
	if r == nil || r.Score == nil || m.has(r.UID) || r.Digest != m.digest(0) || int(r.Pods) != len(m.membersWhere(func(*pod) bool { return true })) {
		return false
	}
	now, before := m.describeScore(d.current.score()), r.Score
	costNow, _ := new(big.Rat).SetString(now.Cost)
	costBefore, valid := new(big.Rat).SetString(before.Cost)
	return valid && cmp.Or(
		cmp.Compare(now.Excess, before.Excess),
		cmp.Compare(now.Shortfall+int64(now.Waiting), before.Shortfall+int64(before.Waiting)),
		costNow.Cmp(costBefore),
	) >= 0
}
