package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
)

// PodPlacementStatus holds an assignment of pods to nodes. Under Plan it is the
// best one; under Enforce it is the one in force.
type PodPlacementStatus struct {
	// observedGeneration is the last generation that the operator has seen, or
	// -1 before it has seen any.
	// +optional
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// conditions are Ready, Reconciling and Stalled, by the rules of kstatus,
	// Balanced and, under Enforce, Enforced.
	// +listType=map
	// +listMapKey=type
	// +optional
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// solvedGeneration is the generation that the fields below answer. They stay
	// behind when an edit fails.
	// +optional
	SolvedGeneration int64 `json:"solvedGeneration,omitempty"`

	// placed is the number of pods that the assignment gives a node.
	// +optional
	Placed *int32 `json:"placed,omitempty"`

	// waiting is the number of pods that it gives none.
	// +optional
	Waiting *int32 `json:"waiting,omitempty"`

	// misplaced is the number of pods that must leave their nodes to reach the
	// best assignment. Under Enforce, only pods that the operator may move count.
	// +optional
	Misplaced *int32 `json:"misplaced,omitempty"`

	// optimal is true if the assignment is proven to be the best.
	// +optional
	Optimal *bool `json:"optimal,omitempty"`

	// totalCost is the cost of the assignment, as an exact decimal.
	// +optional
	TotalCost string `json:"totalCost,omitempty"`

	// totalShortfall is the number of pods that all nodes and domains together
	// lack of their minimums in the assignment.
	// +optional
	TotalShortfall *int64 `json:"totalShortfall,omitempty"`

	// shortfalls are the first 500 nodes and domains that lack pods.
	// +listType=atomic
	// +optional
	Shortfalls []PlacementShortfall `json:"shortfalls,omitempty"`

	// current measures the pods where they are today.
	// +optional
	Current *PlacementScore `json:"current,omitempty"`

	// best measures the best assignment that was found.
	// +optional
	Best *PlacementScore `json:"best,omitempty"`

	// assignments give each placed pod its node, in the order of the pods' names.
	// +listType=atomic
	// +optional
	Assignments []Assignment `json:"assignments,omitempty"`

	// slices name the MatchingSlices that hold the assignments, in order, when
	// those do not fit here.
	// +listType=atomic
	// +optional
	Slices []string `json:"slices,omitempty"`

	// evictions are the operator's notes on recent evictions, which keep it from
	// repeating one that gained nothing.
	// +listType=atomic
	// +optional
	Evictions []EvictionRecord `json:"evictions,omitempty"`
}

// EvictionRecord is written before the evictions that it describes.
type EvictionRecord struct {
	// reason is Rebalanced or PinStuck.
	Reason string `json:"reason"`
	// uid is that of the first pod for Rebalanced, and that of the pods'
	// controller for PinStuck.
	UID types.UID `json:"uid"`
	// time is when the evictions began.
	Time metav1.MicroTime `json:"time"`
	// pods is the number of selected pods for Rebalanced. For PinStuck it is the
	// number of replacements that get every node which the maximums allow.
	Pods int32 `json:"pods"`
	// digest sums up the state that the evictions were to improve on.
	// +optional
	Digest string `json:"digest,omitempty"`
	// score measures the pods before they were Rebalanced.
	// +optional
	Score *PlacementScore `json:"score,omitempty"`
	// avoid names nodes that the scheduler chose and could not bind the pods to.
	// +listType=atomic
	// +optional
	Avoid []string `json:"avoid,omitempty"`
}

// Assignment is a pod with its node.
type Assignment struct {
	// pod is the name of the pod.
	Pod string `json:"pod"`
	// node is the name of the node.
	Node string `json:"node"`
}

// PlacementShortfall is a node or a domain with fewer pods than its minimum.
type PlacementShortfall struct {
	// kind says whether it is a node or a domain.
	Kind ShortfallKind `json:"kind"`
	// name is the name of the node, or the domain's value of the topology key.
	Name string `json:"name"`
	// topologyKey is the domain's key, if the placement has several.
	// +optional
	TopologyKey string `json:"topologyKey,omitempty"`
	// pods are the values of matchLabelKeys of the pods that it lacks, as a label
	// selector.
	// +optional
	Pods string `json:"pods,omitempty"`
	// missing is the number of pods that it lacks.
	Missing int32 `json:"missing"`
}

// ShortfallKind says what lacks pods.
//
// +kubebuilder:validation:Enum=Node;Domain
type ShortfallKind string

// The things that can lack pods.
const (
	ShortfallNode   ShortfallKind = "Node"
	ShortfallDomain ShortfallKind = "Domain"
)

// PlacementScore measures an assignment.
type PlacementScore struct {
	// excess is the number of pods beyond the maximums of nodes and domains, or
	// on nodes that are not selected. The revisions of a rollout that is blocked
	// count together. It includes the pods that a domain has beyond maxSkew.
	Excess int64 `json:"excess"`
	// shortfall is the number of pods that nodes and domains lack.
	Shortfall int64 `json:"shortfall"`
	// waiting is the number of pods with no node.
	Waiting int32 `json:"waiting"`
	// cost is the total cost, as an exact decimal.
	Cost string `json:"cost"`
}
