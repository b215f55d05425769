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

// variations are the measures of a day's n returns that Barndorff-Nielsen and Shephard's test compares.
type variations struct {
	realized, bipower, quarticity, n float64
}

// variations measures the returns, with tripower quarticity. rescale is for the bipower variation.
// It fails if they are too few, or have no three non-zero values in a row.
func (c *Calculator) variations(returns []float64, rescale Rescale) (v variations, ok bool) {
	if len(returns) < minJumpReturns {
		return v, false
	}
	c.kept = intraday.Resize(c.kept, len(returns)+1)
	c.kept[0] = 0
	vecmath.CumSum(c.kept[1:], returns)
	v = variations{
		realized: c.Subsampled(Variance, c.kept, 1, Terms),
		bipower:  c.Subsampled(Bipower, c.kept, 1, rescale),
		// A.1 prints the quarticity divided by the number of returns; it is multiplied.
		quarticity: c.Subsampled(TripowerQuarticity, c.kept, 1, Terms),
		n:          float64(len(returns)),
	}
	return v, v.quarticity != 0
}

// theta is mu_1^-4 + 2 mu_1^-2 - 5, the asymptotic variance of RV - BV for a unit of quarticity.
const theta = math.Pi*math.Pi/4 + math.Pi - 5

// bounded raises the quarticity to the squared variance, its least true value.
func (v variations) bounded() variations {
	v.quarticity = max(v.quarticity, v.bipower*v.bipower)
	return v
}

func (v variations) linear() float64 {
	return (v.realized - v.bipower) / math.Sqrt(theta*v.quarticity/v.n)
}

func (v variations) log() float64 {
	return vecmath.Log1(v.realized/v.bipower) / math.Sqrt(theta*v.quarticity/(v.bipower*v.bipower)/v.n)
}

func (v variations) ratio() float64 {
	return (1 - v.bipower/v.realized) / math.Sqrt(theta*max(1, v.quarticity/(v.bipower*v.bipower))/v.n)
}

// JumpStatistic returns the statistic of a day's returns. It is NaN if they
// are too few, or have no three non-zero values in a row.
func (c *Calculator) JumpStatistic(returns []float64, form JumpForm) float64 {
	v, ok := c.variations(returns, Terms)
	switch {
	case !ok:
		return math.NaN()
	case form == RatioForm:
		return v.ratio()
	}
	return v.log()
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
