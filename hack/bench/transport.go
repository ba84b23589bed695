package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// largestPeerGrid is the widest grid whose full matrix POT is given.
const largestPeerGrid = 64

// images are two square grids of masses with equal sums, row by row. All of the first is
// moved to the second, and a unit costs the squared distance in cells.
type images [2][]int

func (m images) width() int { return int(math.Sqrt(float64(len(m[0])))) }

func (m images) instance() instance {
	width := m.width()
	cells := repeat(width*width, func(i int) point { return point{float64(i / width), float64(i % width)} })
	in := square(len(cells), 0, unlimited, between(squaredEuclidean, cells, cells))
	in.images = &m
	in.edit = func(spec *v1alpha1.MatchingProblemSpec) {
		spec.MaxPerPair = new(intstr.FromString(v1alpha1.Unlimited))
		for s, side := range []*v1alpha1.Side{&spec.Left, &spec.Right} {
			for i, mass := range m[s] {
				side.Points[i].Demand, side.Points[i].Capacity = new(int32(mass)), new(int32(mass))
			}
		}
	}
	return in
}

func (m images) writePeerInput(w io.Writer) error { return json.NewEncoder(w).Encode(m) }

// hills draws two landscapes with the given mean mass.
func hills(width, mean int) func(source) instance {
	return func(s source) instance {
		var m images
		for side := range m {
			peaks := s.uniform(8, 2)
			heights := repeat(width*width, func(i int) float64 {
				at, height := point{float64(i / width * extent / width), float64(i % width * extent / width)}, 0.1*s.Float64()
				for _, peak := range peaks {
					height += math.Exp(-50 * sumOfSquares(at, peak) / extent / extent)
				}
				return height
			})
			m[side] = shareOut(mean*width*width, heights)
		}
		return m.instance()
	}
}

// shareOut divides a total in proportion to some weights.
func shareOut(total int, weights []float64) []int {
	sum := 0.0
	for _, w := range weights {
		sum += w
	}
	shares, left := make([]int, len(weights)), total
	for i, w := range weights {
		shares[i] = int(float64(total) * w / sum)
		left -= shares[i]
	}
	for i := range left {
		shares[i]++
	}
	return shares
}

// quantityFamilies are one shape with ever larger quantities.
func quantityFamilies() (families []family) {
	for i, mean := range []int{100, 100_000, 100_000_000} {
		families = append(families, family{name: fmt.Sprintf("hills/%d", mean), generate: hills(largestPeerGrid, mean)})
		if i > 0 {
			families[i].baseline = families[0].name
		}
	}
	return families
}

// dotmarkSuites reads each class's images 1001 and 1002, with a suite for each size.
func dotmarkSuites(dir string) (suites []suite, err error) {
	for _, width := range []int{32, 64, 128} {
		s := suite{name: fmt.Sprintf("dotmark-%d", width), withPeers: width <= largestPeerGrid}
		firsts, _ := filepath.Glob(filepath.Join(dir, "*", fmt.Sprintf("data%d_1001.csv", width))) // It fails only on a bad pattern.
		for _, first := range firsts {
			var m images
			for side, path := range []string{first, strings.TrimSuffix(first, "1.csv") + "2.csv"} {
				if m[side], err = readMasses(path, width); err != nil {
					return nil, err
				}
			}
			s.families = append(s.families, family{name: filepath.Base(filepath.Dir(first)), generate: func(source) instance { return m.instance() }})
		}
		suites = append(suites, s)
	}
	if !slices.ContainsFunc(suites, func(s suite) bool { return len(s.families) > 0 }) {
		return nil, fmt.Errorf("-dotmark: %s has no files such as Shapes/data32_1001.csv", dir)
	}
	return suites, nil
}

func readMasses(path string, width int) (masses []int, _ error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	for cell := range strings.FieldsSeq(strings.ReplaceAll(string(text), ",", " ")) {
		mass, err := strconv.Atoi(cell)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		masses = append(masses, mass)
	}
	if len(masses) != width*width {
		return nil, fmt.Errorf("%s has %d cells, not %d", path, len(masses), width*width)
	}
	return masses, nil
}
