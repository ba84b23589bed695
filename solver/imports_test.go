package solver_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/mmdc-dev/matching-operator/solver"
)

// The solver is a library: the rest of the module depends on it, never the reverse.
func TestSolverImportsNothingElseOfTheModule(t *testing.T) {
	own := reflect.TypeFor[solver.Problem]().PkgPath()
	module := strings.TrimSuffix(own, "solver")
	err := filepath.WalkDir(".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(name) != ".go" {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			path := strings.Trim(spec.Path.Value, `"`)
			if strings.HasPrefix(path, module) && !strings.HasPrefix(path+"/", own+"/") {
				t.Errorf("%s imports %s", name, path)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
