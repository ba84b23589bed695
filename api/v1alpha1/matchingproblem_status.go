package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
)

// MatchingProblemStatus holds the last good matching and the outcome of the
// latest solve.
type MatchingProblemStatus struct {
	// observedGeneration is the last generation that the operator has seen, or
	// -1 before it has seen any.
	// +optional
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// observedUID is the UID of the object that this status was written for. Another
	// than metadata.uid marks a status from a backup, which the operator has yet to see.
	// +optional
	ObservedUID types.UID `json:"observedUID,omitempty"`

	// conditions are Ready, Reconciling and Stalled, by the rules of kstatus.
	// +listType=map
	// +listMapKey=type
	// +optional
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// leftCount is the number of left points in the latest solve.
	// +optional
	LeftCount *int32 `json:"leftCount,omitempty"`

	// rightCount is the number of right points in the latest solve.
	// +optional
	RightCount *int32 `json:"rightCount,omitempty"`

	// sourceDigest sums up what the latest solve took from ConfigMaps and live
	// objects. A change to them that leaves it the same causes no solve. After
	// TooLarge or Timeout it also covers the operator's limits, so that an
	// operator with other limits tries again.
	// +optional
	SourceDigest string `json:"sourceDigest,omitempty"`

	// solvedGeneration is the generation that the published matching answers.
	// It stays behind when an edit fails, and so does the matching.
	// +optional
	SolvedGeneration int64 `json:"solvedGeneration,omitempty"`

	// revision is a hash of the pairs and their quantities. It changes when they
	// do, and only then.
	// +optional
	Revision string `json:"revision,omitempty"`

	// totalCost is the sum of the costs of the matches, each times its quantity,
	// as an exact decimal.
	// +optional
	TotalCost string `json:"totalCost,omitempty"`

	// optimal says whether the matching is proven to be the best. It is set only for a
	// problem with loads; every other matching is optimal.
	// +optional
	Optimal *bool `json:"optimal,omitempty"`

	// bound is a total cost that no matching betters, unless it has more shortfall, has
	// a higher peak of a balanced load or pays more changeCost. It is an exact decimal,
	// and is set only for a problem with loads.
	// +optional
	Bound string `json:"bound,omitempty"`

	// worstCost is the cost of the worst match, under the objectives MinimizeWorst
	// and MaximizeWorst.
	// +optional
	WorstCost string `json:"worstCost,omitempty"`

	// pairCount is the number of matches, whatever their quantities.
	// +optional
	PairCount *int32 `json:"pairCount,omitempty"`

	// matches are the chosen pairs, in the order of the left points, then of
	// the right points.
	// +listType=atomic
	// +optional
	Matches []Match `json:"matches,omitempty"`

	// slices take the place of matches when those are too large for the object. They
	// are the names of the MatchingSlices that hold them, in order.
	// +listType=atomic
	// +optional
	Slices []string `json:"slices,omitempty"`

	// shortfalls are the first 500 points and groups whose demand is left unmet.
	// +listType=atomic
	// +optional
	Shortfalls []Shortfall `json:"shortfalls,omitempty"`

	// totalShortfall is the number of partners that all points and groups lack.
	// +optional
	TotalShortfall int64 `json:"totalShortfall,omitempty"`

	// infeasibility says why the latest solve found no matching.
	// +optional
	Infeasibility *Infeasibility `json:"infeasibility,omitempty"`

	// solver says how the published matching was found.
	// +optional
	Solver *SolverStatus `json:"solver,omitempty"`

	// rememberedPoints are those of the sources that have a gracePeriod, with
	// what it takes to keep them when their objects go.
	// +listType=atomic
	// +optional
	RememberedPoints []RememberedPoints `json:"rememberedPoints,omitempty"`
}

// RememberedPoints are points of one source that differ only in their names.
type RememberedPoints struct {
	// side is the one that they are on.
	Side SideName `json:"side"`
	// kind is that of their objects, with its group.
	Kind string `json:"kind"`
	// selector is that of their source. Points that an edit deselects have no grace period.
	// +optional
	Selector string `json:"selector,omitempty"`
	// names are those of the points.
	// +listType=atomic
	Names []string `json:"names"`
	// absentSince is when their grace period began. It is unset while they are there.
	// +optional
	AbsentSince *metav1.Time `json:"absentSince,omitempty"`
	// statefulSet is the one that their pods belong to.
	// +optional
	StatefulSet string `json:"statefulSet,omitempty"`
	// labels are those of theirs that the problem reads.
	// +optional
	Labels map[string]string `json:"labels,omitempty"`
	// demand is what their fields gave.
	// +optional
	Demand *int32 `json:"demand,omitempty"`
	// capacity is what their fields gave.
	// +optional
	Capacity *int32 `json:"capacity,omitempty"`
}

// Match is a chosen pair.
type Match struct {
	// left is the name of the left point.
	Left string `json:"left"`
	// right is the name of the right point.
	Right string `json:"right"`
	// cost is the cost of one unit of the pair, as an exact decimal.
	Cost string `json:"cost"`
	// quantity is how often the pair is used. It is left out when it is 1.
	// +optional
	Quantity int32 `json:"quantity,omitempty"`
}

// Units returns how often the pair is used.
func (m Match) Units() int { return max(1, int(m.Quantity)) }

// SideName tells the two sides apart.
//
// +kubebuilder:validation:Enum=left;right
type SideName string

// The sides, spelt as their fields are.
const (
	SideLeft  SideName = "left"
	SideRight SideName = "right"
)

// Shortfall is a point or a group with fewer partners than it demands.
type Shortfall struct {
	// side is the side of the point or group.
	Side SideName `json:"side"`
	// name is the name of the point, or the group's value of groups.label.
	Name string `json:"name"`
	// group is true for a group.
	// +optional
	Group bool `json:"group,omitempty"`
	// missing is the number of partners that it lacks.
	Missing int32 `json:"missing"`
}

// Infeasibility is a set of points and groups whose demands together exceed
// what is open to them.
type Infeasibility struct {
	// side is the side of the points.
	Side SideName `json:"side"`
	// points are the names of the first 100 of them.
	// +listType=atomic
	Points []string `json:"points"`
	// pointCount is the number of points in the whole set.
	PointCount int32 `json:"pointCount"`
	// groups are the label values of the first 100 groups in the set.
	// +listType=atomic
	// +optional
	Groups []string `json:"groups,omitempty"`
	// groupCount is the number of groups in the whole set.
	// +optional
	GroupCount int32 `json:"groupCount,omitempty"`
	// demand is the sum of their demands.
	Demand int64 `json:"demand"`
	// available is the most pairs that the other side can form with them.
	Available int64 `json:"available"`
}

// SolverStatus says how a matching was found.
type SolverStatus struct {
	// algorithm is the method that was used.
	Algorithm Algorithm `json:"algorithm"`
	// decimals is the number of places at which costs were compared. It is
	// negative if they were counted in tens, hundreds and so on.
	Decimals int32 `json:"decimals"`
	// duration is the time from parsed numbers to the verified result,
	// distances included.
	Duration metav1.Duration `json:"duration"`
}
