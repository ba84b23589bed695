package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/cli/manifest"
	"github.com/mmdc-dev/matching-operator/internal/source"
)

var manifestExtensions = []string{".json", ".yaml", ".yml"}

type file struct {
	origin string
	data   []byte
}

type manifestReader struct {
	recursive bool
	inputs    []input
	// sources are the ConfigMaps, nodes and pods of all files.
	sources []metav1.Object
	errs    []error
	// files are kept until a problem is found, as they may hold placements instead.
	files []file
}

// readManifests reads files, folders and "-". As in kubectl, a bad document does
// not hold up the others.
func readManifests(paths []string, recursive bool, stdin io.Reader) *manifestReader {
	r := &manifestReader{recursive: recursive}
	for _, path := range paths {
		if path == "-" {
			data, err := io.ReadAll(stdin)
			r.add("standard input", data, err)
		} else if info, err := os.Stat(path); err == nil && info.IsDir() {
			r.readFolder(path)
		} else {
			r.readFile(path)
		}
	}
	for i, in := range r.inputs {
		if source.Any(&in.problem.Spec) {
			r.inputs[i].sources = new(source.Set)
			addSources(r.inputs[i].sources, in.problem, r.sources)
		}
	}
	return r
}

func (r *manifestReader) readFolder(folder string) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		r.errs = append(r.errs, err)
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case entry.IsDir() && r.recursive:
			r.readFolder(path)
		case !entry.IsDir() && slices.Contains(manifestExtensions, strings.ToLower(filepath.Ext(path))):
			r.readFile(path)
		}
	}
}

func (r *manifestReader) readFile(path string) {
	data, err := os.ReadFile(path)
	r.add(path, data, err)
}

func (r *manifestReader) add(origin string, data []byte, readErr error) {
	if readErr != nil {
		r.errs = append(r.errs, readErr)
		return
	}
	for object, err := range manifest.Objects(data) {
		if err != nil {
			r.errs = append(r.errs, fmt.Errorf("%s: %w", origin, err))
		} else if problem, ok := object.(*v1alpha1.MatchingProblem); ok {
			r.inputs = append(r.inputs, input{origin: origin, problem: problem})
		} else {
			r.sources = append(r.sources, object)
		}
	}
	if r.files = append(r.files, file{origin, data}); len(r.inputs) > 0 {
		r.files = nil
	}
}

// addSources adds the objects that a problem may read. What has no namespace
// could be applied to any, so it goes with every one. Of two with the same name,
// the later counts, as it would if both were applied.
func addSources(sources *source.Set, mp *v1alpha1.MatchingProblem, objects []metav1.Object) {
	needed := source.ConfigMapNames(&mp.Spec)
	for _, object := range objects {
		if namespace := object.GetNamespace(); namespace != "" && mp.Namespace != "" && namespace != mp.Namespace {
			continue
		}
		if _, configMap := object.(*corev1.ConfigMap); !configMap || slices.Contains(needed, object.GetName()) {
			sources.Add(object.(client.Object))
		}
	}
}
