package cli

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// transcript finds a command that needs no cluster, and what follows it.
var transcript = regexp.MustCompile("(?m)^\\$ kubectl matching ((?:solve|explain) -.*)\n((?:[^$`\n].*\n|\n)*)")

func TestREADMECreatesTheProblemOfItsPicture(t *testing.T) {
	t.Chdir("../..")
	readme, err := os.ReadFile("README.md")
	must(t, err)
	picture, err := os.ReadFile("docs/plot.svg")
	must(t, err)
	create := regexp.MustCompile(`(?m)^kubectl matching (create [^|]*)`).FindStringSubmatch(strings.ReplaceAll(string(readme), "\\\n", ""))
	if create == nil {
		t.Fatal("the README creates no problem")
	}
	_, manifests, stderr := run(t, "", strings.Fields(create[1])...)
	_, result, _ := run(t, manifests, "solve", "-f", "-")
	if _, caption, solved := strings.Cut(result, "Solved: "); !solved || !strings.Contains(string(picture), strings.TrimSpace(caption)) {
		t.Errorf("docs/plot.svg does not show the result of %q:\n%s%s", create[1], stderr, result)
	}
}

func TestPagesShowWhatCommandsPrint(t *testing.T) {
	t.Chdir("../..")
	for _, page := range []string{"cli", "loads", "objectives", "recipes", "sample-papers", "sample-shards", "sample-shards-by-size", "sample-sites"} {
		text, err := os.ReadFile("docs/" + page + ".md")
		shown := transcript.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\\\n", ""), -1)
		if err != nil || shown == nil {
			t.Fatalf("%s shows no command: %v", page, err)
		}
		for _, example := range shown {
			// A line of dots stands for any lines.
			want := regexp.MustCompile(`\A` + strings.ReplaceAll(regexp.QuoteMeta(example[2]), "\\.\\.\\.\n", "(?:.*\n)*") + `\z`)
			if _, stdout, stderr := run(t, "", strings.Fields(example[1])...); !want.MatchString(stdout + stderr) {
				t.Errorf("%s: %s prints:\n%s%s", page, example[1], stdout, stderr)
			}
		}
	}
}
