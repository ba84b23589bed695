package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/cli-runtime/pkg/genericclioptions"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/manifest"
	"github.com/mmdc-dev/matching-operator/internal/cli/preview"
	"github.com/mmdc-dev/matching-operator/internal/placement"
)

var errNamedPlacement = errors.New("the name is that of a PodPlacement")

// placementName reads pp/NAME, and pp NAME, with the kind as kubectl takes it.
func placementName(args []string) (name string, placement bool) {
	name, found := nameOfKind(strings.Join(args, "/"), v1alpha1.PodPlacementKind, "pp")
	return name, found && !strings.Contains(name, "/")
}

// wantsPlacement reports whether a problem could not be read because the subject
// may be a placement.
func wantsPlacement(err error) bool {
	_, none := errors.AsType[*noProblemError](err)
	return none || errors.Is(err, errNamedPlacement)
}

// decided is a placement with a decision that was made here, and is never carried out.
type decided struct {
	*placement.Decision
	pp *v1alpha1.PodPlacement
}

func decide(ctx context.Context, pp *v1alpha1.PodPlacement, snapshot *placement.Snapshot) (decided, error) {
	decision, err := placement.Decide(ctx, pp, snapshot)
	if failure, ok := errors.AsType[*placement.Error](err); ok {
		err = fmt.Errorf("%s: %s: %s", pp.Name, failure.Reason, failure.Message)
	}
	return decided{decision, pp}, err
}

// marked returns the placement with the status that the decision would give it.
func (d decided) marked() *v1alpha1.PodPlacement {
	pp := d.pp.DeepCopy()
	pp.Status = v1alpha1.PodPlacementStatus{}
	d.Mark(pp)
	pp.Status.Assignments = placement.Assignments(d.Matches())
	return pp
}

// placement returns one with all of its published assignments in its status.
func (c *cluster) placement(ctx context.Context, name string) (*v1alpha1.PodPlacement, error) {
	pp := new(v1alpha1.PodPlacement)
	matches, err := c.get(ctx, v1alpha1.PodPlacementKind, name, pp, &pp.Status.Slices)
	if len(pp.Status.Slices) > 0 {
		pp.Status.Assignments, pp.Status.Slices = placement.Assignments(matches), nil
	}
	return pp, err
}

func (c *cluster) decide(ctx context.Context, streams Streams, pp *v1alpha1.PodPlacement) (decided, error) {
	snapshot, err := preview.FromCluster(ctx, c.reader, c.namespace, streams.warn)
	if err != nil {
		return decided{}, err
	}
	d, err := decide(ctx, pp, snapshot)
	if err == nil && !pp.Spec.Suspend && d.Overdue() > 0 {
		streams.warn("pods that have places are still gated, so the operator may be down and the status stale; what follows is what it would do")
	}
	return d, err
}

// previewFiles plans the placements in some files, or only the one that has a name.
func previewFiles(ctx context.Context, streams Streams, flags *genericclioptions.ConfigFlags, files []file, name string) (all []decided, _ error) {
	placements, objects, err := readPlacements(files)
	if err != nil {
		return nil, err
	}
	var live *cluster
	namespace := cmp.Or(*flags.Namespace, metav1.NamespaceDefault)
	if !preview.HasNodes(objects) {
		if !hasCluster(flags) {
			return nil, errors.New("the files hold no nodes, and there is no kubeconfig; add nodes and pods with -f FILE, or give --kubeconfig")
		}
		if live, err = connect(flags, streams); err != nil {
			return nil, err
		}
		namespace = live.namespace
	}
	for _, pp := range placements {
		if name != "" && pp.Name != name {
			continue
		}
		pp.Namespace, pp.Spec.Mode, pp.Spec.Suspend = cmp.Or(pp.Namespace, namespace), v1alpha1.ModePlan, false
		var snapshot *placement.Snapshot
		if live != nil {
			if snapshot, err = preview.FromCluster(ctx, live.reader, pp.Namespace, streams.warn); err != nil {
				return nil, fmt.Errorf("the files hold no nodes, so the cluster's are read: %w", err)
			}
		}
		if snapshot, err = preview.Apply(snapshot, objects, pp.Namespace); err != nil {
			return nil, err
		}
		// Its age decides which pods are its own.
		pp.CreationTimestamp = metav1.Now()
		if i := slices.IndexFunc(snapshot.Placements, func(other v1alpha1.PodPlacement) bool { return other.Name == pp.Name }); i >= 0 {
			pp.CreationTimestamp = snapshot.Placements[i].CreationTimestamp
		}
		d, err := decide(ctx, pp, snapshot)
		if pp.CreationTimestamp = (metav1.Time{}); err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(snapshot.Pods, selects(pp)) {
			streams.warn(fmt.Sprintf("%s: spec.podSelector selects no pod in namespace %q", pp.Name, pp.Namespace))
		}
		all = append(all, d)
	}
	return all, nil
}

// selects is for a placement that has been decided on, so its selector is valid.
func selects(pp *v1alpha1.PodPlacement) func(*corev1.Pod) bool {
	selector, _ := metav1.LabelSelectorAsSelector(&pp.Spec.PodSelector)
	return func(pod *corev1.Pod) bool {
		return pod.Namespace == pp.Namespace && selector.Matches(labels.Set(pod.Labels))
	}
}

func readPlacements(files []file) (placements []*v1alpha1.PodPlacement, others []runtime.Object, _ error) {
	var errs []error
	for _, f := range files {
		for object, err := range manifest.ClusterObjects(f.data) {
			if pp, ok := object.(*v1alpha1.PodPlacement); ok {
				placements = append(placements, pp)
			} else if err != nil {
				errs = append(errs, fmt.Errorf("%s: %w", f.origin, err))
			} else {
				others = append(others, object)
			}
		}
	}
	if len(placements)+len(errs) == 0 {
		return nil, nil, errors.New("the input holds no MatchingProblem or PodPlacement")
	}
	return placements, others, errors.Join(errs...)
}

// loadPlacement is for when load has failed in a way that wantsPlacement.
func (f *subjectFlags) loadPlacement(ctx context.Context, streams Streams, args []string, failure error) (decided, error) {
	name, prefixed := placementName(args)
	none, local := errors.AsType[*noProblemError](failure)
	if !local {
		cluster, err := connect(f.kubectl, streams)
		if err != nil {
			return decided{}, err
		}
		pp, err := cluster.placement(ctx, name)
		if err != nil {
			return decided{}, err
		}
		return cluster.decide(ctx, streams, pp)
	}
	if !prefixed {
		name = strings.Join(args, "")
	}
	all, err := previewFiles(ctx, streams, f.kubectl, none.files, name)
	switch {
	case err != nil:
		return decided{}, err
	case len(all) == 0:
		return decided{}, fmt.Errorf("the input holds no PodPlacement %q", name)
	case len(all) > 1:
		return decided{}, fmt.Errorf("name one of the placements in the input, such as %s", all[0].pp.Name)
	default:
		return all[0], nil
	}
}
