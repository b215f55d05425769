// Package noise estimates a day's variance from all its ticks in spite of microstructure noise, on
// two scales or by pre-averaging, and estimates the noise itself. The sums that covariances share are in intraday.
package noise

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/stages/estimate/realized"
)

// robustRounds is the most times that the robust estimate sets its own thresholds.
const robustRounds = 20

// robustTwoScale is the jump-robust two-scale variance of Boudt and Zhang (2015). It leaves out the returns whose
// square exceeds eta times their variance, and also gives the share of the slow returns that it left out.
// Both are NaN on a day too short for three slow returns in a row.
func robustTwoScale(day intraday.Day, scales intraday.Scales, eta float64) (variance, truncated float64) {
	y := day.LogPrice
	n := len(y) - 1
	if !scales.Fit(n) || n < 3*scales.Slow {
		return math.NaN(), math.NaN()
	}
	fastSum := intraday.ScaleSum(y, y, scales.Fast)
	plain := scales.Combine(intraday.ScaleSum(y, y, scales.Slow), fastSum, n)
	noise := max(0, (fastSum-plain)/(2*intraday.SubgridReturns(n, scales.Fast)))
	span := day.Clock[n] - day.Clock[0]
	keptVariance := distuv.ChiSquared{K: 3}.CDF(eta) // the share of a normal's variance that lies within the threshold

	variance = sparseMedRV(y, scales.Slow)
	for range robustRounds {
		limit := squareLimit{perSecond: eta * variance / span, ofNoise: 2 * eta * noise}
		slow, slowKept := limit.scaleSum(day, scales.Slow)
		fast, _ := limit.scaleSum(day, scales.Fast)
		previous := variance
		variance = scales.Combine(slow, fast, n) / keptVariance
		truncated = 1 - slowKept
		if variance == previous || !(variance > 0) { // a fixed point, or no variance to set thresholds by
			break
		}
	}
	return variance, truncated
}

// sparseMedRV is the MedRV of every stride-th log price, from the first.
func sparseMedRV(logPrice []float64, stride int) float64 {
	var sparse []float64
	for i := 0; i < len(logPrice); i += stride {
		sparse = append(sparse, logPrice[i])
	}
	var calculator realized.Calculator
	return calculator.Subsampled(realized.MedRV, sparse, 1, realized.Terms)
}

// squareLimit is the largest square that a return may have: perSecond times its seconds, plus ofNoise.
type squareLimit struct {
	perSecond, ofNoise float64
}

// scaleSum returns S*(L), which is intraday.ScaleSum of the returns within the limit over their share, and that share.
func (l squareLimit) scaleSum(day intraday.Day, lag int) (sum, keptShare float64) {
	ends := day.LogPrice[lag:]
	starts := day.LogPrice[:len(ends)]
	endClocks := day.Clock[lag:][:len(ends)]
	startClocks := day.Clock[:len(ends)]
	kept := 0
	for i, end := range ends {
		r := end - starts[i]
		square := float64(r * r)
		if square <= float64(l.perSecond*(endClocks[i]-startClocks[i]))+l.ofNoise {
			sum += square
			kept++
		}
	}
	if kept == 0 {
		return 0, 0
	}
	keptShare = float64(kept) / float64(len(ends))
	return sum / float64(lag) / keptShare, keptShare
}
