package placement

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	corev1 "k8s.io/api/core/v1"
	storagev1 "k8s.io/api/storage/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/component-helpers/storage/volume"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

func selecting(requirements ...corev1.NodeSelectorRequirement) *corev1.NodeSelector {
	return &corev1.NodeSelector{NodeSelectorTerms: []corev1.NodeSelectorTerm{{MatchExpressions: requirements}}}
}

func requiring(selector *corev1.NodeSelector) *corev1.Affinity {
	return &corev1.Affinity{NodeAffinity: &corev1.NodeAffinity{RequiredDuringSchedulingIgnoredDuringExecution: selector}}
}

func avoiding(namespaces ...string) *corev1.Affinity {
	return &corev1.Affinity{PodAntiAffinity: &corev1.PodAntiAffinity{RequiredDuringSchedulingIgnoredDuringExecution: []corev1.PodAffinityTerm{{
		TopologyKey: "name", Namespaces: namespaces, LabelSelector: &metav1.LabelSelector{MatchLabels: map[string]string{"app": "web"}},
	}}}}
}

func asking(n int) corev1.Container {
	return corev1.Container{Resources: corev1.ResourceRequirements{Requests: cpus(n)}}
}

func listen(p *corev1.Pod, ip string, protocol corev1.Protocol) {
	p.Spec.Containers[0].Ports = []corev1.ContainerPort{{HostPort: 53, HostIP: ip, Protocol: protocol}}
}

// claim gives the pod a claim, bound to the volume unless that is nil.
func (w *world) claim(p *corev1.Pod, pv *corev1.PersistentVolume, class *storagev1.StorageClass) *corev1.PersistentVolumeClaim {
	p.Spec.Volumes = []corev1.Volume{{Name: "data", VolumeSource: corev1.VolumeSource{
		PersistentVolumeClaim: &corev1.PersistentVolumeClaimVolumeSource{ClaimName: p.Name + "-data"},
	}}}
	claim := &corev1.PersistentVolumeClaim{Spec: corev1.PersistentVolumeClaimSpec{StorageClassName: new("fast")}}
	w.Claims, w.StorageClasses = map[string]*corev1.PersistentVolumeClaim{p.Name + "-data": claim}, map[string]*storagev1.StorageClass{"fast": class}
	if pv != nil {
		claim.Spec.VolumeName, w.Volumes = "pv", map[string]*corev1.PersistentVolume{"pv": pv}
	}
	return claim
}

func lateBinding(provisioner string, allowed ...corev1.TopologySelectorTerm) *storagev1.StorageClass {
	return &storagev1.StorageClass{Provisioner: provisioner, VolumeBindingMode: new(storagev1.VolumeBindingWaitForFirstConsumer), AllowedTopologies: allowed}
}

