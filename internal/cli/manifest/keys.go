package manifest

import (
	"encoding/json"
	"unicode"

	yamlnode "go.yaml.in/yaml/v3"
	"sigs.k8s.io/yaml"

	"github.com/mmdc-dev/matching-operator/internal/words"
)

func isMergeKey(key *yamlnode.Node) bool {
	return key.Kind == yamlnode.ScalarNode && key.Value == "<<" && key.Tag == "!!merge"
}

// spelling is how a key is written.
type spelling struct {
	style      yamlnode.Style
	tag, value string
}

// keyNames remembers the names in JSON of keys that may not be plain text.
type keyNames map[spelling]string

// refuseRepeats finds a key that is written twice in one mapping. Merged keys
// are written in another, so they may be overridden.
func (names keyNames) refuseRepeats(root *yamlnode.Node) error {
	for node := range nodes(root) {
		if node.Kind != yamlnode.MappingNode {
			continue
		}
		seen, merged := map[string]bool{}, false
		for i := 0; i < len(node.Content); i += 2 {
			key := node.Content[i]
			if isMergeKey(key) {
				if merged {
					return faultAt(key, `key "<<" already set in map; merge several as in <<: [*a, *b]`)
				}
				merged = true
				continue
			}
			name := names.of(key)
			if seen[name] {
				return faultAt(key, "key %s already set in map", words.Quote(name))
			}
			seen[name] = true
		}
	}
	return nil
}

// of returns the name that kubectl's parser gives a key. To it, yes and true
// are one key, as are 16 and 0x10.
func (names keyNames) of(key *yamlnode.Node) string {
	if key.Kind == yamlnode.AliasNode {
		key = key.Alias
	}
	isWord := key.Tag == "!!str" && len(key.Value) > len("yes") && unicode.IsLetter(rune(key.Value[0]))
	if key.Style&yamlnode.TaggedStyle == 0 && (key.Style != 0 || isWord) {
		return key.Value
	}
	written := spelling{key.Style, key.Tag, key.Value}
	name, known := names[written]
	if !known {
		name = written.name()
		names[written] = name
	}
	return name
}

// name falls back on the text of a key that the conversion will refuse anyway.
func (s spelling) name() string {
	key := &yamlnode.Node{Kind: yamlnode.ScalarNode, Style: s.style, Tag: s.tag, Value: s.value}
	text, err := yamlnode.Marshal(&yamlnode.Node{Kind: yamlnode.MappingNode, Content: []*yamlnode.Node{key, {Kind: yamlnode.ScalarNode, Value: "0"}}})
	if err != nil {
		return s.value
	}
	var fields map[string]int
	if converted, err := yaml.YAMLToJSON(text); err == nil && json.Unmarshal(converted, &fields) == nil {
		for name := range fields {
			return name
		}
	}
	return s.value
}
