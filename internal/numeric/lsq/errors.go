package lsq

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// ClassicalSE assumes independent errors of one variance.
func (f Fit) ClassicalSE() []float64 {
	sigma := math.Sqrt(f.SumOfSquares() / f.Freedom())
	if f.Exact {
		sigma = math.NaN()
	}
	se := make([]float64, len(f.Influence))
	for j, weights := range f.Influence {
		se[j] = sigma * floats.Norm(weights, 2)
	}
	return se
}

// WhiteSE is the estimator of White (1980), HC0.
func (f Fit) WhiteSE() []float64 { return f.NeweyWestSE(0) }

// HC1SE scales White's variances by n / (n - k).
func (f Fit) HC1SE() []float64 {
	se := f.WhiteSE()
	floats.Scale(math.Sqrt(float64(len(f.Residuals))/f.Freedom()), se)
	return se
}

// NeweyWestSE is the estimator of Newey and West (1987), with Bartlett weights and no small-sample factor.
func (f Fit) NeweyWestSE(lags int) []float64 {
	return f.RobustSE(func(scores []float64) float64 { return Bartlett.VarianceOfSum(scores, lags) })
}

// Kernel says how a long-run variance weights the autocovariances.
type Kernel string

// The kernels. Only Bartlett's keeps a variance from being negative.
const (
	Bartlett Kernel = "bartlett" // 1 - lag / (lags + 1)
	Flat     Kernel = "flat"     // 1
)

// VarianceOfSum estimates the variance of the sum of scores of mean zero that are correlated up
// to some lags: their number times their long-run variance.
func (k Kernel) VarianceOfSum(scores []float64, lags int) float64 {
	n := len(scores)
	variance := floats.Dot(scores, scores)
	for lag := 1; lag <= min(lags, n-1); lag++ {
		weight := 1.0
		if k == Bartlett {
			weight -= float64(lag) / float64(lags+1)
		}
		variance += 2 * weight * floats.Dot(scores[lag:], scores[:n-lag])
	}
	return variance
}

// AutomaticLags is the rule of Newey and West (1994) for Bartlett weights.
func AutomaticLags(n int) int { return int(4 * math.Pow(float64(n)/100, 2.0/9)) }

// RobustSE gives sandwich errors from an estimator of the variance of a sum of scores. A coefficient's
// scores are its influence times the residuals. One that rests only on rows that are fitted exactly gets NaN.
func (f Fit) RobustSE(varianceOfSum func(scores []float64) float64) []float64 {
	const negligible = 1e-10 // of the classical error
	se := f.ClassicalSE()
	scores := make([]float64, len(f.Residuals))
	for j, classical := range se {
		floats.MulTo(scores, f.Influence[j], f.Residuals)
		se[j] = math.Sqrt(varianceOfSum(scores))
		if !(se[j] > negligible*classical) {
			se[j] = math.NaN()
		}
	}
	return se
}
