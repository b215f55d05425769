package realized

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// JumpForm names a form of the statistic that compares realized and bipower variation.
type JumpForm string

// The forms. Both are standard normal in the limit.
const (
	LogForm   JumpForm = "log"   // Z_t of appendix A.1
	RatioForm JumpForm = "ratio" // Huang and Tauchen's (2005) ratio with TQ/BV^2 at least 1: nearer its size on short days
)

// minJumpReturns is the fewest returns on which the jump test runs.
const minJumpReturns = 5

// JumpStatistic returns the statistic of a day's returns. It is NaN if they
// are too few, or have no three non-zero values in a row.
func (c *Calculator) JumpStatistic(returns []float64, form JumpForm) float64 {
	if len(returns) < minJumpReturns {
		return math.NaN()
	}
	c.kept = intraday.Resize(c.kept, len(returns)+1)
	c.kept[0] = 0
	vecmath.CumSum(c.kept[1:], returns)
	rv := c.Subsampled(Variance, c.kept, 1, Terms)
	bv := c.Subsampled(Bipower, c.kept, 1, Terms)
	// A.1 prints the quarticity divided by the number of returns; it is multiplied.
	tq := c.Subsampled(TripowerQuarticity, c.kept, 1, Terms)
	if tq == 0 {
		return math.NaN()
	}
	const theta = math.Pi*math.Pi/4 + math.Pi - 5 // mu_1^-4 + 2 mu_1^-2 - 5
	n := float64(len(returns))
	if form == RatioForm {
		return (1 - bv/rv) / math.Sqrt(theta*max(1, tq/(bv*bv))/n)
	}
	return vecmath.Log1(rv/bv) / math.Sqrt(theta*tq/(bv*bv)/n)
}

// Jumps runs the sequential test of appendix A.1: while the statistic exceeds
// the critical value, the largest absolute return is a jump and is deleted. It
// marks the jumps in isJump and returns the first statistic and the other returns.
func (c *Calculator) Jumps(isJump []bool, returns []float64, form JumpForm, critical float64) (z float64, rest []float64) {
	clear(isJump)
	z = c.JumpStatistic(returns, form)
	rest = returns
	for next := z; next > critical && !c.interrupted(); next = c.JumpStatistic(rest, form) {
		largest, position, seen := -1, 0, 0
		for i, r := range returns {
			if isJump[i] {
				continue
			}
			if largest < 0 || math.Abs(r) > math.Abs(returns[largest]) {
				largest, position = i, seen
			}
			seen++
		}
		isJump[largest] = true
		rest = slices.Concat(rest[:position], rest[position+1:])
	}
	return z, rest
}
