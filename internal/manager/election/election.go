// Package election runs controllers only while the process holds a lease. A
// controller-runtime manager has one lease for all of its controllers. The
// operator needs two, since shards divide the problems and must not divide the pods.
package election

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sync/errgroup"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/uuid"
	coordinationv1 "k8s.io/client-go/kubernetes/typed/coordination/v1"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/leaderelection"
	"k8s.io/client-go/tools/leaderelection/resourcelock"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/manager"
)

// The timings of Kubernetes' own controllers.
const (
	leaseDuration = 15 * time.Second
	renewDeadline = 10 * time.Second
	retryPeriod   = 2 * time.Second
)

// Under returns a view of mgr whose controllers run only while it holds the
// lease. They must be added before mgr starts. Losing the lease stops mgr with
// an error, and stopping mgr hands the lease on once they have finished.
func Under(mgr ctrl.Manager, lease client.ObjectKey) (ctrl.Manager, error) {
	host, err := os.Hostname()
	if err != nil {
		return nil, err
	}
	config := rest.CopyConfig(mgr.GetConfig())
	config.Timeout = renewDeadline / 2 // One lost request must not cost the lease.
	leases, err := coordinationv1.NewForConfig(config)
	if err != nil {
		return nil, err
	}
	c := &candidate{lock: &resourcelock.LeaseLock{
		LeaseMeta:  metav1.ObjectMeta{Namespace: lease.Namespace, Name: lease.Name},
		Client:     leases,
		LockConfig: resourcelock.ResourceLockConfig{Identity: host + "_" + string(uuid.NewUUID())},
	}}
	return view{mgr, c}, mgr.Add(c)
}

type view struct {
	ctrl.Manager

	candidate *candidate
}

// Add holds a controller back until the election is won.
func (v view) Add(r manager.Runnable) error {
	v.candidate.controllers = append(v.candidate.controllers, r)
	return nil
}

type candidate struct {
	lock        *resourcelock.LeaseLock
	controllers []manager.Runnable
}

// Start campaigns, and then runs the controllers until ctx ends or the lease is lost.
func (c *candidate) Start(ctx context.Context) error {
	term, endTerm := context.WithCancelCause(ctx)
	defer endTerm(nil)
	errLost := fmt.Errorf("lost the lease %s", c.lock.Describe())
	elected := make(chan struct{})
	elector, err := leaderelection.NewLeaderElector(leaderelection.LeaderElectionConfig{
		Name:          c.lock.LeaseMeta.Name,
		Lock:          &fencedLock{Interface: c.lock, lose: func() { endTerm(errLost) }},
		LeaseDuration: leaseDuration,
		RenewDeadline: renewDeadline,
		RetryPeriod:   retryPeriod,
		Callbacks: leaderelection.LeaderCallbacks{
			OnStartedLeading: func(context.Context) { close(elected) },
			OnStoppedLeading: func() { endTerm(errLost) },
		},
	})
	if err != nil {
		return err
	}

	// The lease is renewed for as long as the controllers take to stop.
	renewing, stopRenewing := context.WithCancel(context.WithoutCancel(ctx))
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		elector.Run(renewing)
	}()
	select {
	case <-elected:
		err = c.run(term)
	case <-term.Done():
	}
	lost := errors.Is(context.Cause(term), errLost)
	stopRenewing()
	<-stopped

	if lost {
		return errLost
	}
	if elector.IsLeader() {
		if err := c.release(context.WithoutCancel(ctx)); err != nil {
			ctrl.Log.Error(err, "Could not release the lease, which will expire", "lease", c.lock.Describe())
		}
	}
	return err
}

func (c *candidate) run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, controller := range c.controllers {
		group.Go(func() error { return controller.Start(ctx) })
	}
	return group.Wait()
}

// release spares the next leader the wait for the lease to expire.
func (c *candidate) release(ctx context.Context) error {
	record, _, err := c.lock.Get(ctx)
	if err != nil || record.HolderIdentity != c.lock.Identity() {
		return err
	}
	record.HolderIdentity = ""
	return c.lock.Update(ctx, *record)
}
