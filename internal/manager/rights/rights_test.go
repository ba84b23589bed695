package rights

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

type server struct {
	sync.Mutex

	denied  []string
	outage  error
	reviews int
}

func (s *server) review(_ context.Context, r Right) (bool, error) {
	s.Lock()
	defer s.Unlock()
	s.reviews++
	return s.outage == nil && !slices.Contains(s.denied, r.Namespace), s.outage
}

// The clock is synctest's, so the hours here take no time.
func TestMonitor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var all []Right
		for i := range 100 {
			all = append(all, Right{Namespace: strconv.Itoa(i), Verb: "patch", Group: "mmdc.dev", Resource: "podplacements", Subresource: "status"})
		}
		outage := errors.New("no route")
		s := &server{outage: outage}
		m := newMonitor(all, s.review)
		go func() { _ = m.Start(t.Context()) }()

		for _, step := range []struct {
			name   string
			denied []string
			outage error
			within time.Duration
			want   string
		}{
			{"an outage at the start", nil, outage, time.Hour, "not been checked"},
			{"two missing", []string{"40", "99"}, nil, time.Hour, "patch podplacements.mmdc.dev/status in the namespace 40"},
			{"one granted as an earlier one goes", []string{"3"}, nil, 2 * pause, "namespace 3"},
			{"an outage while not ready", nil, outage, time.Hour, "namespace 3"},
			{"all granted", nil, nil, 2 * pause, "<nil>"},
			{"nothing changes", nil, nil, time.Hour, "<nil>"},
			{"an outage while ready", nil, outage, time.Hour, "<nil>"},
			{"one revoked", []string{"7"}, nil, 101 * pause, "namespace 7"},
		} {
			s.Lock()
			s.denied, s.outage, s.reviews = step.denied, step.outage, 0
			s.Unlock()
			time.Sleep(step.within)
			synctest.Wait()
			if got := fmt.Sprint(m.Ready(nil)); !strings.Contains(got, step.want) {
				t.Errorf("%s: got %s, want %s", step.name, got, step.want)
			}
			if most := len(all) + int(step.within/pause) + 1; s.reviews > most {
				t.Errorf("%s: %d reviews, want at most %d", step.name, s.reviews, most)
			}
		}
	})
}
