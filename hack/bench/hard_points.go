package main

import "math"

// hardPoints are point sets on which nearest neighbours mislead, a spatial index
// cannot prune, or a coarse copy of the problem says little about the fine one.
var hardPoints = []family{
	// Every point of a side has the same nearest neighbours.
	{name: "far-apart", generate: func(s source) instance {
		const n, sigma = 1500, extent / 100
		left := s.around(n, []point{{0.1 * extent, 0.1 * extent}}, sigma)
		right := s.around(n, []point{{0.9 * extent, 0.9 * extent}}, sigma)
		return square(n, 1, 1, between(euclidean, left, right))
	}},
	// Both sides share tight clusters, and each cluster's surplus must cross a gap.
	{name: "islands", generate: func(s source) instance {
		const n, sigma = 2000, extent / 2000
		centres := s.uniform(30, 2)
		return square(n, 1, 1, between(euclidean, s.around(n, centres, sigma), s.around(n, centres, sigma)))
	}},
	// One side is shifted along the line: paths are long, and very many tie.
	{name: "line", generate: func(s source) instance {
		const n = 2000
		left, right := s.uniform(n, 1), s.uniform(n, 1)
		for _, p := range right {
			p[0] += extent / 4
		}
		return square(n, 1, 1, between(euclidean, left, right))
	}},
	// A ring about a small cluster: all pairs are nearly equally far apart.
	{name: "ring", generate: func(s source) instance {
		const n, radius = 1500, extent / 2
		ring := repeat(n, func(int) point {
			sin, cos := math.Sincos(2 * math.Pi * s.Float64())
			return point{math.Round(radius * (1 + cos)), math.Round(radius * (1 + sin))}
		})
		return square(n, 1, 3, between(euclidean, ring, s.around(n, []point{{radius, radius}}, extent/1000)))
	}},
	// Two lattices a few cells out of step: every distance occurs many times.
	{name: "lattice", generate: func(source) instance {
		const width, cell = 34, extent / 40
		lattice := func(dx, dy float64) []point {
			return repeat(width*width, func(i int) point {
				column, row := i%width, i/width
				return point{(float64(column) + dx) * cell, (float64(row) + dy) * cell}
			})
		}
		return square(width*width, 2, 2, between(euclidean, lattice(0, 0), lattice(3.5, 1.5)))
	}},
	// Each side sits on 25 spots, so a point's nearest neighbours are all one spot.
	{name: "duplicates", generate: func(s source) instance {
		const n = 2000
		return square(n, 2, 3, between(euclidean, s.around(n, s.uniform(25, 2), 0), s.around(n, s.uniform(25, 2), 0)))
	}},
	{name: "dimensions-64", generate: func(s source) instance {
		const n = 2000
		return square(n, 1, 3, between(euclidean, s.uniform(n, 64), s.uniform(n, 64)))
	}},
	// Squares favour many short moves over one long one, so paths are long.
	{name: "squared", generate: func(s source) instance {
		const n = 1500
		// A smaller square leaves cost scaling the room that it needs in 64 bits.
		shrunk := func() []point {
			points := s.clustered(n)
			for _, p := range points {
				p[0], p[1] = math.Round(p[0]/100), math.Round(p[1]/100)
			}
			return points
		}
		return square(n, 1, 1, between(squaredEuclidean, shrunk(), shrunk()))
	}},
	{name: "manhattan", generate: func(s source) instance {
		const n = 2000
		return square(n, 1, 1, between(manhattan, s.clustered(n), s.clustered(n)))
	}},
	{name: "chebyshev", generate: func(s source) instance {
		const n = 2000
		return square(n, 1, 2, between(chebyshev, s.clustered(n), s.clustered(n)))
	}},
	// Embeddings about different topics on each side.
	{name: "cosine", generate: func(s source) instance {
		const n, dimensions = 1500, 16
		embeddings := func() []point { return s.around(n, s.uniform(10, dimensions), extent/8) }
		g := between(cosine, embeddings(), embeddings())
		g.decimals = 6
		return square(n, 2, 4, g)
	}},
	// Clusters over the whole globe, poles and date line included.
	{name: "haversine", generate: func(s source) instance {
		const n = 1500
		places := func() []point {
			points := s.clustered(n)
			for _, p := range points {
				p[0], p[1] = p[0]*180/extent-90, p[1]*360/extent-180
			}
			return points
		}
		g := between(haversine, places(), places())
		g.decimals = 2
		return square(n, 1, 2, g)
	}},
	// Whole kilometres between two small regions leave few distinct costs, and many ties.
	{name: "haversine-rounded", generate: func(s source) instance {
		const n, degrees = 2000, 1.0
		region := func(lat, lon float64) []point {
			return repeat(n, func(int) point { return point{lat + degrees*s.Float64(), lon + degrees*s.Float64()} })
		}
		return square(n, 2, 3, between(haversine, region(48, 2), region(50, 4)))
	}},
	// Every point wants a partner in one of the corners.
	{name: "farthest", generate: func(s source) instance {
		const n = 1500
		in := square(n, 1, 2, between(euclidean, s.uniform(n, 2), s.uniform(n, 2)))
		in.maximize = true
		return in
	}},
	// Each point can reach about 45 others, so a surplus travels in many short steps.
	{name: "max-distance", generate: func(s source) instance {
		const n = 6000
		g := between(euclidean, s.uniform(n, 2), s.uniform(n, 2))
		g.maxDistance = extent / 20
		return square(n, 1, 1, g)
	}},
	{name: "few-right", generate: func(s source) instance {
		const n, sites = 20_000, 5
		return instance{
			left: side{n, 1, 1}, right: side{sites, n / sites, n / sites},
			costs: between(euclidean, s.clustered(n), s.uniform(sites, 2)),
		}
	}},
	{name: "few-left", generate: func(s source) instance {
		const sites, n = 10, 15_000
		return instance{
			left: side{sites, n / 4, n / 4}, right: side{n, 0, 3},
			costs: between(euclidean, s.uniform(sites, 2), s.clustered(n)),
		}
	}},
	// Two thirds of the left side's demand cannot be met.
	{name: "shortfall", generate: func(s source) instance {
		const nLeft, nRight = 3000, 1000
		return instance{
			left: side{nLeft, 2, 2}, right: side{nRight, 0, 2},
			costs:      between(euclidean, s.clustered(nLeft), s.clustered(nRight)),
			bestEffort: true,
		}
	}},
	// The totals agree and every point has partners in reach, but one of two
	// islands has a left point too many.
	{name: "infeasible", generate: func(s source) instance {
		const n, sigma = 3000, extent / 40
		islands := func(onFirst int) []point {
			return append(s.around(onFirst, []point{{0.2 * extent, 0.2 * extent}}, sigma),
				s.around(n-onFirst, []point{{0.8 * extent, 0.8 * extent}}, sigma)...)
		}
		g := between(euclidean, islands(n/2+1), islands(n/2))
		g.maxDistance = extent / 4
		return square(n, 1, 1, g)
	}},
}
