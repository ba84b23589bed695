package e2e

import (
	"fmt"
	"slices"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/component-helpers/storage/volume"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

const lateClass = `{apiVersion: storage.k8s.io/v1, kind: StorageClass, metadata: {name: NAME},
  provisioner: NAME.example.com, volumeBindingMode: WaitForFirstConsumer}`

func (f *fixture) claimSpec(mode corev1.PersistentVolumeAccessMode) corev1.PersistentVolumeClaimSpec {
	return corev1.PersistentVolumeClaimSpec{
		AccessModes: []corev1.PersistentVolumeAccessMode{mode}, StorageClassName: &f.name,
		Resources: corev1.VolumeResourceRequirements{Requests: corev1.ResourceList{corev1.ResourceStorage: resource.MustParse("1Gi")}},
	}
}

// sharedClaim makes a claim, and returns the volumes of a pod that uses it.
func (f *fixture) sharedClaim(mode corev1.PersistentVolumeAccessMode) []corev1.Volume {
	f.t.Helper()
	f.create(&corev1.PersistentVolumeClaim{ObjectMeta: f.meta("data"), Spec: f.claimSpec(mode)})
	return []corev1.Volume{{Name: "data", VolumeSource: corev1.VolumeSource{PersistentVolumeClaim: &corev1.PersistentVolumeClaimVolumeSource{ClaimName: "data"}}}}
}

func (f *fixture) statefulSet(replicas int32) {
	f.t.Helper()
	f.create(&appsv1.StatefulSet{ObjectMeta: f.meta("web"), Spec: appsv1.StatefulSetSpec{
		Replicas: &replicas, Selector: &metav1.LabelSelector{MatchLabels: app}, Template: f.template(), PodManagementPolicy: appsv1.ParallelPodManagement,
		VolumeClaimTemplates: []corev1.PersistentVolumeClaim{{ObjectMeta: metav1.ObjectMeta{Name: "data"}, Spec: f.claimSpec(corev1.ReadWriteOnce)}},
	}})
}

// provisioner stands in for a CSI provisioner.
type provisioner struct {
	// local volumes are of use on one node only.
	local bool
	// failsOn names a node on which no volume can be made.
	failsOn string
}

// provisionUntil makes the volumes that the scheduler asks for, until the running
// pods are as wanted.
func (f *fixture) provisionUntil(p provisioner, want string, shape func([]int) []int) {
	f.t.Helper()
	f.awaitShape(want, func(counts []int) []int {
		var claims corev1.PersistentVolumeClaimList
		f.check(cluster.Admin.List(f.t.Context(), &claims, client.InNamespace(f.name)))
		for _, claim := range claims.Items {
			switch node := claim.Annotations[volume.AnnSelectedNode]; {
			case node == "" || claim.Spec.VolumeName != "":
			case node == p.failsOn:
				f.patch(&claim, `{"metadata":{"annotations":{%q:null}}}`, volume.AnnSelectedNode)
			default:
				f.check(client.IgnoreAlreadyExists(cluster.Admin.Create(f.t.Context(), p.volume(&claim, node))))
			}
		}
		return shape(counts)
	})
}

func (p provisioner) volume(claim *corev1.PersistentVolumeClaim, node string) *corev1.PersistentVolume {
	pv := &corev1.PersistentVolume{ObjectMeta: metav1.ObjectMeta{Name: string(claim.UID)}, Spec: corev1.PersistentVolumeSpec{
		AccessModes: claim.Spec.AccessModes, Capacity: claim.Spec.Resources.Requests, StorageClassName: claim.Namespace,
		ClaimRef: &corev1.ObjectReference{Namespace: claim.Namespace, Name: claim.Name, UID: claim.UID},
		PersistentVolumeSource: corev1.PersistentVolumeSource{
			CSI: &corev1.CSIPersistentVolumeSource{Driver: claim.Namespace + ".example.com", VolumeHandle: string(claim.UID)},
		},
	}}
	if p.local {
		here := corev1.NodeSelectorRequirement{Key: corev1.LabelHostname, Operator: corev1.NodeSelectorOpIn, Values: []string{node}}
		pv.Spec.NodeAffinity = &corev1.VolumeNodeAffinity{Required: &corev1.NodeSelector{
			NodeSelectorTerms: []corev1.NodeSelectorTerm{{MatchExpressions: []corev1.NodeSelectorRequirement{here}}},
		}}
	}
	return pv
}

func TestCheapNodeAttachesOneVolume(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addPricedNodes(16, 16, 16)
	f.apply(lateClass + `
---
{apiVersion: storage.k8s.io/v1, kind: CSINode, metadata: {name: NAME-00},
  spec: {drivers: [{name: NAME.example.com, nodeID: first, allocatable: {count: 1}}]}}`)
	h := f.record()
	pp := f.enforce(priced(v1alpha1.PodPlacementSpec{}))
	f.statefulSet(3)
	f.provisionUntil(provisioner{}, "1 2 0", eachCount)
	f.awaitCondition(pp, v1alpha1.ConditionEnforced, v1alpha1.ReasonEnforced)
	h.wantCreated(3 + 2)
}

func TestOnlyOneNodeHasStorage(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 4, 4, 4, 4, 4, 4)
	f.apply(lateClass + `
---
{apiVersion: storage.k8s.io/v1, kind: CSIDriver, metadata: {name: NAME.example.com}, spec: {storageCapacity: true, attachRequired: false}}
---
{apiVersion: storage.k8s.io/v1, kind: CSIStorageCapacity, metadata: {name: last, namespace: NAME}, storageClassName: NAME,
  capacity: 10Gi, nodeTopology: {matchLabels: {kubernetes.io/hostname: NAME-05}}}`)
	h := f.record()
	f.enforce(perNode(0, 1))
	f.statefulSet(1)
	f.provisionUntil(provisioner{local: true}, "0 0 0 0 0 1", eachCount)
	h.wantCreated(1)
}

