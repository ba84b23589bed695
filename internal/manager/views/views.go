// Package views watches the objects that problems ask for by queries. A view holds only what
// its query reads, of the objects that it selects, and lasts while some problem asks it.
package views

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"k8s.io/client-go/discovery"
	"k8s.io/client-go/dynamic"
	"k8s.io/client-go/metadata"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/internal/source"
)

// patience is how long a worker waits for a new view.
const patience = 2 * time.Second

// ErrFilling says that a view has no answer yet. Its users are told when it has.
var ErrFilling = errors.New("a watch has yet to list its objects")

// Views are all those of one controller.
type Views struct {
	whole    dynamic.Interface
	metadata metadata.Interface
	served   discovery.ServerResourcesInterface
	// start runs a view until the controller stops, or until the function that it returns is called.
	start   func(*view) (stop func())
	changed func(client.ObjectKey)

	mu     sync.Mutex
	views  map[viewKey]*view
	byUser map[client.ObjectKey][]viewKey
}

type viewKey struct{ namespace, query string }

// New returns views that use the manager's connection.
func New(mgr ctrl.Manager) (*Views, error) {
	v := &Views{views: map[viewKey]*view{}, byUser: map[client.ObjectKey][]viewKey{}}
	var wholeErr, metadataErr, servedErr error
	v.whole, wholeErr = dynamic.NewForConfigAndClient(mgr.GetConfig(), mgr.GetHTTPClient())
	v.metadata, metadataErr = metadata.NewForConfigAndClient(mgr.GetConfig(), mgr.GetHTTPClient())
	v.served, servedErr = discovery.NewDiscoveryClientForConfig(mgr.GetConfig())
	return v, errors.Join(wholeErr, metadataErr, servedErr)
}

// Start must come before any query. changed is then called with each user of a view that changes.
func (v *Views) Start(ctx context.Context, changed func(client.ObjectKey)) {
	v.changed = changed
	v.start = func(w *view) func() {
		ctx, cancel := context.WithCancel(ctx)
		go w.run(ctx)
		return cancel
	}
}

// For returns the function that answers one user's queries. Each call replaces the user's last.
func (v *Views) For(user client.ObjectKey) source.ListFunc {
	return func(ctx context.Context, queries []source.Query) (listings []source.Listing, _ error) {
		timeout := time.After(patience)
		for _, w := range v.use(user, queries) {
			select {
			case <-w.answered:
				listings = append(listings, w.listing())
			case <-timeout:
				return nil, ErrFilling
			case <-ctx.Done():
				return nil, ctx.Err()
			}
		}
		return listings, nil
	}
}

// Release ends the views that only this user has.
func (v *Views) Release(user client.ObjectKey) { v.use(user, nil) }

func (v *Views) use(user client.ObjectKey, queries []source.Query) (used []*view) {
	v.mu.Lock()
	defer v.mu.Unlock()
	var keys []viewKey
	for _, q := range queries {
		key := viewKey{q.Namespace, q.Key()}
		if v.views[key] == nil {
			w := &view{all: v, query: q, users: map[client.ObjectKey]bool{}, answered: make(chan struct{})}
			v.views[key], w.stop = w, v.start(w)
		}
		v.views[key].users[user] = true
		keys, used = append(keys, key), append(used, v.views[key])
	}
	for _, key := range v.byUser[user] {
		if w := v.views[key]; w != nil && !slices.Contains(keys, key) {
			if delete(w.users, user); len(w.users) == 0 {
				w.stop()
				delete(v.views, key)
			}
		}
	}
	if v.byUser[user] = keys; len(keys) == 0 {
		delete(v.byUser, user)
	}
	return used
}

func (v *Views) notify(w *view) {
	v.mu.Lock()
	users := slices.Collect(maps.Keys(w.users))
	v.mu.Unlock()
	for _, user := range users {
		v.changed(user)
	}
}
