package cost

// Func is a base that is computed pair by pair.
type Func struct {
	Cost       func(row, col int) int64
	Rows, Cols int
}

// At implements Base.
func (f *Func) At(row, col int) int64 { return f.Cost(row, col) }

// Row implements Base.
func (f *Func) Row(row int, buf []int64) []int64 {
	buf = buf[:f.Cols]
	for col := range buf {
		buf[col] = f.Cost(row, col)
	}
	return buf
}

// Work implements Base.
func (*Func) Work() int { return 40 }

func (f *Func) transposed() Base {
	return &Func{Cost: func(row, col int) int64 { return f.Cost(col, row) }, Rows: f.Cols, Cols: f.Rows}
}

func (f *Func) subset(rows, cols []int32) Base {
	return &Func{
		Cost: func(row, col int) int64 { return f.Cost(int(rows[row]), int(cols[col])) },
		Rows: len(rows), Cols: len(cols),
	}
}

// Pick implements Base.
func (f *Func) Pick(costs []int64, row int, cols []int32) {
	for i, col := range cols {
		costs[i] = f.Cost(row, int(col))
	}
}
