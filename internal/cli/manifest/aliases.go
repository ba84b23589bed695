package manifest

import (
	"bytes"
	"iter"

	yamlnode "go.yaml.in/yaml/v3"
)

const (
	// Aliases may add aliasBytes to a file, and aliasFactor times its length.
	aliasBytes  = 16 << 20
	aliasFactor = 8
	// valueBytes is what a value counts for besides its text.
	valueBytes = 32
)

// expansion counts what aliases add to all the documents of one file.
type expansion struct{ added, limit int64 }

func newExpansion(file []byte) *expansion {
	return &expansion{limit: aliasBytes + aliasFactor*int64(len(file))}
}

func (e *expansion) exceeded() bool { return e.added > e.limit }

// add counts the aliases of a document without expanding them.
func (e *expansion) add(root *yamlnode.Node) error {
	_, err := e.measure(root, map[*yamlnode.Node]int64{})
	return err
}

// measure returns the expanded size of a node. An anchor comes before its
// aliases, so its size is missing only for an alias within it.
func (e *expansion) measure(node *yamlnode.Node, anchors map[*yamlnode.Node]int64) (int64, error) {
	if node.Kind == yamlnode.AliasNode {
		size, complete := anchors[node.Alias]
		if !complete {
			return 0, faultAt(node, "the alias *%.40s is part of its own value", node.Value)
		}
		if e.added += size; e.exceeded() {
			return 0, faultAt(node, "with *%.40s, aliases add more than the limit of %d MiB to this file; "+
				"repeat less, or put the data in a table", node.Value, e.limit>>20)
		}
		return size, nil
	}
	size := valueBytes + int64(len(node.Value)+len(node.Tag))
	for _, child := range node.Content {
		inner, err := e.measure(child, anchors)
		if err != nil {
			return 0, err
		}
		size += inner
	}
	if node.Anchor != "" {
		anchors[node] = size
	}
	return size, nil
}

// mayAlias holds for all text in which an alias has an anchor, and for little else.
func mayAlias(text []byte) bool {
	anchors := map[string]bool{}
	for name := range namesAfter('&', text) {
		anchors[string(name)] = true
	}
	if len(anchors) == 0 {
		return false
	}
	for name := range namesAfter('*', text) {
		if anchors[string(name)] {
			return true
		}
	}
	return false
}

// namesAfter yields the names that follow a sign, except where the sign cannot
// start a token, as in a&&b and a*b.
func namesAfter(sign byte, text []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for end := 0; ; {
			found := bytes.IndexByte(text[end:], sign)
			if found < 0 {
				return
			}
			at := end + found
			for end = at + 1; end < len(text) && isNameByte(text[end]); {
				end++
			}
			inWord := at > 0 && (text[at-1] == sign || isNameByte(text[at-1]))
			if !inWord && end > at+1 && !yield(text[at+1:end]) {
				return
			}
		}
	}
}

func isNameByte(b byte) bool {
	return b == '_' || b == '-' || ('0' <= b && b <= '9') || ('a' <= b && b <= 'z') || ('A' <= b && b <= 'Z')
}
