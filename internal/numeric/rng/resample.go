package rng

import "slices"

// Resample fills picks by systematic resampling, given the cumulative sums of the weights.
// The picks ascend. Each index is picked in proportion to its weight, to within one pick,
// and one of no weight never is. It uses one uniform draw.
func (r *Rand) Resample(picks []int, cumulative []float64) {
	total := cumulative[len(cumulative)-1]
	last, _ := slices.BinarySearch(cumulative, total) // rounding must not lead past the last weight
	gap := total / float64(len(picks))
	offset := r.Uniform()
	index := 0
	for k := range picks {
		point := (float64(k) + offset) * gap
		for index < last && cumulative[index] < point {
			index++
		}
		picks[k] = index
	}
}
