package realized

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// KernelForm says how the Parzen function k weighs the autocovariance at lag h.
type KernelForm string

// The forms. Only NonNegative can never give a negative variance.
const (
	NonNegative KernelForm = "non_negative" // k(h/(H+1)), of Barndorff-Nielsen, Hansen, Lunde and Shephard (2009)
	FlatTop     KernelForm = "flat_top"     // k((h-1)/H)
	FlatTopDOF  KernelForm = "flat_top_dof" // k((h-1)/H) n/(n-h)
)

// Kernel returns the Parzen realized kernel of all of a day's tick returns, or NaN if it has none.
func (c *Calculator) Kernel(logPrice []float64, bandwidth int, form KernelForm) float64 {
	n := len(logPrice) - 1
	if n < 1 {
		return math.NaN()
	}
	if form == NonNegative && bandwidth >= minSplineBandwidth && bandwidth <= min(n, maxSplineBandwidth) {
		return c.splineKernel(logPrice, bandwidth+1)
	}
	return c.kernelByLags(logPrice, bandwidth, form)
}

// kernelByLags weighs each autocovariance, as the kernel's definition does.
func (c *Calculator) kernelByLags(logPrice []float64, bandwidth int, form KernelForm) float64 {
	n := len(logPrice) - 1
	c.returns = intraday.Resize(c.returns, n)
	vecmath.Diff(c.returns, logPrice)
	sum := vecmath.SumSquares(c.returns)
	for h := 1; h <= min(bandwidth, n-1) && !c.interrupted(); h++ {
		weight := intraday.KernelWeight(string(form), h, bandwidth, n)
		sum += float64(2 * weight * vecmath.LagDot(c.returns, h))
	}
	return sum
}

// Between these bandwidths splineKernel is the faster, and its weights are exact.
const minSplineBandwidth, maxSplineBandwidth = 20, 100000

// splineKernel is the non-negative kernel with weights k(h/m), in a time that
// does not grow with m. The Parzen function is a cubic spline, so the weights'
// fourth differences vanish except near its knots, at 0, m/2 and m. Summing by
// parts twice on each side moves those differences from the returns to sums of
// prices: the kernel is minus the sum over h > 0 of the fourth difference at h
// times the squares of all sums of h consecutive prices.
func (c *Calculator) splineKernel(logPrice []float64, m int) float64 {
	// Prices count from the first, and stay at 0 before the day and at the last price after it.
	n, pad := len(logPrice), m+1
	c.terms = intraday.Resize(c.terms, n+2*pad)
	c.returns = intraday.Resize(c.returns, n+pad)
	sums := c.terms
	last := logPrice[n-1] - logPrice[0]
	clear(sums[:pad])
	vecmath.Shift(sums[pad:pad+n], logPrice, -logPrice[0])
	vecmath.Fill(sums[pad+n:], last)
	vecmath.CumSum(sums, sums)
	weight := func(h int) int { // m^3 k(h/m)
		h = max(h, -h)
		if 2*h <= m {
			return m*m*m - 6*h*h*(m-h)
		}
		rest := max(m-h, 0)
		return 2 * rest * rest * rest
	}
	total := 0.0
	for h := 1; h <= pad; h++ {
		if fourth := weight(h-2) - 4*weight(h-1) + 6*weight(h) - 4*weight(h+1) + weight(h+2); fourth != 0 {
			vecmath.Sub(c.returns, sums[pad:], sums[pad-h:][:n+pad])
			// Windows of all widths must run on equally far after the day, judged by their middles.
			width := float64(h)
			total -= float64(float64(fourth) * (vecmath.SumSquares(c.returns) + float64(width*width*width*last*last/2)))
		}
	}
	return max(0, total/float64(m*m*m))
}

// Bandwidth is the rule H = 3.5134 xi^(4/5) n^(3/5), rounded up, for a day of n
// tick returns. xi^2 is the noise variance, estimated as half the mean squared
// return over noiseStride ticks, over the subsampled realized variance at
// varianceStride ticks (footnote 15). On a day too short or too flat for either,
// xi^2 takes its value without noise, noiseStride/(2n).
func (c *Calculator) Bandwidth(logPrice []float64, noiseStride, varianceStride int) int {
	n := len(logPrice) - 1
	if n < 1 {
		return 1
	}
	return intraday.ParzenBandwidth(n, intraday.NoiseRatio(logPrice, noiseStride, varianceStride))
}
