package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

// MatchingProblem asks for the set of left-right pairs that keeps every point
// within its bounds at the least total cost.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=mp,categories=mmdc
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Reason",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name="Left",type=integer,JSONPath=`.status.leftCount`
// +kubebuilder:printcolumn:name="Right",type=integer,JSONPath=`.status.rightCount`
// +kubebuilder:printcolumn:name="Pairs",type=integer,JSONPath=`.status.pairCount`
// +kubebuilder:printcolumn:name="Cost",type=string,JSONPath=`.status.totalCost`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
// +kubebuilder:printcolumn:name="Message",type=string,priority=1,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
type MatchingProblem struct {
	metav1.TypeMeta `json:",inline"`
	// +optional
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// spec states the problem.
	// +required
	Spec MatchingProblemSpec `json:"spec"`

	// status holds the matching, or says why there is none.
	// +kubebuilder:default={"observedGeneration":-1}
	// +optional
	Status MatchingProblemStatus `json:"status,omitzero"`
}

// MatchingProblemList is a list of MatchingProblems.
//
// +kubebuilder:object:root=true
type MatchingProblemList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`

	Items []MatchingProblem `json:"items"`
}

// MatchingProblemSpec states a problem.
//
// +kubebuilder:validation:XValidation:rule="!has(self.cost) || !has(self.cost.matrix) || has(self.left.pointsFrom) || size(self.cost.matrix) == (has(self.left.points) ? size(self.left.points) : 0)",message="must have one row for each point of spec.left",fieldPath=".cost.matrix"
type MatchingProblemSpec struct {
	// left is one of the two sets of points.
	// +required
	Left Side `json:"left"`

	// right is the other set of points.
	// +required
	Right Side `json:"right"`

	// cost says which pairs are allowed and what each costs. Without it, a pair
	// costs the Euclidean distance between its points.
	// +optional
	Cost Cost `json:"cost,omitzero"`

	// allow is a CEL expression that says whether a pair may be chosen, as in
	// left.labels.team != right.labels.team. It has the variables of
	// cost.expression.
	// +kubebuilder:validation:MaxLength=4096
	// +optional
	Allow string `json:"allow,omitempty"`

	// forbid lists pairs that must not be chosen.
	// +listType=atomic
	// +optional
	Forbid []Pair `json:"forbid,omitempty"`

	// require lists pairs that must be chosen. They count toward bounds and cost.
	// +listType=atomic
	// +optional
	Require []Pair `json:"require,omitempty"`

	// forbidFrom reads more forbidden pairs from CSV tables with the columns left and
	// right. A forbidden pair may also have a cost.
	// +listType=atomic
	// +optional
	ForbidFrom []TableSource `json:"forbidFrom,omitempty"`

	// requireFrom reads more required pairs from such tables.
	// +listType=atomic
	// +optional
	RequireFrom []TableSource `json:"requireFrom,omitempty"`

	// maxPerPair is how often a pair may be used: a number, or Unlimited. The
	// default is 1. Above that, costs are per unit, every bound counts units, and
	// require asks for at least one.
	// +kubebuilder:validation:XIntOrString
	// +kubebuilder:validation:XValidation:rule="type(self) == int ? self >= 1 && self <= 2147483647 : self == 'Unlimited'",message="must be a number from 1 to 2147483647, or Unlimited"
	// +optional
	MaxPerPair *intstr.IntOrString `json:"maxPerPair,omitempty"`

	// objective says whether the total cost is to be the least or the greatest.
	// MinimizeWorst first makes the highest cost of a chosen pair as low as it can
	// be, and MaximizeWorst the lowest as high.
	// +kubebuilder:default=Minimize
	// +optional
	Objective Objective `json:"objective,omitempty"`

	// onInfeasible says what to do when no matching meets every demand. Fail
	// names the points at fault. BestEffort keeps to the capacities, leaves as
	// little demand unmet as it can, and then optimises the cost. FairShare also
	// spreads what is unmet as evenly as it can, before the cost.
	// +kubebuilder:default=Fail
	// +optional
	OnInfeasible InfeasiblePolicy `json:"onInfeasible,omitempty"`

	// changeCost is charged for each pair of the last published matching that is
	// dropped, or for each of its units. It is no part of totalCost. Even at 0, the
	// default, the most such pairs are kept among equally good matchings.
	// +kubebuilder:validation:Minimum=0
	// +optional
	ChangeCost *float64 `json:"changeCost,omitempty"`

	// startFrom is a CSV table of pairs that counts as the last matching while none
	// is published. Names that a side lacks are passed over.
	// +optional
	StartFrom *TableSource `json:"startFrom,omitempty"`

	// output writes the matching where workloads can use it. Ready waits for it.
	// +optional
	Output *Output `json:"output,omitempty"`

	// algorithm selects the method. Without loads, both are exact. Auto is the fast one;
	// Hungarian takes O(n⁴) time and serves as a reference. It has no groups,
	// loads, balance, FairShare, worst pair or maxPerPair.
	// +kubebuilder:default=Auto
	// +optional
	Algorithm Algorithm `json:"algorithm,omitempty"`

	// effort multiplies the work that a problem with loads may take. The default is 1,
	// which is about five seconds of one core. Work is counted, not timed, so the
	// answer is the same on every machine. Without loads it has no effect.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:ExclusiveMinimum=true
	// +kubebuilder:validation:Maximum=1000000
	// +optional
	Effort *float64 `json:"effort,omitempty"`

	// timeout limits the time of one solve, as in 30s or 1h30m. Without it, the
	// operator allows 10m and kubectl-matching sets no limit. The operator's
	// --max-timeout cuts a longer one short. With loads, the best matching found by
	// then is published.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:Pattern=`^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$`
	// +kubebuilder:validation:XValidation:rule="duration(self) > duration('0s')",message="must be a positive duration, such as 30s"
	// +optional
	Timeout *metav1.Duration `json:"timeout,omitempty"`

	// suspend stops the operator from solving this problem. The published
	// matching stays.
	// +optional
	Suspend bool `json:"suspend,omitempty"`
}

// Side is a set of points.
//
// +kubebuilder:validation:XValidation:rule="!has(self.demand) || !has(self.capacity) || self.demand <= self.capacity",message="must not exceed capacity",fieldPath=".demand"
type Side struct {
	// demand is the fewest partners of each point that sets none of its own.
	// Without either, a point demands 1, or 0 if its capacity is 0.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=2147483647
	// +optional
	Demand *int32 `json:"demand,omitempty"`

	// capacity is the most partners of each point that sets none of its own.
	// Without either, a point takes any number.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=2147483647
	// +optional
	Capacity *int32 `json:"capacity,omitempty"`

	// balance evens out the points' numbers of partners, by the least sum of their
	// squares. BeforeCost takes the cheapest of the most even matchings, and
	// AfterCost the most even of the cheapest.
	// +optional
	Balance Balance `json:"balance,omitempty"`

	// points are the members of this side. A side with neither points nor
	// pointsFrom takes its points from the names in the costs.
	// +listType=atomic
	// +optional
	Points []Point `json:"points,omitempty"`

	// pointsFrom adds points from tables and live objects, in order, after the
	// inline ones. The problem is solved again when they change.
	// +listType=atomic
	// +optional
	PointsFrom []PointsSource `json:"pointsFrom,omitempty"`

	// groups bounds the pairs of points that share the value of a label.
	// +optional
	Groups *Groups `json:"groups,omitempty"`

	// loads limit sums over each point's pairs, such as gigabytes. With any, the
	// matching keeps every limit but may not be the best: see status.optimal.
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=16
	// +optional
	Loads []Load `json:"loads,omitempty"`
}

// Groups divides a side by a label, and bounds the pairs of each part.
//
// +kubebuilder:validation:XValidation:rule="!has(self.demand) || !has(self.capacity) || self.demand <= self.capacity",message="must not exceed capacity",fieldPath=".demand"
type Groups struct {
	// label is the key whose value names a point's group. A point without it is
	// in no group.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=1024
	// +required
	Label string `json:"label"`

	// demand is the fewest pairs of each group in total. The default is 0.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=2147483647
	// +optional
	Demand *int32 `json:"demand,omitempty"`

	// capacity is the most pairs of each group in total. The default is no limit.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=2147483647
	// +optional
	Capacity *int32 `json:"capacity,omitempty"`

	// maxPerPartner is the most pairs that one point of the other side may have
	// in one group. At 1, a point's partners are all in different groups.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=2147483647
	// +optional
	MaxPerPartner *int32 `json:"maxPerPartner,omitempty"`

	// overrides give single groups their own bounds.
	// +listType=atomic
	// +optional
	Overrides []GroupOverride `json:"overrides,omitempty"`
}

// GroupOverride gives one group its own bounds.
//
// +kubebuilder:validation:XValidation:rule="!has(self.demand) || !has(self.capacity) || self.demand <= self.capacity",message="must not exceed capacity",fieldPath=".demand"
type GroupOverride struct {
	// value is the value of the label that the group's points have. The group
	// exists even if no point has it.
	// +kubebuilder:validation:MaxLength=1024
	// +required
	Value string `json:"value"`

	// demand is the fewest pairs of this group, in place of groups.demand.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=2147483647
	// +optional
	Demand *int32 `json:"demand,omitempty"`

	// capacity is the most pairs of this group, in place of groups.capacity.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=2147483647
	// +optional
	Capacity *int32 `json:"capacity,omitempty"`
}

// Point is one member of a side.
//
// +kubebuilder:validation:XValidation:rule="!has(self.demand) || !has(self.capacity) || self.demand <= self.capacity",message="must not exceed capacity",fieldPath=".demand"
type Point struct {
	// name is any text that is unique on this side.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=1024
	// +required
	Name string `json:"name"`

	// coordinates place the point for cost.metric. Every point needs equally
	// many. Haversine takes [latitude, longitude] in degrees.
	// +listType=atomic
	// +optional
	Coordinates []float64 `json:"coordinates,omitempty"`

	// demand is the fewest partners of this point, in place of the side's.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=2147483647
	// +optional
	Demand *int32 `json:"demand,omitempty"`

	// capacity is the most partners of this point, in place of the side's.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=2147483647
	// +optional
	Capacity *int32 `json:"capacity,omitempty"`

	// labels describe the point to groups, loads, cost.expression and allow.
	// +optional
	Labels map[string]string `json:"labels,omitempty"`
}

// Cost says which pairs are allowed and what each costs.
//
// +kubebuilder:validation:XValidation:rule="(has(self.metric) ? 1 : 0) + (has(self.matrix) ? 1 : 0) + (has(self.matrixFrom) ? 1 : 0) + (has(self.pairs) || has(self.pairsFrom) || has(self.choicesFrom) || (has(self.default) && !has(self.matrixFrom)) ? 1 : 0) <= 1",message="give only one of metric, matrix, matrixFrom, and pairs, pairsFrom or choicesFrom; default goes with the last four"
// +kubebuilder:validation:XValidation:rule="!has(self.maxDistance) || !(has(self.matrix) || has(self.matrixFrom) || has(self.pairs) || has(self.pairsFrom) || has(self.choicesFrom) || has(self.default))",message="applies only to a metric",fieldPath=".maxDistance"
type Cost struct {
	// metric takes each pair's cost from the coordinates of its points. It is
	// Euclidean when no other cost is given. Cosine is one minus the cosine of
	// the angle. Haversine is in kilometres on a sphere of radius 6371.0088.
	// +optional
	Metric Metric `json:"metric,omitempty"`

	// maxDistance rules out pairs that are farther apart under the metric.
	// +kubebuilder:validation:Minimum=0
	// +optional
	MaxDistance *float64 `json:"maxDistance,omitempty"`

	// matrix has a row for each left point and a column for each right point.
	// +listType=atomic
	// +optional
	Matrix [][]float64 `json:"matrix,omitzero"`

	// matrixFrom reads a matrix from CSV tables, in order. Each has right names
	// as its header and left names as its first column; without those, points are
	// numbered from 1. An empty cell, or a pair that no table has, costs default or
	// is not allowed. NA is never allowed.
	// +listType=atomic
	// +optional
	MatrixFrom []TableSource `json:"matrixFrom,omitempty"`

	// pairs lists costs one pair at a time. A pair that is not listed costs
	// default, or is not allowed if there is no default.
	// +listType=atomic
	// +optional
	Pairs []PairCost `json:"pairs,omitzero"`

	// pairsFrom reads more pairs from CSV tables, in order. Each has three
	// columns: left, right and cost.
	// +listType=atomic
	// +optional
	PairsFrom []TableSource `json:"pairsFrom,omitempty"`

	// choicesFrom reads more pairs from CSV tables of ranked choices. A row has a left
	// point's name, then its first choice, second and so on, which cost 1, 2 and so on.
	// +listType=atomic
	// +optional
	ChoicesFrom []TableSource `json:"choicesFrom,omitempty"`

	// ignoreUnknown lets the costs and the forbidden pairs name points that a side lacks.
	// +optional
	IgnoreUnknown bool `json:"ignoreUnknown,omitempty"`

	// default is the cost of each pair that pairs and the tables give none.
	// +optional
	Default *float64 `json:"default,omitempty"`

	// expression computes each pair's cost in CEL, as in
	// left.labels.zone == right.labels.zone ? base : base + 10.0. The points left
	// and right have a name, labels and coordinates; base is the cost that the
	// metric, matrix or pairs give.
	// +kubebuilder:validation:MaxLength=4096
	// +optional
	Expression string `json:"expression,omitempty"`

	// decimals rounds each pair's cost to this many places, halves away from
	// zero. The optimum is exact for the rounded costs. Without it, given costs
	// keep every digit, and the longest distance keeps at least nine.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=18
	// +optional
	Decimals *int32 `json:"decimals,omitempty"`
}

// Pair names a left point and a right point.
type Pair struct {
	// left is the name of a left point.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=1024
	// +required
	Left string `json:"left"`

	// right is the name of a right point.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=1024
	// +required
	Right string `json:"right"`
}

// PairCost gives the cost of one pair.
type PairCost struct {
	// left is the name of a left point.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=1024
	// +required
	Left string `json:"left"`

	// right is the name of a right point.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=1024
	// +required
	Right string `json:"right"`

	// cost is what the pair costs. It may be zero or negative.
	// +required
	Cost float64 `json:"cost"`
}

// Metric is a way to measure the distance between two points.
//
// +kubebuilder:validation:Enum=Euclidean;SquaredEuclidean;Manhattan;Chebyshev;Cosine;Haversine
type Metric string

// The metrics.
const (
	MetricEuclidean        Metric = "Euclidean"
	MetricSquaredEuclidean Metric = "SquaredEuclidean"
	MetricManhattan        Metric = "Manhattan"
	MetricChebyshev        Metric = "Chebyshev"
	MetricCosine           Metric = "Cosine"
	MetricHaversine        Metric = "Haversine"
)

// Algorithm is a method of solving.
//
// +kubebuilder:validation:Enum=Auto;Hungarian
type Algorithm string

// The algorithms.
const (
	AlgorithmAuto      Algorithm = "Auto"
	AlgorithmHungarian Algorithm = "Hungarian"
)