func TestProvisioningFailsOnTheBestNode(t *testing.T) {
	t.Parallel()
	for name, price := range map[string]string{"the cheapest": "2", "the scheduler's choice": "1"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			f.addNodes(map[string]string{"price": "1"}, 64)
			f.addNodes(map[string]string{"price": price}, 2)
			f.apply(lateClass)
			h := f.record()
			f.enforce(priced(perNode(0, 1)))
			f.statefulSet(1)
			f.provisionUntil(provisioner{failsOn: f.nodes[0]}, "0 1", eachCount)
			h.wantCreated(2)
		})
	}
}

func TestJobWaitsForItsSharedVolume(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 4, 4, 4, 4)
	f.apply(lateClass)
	h := f.record()
	f.enforce(perNode(0, 1))
	template := f.template()
	template.Spec.RestartPolicy, template.Spec.Volumes = corev1.RestartPolicyNever, f.sharedClaim(corev1.ReadWriteMany)
	f.create(&batchv1.Job{ObjectMeta: f.meta("web"), Spec: batchv1.JobSpec{Parallelism: new(int32(4)), Template: template}})
	f.awaitEvent("Pod", v1alpha1.ReasonWaiting, "a pod that is not bound yet")
	f.provisionUntil(provisioner{}, "1 1 1 1", eachCount)
	h.wantCreated(4)
	h.wantPeak(1, eachNode)
}

