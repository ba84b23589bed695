// Package rights asks the API server whether the process has rights that it has not used yet.
package rights

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	authorizationv1 "k8s.io/api/authorization/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime/schema"
	authorizationclient "k8s.io/client-go/kubernetes/typed/authorization/v1"
	"k8s.io/client-go/rest"
	ctrl "sigs.k8s.io/controller-runtime"
)

const (
	// pause follows every review but those of a pass that may end in readiness.
	pause = 2 * time.Second
	// passRate bounds the reviews a second in such a pass.
	passRate      = 50
	reviewTimeout = 10 * time.Second
)

// Right is one verb on one resource. Without a namespace it is cluster-wide.
type Right = authorizationv1.ResourceAttributes

type reviewFunc func(context.Context, Right) (allowed bool, _ error)

// Monitor is ready once it has found every right granted, and until it finds one missing.
type Monitor struct {
	rights []Right
	review reviewFunc

	mu      sync.Mutex
	verdict error
}

// NewMonitor returns a monitor of at least one right, for the user of config.
func NewMonitor(config *rest.Config, rights []Right) (*Monitor, error) {
	config = rest.CopyConfig(config)
	config.QPS, config.Burst, config.Timeout = passRate, passRate, reviewTimeout
	client, err := authorizationclient.NewForConfig(config)
	if err != nil {
		return nil, err
	}
	return newMonitor(rights, func(ctx context.Context, right Right) (bool, error) {
		question := &authorizationv1.SelfSubjectAccessReview{Spec: authorizationv1.SelfSubjectAccessReviewSpec{ResourceAttributes: &right}}
		answer, err := client.SelfSubjectAccessReviews().Create(ctx, question, metav1.CreateOptions{})
		return err == nil && answer.Status.Allowed, err
	}), nil
}

func newMonitor(rights []Right, review reviewFunc) *Monitor {
	return &Monitor{rights: rights, review: review, verdict: errors.New("the rights have not been checked yet")}
}

// Ready is a health check. It makes no request, however often it is called.
func (m *Monitor) Ready(*http.Request) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.verdict
}

// Start reviews the rights in a circle until ctx ends. It stays at one that is
// missing, and then confirms all the others, which may have gone with it.
func (m *Monitor) Start(ctx context.Context) error {
	next, unconfirmed := 0, len(m.rights)
	for {
		allowed, err := m.review(ctx, m.rights[next])
		switch {
		case ctx.Err() != nil:
			return nil //nolint:nilerr // A review that the shutdown cut short is no failure.
		case err != nil:
			// The verdict stands: an outage of the API server takes no right away.
			ctrl.Log.Error(err, "Could not check the rights to lead")
		case !allowed:
			unconfirmed = len(m.rights)
			m.report(fmt.Errorf("a leader needs the right to %s", describe(m.rights[next])))
		default:
			next, unconfirmed = (next+1)%len(m.rights), max(0, unconfirmed-1)
			if unconfirmed > 0 {
				continue
			}
			m.report(nil)
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(pause):
		}
	}
}

// report logs only a change.
func (m *Monitor) report(verdict error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch {
	case fmt.Sprint(verdict) == fmt.Sprint(m.verdict):
	case verdict == nil:
		ctrl.Log.Info("The rights to lead are granted")
	default:
		ctrl.Log.Info("Not ready", "reason", verdict.Error())
	}
	m.verdict = verdict
}

func describe(r Right) string {
	text := r.Verb + " " + schema.GroupResource{Group: r.Group, Resource: r.Resource}.String()
	if r.Subresource != "" {
		text += "/" + r.Subresource
	}
	if r.Namespace == "" {
		return text + " across the cluster"
	}
	return text + " in the namespace " + r.Namespace
}
