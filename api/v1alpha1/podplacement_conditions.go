package v1alpha1

// ConditionBalanced is True on a PodPlacement when no pod is misplaced.
const ConditionBalanced = "Balanced"

// ConditionEnforced is on a PodPlacement under Enforce. It is True when every
// selected pod has passed through the gate, and those let go were bound.
const ConditionEnforced = "Enforced"

// Reasons for the Enforced condition.
const (
	// ReasonEnforced says that the bounds govern every selected pod.
	ReasonEnforced = "Enforced"
	// ReasonPodsNotGated says that selected pods were scheduled without the gate.
	ReasonPodsNotGated = "PodsNotGated"
	// ReasonPodsNotBound says that pods which the operator let go do not get bound.
	ReasonPodsNotBound = "PodsNotBound"
)

// Reasons for a PodPlacement's Ready being False while its other pods are still
// placed.
const (
	// ReasonUnsupportedPod says that a gated pod has a scheduling rule that
	// placement cannot honour.
	ReasonUnsupportedPod = "UnsupportedPod"
	// ReasonSelectorOverlap says that an older placement selects some of the pods.
	ReasonSelectorOverlap = "SelectorOverlap"
	// ReasonRolloutBlocked says that a Deployment's new pods have no places, and
	// that it will remove no more old ones until they do.
	ReasonRolloutBlocked = "RolloutBlocked"
)

// Reasons for a PodPlacement's Ready being Unknown and Reconciling being True.
const (
	// ReasonPlacing says that pods are on their way to nodes.
	ReasonPlacing = "Placing"
	// ReasonPodWriteFailed says that a write to a pod failed, and will be tried again.
	ReasonPodWriteFailed = "PodWriteFailed"
)

// Reasons for the Balanced condition.
const (
	// ReasonBalanced says that no pod is misplaced.
	ReasonBalanced = "Balanced"
	// ReasonRebalanceOff says that the spec does not ask for pods to be moved.
	ReasonRebalanceOff = "RebalanceOff"
	// ReasonRebalancing says that pods are being moved, or will be once enough of
	// them are Ready.
	ReasonRebalancing = "Rebalancing"
	// ReasonEvictionBlocked says that the API server refused an eviction.
	ReasonEvictionBlocked = "EvictionBlocked"
	// ReasonNoGainfulMove says that no single eviction would be a gain.
	ReasonNoGainfulMove = "NoGainfulMove"
)

// Reasons of events about pods.
const (
	// ReasonPinStuck says that a pinned pod cannot be bound to any of its nodes.
	ReasonPinStuck = "PinStuck"
	// ReasonRebalanced says that a pod was evicted to move it.
	ReasonRebalanced = "Rebalanced"
	// ReasonReleased says that a pod with no place was ungated unpinned.
	ReasonReleased = "Released"
	// ReasonNoPlacement says that no placement will remove a pod's gate.
	ReasonNoPlacement = "NoPlacement"
	// ReasonWaiting says why a placement keeps a pod gated.
	ReasonWaiting = "Waiting"
)
