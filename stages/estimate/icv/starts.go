package icv

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// rungs is the number of values of beta that starts tries.
const rungs = 12

var ladder = [rungs]float64{0, 0.3, 0.55, 0.72, 0.84, 0.91, 0.95, 0.973, 0.986, 0.993, 0.997, 0.999}

// margin is how far a peak's Gaussian log-likelihood may lie below the highest's and still be a start.
const margin = 25

// starts finds where to climb from, and the share of the log durations'
// variance that is noise. It overwrites logX.
//
// The likelihood can have two peaks: a short memory that follows the time of
// day, and a long one that follows the days. As lambda goes to 0 the model is a
// regression of ln x on its own filtered past, so each beta of a ladder costs
// only a few sums. Every peak of that profile near the highest is a start.
func starts(logX []float64) (thetas [][]float64, noise float64) {
	vecmath.Shift(logX, logX, -vecmath.Mean(logX))
	var sums [3][rungs]float64
	if profileKernel(&sums, &ladder, logX) == 0 {
		profilePlain(&sums, &ladder, logX)
	}
	var weight, unexplained, logLik [rungs]float64
	squares := vecmath.SumSquares(logX)
	for k := range rungs {
		weight[k] = max(0, sums[1][k]/sums[2][k])
		unexplained[k] = max(1e-12, 1-weight[k]*sums[1][k]/squares)
		logLik[k] = -0.5 * float64(len(logX)) * vecmath.Log1(unexplained[k])
	}
	highest := slices.Max(logLik[:])
	for k, value := range logLik {
		isPeak := (k == 0 || value > logLik[k-1]) && (k == rungs-1 || value >= logLik[k+1])
		if isPeak && value >= highest-margin {
			beta := ladder[k]
			a := min(max(weight[k], 0.01*(1-beta)), 0.999*(1-beta))
			thetas = append(thetas, []float64{0, a, beta, 0.6})
		}
	}
	return thetas, slices.Min(unexplained[:])
}

// profilePlain filters x with each beta, into sums[0]. It adds the filter's
// products with the next x to sums[1], and its squares to sums[2].
func profilePlain(sums *[3][rungs]float64, betas *[rungs]float64, x []float64) {
	for k, beta := range betas {
		filter, products, squares := sums[0][k], sums[1][k], sums[2][k]
		for _, next := range x {
			products = math.FMA(filter, next, products)
			squares = math.FMA(filter, filter, squares)
			filter = math.FMA(beta, filter, next)
		}
		sums[0][k], sums[1][k], sums[2][k] = filter, products, squares
	}
}
