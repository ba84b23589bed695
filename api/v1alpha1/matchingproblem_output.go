package v1alpha1

// The annotations of an output ConfigMap.
const (
	// RevisionAnnotation holds the status.revision of the matching in it.
	RevisionAnnotation = "mmdc.dev/revision"
	// OutputByAnnotation holds the side whose points are its keys.
	OutputByAnnotation = "mmdc.dev/output-by"
)

// OwnerAnnotation holds the kind and name, as in MatchingProblem/shards, of the object that a
// slice or an output ConfigMap was made for. Unlike an owner reference, it outlasts a backup.
const OwnerAnnotation = "mmdc.dev/owner"

// Output says where the matching is written, beside the status.
type Output struct {
	// configMap is made by the operator, and has a key for each point of one side.
	// +optional
	ConfigMap *ConfigMapOutput `json:"configMap,omitempty"`

	// label gives each object of one side the name of its partner. The operator's
	// --output-labels must list the kind and the key.
	// +optional
	Label *LabelOutput `json:"label,omitempty"`
}

// ConfigMapOutput is a ConfigMap that holds the matching.
type ConfigMapOutput struct {
	// name is that of the ConfigMap, in the problem's namespace. One that was not
	// made for this problem is never overwritten.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=253
	// +required
	Name string `json:"name"`

	// by is the side whose points are the keys. Each holds its partners, one a line.
	// A quantity above 1 follows the name, after a tab.
	// +required
	By SideName `json:"by"`
}

// LabelOutput is a label on the objects that one side's points come from.
type LabelOutput struct {
	// key is the label's. It is taken off an object whose point has no partner.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=317
	// +required
	Key string `json:"key"`

	// side is the one whose objects are labelled. Each may have one partner at most.
	// +required
	Side SideName `json:"side"`
}
