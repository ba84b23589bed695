package par

import (
	"errors"
	"fmt"
	"testing"
)

func TestEachReportsTheFirstItemThatFails(t *testing.T) {
	for first := range 200 {
		err := Each(t.Context(), 200, workerWork, func(i int) error {
			if i >= first {
				return fmt.Errorf("item %d", i)
			}
			return nil
		})
		if want := fmt.Sprint("item ", first); err == nil || err.Error() != want {
			t.Fatalf("got %v, want %s", err, want)
		}
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	want := errors.New("a bug")
	defer func() {
		if got, _ := recover().(error); !errors.Is(got, want) {
			t.Errorf("recovered %v, want %v", got, want)
		}
	}()
	err := Each(t.Context(), 200, workerWork, func(int) error { panic(want) })
	t.Errorf("returned %v", err)
}
