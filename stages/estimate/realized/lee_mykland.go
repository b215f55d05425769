package realized

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// leeMykland returns each return over the bipower standard deviation of the window - 1 returns before it. That is
// Lee and Mykland's (2008) statistic times sqrt(2/pi), so that it is about standard normal. It is NaN
// for the first window - 1 returns, and where no two returns in a row have moved.
func leeMykland(returns []float64, window int) []float64 {
	z := slices.Repeat([]float64{math.NaN()}, len(returns))
	sums := make([]float64, len(returns)) // of the products that end at or before each return
	for i := 1; i < len(returns); i++ {
		sums[i] = sums[i-1] + math.Abs(returns[i]*returns[i-1])
	}
	for i := window - 1; i < len(returns); i++ {
		variance := math.Pi / 2 * (sums[i-1] - sums[i-window+1]) / float64(window-2)
		if variance > 0 {
			z[i] = returns[i] / math.Sqrt(variance)
		}
	}
	return z
}

// testStartUp fills in z for the first window - 1 returns, which have too few before them. Each is set against
// the bipower variation of the first window + 1 returns, less the products that hold it.
func testStartUp(z, returns []float64, window int) {
	if len(returns) <= window {
		return
	}
	products := make([]float64, window+1) // that end at each return
	for i := 1; i <= window; i++ {
		products[i] = math.Abs(returns[i] * returns[i-1])
	}
	sums := make([]float64, len(products))
	vecmath.CumSum(sums, products)
	for i := range window - 1 {
		before := sums[max(i-1, 0)]
		after := sums[window] - sums[i+1]
		terms := max(i-1, 0) + window - i - 1
		variance := math.Pi / 2 * (before + after) / float64(terms)
		if variance > 0 {
			z[i] = returns[i] / math.Sqrt(variance)
		}
	}
}

// gumbel is the limit law of the largest of many absolute standard normals.
type gumbel struct {
	location, scale float64
}

// largestOf returns that law for n of them, at least 2.
func largestOf(n int) gumbel {
	logN := vecmath.Log1(float64(n))
	q := math.Sqrt(2 * logN)
	return gumbel{location: q - vecmath.Log1(math.Pi*logN)/(2*q), scale: 1 / q}
}

// critical is the value that the largest exceeds with the probability level.
func (g gumbel) critical(level float64) float64 {
	return g.location - float64(g.scale*vecmath.Log1(-math.Log1p(-level)))
}

// pValue is the probability that the largest exceeds a value.
func (g gumbel) pValue(x float64) float64 {
	return -math.Expm1(-vecmath.Exp1((g.location - x) / g.scale))
}
