package msaci

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Given the data, a shift in Phi is passed on with the coefficients beta - alpha. Where these magnify it
// the likelihood has narrow spurious peaks, at which an explosion of the recursion happens to cancel,
// and a sweep takes quadratic time. The search is kept from there.

// searchable tells whether every regime of a model of higher order forgets a shift in Phi.
func (y *layout) searchable(theta []float64) bool {
	lags := max(y.P, y.Q)
	for m := 0; m < y.Regimes && lags > 1; m++ {
		block, ratios := y.regime(theta, m), make([]float64, lags)
		copy(ratios, block[y.beta:y.level])
		addScaled(ratios[:y.Q], block, -1)
		if !rootsOutside(ratios) {
			return false
		}
	}
	return true
}

// growth is the logarithm of the factor by which a first-order model magnifies a shift in Phi over
// a path with the given count of each regime, or 0 if it does not. If gradient is not nil, it gets the
// gradient of -growth^2/2, the penalty that the search adds to the log-likelihood.
func (y *layout) growth(theta, counts, gradient []float64) float64 {
	var ratios [maxRegimes]float64
	growth := 0.0
	for m := 0; m < y.Regimes && max(y.P, y.Q) == 1; m++ {
		if block := y.regime(theta, m); counts[m] > 0 {
			ratios[m] = floats.Sum(block[y.beta:y.level]) - block[0]
			growth += counts[m] * math.Log(math.Abs(ratios[m]))
		}
	}
	if !(growth > 0) {
		return 0
	}
	for m := 0; m < y.Regimes && gradient != nil; m++ {
		if block := y.regime(gradient, m); counts[m] > 0 {
			block[0] += growth * counts[m] / ratios[m]
			floats.AddConst(-growth*counts[m]/ratios[m], block[y.beta:y.level])
		}
	}
	return growth
}

// penalty returns -growth^2/2, and adds its gradient.
func (y *layout) penalty(theta, counts, gradient []float64) float64 {
	growth := y.growth(theta, counts, gradient)
	return -growth * growth / 2
}
