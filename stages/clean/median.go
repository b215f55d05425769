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
// before it. It is Hoare's selection, and sorts what is left if pivots go badly.
func selectRank(x []float64, rank int) {
	from, to := 0, len(x)-1
	for tries := 2 * bits.Len(uint(len(x))); to-from > 8 && tries > 0; tries-- {
		pivot := x[rank]
		i, j := from, to
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case rank <= j:
			to = j
		case rank >= i:
			from = i
		default:
			return
		}
	}
	slices.Sort(x[from : to+1])
}
