package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/controlplane"
)

const (
	replicas, rolloutNodes = 2_000, 500
	fewest, most           = 3, 5
)

// compareRollouts alternates the two kinds of run, each on a new cluster.
func compareRollouts(ctx context.Context) error {
	times := map[bool][]time.Duration{}
	for range *runs {
		for _, placed := range []bool{false, true} {
			elapsed, counts, err := rollout(ctx, placed)
			if err != nil {
				return err
			}
			low, high := slices.Min(counts), slices.Max(counts)
			fmt.Printf("%-22s %d replicas Ready on %d nodes in %v, with %d to %d on each\n",
				map[bool]string{false: "kube-scheduler alone:", true: "with a PodPlacement:"}[placed],
				replicas, rolloutNodes, elapsed.Round(100*time.Millisecond), low, high)
			if placed && (low < fewest || high > most) {
				return fmt.Errorf("the bounds were %d to %d", fewest, most)
			}
			times[placed] = append(times[placed], elapsed)
		}
	}
	fmt.Printf("Placement takes %.2f times as long.\n", median(times[true]).Seconds()/median(times[false]).Seconds())
	return nil
}

// rollout times a Deployment from its creation until all replicas are Ready, and
// counts the pods of each node.
func rollout(ctx context.Context, placed bool) (elapsed time.Duration, counts []int, err error) {
	cluster, err := controlplane.StartCluster(ctx, ".")
	if err != nil {
		return 0, nil, err
	}
	defer func() { err = errors.Join(err, cluster.Stop()) }()
	if err := addNodes(ctx, cluster.Admin); err != nil {
		return 0, nil, err
	}
	pp, pod := newPlacement(fewest, most), newPod("")
	if !placed {
		pod.Spec.SchedulingGates = nil
	} else if err := enforce(ctx, cluster, pp); err != nil {
		return 0, nil, err
	}

	web := &appsv1.Deployment{ObjectMeta: metav1.ObjectMeta{Namespace: pp.Namespace, Name: pp.Name}, Spec: appsv1.DeploymentSpec{
		Replicas: new(int32(replicas)), Selector: &pp.Spec.PodSelector,
		Template: corev1.PodTemplateSpec{ObjectMeta: metav1.ObjectMeta{Labels: pp.Spec.PodSelector.MatchLabels}, Spec: pod.Spec},
	}}
	start := time.Now()
	if err := cluster.Admin.Create(ctx, web); err != nil {
		return 0, nil, err
	}
	err = await(ctx, func(ctx context.Context) (bool, error) {
		err := cluster.Admin.Get(ctx, client.ObjectKeyFromObject(web), web)
		return web.Status.ReadyReplicas == replicas, err
	})
	if elapsed = time.Since(start); err != nil {
		return 0, nil, err
	}

	var pods corev1.PodList
	if err := cluster.Admin.List(ctx, &pods); err != nil {
		return 0, nil, err
	}
	onNode := map[string]int{}
	for i := range pods.Items {
		onNode[pods.Items[i].Spec.NodeName]++
	}
	for i := range rolloutNodes {
		counts = append(counts, onNode[nodeName(i)])
	}
	return elapsed, counts, nil
}

func addNodes(ctx context.Context, admin client.Client) error {
	rng := rand.New(rand.NewPCG(*seed, 0))
	for i := range rolloutNodes {
		if err := admin.Create(ctx, newNode(i, 4, rng)); err != nil {
			return err
		}
	}
	return await(ctx, func(ctx context.Context) (bool, error) {
		var nodes corev1.NodeList
		err := admin.List(ctx, &nodes)
		return !slices.ContainsFunc(nodes.Items, func(node corev1.Node) bool { return len(node.Spec.Taints) > 0 }), err
	})
}

// enforce starts the operator, and waits until it has seen the placement.
func enforce(ctx context.Context, cluster *controlplane.Cluster, pp *v1alpha1.PodPlacement) error {
	manager, err := cluster.StartManager(ctx, "bin/manager")
	if err != nil {
		return err
	}
	pp.Spec.Mode = v1alpha1.ModeEnforce
	if err := cluster.Admin.Create(ctx, pp); err != nil {
		return err
	}
	return await(ctx, func(ctx context.Context) (bool, error) {
		err := cluster.Admin.Get(ctx, client.ObjectKeyFromObject(pp), pp)
		return pp.Status.SolvedGeneration > 0, errors.Join(err, manager.Err())
	})
}

func await(ctx context.Context, done wait.ConditionWithContextFunc) error {
	return wait.PollUntilContextTimeout(ctx, 200*time.Millisecond, 10*time.Minute, true, done)
}
