// Package limits says how much one problem may take of the operator, and shares
// the operator among the problems that are solved at once.
package limits

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"time"
)

// Limits are the manager's flags of the same names. All must be positive.
type Limits struct {
	MaxPoints, MaxDimensions, MaxPairs int
	// MaxInputSize and MemoryBudget are in bytes.
	MaxInputSize, MemoryBudget int
	MaxTimeout                 time.Duration
	ConcurrentSolves           int
}

// smallWorkers is how many workers are never taken by large solves.
const smallWorkers = 8

// Default returns the limits of a manager without flags.
func Default() Limits {
	return Limits{
		MaxPoints:        250_000,
		MaxDimensions:    4096,
		MaxPairs:         4_000_000,
		MaxInputSize:     512 << 20,
		MemoryBudget:     2 << 30,
		MaxTimeout:       2 * time.Hour,
		ConcurrentSolves: 4,
	}
}

// Workers is how many problems are worked on at once, large and small.
func (l Limits) Workers() int { return l.ConcurrentSolves + smallWorkers }

// SmallBytes is what any worker may take without asking. Together they have an
// eighth of the budget.
func (l Limits) SmallBytes() int { return l.MemoryBudget / 8 / l.Workers() }

// LargeBytes is the rest of the budget, which large solves share.
func (l Limits) LargeBytes() int { return l.MemoryBudget - l.MemoryBudget/8 }

// InputBytes is MaxInputSize, as far as the budget has room to read that much.
func (l Limits) InputBytes() int { return min(l.MaxInputSize, l.MemoryBudget/4) }

// Digest sums up the limits that can decide an outcome.
func (l Limits) Digest() string {
	sum := sha256.Sum256(fmt.Appendln(nil, l.MaxPoints, l.MaxDimensions, l.MaxPairs, l.InputBytes(), l.MemoryBudget, l.MaxTimeout))
	return hex.EncodeToString(sum[:4])
}