// In each case a pod of one CPU would rather have node a, of two CPUs, than b.
func TestOnlyNodesThatWillTakeThePod(t *testing.T) {
	type (
		pod  = *corev1.Pod
		node = *corev1.Node
	)
	taint := func(effect corev1.TaintEffect) []corev1.Taint { return []corev1.Taint{{Key: "k", Effect: effect}} }
	big := func(w *world) pod {
		p := foreign(w.pod())
		p.Spec.Containers[0] = asking(2)
		return p
	}
	onlyB := &corev1.PersistentVolume{Spec: corev1.PersistentVolumeSpec{NodeAffinity: &corev1.VolumeNodeAffinity{Required: selecting(in("name", "b"))}}}
	cases := []struct {
		name, want string
		edit       func(w *world, p pod, a node)
	}{
		{"nothing in the way", "a", func(*world, pod, node) {}},
		{"not Ready", "b", func(_ *world, _ pod, a node) { a.Status.Conditions[0].Status = corev1.ConditionUnknown }},
		{"being deleted", "b", func(_ *world, _ pod, a node) { a.DeletionTimestamp = new(metav1.NewTime(epoch)) }},
		{"cordoned", "b", func(_ *world, _ pod, a node) { a.Spec.Unschedulable = true }},
		{"NoSchedule", "b", func(_ *world, _ pod, a node) { a.Spec.Taints = taint(corev1.TaintEffectNoSchedule) }},
		{"NoExecute", "b", func(_ *world, _ pod, a node) { a.Spec.Taints = taint(corev1.TaintEffectNoExecute) }},
		{"PreferNoSchedule", "a", func(_ *world, _ pod, a node) { a.Spec.Taints = taint(corev1.TaintEffectPreferNoSchedule) }},
		{"tolerated", "a", func(_ *world, p pod, a node) {
			a.Spec.Taints, p.Spec.Tolerations = taint(corev1.TaintEffectNoSchedule), []corev1.Toleration{{Key: "k", Operator: corev1.TolerationOpExists}}
		}},
		{"the placement's selector", "b", func(w *world, _ pod, _ node) {
			w.pp.Spec.NodeSelector = &metav1.LabelSelector{MatchLabels: map[string]string{"name": "b"}}
		}},
		{"the pod's selector", "b", func(_ *world, p pod, _ node) { p.Spec.NodeSelector = map[string]string{"name": "b"} }},
		{"node affinity", "b", func(_ *world, p pod, _ node) { p.Spec.Affinity = requiring(selecting(in("name", "b"))) }},
		{"an empty affinity term", "", func(_ *world, p pod, _ node) { p.Spec.Affinity = requiring(selecting()) }},
		{"two containers", "b", func(_ *world, p pod, _ node) { p.Spec.Containers = append(p.Spec.Containers, asking(2)) }},
		{"an init container that fits", "a", func(_ *world, p pod, _ node) { p.Spec.InitContainers = []corev1.Container{asking(2)} }},
		{"a large init container", "b", func(_ *world, p pod, _ node) { p.Spec.InitContainers = []corev1.Container{asking(3)} }},
		{"a sidecar", "b", func(_ *world, p pod, _ node) {
			p.Spec.InitContainers = []corev1.Container{asking(2)}
			p.Spec.InitContainers[0].RestartPolicy = new(corev1.ContainerRestartPolicyAlways)
		}},
		{"overhead", "b", func(_ *world, p pod, _ node) { p.Spec.Overhead = cpus(2) }},
		{"pod-level requests", "b", func(_ *world, p pod, _ node) { p.Spec.Resources = &corev1.ResourceRequirements{Requests: cpus(3)} }},
		{"an extended resource", "b", func(w *world, p pod, _ node) {
			p.Spec.Containers[0].Resources.Requests["example.com/gpu"] = resource.MustParse("1")
			w.Nodes[1].Status.Allocatable["example.com/gpu"] = resource.MustParse("1")
		}},
		{"a resource that no node has", "", func(_ *world, p pod, _ node) {
			p.Spec.Containers[0].Resources.Requests["example.com/gpu"] = resource.MustParse("1")
		}},
		{"a request past 64 bits", "", func(_ *world, p pod, _ node) {
			p.Spec.Containers[0].Resources.Requests[corev1.ResourceCPU] = resource.MustParse("1e30")
		}},
		{"the pod count", "b", func(w *world, _ pod, a node) {
			a.Status.Allocatable[corev1.ResourcePods] = resource.MustParse("1")
			bind(foreign(w.pod()), "a")
		}},
		{"another namespace's pod", "b", func(w *world, _ pod, _ node) { bind(big(w), "a") }},
		{"a pin not yet bound", "b", func(w *world, _ pod, _ node) { pin(big(w), "a") }},
		{"a nominated pod", "b", func(w *world, _ pod, _ node) { big(w).Status.NominatedNodeName = "a" }},
		{"a finished pod", "a", func(w *world, _ pod, _ node) { bind(big(w), "a").Status.Phase = corev1.PodSucceeded }},
		{"a host port", "b", func(w *world, p pod, _ node) {
			listen(p, "10.0.0.1", "")
			listen(bind(foreign(w.pod()), "a"), "", "TCP")
		}},
		{"its own kind's host port", "a b", func(w *world, p pod, _ node) { listen(p, "", ""); listen(w.pod(), "", ""); listen(w.pod(), "", "") }},
		{"another protocol", "a", func(w *world, p pod, _ node) { listen(p, "", "UDP"); listen(bind(foreign(w.pod()), "a"), "", "TCP") }},
		{"another address", "a", func(w *world, p pod, _ node) {
			listen(p, "10.0.0.1", "")
			listen(bind(foreign(w.pod()), "a"), "10.0.0.2", "")
		}},
		{"another pod's anti-affinity", "b", func(w *world, _ pod, _ node) { bind(foreign(w.pod()), "a").Spec.Affinity = avoiding("ns") }},
		{"anti-affinity in another namespace", "a", func(w *world, _ pod, _ node) { bind(foreign(w.pod()), "a").Spec.Affinity = avoiding() }},
		{"a bound volume", "b", func(w *world, p pod, _ node) { w.claim(p, onlyB, nil) }},
		{"an ephemeral volume", "b", func(w *world, p pod, _ node) {
			w.claim(p, onlyB, nil)
			p.Spec.Volumes[0].VolumeSource = corev1.VolumeSource{Ephemeral: new(corev1.EphemeralVolumeSource)}
		}},
		{"a volume's zone label", "b", func(w *world, p pod, a node) {
			a.Labels[corev1.LabelTopologyZone], w.Nodes[1].Labels[corev1.LabelTopologyZone] = "x", "z"
			w.claim(p, &corev1.PersistentVolume{ObjectMeta: metav1.ObjectMeta{Labels: map[string]string{corev1.LabelFailureDomainBetaZone: "y__z"}}}, nil)
		}},
		{"an unbound claim", "", func(w *world, p pod, _ node) { w.claim(p, nil, nil) }},
		{"a claim that waits for the pod", "a", func(w *world, p pod, _ node) { w.claim(p, nil, lateBinding("csi")) }},
		{"allowed topologies", "b", func(w *world, p pod, _ node) {
			w.claim(p, nil, lateBinding("csi", corev1.TopologySelectorTerm{
				MatchLabelExpressions: []corev1.TopologySelectorLabelRequirement{{Key: "name", Values: []string{"b"}}},
			}))
		}},
		{"a static volume", "a", func(w *world, p pod, _ node) { w.claim(p, nil, lateBinding(volume.NotSupportedProvisioner)) }},
		{"a resource claim", "a", func(_ *world, p pod, _ node) { p.Spec.ResourceClaims = make([]corev1.PodResourceClaim, 1) }},
		{"a resource that a DeviceClass backs", "a", func(w *world, p pod, _ node) {
			p.Spec.Containers[0].Resources.Requests["example.com/gpu"] = resource.MustParse("1")
			w.DeviceResources = map[corev1.ResourceName]bool{"example.com/gpu": true}
		}},
		{"a claim that a terminating pod has to itself", "", func(w *world, p pod, _ node) {
			w.claim(p, onlyB, nil).Spec.AccessModes = []corev1.PersistentVolumeAccessMode{corev1.ReadWriteOncePod}
			old := placed(w.pod(), "b")
			old.Spec.Volumes, old.DeletionTimestamp = p.Spec.Volumes, new(metav1.NewTime(epoch))
		}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld(t)
			w.cost(`node.name == "a" ? 0 : 1`)
			a := w.node("a", 2)
			w.node("b", 8)
			p := w.pod()
			c.edit(w, p, a)
			w.wantSeats(c.want)
			if diff := cmp.Diff(TrimPod(p), TrimPod(TrimPod(p))); diff != "" {
				t.Errorf("trimming again changed the pod:\n%s", diff)
			}
		})
	}
}

func TestPodOfASchedulingGroupStaysGated(t *testing.T) {
	w := newWorld(t)
	w.pp.Spec.WhenFull = v1alpha1.WhenFullRelease
	w.node("a", 8)
	w.pod().Spec.SchedulingGroup = new(corev1.PodSchedulingGroup)
	w.pod()
	if d := w.wantSeats("a"); len(d.Changes) != 1 || d.Changes[0].Pod.Name != "p001" {
		t.Errorf("got the changes %+v, want only the pin of p001", d.Changes)
	}
	w.wantReady(v1alpha1.ReasonUnsupportedPod, "schedulingGroup")
}
