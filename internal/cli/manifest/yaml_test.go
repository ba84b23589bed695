package manifest

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func convertText(text string) ([]byte, error) {
	return convert([]byte(text), newExpansion([]byte(text)))
}

// checkBatches holds convertInBatches against convert, with every item in a
// batch of its own, and reports whether the text was converted in batches.
func checkBatches(t *testing.T, text string) bool {
	t.Helper()
	batched, ok := convertInBatches([]byte(text), 1)
	if !ok {
		return false
	}
	plain, err := convertText(text)
	if err != nil {
		t.Fatalf("batches accept %q, which is wrong: %v", text, err)
	}
	var want, got any
	if err := json.Unmarshal(plain, &want); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(batched, &got); err != nil {
		t.Fatalf("%q gives %s: %v", text, batched, err)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("%q (-plain +batched):\n%s", text, diff)
	}
	return true
}

func TestBatches(t *testing.T) {
	for text, want := range map[string]bool{
		"m:\n- [1, 2.5]\n- [-3e2, 4]\nz: 1\n":                       true,
		"m:\r\n  - [1, 2]\r\n\r\n# gap\r\n  - [0x10, 010]\r\n":      true,
		"m:\n- - 1\n  - 2\n- - 3\n":                                 true,
		"a:\n  p:\n  - name: x\n    c:\n    - 1\n  - {name: \"z\"}": true,
		"note: |\n  - not\n  - a list\n":                            false,
		"note: \"one\n  - two\n  - three\"\n":                       false,
		"a:\n- &first {k: 1}\n- *first\n":                           false,
		"a: &v 1\nb:\n- &v 2\nc: *v\n":                              false,
		"a: &v\n- 1\n- 2\nb: [*v]\n":                                false,
	} {
		if got := checkBatches(t, text); got != want {
			t.Errorf("%q: converted in batches: %t, want %t", text, got, want)
		}
	}
}

func TestBatchesAgreeOnRandomText(t *testing.T) {
	lines := []string{
		"a:", "b:", "c: |", "d: \"x", "e: [", "f: &v", "g: [*v]", "h: 1", "]", "x\"", "word", "# note", "", "...",
		"- 1", "- [1, 2]", "- [1,", "- k: 1", "- k:", "- |+", "- &v 2", "- *v", "- \"x", "-", "- - 1",
	}
	random := rand.New(rand.NewPCG(7, 8))
	batched := 0
	for range 50_000 {
		var text strings.Builder
		text.WriteString("top:\n")
		for range 1 + random.IntN(5) {
			text.WriteString(strings.Repeat("  ", random.IntN(5)/2) + lines[random.IntN(len(lines))] + "\n")
		}
		if checkBatches(t, text.String()) {
			batched++
		}
	}
	if batched < 1000 {
		t.Errorf("only %d texts were converted in batches", batched)
	}
}
