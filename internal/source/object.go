package source

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/internal/expression"
)

var (
	nodeKind        = corev1.SchemeGroupVersion.WithKind("Node")
	podKind         = corev1.SchemeGroupVersion.WithKind("Pod")
	statefulSetKind = appsv1.SchemeGroupVersion.WithKind("StatefulSet")
)

// Object is all that a problem reads of a live object.
type Object struct {
	Namespace, Name string
	Labels          map[string]string
	// Gone holds for one that is being deleted, and for a pod that has finished.
	Gone, Ready bool
	// StatefulSet is the one that controls it, if any does.
	StatefulSet string
	// Fields are the values of the query's. If one failed, FailedField names it and Fault says why.
	Fields             map[string]string
	FailedField, Fault string
}

// Document is an object from a file. It is decoded only if more than its metadata is read.
type Document struct {
	metav1.PartialObjectMetadata

	Phase corev1.PodPhase
	JSON  []byte
}

func kindOf(object client.Object) schema.GroupKind {
	switch object.(type) {
	case *corev1.Node:
		return nodeKind.GroupKind()
	case *corev1.Pod:
		return podKind.GroupKind()
	default:
		return object.GetObjectKind().GroupVersionKind().GroupKind()
	}
}

// Summariser takes from objects what a query asks for.
type Summariser struct {
	query  Query
	fields map[string]*expression.Field
}

// fieldError is a field that does not compile.
type fieldError struct {
	name string
	err  error
}

func (e *fieldError) Error() string { return fmt.Sprintf("the field %q: %v", e.name, e.err) }

// NewSummariser compiles the query's fields.
func NewSummariser(q Query) (*Summariser, error) {
	s := &Summariser{q, map[string]*expression.Field{}}
	for _, name := range slices.Sorted(maps.Keys(q.Fields)) {
		var err error
		if s.fields[name], err = expression.CompileField(q.Fields[name]); err != nil {
			return nil, &fieldError{name, err}
		}
	}
	return s, nil
}

// Summarise needs a Document, or an unstructured object that it may change, if the query has fields.
func (s *Summariser) Summarise(object client.Object) *Object {
	if document, ok := object.(*Document); ok && (s.query.Ready || len(s.fields) > 0) {
		if whole := new(unstructured.Unstructured); whole.UnmarshalJSON(document.JSON) == nil {
			object = whole
		}
	}
	summary := outline(object)
	summary.Ready = summary.Ready && s.query.Ready
	whole, ok := object.(*unstructured.Unstructured)
	if !ok || len(s.fields) == 0 {
		return summary
	}
	summary.Fields = map[string]string{}
	unstructured.RemoveNestedField(whole.Object, "metadata", "labels", s.query.Hidden)
	for _, name := range slices.Sorted(maps.Keys(s.fields)) {
		text, ok, err := s.fields[name].Text(whole)
		if err != nil {
			summary.FailedField, summary.Fault = name, err.Error()
			break
		}
		if ok {
			summary.Fields[name] = text
		}
	}
	return summary
}

// outline is a summary without fields.
func outline(object client.Object) *Object {
	o := &Object{Namespace: object.GetNamespace(), Name: object.GetName(), Labels: object.GetLabels()}
	if owner := metav1.GetControllerOfNoCopy(object); owner != nil && schema.FromAPIVersionAndKind(owner.APIVersion, owner.Kind) == statefulSetKind {
		o.StatefulSet = owner.Name
	}
	var phase corev1.PodPhase
	switch object := object.(type) {
	case *corev1.Node:
		o.Ready = slices.ContainsFunc(object.Status.Conditions, func(c corev1.NodeCondition) bool {
			return c.Type == corev1.NodeReady && c.Status == corev1.ConditionTrue
		})
	case *corev1.Pod:
		phase = object.Status.Phase
		o.Ready = slices.ContainsFunc(object.Status.Conditions, func(c corev1.PodCondition) bool {
			return c.Type == corev1.PodReady && c.Status == corev1.ConditionTrue
		})
	case *Document:
		phase = object.Phase
	case *unstructured.Unstructured:
		phase, o.Ready = statusOf(object)
	}
	finished := kindOf(object) == podKind.GroupKind() && (phase == corev1.PodSucceeded || phase == corev1.PodFailed)
	o.Gone = finished || object.GetDeletionTimestamp() != nil
	return o
}

func statusOf(object *unstructured.Unstructured) (_ corev1.PodPhase, ready bool) {
	phase, _, _ := unstructured.NestedString(object.Object, "status", "phase")
	list, _, _ := unstructured.NestedFieldNoCopy(object.Object, "status", "conditions")
	var conditions []struct{ Type, Status string }
	if text, err := json.Marshal(list); err == nil {
		_ = json.Unmarshal(text, &conditions) // Conditions of another shape are not ready.
	}
	for _, c := range conditions {
		if c.Type == "Ready" {
			return corev1.PodPhase(phase), c.Status == "True"
		}
		ready = ready || c.Type == "Available" && c.Status == "True"
	}
	return corev1.PodPhase(phase), ready
}
