package flow

const (
	// maxTerminals bounds the exchange graph, which has a link for every two.
	maxTerminals = 512
	// One row in sampleSize stands for the others, until fewer than coarsestEach are left for each terminal.
	sampleSize, coarsestEach = 8, 12
	// maxSquareWeight is the most points for each row, on average, in a problem with squares. Each unit takes a path.
	maxSquareWeight = 64
)

// suitsExchanges holds if the rows, taken as the larger side, are so many that leaving them out of searches pays.
func (p *Problem) suitsExchanges() bool {
	many, few := &p.Rows, &p.Cols
	if len(many.Points) < len(few.Points) {
		many, few = few, many
	}
	rows, terminals := len(many.Points), len(few.Points)+len(few.Groups)+len(many.Groups)+1
	switch links := terminals * terminals; {
	case terminals > maxTerminals || rows < maxAspect*terminals || few.Limits.Max > 0 || len(p.Stretches) > 0:
		return false
	case p.hasSquares() && (p.PerPair > 1 || many.weight() > maxSquareWeight*rows):
		return false
	case many.Limits.Max > 0 || p.isList() && p.Costs.Base != nil: // paths are slow with these
		return 5*rows >= 2*links
	default:
		return rows >= 3*links
	}
}

// exchangesFromSample starts from the prices of a problem in which a sample of the rows stands for all.
func (n *network) exchangesFromSample(p *Problem) (*Solution, error) {
	guess := p.initialPrices()
	if p.Costs.Rows > coarsestEach*(p.Costs.Cols+len(p.Rows.Groups)) {
		if sample := p.merged(p.Costs.Sample(sampleSize, p.mergeKeys())); 2*sample.Costs.Rows < p.Costs.Rows {
			var err error
			if guess, err = n.exchangesFromSample(sample); err != nil {
				return nil, err
			}
		}
	}
	return n.byExchanges(p, guess)
}
