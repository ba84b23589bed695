package solver

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/mmdc-dev/matching-operator/solver/internal/cost"
	"github.com/mmdc-dev/matching-operator/solver/internal/linear"
	"github.com/mmdc-dev/matching-operator/solver/internal/par"
)

// reach is what the pairs of one point that are not required could add to one load.
type reach struct {
	// least, most and sum are of the pairs that are within every maximum by themselves.
	least, most, sum, fitting int64
	// tooLarge counts the pairs that are above a maximum of this load.
	tooLarge int64
}

func (r *reach) join(s reach) {
	if s.fitting > 0 && (r.fitting == 0 || s.least < r.least) {
		r.least = s.least
	}
	r.most, r.sum, r.fitting, r.tooLarge = max(r.most, s.most), r.sum+s.sum, r.fitting+s.fitting, r.tooLarge+s.tooLarge
}

// reaches holds them by load, by the program's side and by point.
type reaches [][2][]reach

// readAmounts checks every amount, and returns the reaches.
func (l *loadModel) readAmounts(ctx context.Context) (reaches, error) {
	p, all := l.program, make(reaches, len(l.Loads))
	for k := range all {
		all[k] = [2][]reach{make([]reach, p.Costs.Rows), make([]reach, p.Costs.Cols)}
	}
	var mu sync.Mutex
	var parts []reaches
	err := par.For(ctx, p.Costs.Rows, p.LineWork(), func() func(from, to int) error {
		line, part, unfit := p.NewLine(), slices.Clone(all), make([]bool, p.Costs.Cols)
		for k := range part {
			part[k][linear.Cols] = make([]reach, p.Costs.Cols)
		}
		mu.Lock()
		defer mu.Unlock()
		parts = append(parts, part)
		return func(from, to int) (err error) {
			for row := from; err == nil && row < to; row++ {
				line.Read(row)
				err = l.addReaches(part, row, line, unfit)
			}
			return err
		}
	})
	for _, part := range parts {
		for k := range all {
			for col, r := range part[k][linear.Cols] {
				all[k][linear.Cols][col].join(r)
			}
		}
	}
	return all, err
}

func (l *loadModel) addReaches(to reaches, row int, line *linear.Line, unfit []bool) error {
	clear(unfit[:len(line.Cols)])
	for _, e := range l.program.Required.Row(row) {
		at, _ := line.Find(e.Col)
		unfit[at] = true
	}
	limit := l.MaxAmount()
	for k, amounts := range line.Amounts {
		load := &l.program.Loads[k]
		for i, amount := range amounts {
			ends := [2]int32{int32(row), line.Cols[i]}
			if amount < 0 || amount > limit {
				return &AmountError{k, pairOf(l.turned(cost.Entry{Row: ends[0], Col: ends[1]})), amount}
			}
			if amount > load.Ranges[ends[load.Side]].Hi {
				unfit[i] = true
				to[k][linear.Rows][row].tooLarge++
				to[k][linear.Cols][ends[1]].tooLarge++
			}
		}
	}
	for k, amounts := range line.Amounts {
		own, cols := &to[k][linear.Rows][row], to[k][linear.Cols]
		for i, amount := range amounts {
			if !unfit[i] {
				one := reach{least: amount, most: amount, sum: amount, fitting: 1}
				own.join(one)
				cols[line.Cols[i]].join(one)
			}
		}
	}
	return nil
}

// loadFault finds what counting alone shows about the loads. Such faults are found at once and
// are the easiest to understand.
func (l *loadModel) loadFault(all reaches) error {
	for _, side := range sides {
		for point := range l.bounds(side) {
			if err := l.fitsNowhere(all, side, point); err != nil {
				return err
			}
		}
	}
	for k := range l.Loads {
		if err := l.sumFault(all[k], k); err != nil {
			return err
		}
	}
	return nil
}

// open returns how many partners a point must have and may have, beside the required ones.
func (l *loadModel) open(side Side, point int) (least, most int64) {
	b := l.bounds(side)[point].less(l.fixed.points[side][point])
	if l.BestEffort {
		b.Demand = 0
	}
	return int64(b.Demand), int64(b.Capacity)
}

func (l *loadModel) fitsNowhere(all reaches, side Side, point int) error {
	of := func(k int) reach { return all[k][side^l.rows][point] }
	worst := 0
	for k := range all {
		if of(k).tooLarge > of(worst).tooLarge {
			worst = k
		}
	}
	if least, _ := l.open(side, point); of(0).fitting >= least || of(worst).tooLarge == 0 {
		return nil
	}
	return &LoadError{FitsNowhere, worst, side, point, int64(l.bounds(side)[point].Demand), of(0).fitting + int64(l.fixed.points[side][point])}
}

func (l *loadModel) sumFault(reaches [2][]reach, k int) error {
	load := &l.Loads[k]
	add := func(sum, more int64) int64 { return sum + min(more, math.MaxInt64-sum) }
	var totals [2]linear.Range
	var limits linear.Range
	for _, side := range sides {
		required := make([]int64, len(l.bounds(side)))
		for _, e := range l.required.Entries() {
			required[pairOf(e).on(side)] += load.amount(pairOf(e))
		}
		for point, r := range reaches[side^l.rows] {
			least, most := l.open(side, point)
			can := linear.Range{Lo: required[point] + min(least, r.fitting)*r.least, Hi: required[point] + min(min(most, r.fitting)*r.most, r.sum)}
			totals[side] = linear.Range{Lo: add(totals[side].Lo, can.Lo), Hi: add(totals[side].Hi, can.Hi)}
			if side != load.Side {
				continue
			}
			must := load.limits(point)
			limits = linear.Range{Lo: add(limits.Lo, must.Lo), Hi: add(limits.Hi, must.Hi)}
			if can.Lo > must.Hi {
				return &LoadError{PointAboveMax, k, side, point, can.Lo, must.Hi}
			} else if can.Hi < must.Lo {
				return &LoadError{PointBelowMin, k, side, point, must.Lo, can.Hi}
			}
		}
	}
	switch total := totals[load.Side.other()]; {
	case total.Lo > limits.Hi:
		return &LoadError{Fault: TotalAboveRoom, Load: k, Side: load.Side, Need: total.Lo, Room: limits.Hi}
	case total.Hi < limits.Lo:
		return &LoadError{Fault: TotalBelowMins, Load: k, Side: load.Side, Need: limits.Lo, Room: total.Hi}
	}
	return nil
}
