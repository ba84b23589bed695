package manifest

import (
	"fmt"
	"iter"
	"regexp"
	"strings"

	yamlnode "go.yaml.in/yaml/v3"
	"sigs.k8s.io/yaml"
)

var mayMerge = regexp.MustCompile(`<<\s*:`)

// convert reads YAML with kubectl's parser. It refuses a repeated key, and
// aliases that add too much. That parser shows no syntax tree, so text that may
// have aliases or merge keys goes through another first.
func convert(text []byte, aliases *expansion) ([]byte, error) {
	aliased := mayAlias(text)
	if !aliased && !mayMerge.Match(text) {
		return yaml.YAMLToJSONStrict(text)
	}
	var root yamlnode.Node
	if err := yamlnode.Unmarshal(text, &root); err != nil {
		if aliased {
			return nil, err // Aliases that are not measured must not be expanded.
		}
		return yaml.YAMLToJSONStrict(text)
	}
	if err := aliases.add(&root); err != nil {
		return nil, err
	}
	toJSON := yaml.YAMLToJSONStrict
	if lastNode(&root, isMergeKey) != nil {
		// The strict parser takes the override of a merged key for a repeat.
		toJSON = yaml.YAMLToJSON
		if err := (keyNames{}).refuseRepeats(&root); err != nil {
			return nil, err
		}
	}
	converted, err := toJSON(text)
	if err != nil && strings.Contains(err.Error(), "excessive aliasing") {
		// The parser has a limit of its own, for which it gives no line.
		if last := lastNode(&root, func(n *yamlnode.Node) bool { return n.Kind == yamlnode.AliasNode }); last != nil {
			return nil, faultAt(last, "the aliases up to here repeat more values than kubectl accepts; repeat less, or put the data in a table")
		}
	}
	return converted, err
}

// nodes yields a tree in the order of its text, without following aliases.
func nodes(root *yamlnode.Node) iter.Seq[*yamlnode.Node] {
	return func(yield func(*yamlnode.Node) bool) { visit(root, yield) }
}

func visit(node *yamlnode.Node, yield func(*yamlnode.Node) bool) bool {
	more := yield(node)
	for i := 0; more && i < len(node.Content); i++ {
		more = visit(node.Content[i], yield)
	}
	return more
}

func lastNode(root *yamlnode.Node, matches func(*yamlnode.Node) bool) (last *yamlnode.Node) {
	for node := range nodes(root) {
		if matches(node) {
			last = node
		}
	}
	return last
}

// lineError is a fault at a line of the text that was converted.
type lineError struct {
	line    int
	message string
}

func (e lineError) Error() string { return fmt.Sprintf("line %d: %s", e.line, e.message) }

func faultAt(node *yamlnode.Node, format string, args ...any) error {
	return lineError{node.Line, fmt.Sprintf(format, args...)}
}
