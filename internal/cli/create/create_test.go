package create

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/validation"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/table"
)

func attach(t *testing.T, tables []Table) (*v1alpha1.MatchingProblem, []*corev1.ConfigMap) {
	t.Helper()
	mp := new(v1alpha1.MatchingProblem)
	mp.Name = "m"
	configMaps, err := Attach(mp, tables)
	if err != nil {
		t.Fatal(err)
	}
	return mp, configMaps
}

func randomMatrix(rows, columns int) *table.Matrix {
	random, m := rand.New(rand.NewPCG(1, 2)), new(table.Matrix)
	for j := range columns {
		m.Right = append(m.Right, fmt.Sprintf("r;%d", j))
	}
	for i := range rows {
		costs := make([]float64, columns)
		for j := range costs {
			costs[j] = random.NormFloat64()
		}
		costs[i%columns] = math.NaN()
		m.Left, m.Costs = append(m.Left, fmt.Sprintf("#\"l\",\n%d", i)), append(m.Costs, costs)
	}
	return m
}

func TestSplitTableFitsAndReadsBack(t *testing.T) {
	want := randomMatrix(300, 200)
	mp, configMaps := attach(t, []Table{{want, Matrix}})
	if len(configMaps) != 4 || len(mp.Spec.Cost.MatrixFrom) != 4 {
		t.Fatalf("%d ConfigMaps, and the sources %v", len(configMaps), mp.Spec.Cost.MatrixFrom)
	}
	var left []string
	var costs [][]float64
	for i, configMap := range configMaps {
		text, err := json.Marshal(configMap)
		if err == nil {
			err = validation.ValidateAnnotationsSize(map[string]string{corev1.LastAppliedConfigAnnotation: string(text)})
		}
		ref := mp.Spec.Cost.MatrixFrom[i].ConfigMap
		if err != nil || ref.Name != configMap.Name || NeedsServerSide(configMap) {
			t.Fatalf("%s, named as %s: %v", configMap.Name, ref.Name, err)
		}
		part, err := table.ReadMatrix(table.File{Data: configMap.BinaryData[ref.Key]}, table.CostOptions{}, table.Limits{})
		if err != nil || !slices.Equal(part.Right, want.Right) {
			t.Fatalf("%s has another header: %v", configMap.Name, err)
		}
		left, costs = append(left, part.Left...), append(costs, part.Costs...)
	}
	sameRow := func(a, b []float64) bool {
		return slices.EqualFunc(a, b, func(x, y float64) bool { return x == y || (math.IsNaN(x) && math.IsNaN(y)) })
	}
	if !slices.Equal(left, want.Left) || !slices.EqualFunc(costs, want.Costs, sameRow) {
		t.Error("the parts do not add up to the table")
	}

	want.Costs[299][0]++
	_, edited := attach(t, []Table{{want, Matrix}})
	if diff := cmp.Diff(configMaps[:3], edited[:3]); diff != "" || edited[3].Name == configMaps[3].Name {
		t.Errorf("an edit to the last row should rename the last part, and change no other:\n%s", diff)
	}
}

func TestSmallTablesStayText(t *testing.T) {
	points := func(name string) *table.Points {
		return &table.Points{NameColumn: "id", Points: []table.Point{{Name: name, Demand: new(int32(0))}}}
	}
	_, configMaps := attach(t, []Table{{points("é"), Left}, {points("\x7f"), Right}})
	if got := configMaps[0]; got.Name != "m-left" || got.Data["left.csv"] != "id,demand\né,0\n" {
		t.Errorf("got %v", got)
	}
	if got := configMaps[1]; got.Name != "m-right" || got.BinaryData["right.csv.gz"] == nil {
		t.Errorf("YAML cannot hold this as text: %v", got)
	}
}

func TestLongRows(t *testing.T) {
	if _, configMaps := attach(t, []Table{{randomMatrix(2, 20_000), Matrix}}); len(configMaps) != 2 || !NeedsServerSide(configMaps[0]) {
		t.Errorf("got %d ConfigMaps, want 2 that need server-side apply", len(configMaps))
	}
	if _, err := Attach(new(v1alpha1.MatchingProblem), []Table{{randomMatrix(1, 120_000), Matrix}}); err == nil {
		t.Error("a row of over 1 MiB was taken")
	}
}
