package election

import (
	"context"
	"time"

	"k8s.io/client-go/tools/leaderelection/resourcelock"
)

// fencedLock ends a term as soon as the lease may be another's. The elector
// alone goes on trying for the whole renewDeadline, even after a pause of the
// process in which a successor took over.
type fencedLock struct {
	resourcelock.Interface

	lose func()
	// expiry is nil until the lease has been won.
	expiry *time.Timer
}

func (l *fencedLock) Get(ctx context.Context) (*resourcelock.LeaderElectionRecord, []byte, error) {
	record, raw, err := l.Interface.Get(ctx)
	if err == nil && l.expiry != nil && record.HolderIdentity != l.Identity() {
		l.lose()
	}
	return record, raw, err
}

func (l *fencedLock) Create(ctx context.Context, record resourcelock.LeaderElectionRecord) error {
	return l.renew(func() error { return l.Interface.Create(ctx, record) })
}

func (l *fencedLock) Update(ctx context.Context, record resourcelock.LeaderElectionRecord) error {
	return l.renew(func() error { return l.Interface.Update(ctx, record) })
}

// renew counts the term from before the request, as no rival can count from earlier.
func (l *fencedLock) renew(write func() error) error {
	until := time.Now().Add(retryPeriod + renewDeadline)
	if err := write(); err != nil {
		return err
	}
	if l.expiry != nil {
		l.expiry.Stop()
	}
	l.expiry = time.AfterFunc(time.Until(until), l.lose)
	return nil
}
