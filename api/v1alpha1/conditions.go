package v1alpha1

// Condition types, as kstatus reads them. Reconciling and Stalled are present
// only while they are True.
const (
	// ConditionReady is True when the published matching answers the spec.
	ConditionReady = "Ready"
	// ConditionReconciling is True while the operator works toward an outcome.
	ConditionReconciling = "Reconciling"
	// ConditionStalled is True when nothing will change until the spec or a
	// source does.
	ConditionStalled = "Stalled"
)

// Reasons for Ready being True.
const (
	// ReasonSolved says that the matching is optimal and meets every demand.
	ReasonSolved = "Solved"
	// ReasonFeasible says that the matching keeps every bound and load, but is not proven optimal.
	ReasonFeasible = "Feasible"
	// ReasonPartlyMatched says that BestEffort or FairShare left some demand unmet.
	ReasonPartlyMatched = "PartlyMatched"
)

// Reasons for Ready being Unknown.
const (
	// ReasonSolving says that a solve is running, waits for its turn, or has
	// yet to publish its answer.
	ReasonSolving = "Solving"
	// ReasonPublishing says that the API server refused a write to an output. It is tried again.
	ReasonPublishing = "Publishing"
	// ReasonSuspended says that the problem was suspended before it had an outcome.
	ReasonSuspended = "Suspended"
)

// Reasons for Ready being False and Stalled being True.
const (
	// ReasonInfeasible says that no matching meets every demand and keeps every load.
	ReasonInfeasible = "Infeasible"
	// ReasonNoMatchingFound says that a matching within the loads was neither found nor ruled out.
	ReasonNoMatchingFound = "NoMatchingFound"
	// ReasonInvalidSpec says that the field named in the message is wrong.
	ReasonInvalidSpec = "InvalidSpec"
	// ReasonSourceNotFound says that a ConfigMap, a key in it, or a kind is missing.
	ReasonSourceNotFound = "SourceNotFound"
	// ReasonSourceForbidden says that the operator lacks the right to watch a kind.
	ReasonSourceForbidden = "SourceForbidden"
	// ReasonInvalidOutput says that the matching cannot be put in the form of an output.
	ReasonInvalidOutput = "InvalidOutput"
	// ReasonOutputConflict says that an output belongs to someone else.
	ReasonOutputConflict = "OutputConflict"
	// ReasonTooLarge says that the problem or its answer is past a limit.
	ReasonTooLarge = "TooLarge"
	// ReasonTimeout says that the solve ran out of time.
	ReasonTimeout = "Timeout"
	// ReasonInternalError says that the solve failed through a bug.
	ReasonInternalError = "InternalError"
)

// ReasonAmbiguousInput is that of the event for a table that could have been meant
// in another way. The warning is also part of the Ready message.
const ReasonAmbiguousInput = "AmbiguousInput"