func TestVolumeIsHandedOverWithoutAnEviction(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addPricedNodes(4, 4)
	f.apply(lateClass)
	h := f.record()
	f.enforce(priced(perNode(0, 2)))
	f.deploy(1, func(spec *appsv1.DeploymentSpec) {
		spec.Template.Annotations["stop-after"], spec.Template.Spec.Volumes = "8s", f.sharedClaim(corev1.ReadWriteOncePod)
	})
	f.provisionUntil(provisioner{}, "1 0", eachCount)
	before := f.uids()
	f.check(cluster.Admin.Delete(t.Context(), &f.pods()[0]))
	f.awaitEvent("Pod", v1alpha1.ReasonWaiting, "a terminating pod still has to itself")
	f.eventually("new pods", "1 of 1", func() string { return fmt.Sprintf("%d of %d", f.newSince(before), len(f.pods())) })
	f.awaitSpread("1 0")
	h.wantCreated(2)
}

func TestPodWithAnEphemeralVolumeIsRebalanced(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	f.addNodes(nil, 4)
	f.apply(lateClass)
	pp := f.enforce(perNode(1, 2))
	f.deploy(2, func(spec *appsv1.DeploymentSpec) {
		claim := &corev1.PersistentVolumeClaimTemplate{Spec: f.claimSpec(corev1.ReadWriteOnce)}
		spec.Template.Spec.Volumes = []corev1.Volume{{Name: "scratch", VolumeSource: corev1.VolumeSource{Ephemeral: &corev1.EphemeralVolumeSource{VolumeClaimTemplate: claim}}}}
	})
	f.provisionUntil(provisioner{local: true}, "2", eachCount)
	f.addNodes(nil, 4)
	f.awaitStatus(pp, "PartlyMatched RebalanceOff placed=2 waiting=0 misplaced=1 short=1")
	if *pp.Status.Optimal {
		t.Error("the status says optimal")
	}
	f.patch(pp, `{"spec":{"rebalance":{}}}`)
	f.provisionUntil(provisioner{local: true}, "1 1", eachCount)
}

func TestDevicesAreAllocated(t *testing.T) {
	t.Parallel()
	for name, ask := range map[string]func(f *fixture, pod *corev1.PodSpec){
		"as an extended resource": func(f *fixture, pod *corev1.PodSpec) {
			pod.Containers[0].Resources.Limits = corev1.ResourceList{corev1.ResourceName("example.com/" + f.name): resource.MustParse("1")}
		},
		"by a claim": func(_ *fixture, pod *corev1.PodSpec) {
			pod.ResourceClaims = []corev1.PodResourceClaim{{Name: "gpu", ResourceClaimTemplateName: new("gpu")}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			f.addNodes(nil, 8, 8, 8)
			f.apply(`{apiVersion: resource.k8s.io/v1, kind: DeviceClass, metadata: {name: NAME},
  spec: {extendedResourceName: example.com/NAME, selectors: [{cel: {expression: 'device.driver == "NAME.example.com"'}}]}}
---
{apiVersion: resource.k8s.io/v1, kind: ResourceSlice, metadata: {name: NAME}, spec: {driver: NAME.example.com, nodeName: NAME-02,
  pool: {name: gpus, generation: 1, resourceSliceCount: 1}, devices: [{name: a}, {name: b}, {name: c}]}}
---
{apiVersion: resource.k8s.io/v1, kind: ResourceClaimTemplate, metadata: {name: gpu, namespace: NAME},
  spec: {spec: {devices: {requests: [{name: gpu, exactly: {deviceClassName: NAME}}]}}}}`)
			pp := f.enforce(perNode(0, 2))
			f.deploy(3, func(spec *appsv1.DeploymentSpec) { ask(f, &spec.Template.Spec) })
			f.awaitSpread("0 0 2 +1")
			f.awaitCondition(pp, v1alpha1.ConditionEnforced, v1alpha1.ReasonPodsNotBound)
			f.awaitEvent("Pod", v1alpha1.ReasonPodsNotBound, "refused by the scheduler")
			if slices.ContainsFunc(pp.Status.Assignments, func(a v1alpha1.Assignment) bool { return a.Node != f.nodes[2] }) {
				t.Errorf("the status has the assignments %v", pp.Status.Assignments)
			}
		})
	}
}
