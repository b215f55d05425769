package intraday

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// chunk is how many differences are held at a time, so that they stay in the processor's cache.
const chunk = 512

// LagProducts sums (x[i] - x[i-lag]) (y[i] - y[i-lag]) over all i from lag on. x and y have the same length.
func LagProducts(x, y []float64, lag int) float64 {
	var xReturns, yReturns [chunk]float64
	sum := 0.0
	for from := lag; from < len(x); from += chunk {
		to := min(from+chunk, len(x))
		a, b := xReturns[:to-from], yReturns[:to-from]
		vecmath.Sub(a, x[from:to], x[from-lag:to-lag])
		vecmath.Sub(b, y[from:to], y[from-lag:to-lag])
		sum += vecmath.Dot(a, b)
	}
	return sum
}

// ScaleSum is S(L) of Zhang, Mykland and Ait-Sahalia (2005): the mean realized covariance of two series of
// log prices over the lag subgrids that each take every lag-th. With x for y it is a variance.
func ScaleSum(x, y []float64, lag int) float64 { return LagProducts(x, y, lag) / float64(lag) }

// SubgridReturns is n(L): the mean number of returns on those subgrids, of n in all.
func SubgridReturns(n, lag int) float64 { return float64(n-lag+1) / float64(lag) }

// Scales are the lengths, in ticks, of the returns that a two-scale estimator compares: K and J.
type Scales struct {
	Slow, Fast int
}

// Fit reports whether n returns are enough for the scales: one slow return on every subgrid.
func (s Scales) Fit(n int) bool { return s.Fast >= 1 && s.Slow > s.Fast && n+1 >= 2*s.Slow }

// NoiseShare is c = n(K)/n(J): the noise in the slow scale's sum over that in the fast one's.
func (s Scales) NoiseShare(n int) float64 {
	return SubgridReturns(n, s.Slow) / SubgridReturns(n, s.Fast)
}

// Combine returns the two-scale estimate (S(K) - c S(J)) / (1 - c) from the two sums of n returns.
func (s Scales) Combine(slowSum, fastSum float64, n int) float64 {
	c := s.NoiseShare(n)
	return (slowSum - float64(c*fastSum)) / (1 - c)
}

// Variance returns the two-scale variance of log prices, or NaN if they are too few.
func (s Scales) Variance(logPrice []float64) float64 {
	n := len(logPrice) - 1
	if !s.Fit(n) {
		return math.NaN()
	}
	return s.Combine(ScaleSum(logPrice, logPrice, s.Slow), ScaleSum(logPrice, logPrice, s.Fast), n)
}

const (
	// A chosen slow scale is at least leastScaleRatio times the fast one, and leaves leastSlowReturns on a subgrid.
	leastScaleRatio  = 5
	leastSlowReturns = 4
)

// Choose fills in the scales that are 0 from one day's ticks. The slow scale is (12 xi^4 n^2)^(1/3), which minimises the
// asymptotic variance under constant volatility, for the day's NoiseRatio xi^2. The fast one is 1 if the slow one is given.
// Otherwise it is 2m - 1 for the day's NoiseMemory m, since dependence outlasts the lags at which it is significant.
func (s Scales) Choose(day Day) Scales {
	if s.Slow > 0 {
		return Scales{Slow: s.Slow, Fast: max(s.Fast, 1)}
	}
	n := len(day.LogPrice) - 1
	longest := n / leastSlowReturns
	if s.Fast == 0 {
		s.Fast = 2*NoiseMemory(day.LogPrice, longest/(2*leastScaleRatio)) - 1
	}
	noise := day.NoiseRatio() * float64(n)
	optimal := int(math.Ceil(math.Cbrt(12 * noise * noise)))
	s.Slow = min(max(optimal, leastScaleRatio*s.Fast), longest)
	return s
}
