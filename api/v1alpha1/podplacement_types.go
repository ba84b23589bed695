package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

const (
	// PodPlacementKind is the kind of a PodPlacement.
	PodPlacementKind = "PodPlacement"
	// PlacementGate is the scheduling gate that holds a pod until it is placed.
	PlacementGate = "mmdc.dev/placement"
	// PlacementLabel with the value "true" has the admission policy of config/gate
	// give a new pod the gate.
	PlacementLabel = "mmdc.dev/placement"
	// PinnedToAnnotation names the node of a pod that the operator placed. It is
	// set once that node is known, which may be only when the pod is bound.
	PinnedToAnnotation = "mmdc.dev/pinned-to"
)

// PodPlacement keeps the number of some pods on each node, and in each topology
// domain, between a minimum and a maximum, at the least total cost.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=pp,categories=mmdc
// +kubebuilder:printcolumn:name="Mode",type=string,JSONPath=`.spec.mode`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Reason",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name="Placed",type=integer,JSONPath=`.status.placed`
// +kubebuilder:printcolumn:name="Waiting",type=integer,JSONPath=`.status.waiting`
// +kubebuilder:printcolumn:name="Misplaced",type=integer,JSONPath=`.status.misplaced`
// +kubebuilder:printcolumn:name="Short",type=integer,JSONPath=`.status.totalShortfall`
// +kubebuilder:printcolumn:name="Cost",type=string,JSONPath=`.status.totalCost`
// +kubebuilder:printcolumn:name="Excess",type=integer,JSONPath=`.status.current.excess`
// +kubebuilder:printcolumn:name="Enforced",type=string,JSONPath=`.status.conditions[?(@.type=="Enforced")].status`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
// +kubebuilder:printcolumn:name="Message",type=string,priority=1,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
type PodPlacement struct {
	metav1.TypeMeta `json:",inline"`
	// +optional
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// spec says which pods go on which nodes, and how many.
	// +required
	Spec PodPlacementSpec `json:"spec"`

	// status holds the assignment, and what it falls short of.
	// +kubebuilder:default={"observedGeneration":-1}
	// +optional
	Status PodPlacementStatus `json:"status,omitzero"`
}

