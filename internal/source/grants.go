package source

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/apimachinery/pkg/util/validation"
)

// Grants are what an administrator has opened to problems, beyond ConfigMaps, nodes and pods.
type Grants struct {
	kinds  []schema.GroupKind
	labels []labelGrant
}

type labelGrant struct {
	kind schema.GroupKind
	key  string
}

// AddKinds lets problems read some kinds, given as Kind.group and separated by commas.
func (g *Grants) AddKinds(list string) error {
	for _, text := range entries(list) {
		kind, err := parseKind(text)
		if err != nil {
			return err
		}
		g.kinds = append(g.kinds, kind)
	}
	return nil
}

// AddLabels lets problems write some labels, given as Kind.group=key and separated by commas.
func (g *Grants) AddLabels(list string) error {
	for _, text := range entries(list) {
		name, key, _ := strings.Cut(text, "=")
		kind, err := parseKind(name)
		if err != nil {
			return err
		}
		if len(validation.IsQualifiedName(key)) > 0 {
			return fmt.Errorf("%q needs the key of a label after =", text)
		}
		g.labels = append(g.labels, labelGrant{kind, key})
	}
	return nil
}

func (g *Grants) mayRead(kind schema.GroupKind) bool { return slices.Contains(g.kinds, kind) }

func (g *Grants) mayLabel(kind schema.GroupKind, key string) bool {
	return slices.Contains(g.labels, labelGrant{kind, key})
}

func entries(list string) []string { return strings.Fields(strings.ReplaceAll(list, ",", " ")) }

var (
	kindName = regexp.MustCompile(`^[A-Z][A-Za-z0-9]*$`)
	secrets  = schema.GroupKind{Kind: "Secret"}
)

func parseKind(text string) (schema.GroupKind, error) {
	switch kind := schema.ParseGroupKind(text); {
	case !kindName.MatchString(kind.Kind) || kind.Group != "" && len(validation.IsDNS1123Subdomain(kind.Group)) > 0:
		return kind, fmt.Errorf("%q is not a kind and its group, such as Deployment.apps or Service", text)
	case kind == secrets:
		return kind, errors.New("a problem may never read or label Secrets")
	default:
		return kind, nil
	}
}
