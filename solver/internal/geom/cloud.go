package geom

import (
	"math"
	"sync"
)

// Block is the number of points whose costs are computed together.
const Block = 16

// Cloud is a list of points. It must not change once costs have been computed.
type Cloud struct {
	n, dims int
	flat    []float64

	once sync.Once
	// blocks holds, for each Block points, their first coordinates, then their
	// second, and so on. The last point pads the last block.
	blocks []float64
}

// NewCloud returns n points at the origin.
func NewCloud(n, dims int) *Cloud {
	return &Cloud{n: n, dims: dims, flat: make([]float64, n*dims)}
}

// Len returns the number of points.
func (c *Cloud) Len() int { return c.n }

// Dims returns the number of coordinates of each point.
func (c *Cloud) Dims() int { return c.dims }

// At returns the coordinates of point i, not a copy.
func (c *Cloud) At(i int) []float64 { return c.flat[i*c.dims : (i+1)*c.dims] }

// Subset returns the listed points, in that order.
func (c *Cloud) Subset(indices []int32) *Cloud {
	sub := NewCloud(len(indices), c.dims)
	for i, from := range indices {
		copy(sub.At(i), c.At(int(from)))
	}
	return sub
}

// Box writes the corners of the box around the points [from, to) to lo and hi.
func (c *Cloud) Box(from, to int, lo, hi []float64) {
	flat, dims := c.flat[from*c.dims:to*c.dims], c.dims
	for k := range dims {
		lo[k], hi[k] = math.Inf(1), math.Inf(-1)
	}
	// Each coordinate takes a pass, so the points go in runs that stay in the cache.
	for ; len(flat) > 0; flat = flat[min(len(flat), boxRun*dims):] {
		for k := range dims {
			lo[k], hi[k] = extent(flat[:min(len(flat), boxRun*dims)], k, dims, lo[k], hi[k])
		}
	}
}

const boxRun = 64

// extent widens [lo, hi] to every step-th value from first on.
func extent(values []float64, first, step int, lo, hi float64) (_, _ float64) {
	for i := uint(first); i < uint(len(values)); i += uint(step) {
		x := values[i]
		if x < lo {
			lo = x
		}
		if x > hi {
			hi = x
		}
	}
	return lo, hi
}

// Padded rounds n up to full blocks.
func Padded(n int) int { return (n + Block - 1) / Block * Block }

// Costs fills dst with the costs from p to the points of c that start at from.
// Both from and len(dst) must be multiples of Block.
func (m *Metric) Costs(dst []int64, p []float64, c *Cloud, from int) {
	c.once.Do(c.layOutBlocks)
	blocks := c.blocks[from*c.dims : (from+len(dst))*c.dims]
	if !m.vectorCosts(dst, p, blocks) {
		m.plainCosts(dst, p, blocks)
	}
}

// pickDims is the most coordinates for which Pick lays points out in blocks.
const pickDims = 4

// Pick fills dst with the costs from p to the listed points of c.
func (m *Metric) Pick(dst []int64, p []float64, c *Cloud, indices []int32) {
	dims := c.dims
	if dims <= pickDims && m.Curve != Arc {
		var block [pickDims * Block]float64
		var costs [Block]int64
		for len(indices) > 2 {
			some := indices[:min(Block, len(indices))]
			for k := range dims {
				axis, flat := (*[Block]float64)(block[k*Block:]), c.flat[k:]
				for i, index := range some {
					axis[i%Block] = flat[int(index)*dims]
				}
			}
			if !m.vectorCosts(costs[:], p, block[:]) {
				break
			}
			dst, indices = dst[copy(dst, costs[:len(some)]):], indices[len(some):]
		}
	}
	for ; dims > pickDims && len(indices) >= 4; dst, indices = dst[4:], indices[4:] {
		for i, gap := range m.Norm.fourGaps(p, c, indices) {
			dst[i] = m.Cost(gap)
		}
	}
	for i, index := range indices {
		dst[i] = m.Cost(m.Norm.Gap(p, c.At(int(index))))
	}
}

// fourGaps returns those from p to the first four of the listed points. A sum of squares
// waits on each addition, so four take hardly longer than one.
func (n Norm) fourGaps(p []float64, cloud *Cloud, indices []int32) [4]float64 {
	at := func(i int) []float64 { return cloud.At(int(indices[i]))[:len(p)] }
	a, b, c, d := at(0), at(1), at(2), at(3)
	if n != SumSquares {
		return [4]float64{n.Gap(p, a), n.Gap(p, b), n.Gap(p, c), n.Gap(p, d)}
	}
	var toA, toB, toC, toD float64
	for k, x := range p {
		toA, toB = SumSquares.Add(toA, x-a[k]), SumSquares.Add(toB, x-b[k])
		toC, toD = SumSquares.Add(toC, x-c[k]), SumSquares.Add(toD, x-d[k])
	}
	return [4]float64{toA, toB, toC, toD}
}

func (c *Cloud) layOutBlocks() {
	c.blocks = make([]float64, Padded(c.n)*c.dims)
	for i := range Padded(c.n) {
		block := c.blocks[i/Block*Block*c.dims:]
		for k, x := range c.At(min(i, c.n-1)) {
			block[k*Block+i%Block] = x
		}
	}
}

// plainCosts is the portable twin of vectorCosts.
func (m *Metric) plainCosts(dst []int64, p, blocks []float64) {
	for ; len(dst) > 0; dst = dst[Block:] {
		var gaps [Block]float64
		m.Norm.plainGaps(gaps[:], p, blocks)
		blocks = blocks[Block*len(p):]
		for i, gap := range gaps {
			dst[i] = m.Cost(gap)
		}
	}
}
