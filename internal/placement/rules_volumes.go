package placement

import (
	"fmt"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
	storagev1 "k8s.io/api/storage/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/component-helpers/storage/ephemeral"
	"k8s.io/component-helpers/storage/volume"
)

// volumeNeeds returns selectors that a node must all match to reach the pod's volumes.
// For a bound pod, they are those of its replacement.
func (m *model) volumeNeeds(pod *corev1.Pod) (all []*corev1.NodeSelector, _ obstacle) {
	s := m.snapshot
	for i := range pod.Spec.Volumes {
		v := &pod.Spec.Volumes[i]
		name := claimName(pod, v)
		claim := s.Claims[name]
		if claim != nil && v.Ephemeral != nil && pod.Spec.NodeName != "" {
			// The replacement gets a new volume.
			if class := s.StorageClasses[volume.GetPersistentVolumeClaimClass(claim)]; class != nil {
				all = append(all, topologyNeeds(class.AllowedTopologies)...)
			}
			continue
		}
		selectors, fault := s.claimNeeds(claim)
		if fault == "" && pod.Spec.NodeName == "" && m.releasing[name] && slices.Contains(claim.Spec.AccessModes, corev1.ReadWriteOncePod) {
			fault = "a terminating pod still has to itself"
		}
		if fault != "" {
			// The volume's name, unlike the claim's, is the same for all replicas.
			return nil, obstacle{cause: fmt.Sprintf("has a claim for its volume %q that %s", v.Name, fault)}
		}
		all = append(all, selectors...)
	}
	return all, obstacle{}
}

// claimNeeds returns a fault, which completes "a claim that …", if no node will do.
func (s *Snapshot) claimNeeds(claim *corev1.PersistentVolumeClaim) (_ []*corev1.NodeSelector, fault string) {
	if claim == nil {
		return nil, "does not exist"
	}
	if pv := s.Volumes[claim.Spec.VolumeName]; pv != nil {
		selectors := zoneNeeds(pv.Labels)
		if pv.Spec.NodeAffinity != nil && pv.Spec.NodeAffinity.Required != nil {
			selectors = append(selectors, pv.Spec.NodeAffinity.Required)
		}
		return selectors, ""
	}
	class := s.StorageClasses[volume.GetPersistentVolumeClaimClass(claim)]
	if claim.Spec.VolumeName != "" || class == nil || class.VolumeBindingMode == nil ||
		*class.VolumeBindingMode != storagev1.VolumeBindingWaitForFirstConsumer {
		return nil, "is not bound"
	}
	return topologyNeeds(class.AllowedTopologies), ""
}

// noteClaims records the claims that a terminating pod of the namespace is about to let go of.
func (m *model) noteClaims(pod *corev1.Pod) {
	for _, v := range pod.Spec.Volumes {
		if v.PersistentVolumeClaim != nil && pod.Namespace == m.placement.Namespace {
			m.releasing[v.PersistentVolumeClaim.ClaimName] = true
		}
	}
}

// topologyNeeds says where a storage class can provision.
func topologyNeeds(allowed []corev1.TopologySelectorTerm) []*corev1.NodeSelector {
	if len(allowed) == 0 {
		return nil
	}
	terms := make([]corev1.NodeSelectorTerm, len(allowed))
	for i, term := range allowed {
		for _, e := range term.MatchLabelExpressions {
			terms[i].MatchExpressions = append(terms[i].MatchExpressions, in(e.Key, e.Values...))
		}
	}
	return []*corev1.NodeSelector{{NodeSelectorTerms: terms}}
}

// zoneLabels pairs each label that confines a volume with its present name.
var zoneLabels = [][2]string{
	{corev1.LabelTopologyZone, corev1.LabelTopologyZone},
	{corev1.LabelTopologyRegion, corev1.LabelTopologyRegion},
	{corev1.LabelFailureDomainBetaZone, corev1.LabelTopologyZone},
	{corev1.LabelFailureDomainBetaRegion, corev1.LabelTopologyRegion},
}

// zoneNeeds follows the scheduler's VolumeZone plugin: a volume's zone and
// region labels bind every node that has any such label.
func zoneNeeds(volumeLabels map[string]string) (selectors []*corev1.NodeSelector) {
	for _, keys := range zoneLabels {
		value, ok := volumeLabels[keys[0]]
		if !ok {
			continue
		}
		values := strings.Split(value, "__")
		var unlabelled []corev1.NodeSelectorRequirement
		for _, other := range zoneLabels {
			unlabelled = append(unlabelled, absent(other[0]))
		}
		selectors = append(selectors, &corev1.NodeSelector{NodeSelectorTerms: []corev1.NodeSelectorTerm{
			{MatchExpressions: []corev1.NodeSelectorRequirement{in(keys[0], values...)}},
			{MatchExpressions: []corev1.NodeSelectorRequirement{absent(keys[0]), in(keys[1], values...)}},
			{MatchExpressions: unlabelled},
		}})
	}
	return selectors
}

func in(key string, values ...string) corev1.NodeSelectorRequirement {
	return corev1.NodeSelectorRequirement{Key: key, Operator: corev1.NodeSelectorOpIn, Values: values}
}

func absent(key string) corev1.NodeSelectorRequirement {
	return corev1.NodeSelectorRequirement{Key: key, Operator: corev1.NodeSelectorOpDoesNotExist}
}

// ownsVolumes reports whether the pod has a claim that its siblings do not share.
func ownsVolumes(pod *corev1.Pod) bool {
	owner := metav1.GetControllerOfNoCopy(pod)
	return slices.ContainsFunc(pod.Spec.Volumes, func(v corev1.Volume) bool { return v.Ephemeral != nil || owner == nil || owner.Kind == "StatefulSet" })
}

// provisions reports whether the pod will be in flight until a volume is made for it.
func (m *model) provisions(p *pod) bool {
	return ownsVolumes(p.Pod) && slices.ContainsFunc(p.Spec.Volumes, func(v corev1.Volume) bool {
		claim := m.snapshot.Claims[claimName(p.Pod, &v)]
		return claim != nil && claim.Spec.VolumeName == ""
	})
}

func claimName(pod *corev1.Pod, v *corev1.Volume) string {
	if v.PersistentVolumeClaim != nil {
		return v.PersistentVolumeClaim.ClaimName
	}
	return ephemeral.VolumeClaimName(pod, v)
}
