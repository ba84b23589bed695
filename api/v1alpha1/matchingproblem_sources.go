package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

// PointsSource is one place that points come from.
//
// +kubebuilder:validation:XValidation:rule="(has(self.configMap) ? 1 : 0) + (has(self.nodes) ? 1 : 0) + (has(self.pods) ? 1 : 0) + (has(self.objects) ? 1 : 0) == 1",message="give exactly one of configMap, nodes, pods and objects"
type PointsSource struct {
	// configMap holds a CSV table with a row for each point. The columns name,
	// demand and capacity, and the coordinates, mean what they do in points; the
	// others become labels.
	// +optional
	ConfigMap *PointsTable `json:"configMap,omitempty"`

	// nodes makes a point of each selected node, with its name and labels.
	// Nodes that are being deleted are left out.
	// +optional
	Nodes *ObjectSource `json:"nodes,omitempty"`

	// pods makes a point of each selected pod in this namespace, with its name
	// and labels. Pods that have finished or are being deleted are left out.
	// +optional
	Pods *ObjectSource `json:"pods,omitempty"`

	// objects makes a point of each selected object of a kind that the operator's
	// --source-kinds lists. They are from this namespace, unless the kind is
	// cluster-scoped. Objects that are being deleted are left out.
	// +optional
	Objects *KindSource `json:"objects,omitempty"`
}

// PointsTable is a table of points in a ConfigMap.
type PointsTable struct {
	ConfigMapKey `json:",inline"`

	// nameColumn is the column that names the points. The default is name, or
	// else id, or else the first.
	// +kubebuilder:validation:MaxLength=1024
	// +optional
	NameColumn string `json:"nameColumn,omitempty"`

	// nameColumns, in place of nameColumn, are joined into each name with ", ".
	// +listType=atomic
	// +optional
	NameColumns []string `json:"nameColumns,omitempty"`

	// demandColumn is the column of demands. The default is demand.
	// +kubebuilder:validation:MaxLength=1024
	// +optional
	DemandColumn string `json:"demandColumn,omitempty"`

	// capacityColumn is the column of capacities. The default is capacity.
	// +kubebuilder:validation:MaxLength=1024
	// +optional
	CapacityColumn string `json:"capacityColumn,omitempty"`

	// skipMissingCoordinates leaves out the rows that lack a coordinate.
	// +optional
	SkipMissingCoordinates bool `json:"skipMissingCoordinates,omitempty"`

	// coordinateColumns are the columns that hold the coordinates, in order.
	// The default is x, y and z, or latitude and longitude, if the table has them.
	// +listType=atomic
	// +optional
	CoordinateColumns []string `json:"coordinateColumns,omitempty"`
}

// ObjectSource selects live objects.
type ObjectSource struct {
	// selector picks objects by their labels. Without it, all are picked.
	// +optional
	Selector *metav1.LabelSelector `json:"selector,omitempty"`

	// readyOnly leaves out an object until its condition Ready is True. For one
	// that has no such condition, Available counts.
	// +optional
	ReadyOnly bool `json:"readyOnly,omitempty"`

	// gracePeriod, such as 2m, is how long a point stays after its object has gone or,
	// under readyOnly, turned unready. A pod that its StatefulSet no longer wants
	// leaves at once.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MinLength=2
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:Pattern=`^([0-9]{1,5}(\.[0-9]+)?h)?([0-9]{1,6}(\.[0-9]+)?m)?([0-9]{1,8}(\.[0-9]+)?s)?([0-9]{1,8}ms)?$`
	// +optional
	GracePeriod *metav1.Duration `json:"gracePeriod,omitempty"`

	// fields give each point more labels, by CEL expressions over object, as in
	// size: object.spec.size. The names demand and capacity set its bounds instead.
	// +optional
	Fields *Fields `json:"fields,omitempty"` // A pointer keeps the struct comparable.
}

// Fields map names to CEL expressions.
type Fields map[string]string

// KindSource selects live objects of any kind but Secret.
type KindSource struct {
	// apiVersion is the group and version of the objects, as in apps/v1.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=317
	// +required
	APIVersion string `json:"apiVersion"`

	// kind is that of the objects, as in Deployment.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=63
	// +required
	Kind string `json:"kind"`

	ObjectSource `json:",inline"`
}

// TableSource is one place that a table of costs or of pairs comes from.
type TableSource struct {
	// configMap holds the table as CSV.
	// +required
	ConfigMap ConfigMapKey `json:"configMap"`
}

// ConfigMapKey names one entry of a ConfigMap.
type ConfigMapKey struct {
	// name is the name of a ConfigMap in the problem's namespace.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=253
	// +required
	Name string `json:"name"`

	// key is the entry in data or binaryData. One in binaryData may be
	// compressed with gzip.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=253
	// +required
	Key string `json:"key"`

	// columns are those to read, by name or by number from 1: left, right and cost
	// in pairsFrom; left and right in forbidFrom, requireFrom and startFrom; the name and
	// then the choices in choicesFrom. Other tables take none.
	// +listType=atomic
	// +optional
	Columns *[]intstr.IntOrString `json:"columns,omitempty"` // A pointer keeps the struct comparable.
}
