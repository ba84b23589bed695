package main

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
)

// job is an ordinary problem, with its points divided by shrink.
type job struct {
	name     string
	generate func(s source, shrink int) instance
	// hasRule says that it has allow or an expression.
	hasRule bool
}

var jobs = []job{
	{name: "copies", generate: copies},
	{name: "regions", generate: regions},
	{name: "bids", generate: conferenceBids},
	{name: "embeddings", generate: embeddings},
	{name: "surcharge", generate: surcharge, hasRule: true},
	{name: "teams", generate: teams, hasRule: true},
	{name: "rides", generate: rides},
	{name: "homes", generate: homes},
}

// unitFamily is the one whose time is the unit of the others'.
const unitFamily = "unit"

func (j job) family(variant string, shrink int) family {
	return family{name: j.name + variant, baseline: unitFamily, generate: func(s source) instance { return j.generate(s, shrink) }}
}

// everydayFamilies has the unit, and then each job at a tenth of its points, in full, and without its rule.
func everydayFamilies() []family {
	families := []family{{name: unitFamily, generate: cover(200_000)}}
	for _, j := range jobs {
		families = append(families, j.family("/tenth", 10), j.family("", 1))
		if j.hasRule {
			plain := j.family("/plain", 1)
			plain.generate = func(s source) instance {
				in := j.generate(s, 1)
				in.edit = nil
				return in
			}
			families = append(families, plain)
		}
	}
	return families
}

// copies puts three copies of each shard in distinct zones, near the shard's clients.
func copies(s source, shrink int) instance {
	shards, nodes := 50_000/shrink, 1000/shrink
	return instance{
		left: side{shards, 3, 3}, right: side{nodes, 140, 160},
		costs: between(euclidean, s.onGrid(shards, 1000), s.onGrid(nodes, 1000)),
		edit:  onePerGroup(repeat(nodes, func(i int) int { return i % 5 })),
	}
}

// regions gives each customer two sites, in different bands of longitude.
func regions(s source, shrink int) instance {
	customers, sites, towns := 30_000/shrink, 600/shrink, s.towns()
	costs := geometry{metric: haversine, left: s.inTowns(customers, towns), right: s.inTowns(sites, towns), decimals: 1}
	eastward, region := repeat(sites, func(i int) int { return i }), make([]int, sites)
	slices.SortStableFunc(eastward, func(a, b int) int { return cmp.Compare(costs.right[a][1], costs.right[b][1]) })
	for rank, site := range eastward {
		region[site] = rank * 12 / sites
	}
	return instance{left: side{customers, 2, 2}, right: side{sites, 50, 130}, costs: costs, edit: onePerGroup(region)}
}

// conferenceBids has bids on popular papers, and a default for the rest.
func conferenceBids(s source, shrink int) instance {
	const bidsEach = 25
	n, pareto := 15_000/shrink, distuv.Pareto{Xm: 1, Alpha: 1.2, Src: s}
	// A paper's appeal starts just above zero.
	appeal := distuv.NewCategorical(repeat(n, func(int) float64 { return pareto.Rand() - 0.95 }), s)
	costs := pairList{fallback: new(int64(5))}
	for reviewer := range n {
		papers := repeat(bidsEach, func(int) int { return int(appeal.Rand()) })
		slices.Sort(papers)
		for _, paper := range slices.Compact(papers) {
			costs.pairs = append(costs.pairs, pair{reviewer, paper, s.Int64N(3)})
		}
	}
	return instance{left: side{n, 2, 4}, right: side{n, 3, 3}, costs: costs}
}

// embeddings has papers and reviewers as noisy mixtures of a few topics.
func embeddings(s source, shrink int) instance {
	const dimensions, topicCount = 256, 60
	papers, reviewers := 10_000/shrink, 5000/shrink
	noise := func(sigma float64) point {
		return repeat(dimensions, func(int) float64 { return sigma * s.NormFloat64() })
	}
	topics := repeat(topicCount, func(int) point { return noise(1) })
	shares := distmv.NewDirichlet(slices.Repeat([]float64{0.05}, topicCount), s)
	vector := func(int) point {
		v := noise(0.3)
		for topic, share := range shares.Rand(nil) {
			for i, x := range topics[topic] {
				v[i] += share * x
			}
		}
		return roundedTo(v, 3)
	}
	return instance{
		left: side{papers, 3, 3}, right: side{reviewers, 2, 8},
		costs: geometry{metric: cosine, left: repeat(papers, vector), right: repeat(reviewers, vector), decimals: 9},
	}
}

