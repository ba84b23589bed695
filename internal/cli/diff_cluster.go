package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/internal/cli/diff"
	"github.com/mmdc-dev/matching-operator/internal/report"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

// setNamespace puts the objects where kubectl apply would. As there, a namespace
// that was asked for must be that of every problem.
func (r *manifestReader) setNamespace(namespace string, asked bool) error {
	for _, in := range r.inputs {
		if mp := in.problem; mp.Namespace == "" {
			mp.Namespace = namespace
		} else if asked && mp.Namespace != namespace {
			return fmt.Errorf("%s: %s is in the namespace %q, but --namespace is %q", in.origin, mp.Name, mp.Namespace, namespace)
		}
	}
	for _, object := range r.sources {
		// Of other kinds, the files do not tell which have namespaces.
		document, other := object.(*source.Document)
		if object.GetNamespace() == "" && (!other || document.Kind == "Pod" || document.Kind == "StatefulSet") {
			object.SetNamespace(namespace)
		}
	}
	return nil
}

// asApplied returns a problem as the operator would find it once it and the objects
// were applied: with the status that it has now, and those objects laid over the cluster's.
func (c *cluster) asApplied(ctx context.Context, streams Streams, in input, objects []metav1.Object) (input, error) {
	mp := in.problem
	c = &cluster{reader: exceptInFiles{c.reader, objects}, namespace: mp.Namespace}
	live, err := c.problem(ctx, mp.Name)
	if _, absent := errors.AsType[*absentError](err); err != nil && !absent {
		return in, err
	}
	if err == nil {
		mp.UID, mp.Generation, mp.Status = live.UID, live.Generation, live.Status
		if !equality.Semantic.DeepEqual(mp.Spec, live.Spec) {
			mp.Generation++
		}
		if report.PastLimit(live) {
			streams.warn(fmt.Sprintf("%s is past a limit of the operator now, and those are not applied here: %s", mp.Name, report.OfProblem(live).Ready().Message))
		}
	}
	if mp.Status.PairCount != nil {
		in.last = &lastMatching{Matching: diff.Matching{Matches: mp.Status.Matches, Total: mp.Status.TotalCost}}
	}
	if mp.Spec.Suspend {
		return in, nil
	}
	if in.sources, err = c.sources(ctx, mp); err != nil {
		return in, err
	}
	addSources(in.sources, mp, objects)
	return in, nil
}

// exceptInFiles does not ask for the ConfigMaps that the files replace, so that takes no right.
type exceptInFiles struct {
	client.Reader

	objects []metav1.Object
}

func (r exceptInFiles) Get(ctx context.Context, key client.ObjectKey, into client.Object, opts ...client.GetOption) error {
	_, wantsConfigMap := into.(*corev1.ConfigMap)
	replaces := func(object metav1.Object) bool {
		configMap, ok := object.(*corev1.ConfigMap)
		return ok && client.ObjectKeyFromObject(configMap) == key
	}
	if wantsConfigMap && slices.ContainsFunc(r.objects, replaces) {
		return apierrors.NewNotFound(corev1.Resource("configmaps"), key.Name)
	}
	return r.Reader.Get(ctx, key, into, opts...)
}
