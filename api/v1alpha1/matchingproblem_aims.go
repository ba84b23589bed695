package v1alpha1

// Objective is the direction in which costs are optimised.
//
// +kubebuilder:validation:Enum=Minimize;Maximize;MinimizeWorst;MaximizeWorst
type Objective string

// The objectives.
const (
	ObjectiveMinimize      Objective = "Minimize"
	ObjectiveMaximize      Objective = "Maximize"
	ObjectiveMinimizeWorst Objective = "MinimizeWorst"
	ObjectiveMaximizeWorst Objective = "MaximizeWorst"
)

// InfeasiblePolicy says what to do when no matching meets every demand.
//
// +kubebuilder:validation:Enum=Fail;BestEffort;FairShare
type InfeasiblePolicy string

// The policies for an infeasible problem.
const (
	InfeasibleFail       InfeasiblePolicy = "Fail"
	InfeasibleBestEffort InfeasiblePolicy = "BestEffort"
	InfeasibleFairShare  InfeasiblePolicy = "FairShare"
)

// Balance says whether even loads or a low cost come first.
//
// +kubebuilder:validation:Enum=BeforeCost;AfterCost
type Balance string

// The ways to balance a side.
const (
	BalanceBeforeCost Balance = "BeforeCost"
	BalanceAfterCost  Balance = "AfterCost"
)

// Unlimited is the maxPerPair of pairs that only the bounds limit.
const Unlimited = "Unlimited"
