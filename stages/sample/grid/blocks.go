// Package grid samples intraday returns in calendar, tick and business time, and
// sums them into longer ones. Section numbers are those of Dong and Tse (2017).
package grid

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// CountEnds returns the end of each whole block of size returns among n.
func CountEnds(n, size int) []int {
	var ends []int
	for end := size; end <= n; end += size {
		ends = append(ends, end)
	}
	return ends
}

// VarianceEnds ends a block as soon as its squared returns sum to more than
// the threshold: the ABFN scheme of section 3.1. An unfinished last block is left out.
func VarianceEnds(returns []float64, threshold float64) []int {
	var ends []int
	sum := 0.0
	for i, r := range returns {
		sum += float64(r * r)
		if sum > threshold {
			ends = append(ends, i+1)
			sum = 0
		}
	}
	return ends
}

// SearchVariance returns the largest threshold for which VarianceEnds gives at
// least the wanted number of blocks, or 0 if there is none. The number never
// rises with the threshold, so bisection finds it.
func SearchVariance(returns []float64, wanted int) float64 {
	low, high := 0.0, vecmath.SumSquares(returns)/math.Max(1, float64(wanted))
	for range 50 {
		if middle := (low + high) / 2; len(VarianceEnds(returns, middle)) >= wanted {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