// PodPlacementList is a list of PodPlacements.
//
// +kubebuilder:object:root=true
type PodPlacementList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`

	Items []PodPlacement `json:"items"`
}

// PodPlacementSpec says which pods go on which nodes, and how many.
type PodPlacementSpec struct {
	// podSelector selects pods in the namespace of this object. A pod that two
	// placements select belongs to the older.
	// +required
	PodSelector metav1.LabelSelector `json:"podSelector"`

	// nodeSelector selects the nodes to use. Without it, every node is used.
	// +optional
	NodeSelector *metav1.LabelSelector `json:"nodeSelector,omitempty"`

	// perNode bounds the pods on each node.
	// +optional
	PerNode *PerNode `json:"perNode,omitempty"`

	// perDomain bounds the pods in each zone, rack or other set of nodes.
	// +optional
	PerDomain *PerDomain `json:"perDomain,omitempty"`

	// domains bound the pods by more topology keys. All hold together.
	// +kubebuilder:validation:MaxItems=4
	// +listType=atomic
	// +optional
	Domains []PerDomain `json:"domains,omitempty"`

	// matchLabelKeys divides the pods by the values of these labels, and the
	// bounds apply to each part by itself. The default counts each revision of a
	// Deployment apart, so that a rollout can surge. An empty list counts all
	// pods together.
	// +kubebuilder:default={"pod-template-hash"}
	// +kubebuilder:validation:MaxItems=16
	// +kubebuilder:validation:items:MinLength=1
	// +kubebuilder:validation:items:MaxLength=317
	// +listType=atomic
	// +optional
	MatchLabelKeys []string `json:"matchLabelKeys,omitzero"`

	// cost says what a pod costs on a node. Without it, the cost is the sum of the
	// weights of the pod's preferred node affinity terms that the node misses.
	// +optional
	Cost *PlacementCost `json:"cost,omitempty"`

	// mode is Plan, which only writes the status, or Enforce, which places the
	// pods that have the scheduling gate mmdc.dev/placement.
	// +kubebuilder:default=Plan
	// +optional
	Mode PlacementMode `json:"mode,omitempty"`

	// whenFull says what Enforce does with a pod that has no place. Wait leaves it
	// gated. Release hands it to the scheduler unpinned, where an autoscaler can
	// see it and no maximum holds it. Provision hands it over with a pin that keeps it
	// off the full nodes and domains, so that an autoscaler adds a node.
	// +kubebuilder:default=Wait
	// +optional
	WhenFull WhenFullPolicy `json:"whenFull,omitempty"`

	// rebalance lets Enforce evict pods that it placed, when their replacements
	// would have better places. Without it, no running pod is evicted.
	// +optional
	Rebalance *Rebalance `json:"rebalance,omitempty"`

	// suspend stops all work. New gated pods wait.
	// +optional
	Suspend bool `json:"suspend,omitempty"`
}

// PodBounds are the fewest and the most pods in one place.
//
// +kubebuilder:validation:XValidation:rule="!has(self.min) || !has(self.max) || self.min <= self.max",message="must not be above max",fieldPath=".min"
type PodBounds struct {
	// min is the fewest pods. Minimums are met before costs are weighed.
	// +kubebuilder:validation:Minimum=0
	// +optional
	Min *int32 `json:"min,omitempty"`

	// max is the most pods. No pod is pinned beyond it.
	// +kubebuilder:validation:Minimum=0
	// +optional
	Max *int32 `json:"max,omitempty"`
}

// PodShares are bounds in percent of the replicas that the pods' controllers want,
// rounded up. They hold together with min and max.
//
// +kubebuilder:validation:XValidation:rule="!has(self.minPercent) || !has(self.maxPercent) || self.minPercent <= self.maxPercent",message="must not be above maxPercent",fieldPath=".minPercent"
type PodShares struct {
	// minPercent is the least share of the replicas, rounded up.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=100
	// +optional
	MinPercent *int32 `json:"minPercent,omitempty"`

	// maxPercent is the greatest share of the replicas, rounded up.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=100
	// +optional
	MaxPercent *int32 `json:"maxPercent,omitempty"`
}

// PerNode bounds the pods on each node. By default there are no bounds.
type PerNode struct {
	PodBounds `json:",inline"`

	// overrides give other bounds to some nodes. The first that matches wins. A
	// bound that it leaves out is inherited, and yields to the one that it sets.
	// +kubebuilder:validation:MaxItems=256
	// +listType=atomic
	// +optional
	Overrides []NodeOverride `json:"overrides,omitempty"`
}

// NodeOverride holds the bounds of some nodes.
type NodeOverride struct {
	// selector selects the nodes.
	// +required
	Selector metav1.LabelSelector `json:"selector"`

	PodBounds `json:",inline"`
}

// PerDomain bounds the pods in each domain. By default there are no bounds.
type PerDomain struct {
	// topologyKey is a node label. Nodes with the same value form a domain, and a
	// node without the label is in none.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=317
	// +required
	TopologyKey string `json:"topologyKey"`

	PodBounds `json:",inline"`
	PodShares `json:",inline"`

	// maxSkew is the most by which the pods of two domains may differ. A domain with
	// no node that would take the pods is left out.
	// +kubebuilder:validation:Minimum=1
	// +optional
	MaxSkew *int32 `json:"maxSkew,omitempty"`

	// overrides give other bounds to some domains. A bound that an override leaves
	// out is inherited, and yields to the one that it sets.
	// +kubebuilder:validation:MaxItems=1024
	// +listType=map
	// +listMapKey=value
	// +optional
	Overrides []DomainOverride `json:"overrides,omitempty"`
}

// DomainOverride holds the bounds of one domain.
type DomainOverride struct {
	// value is the value of topologyKey on the nodes of the domain.
	// +kubebuilder:validation:MaxLength=63
	// +required
	Value string `json:"value"`

	PodBounds `json:",inline"`
	PodShares `json:",inline"`
}

// PlacementCost says what a pod costs on a node.
type PlacementCost struct {
	// expression is CEL that gives a number from pod and node, each with a name
	// and labels.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=4096
	// +required
	Expression string `json:"expression"`
}

// Rebalance says how readily running pods are moved.
type Rebalance struct {
	// maxUnavailable is the most pods that an eviction may leave missing or not
	// Ready, as a number or as a percentage of the pods, rounded up.
	// +kubebuilder:default=1
	// +kubebuilder:validation:XIntOrString
	// +kubebuilder:validation:MaxLength=4
	// +kubebuilder:validation:XValidation:rule="type(self) == int ? self >= 1 && self <= 2147483647 : self.matches('^([1-9][0-9]?|100)%$')",message="must be at least 1, or from 1% to 100%"
	// +optional
	MaxUnavailable *intstr.IntOrString `json:"maxUnavailable,omitempty"`

	// changeCost is the price of moving one pod. A move that mends no bound must
	// save more than this.
	// +kubebuilder:validation:Minimum=0
	// +optional
	ChangeCost float64 `json:"changeCost,omitempty"`
}

// PlacementMode says whether pods are placed, or only planned for.
//
// +kubebuilder:validation:Enum=Plan;Enforce
type PlacementMode string

// The modes.
const (
	ModePlan    PlacementMode = "Plan"
	ModeEnforce PlacementMode = "Enforce"
)

// WhenFullPolicy says what becomes of a pod that has no place.
//
// +kubebuilder:validation:Enum=Wait;Release;Provision
type WhenFullPolicy string

// The policies for a pod that has no place.
const (
	WhenFullWait      WhenFullPolicy = "Wait"
	WhenFullRelease   WhenFullPolicy = "Release"
	WhenFullProvision WhenFullPolicy = "Provision"
)
