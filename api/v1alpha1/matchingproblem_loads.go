package v1alpha1

// Load limits a sum over the pairs of each point of a side, such as the memory of a
// worker's shards.
//
// +kubebuilder:validation:XValidation:rule="has(self.min) || has(self.max) || (has(self.balance) && self.balance)",message="give min, max or balance"
type Load struct {
	// name is any text that is unique among the loads of this side.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=63
	// +required
	Name string `json:"name"`

	// amount is what a chosen pair adds to the load of its point on this side, in CEL
	// with the variables of cost.expression, as in quantity(left.labels.memory). It
	// must give zero or more, as a number or as text such as 0.5 or 512Mi.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=4096
	// +required
	Amount string `json:"amount"`

	// min is the least load of each point: a quantity such as "0.94" or 2Gi, or CEL
	// over that point. It holds under BestEffort too.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=4096
	// +optional
	Min string `json:"min,omitempty"`

	// max is the greatest load of each point: a quantity, or CEL over that point, as
	// in quantity(right.labels.memory).
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=4096
	// +optional
	Max string `json:"max,omitempty"`

	// balance makes the highest load as low as can be found, before the cost. With
	// max, loads count as shares of it. Of several, the left side's come first, and
	// then the earlier in the list.
	// +optional
	Balance bool `json:"balance,omitempty"`
}
