package linear

// Multiplier prices a constraint: its Lo if the value is positive, and otherwise its Hi.
type Multiplier struct {
	Constraint int
	Value      float64
}

// Proof shows that the objective of an aim is no less than some value. Any multipliers give
// a bound. Where that is too low, the proof goes on in two cases.
type Proof struct {
	Multipliers []Multiplier
	// Cases, unless nil, are the proofs for Variable up to At, and for the values above.
	Cases    *[2]Proof
	Variable Variable
	At       int32
	// Infers says that the proof also rests on the values that constraints and multipliers
	// rule out, as all with Cases do. To check it, every variable is held in memory.
	Infers bool
}

// Proofs are about the aims in turn. Each is for the matchings that are as good in the earlier
// aims as the one found, and may be nil.
type Proofs struct {
	Shortfall, Cost *Proof
	// Peaks has an entry for each load.
	Peaks []PeakProof
}

// PeakProof shows that no matching has a peak below Level.
type PeakProof struct {
	Level Level
	Proof *Proof
}
