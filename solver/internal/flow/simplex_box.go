package flow

import "github.com/mmdc-dev/matching-operator/solver/internal/simplex"

// box holds the price of each column near a guess: beyond a width from it, the column
// can take flow from a source or give it to a sink. Without that, the few pairs that are
// listed at first would drive prices to the penalty, where they say nothing of which
// pairs to list next. A flow that does not use the box is one of the problem itself.
type box struct {
	source, sink int32
	width        int64
}

const (
	// boxRoom is more flow than any column has.
	boxRoom = 1 << 46
	// boxGrowth is the factor by which the box widens.
	boxGrowth = 3
)

func (b *basis) addBox(prices []int64, width int64) {
	addNode := func() int32 {
		b.places = append(b.places, place{-1, groupNode})
		return b.AddNode(simplex.Root, 0, simplex.Unlimited, simplex.Unlimited)
	}
	b.box = box{addNode(), addNode(), width}
	for col, price := range prices {
		v := b.cols.firstPoint + int32(col)
		b.AddArc(simplex.Arc{From: v, To: b.box.sink, Cost: width + price, Room: boxRoom})
		b.AddArc(simplex.Arc{From: b.box.source, To: v, Cost: width - price, Room: boxRoom})
	}
}

// boxSign is 1 for an arc that sends flow through the box, -1 for one that takes it back, and otherwise 0.
func (b *basis) boxSign(a simplex.Arc) int64 {
	switch {
	case a.From == simplex.Root || a.To == simplex.Root:
		return 0
	case a.From == b.box.source || a.To == b.box.sink:
		return 1
	case a.From == b.box.sink || a.To == b.box.source:
		return -1
	default:
		return 0
	}
}

func (b *basis) usesBox() bool {
	for a := range b.Residual() {
		if b.boxSign(a) < 0 {
			return true
		}
	}
	return false
}

func (b *basis) widenBox() {
	by := (boxGrowth - 1) * b.box.width
	b.box.width += by
	b.Lengthen(func(a simplex.Arc) int64 { return b.boxSign(a) * by })
}