// surcharge has deliveries by distance, with a charge for crossing a border.
func surcharge(s source, shrink int) instance {
	customers, depots, towns := 40_000/shrink, 1000/shrink, s.towns()
	costs := geometry{metric: haversine, left: s.inTowns(customers, towns), right: s.inTowns(depots, towns), decimals: 2}
	lands := func(points []point) []int {
		return repeat(len(points), func(i int) int { return int(math.Floor(points[i][1] / 4)) })
	}
	return instance{left: side{customers, 1, 1}, right: side{depots, 20, 50}, costs: costs, edit: func(spec *v1alpha1.MatchingProblemSpec) {
		setLabel(&spec.Left, "land", lands(costs.left))
		setLabel(&spec.Right, "land", lands(costs.right))
		spec.Cost.Expression = "left.labels.land == right.labels.land ? base : base + 50.0"
	}}
}

// teams pairs people by distance, but never within a team.
func teams(s source, shrink int) instance {
	n := 20_000 / shrink
	in := square(n, 1, 3, between(euclidean, s.onGrid(n, 100_000), s.onGrid(n, 100_000)))
	team := repeat(2*n, func(int) int { return s.IntN(50) })
	in.edit = func(spec *v1alpha1.MatchingProblemSpec) {
		setLabel(&spec.Left, "team", team[:n])
		setLabel(&spec.Right, "team", team[n:])
		spec.Allow = "left.labels.team != right.labels.team"
	}
	return in
}

// rides has riders downtown and cars all over, by city blocks.
func rides(s source, shrink int) instance {
	riders, cars := 15_000/shrink, 16_500/shrink
	downtown := repeat(riders, func(int) point {
		return roundedTo(point{100 + 25*s.NormFloat64(), 100 + 25*s.NormFloat64()}, 0)
	})
	return instance{left: side{riders, 1, 1}, right: side{cars, 0, 1}, costs: between(manhattan, downtown, s.onGrid(cars, 200))}
}

// homes sends pupils to schools with few spare places, in whole kilometres.
func homes(s source, shrink int) instance {
	pupils, schools, towns := 200_000/shrink, 1000/shrink, s.towns()
	return instance{
		left: side{pupils, 1, 1}, right: side{schools, 150, 210},
		costs: between(haversine, s.inTowns(pupils, towns), s.inTowns(schools, towns)),
	}
}

func (s source) onGrid(n, width int) []point {
	return repeat(n, func(int) point { return point{float64(s.IntN(width)), float64(s.IntN(width))} })
}

// towns draws latitudes and longitudes across a large country.
func (s source) towns() []point {
	return repeat(200, func(int) point { return point{43 + 10*s.Float64(), -1 + 21*s.Float64()} })
}

// inTowns draws places around towns whose sizes follow Zipf's law.
func (s source) inTowns(n int, towns []point) []point {
	sizes := distuv.NewCategorical(repeat(len(towns), func(rank int) float64 { return 1 / float64(rank+1) }), s)
	return repeat(n, func(int) point {
		town := towns[int(sizes.Rand())]
		return roundedTo(point{town[0] + 0.15*s.NormFloat64(), town[1] + 0.15*s.NormFloat64()}, 5)
	})
}

func roundedTo(p point, decimals int) point {
	scale := math.Pow10(decimals)
	return repeat(len(p), func(i int) float64 { return math.Round(p[i]*scale) / scale })
}

func setLabel(s *v1alpha1.Side, key string, values []int) {
	for i, value := range values {
		s.Points[i].Labels = map[string]string{key: strconv.Itoa(value)}
	}
}

// onePerGroup lets a left point have one partner in each group of the right points.
func onePerGroup(groups []int) func(*v1alpha1.MatchingProblemSpec) {
	return func(spec *v1alpha1.MatchingProblemSpec) {
		setLabel(&spec.Right, "group", groups)
		spec.Right.Groups = &v1alpha1.Groups{Label: "group", MaxPerPartner: new(int32(1))}
	}
}
