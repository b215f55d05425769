package clean

import (
	"math"
	"math/bits"
	"slices"
)

// median returns the median of numbers that are not NaN, and reorders them.
// The median of none is NaN.
func median(x []float64) float64 {
	if len(x) == 0 {
		return math.NaN()
	}
	low, high := middlePair(x)
	return (low + high) / 2
}

// middlePair returns the two middle values, which are one if their number is odd.
func middlePair(x []float64) (low, high float64) {
	middle := len(x) / 2
	selectRank(x, middle)
	if len(x)%2 == 1 {
		return x[middle], x[middle]
	}
	return slices.Max(x[:middle]), x[middle]
}

// selectRank reorders x so that x[rank] is in its sorted place, with nothing larger
// before it. It is quickselect, and sorts what is left if pivots go badly.
func selectRank(x []float64, rank int) {
	for tries := 2 * bits.Len(uint(len(x))); len(x) > 8 && tries > 0; tries-- {
		a, b, c := x[len(x)/4], x[len(x)/2], x[len(x)*3/4]
		pivot := max(min(a, b), min(max(a, b), c))
		below := partition(x, pivot)
		if rank < below {
			x = x[:below]
			continue
		}
		below += partition(x[below:], math.Nextafter(pivot, math.Inf(1))) // ticks have many ties
		if rank < below {
			return
		}
		x, rank = x[below:], rank-below
	}
	slices.Sort(x)
}

// partition moves the values below a limit to the front, without branching, and counts them.
func partition(x []float64, limit float64) int {
	n := 0
	for i, value := range x {
		x[i], x[n] = x[n], value
		n += int(one(value < limit))
	}
	return n
}
