package views

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/watch"
	"k8s.io/client-go/tools/cache"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/internal/source"
)

// A kind that is not served, or not to us, is tried again after a pause that grows between these.
const firstPause, longestPause = time.Second, 10 * time.Second

// view answers one query.
type view struct {
	all   *Views
	query source.Query
	stop  func()
	// users is under all.mu.
	users map[client.ObjectKey]bool
	// answered is closed once there is a store or an error.
	answered chan struct{}

	mu    sync.Mutex
	store cache.Store
	err   error
}

// entry is a summary in the form that an informer can store.
type entry struct {
	metav1.PartialObjectMetadata

	summary *source.Object
}

func (w *view) listing() source.Listing {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err != nil {
		return source.Listing{Err: w.err}
	}
	var objects []*source.Object
	for _, stored := range w.store.List() {
		objects = append(objects, stored.(*entry).summary)
	}
	return source.Listing{Objects: objects}
}

func (w *view) answer(store cache.Store, err error) {
	w.mu.Lock()
	first, same := w.store == nil && w.err == nil, err != nil && w.err != nil && err.Error() == w.err.Error()
	w.store, w.err = store, err
	w.mu.Unlock()
	if first {
		close(w.answered)
	}
	if !same {
		w.all.notify(w)
	}
}

func (w *view) run(ctx context.Context) {
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		switch err := w.follow(ctx); {
		case ctx.Err() != nil:
			return
		case source.IsUnavailable(err):
			w.answer(nil, err)
		default:
			ctrl.Log.Error(err, "Could not watch a kind", "kind", w.query.Kind.String())
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}

// follow keeps the view current until its kind is unavailable. The informer sees to other errors.
func (w *view) follow(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	options, err := w.informerOptions(fail)
	if err != nil {
		return err
	}
	store, informer := cache.NewInformerWithOptions(options)
	var running sync.WaitGroup
	running.Go(func() { informer.RunWithContext(ctx) })
	select {
	case <-informer.HasSyncedChecker().Done():
		w.answer(store, nil)
	case <-ctx.Done():
	}
	running.Wait()
	return context.Cause(ctx)
}

// resource is what the dynamic client and the metadata client have in common.
type resource[List runtime.Object] interface {
	List(context.Context, metav1.ListOptions) (List, error)
	Watch(context.Context, metav1.ListOptions) (watch.Interface, error)
}

func listWatch[List runtime.Object](r resource[List], selector string, fail func(error)) *cache.ListWatch {
	checked := func(err error) error {
		if source.IsUnavailable(err) {
			fail(err)
		}
		return err
	}
	return &cache.ListWatch{
		ListWithContextFunc: func(ctx context.Context, options metav1.ListOptions) (runtime.Object, error) {
			options.LabelSelector = selector
			list, err := r.List(ctx, options)
			return list, checked(err)
		},
		WatchFuncWithContext: func(ctx context.Context, options metav1.ListOptions) (watch.Interface, error) {
			options.LabelSelector = selector
			events, err := r.Watch(ctx, options)
			return events, checked(err)
		},
	}
}

func (w *view) informerOptions(fail func(error)) (options cache.InformerOptions, _ error) {
	q := w.query
	// The manager's RESTMapper would remember a CRD that has since been made anew.
	served, err := w.all.served.ServerResourcesForGroupVersion(q.Kind.GroupVersion().String())
	if err != nil {
		return options, err
	}
	i := slices.IndexFunc(served.APIResources, func(r metav1.APIResource) bool { return r.Kind == q.Kind.Kind && !strings.Contains(r.Name, "/") })
	if i < 0 {
		return options, &meta.NoKindMatchError{GroupKind: q.Kind.GroupKind()}
	}
	name := q.Kind.GroupVersion().WithResource(served.APIResources[i].Name)
	if !served.APIResources[i].Namespaced {
		q.Namespace = metav1.NamespaceAll
	}
	if q.MetadataOnly() {
		options.ObjectType = new(metav1.PartialObjectMetadata)
		options.ListerWatcher = listWatch(w.all.metadata.Resource(name).Namespace(q.Namespace), q.Selector.String(), fail)
	} else {
		options.ObjectType = new(unstructured.Unstructured)
		options.ListerWatcher = listWatch(w.all.whole.Resource(name).Namespace(q.Namespace), q.Selector.String(), fail)
	}
	summariser, err := source.NewSummariser(q)
	options.Transform = func(object any) (any, error) {
		if _, done := object.(*entry); done {
			return object, nil
		}
		whole := object.(client.Object)
		e := &entry{summary: summariser.Summarise(whole)}
		e.Namespace, e.Name, e.ResourceVersion = whole.GetNamespace(), whole.GetName(), whole.GetResourceVersion()
		return e, nil
	}
	options.Handler = cache.ResourceEventHandlerDetailedFuncs{
		AddFunc: func(_ any, initial bool) {
			if !initial {
				w.all.notify(w)
			}
		},
		DeleteFunc: func(any) { w.all.notify(w) },
		UpdateFunc: func(before, after any) {
			if !before.(*entry).summary.Equal(after.(*entry).summary) {
				w.all.notify(w)
			}
		},
	}
	return options, err
}
