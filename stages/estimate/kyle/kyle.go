// Package kyle estimates Kyle's lambda and the strategic value of information
// (Chen, Li and Yu, section 6.2.2).
package kyle

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// impact is one day's regression of returns on order flow.
type impact struct {
	lambda, se, robustSE float64
	r2                   float64 // uncentred, as there is no intercept
	n                    int
}

// regress fits equation 35 to the pairs that are not missing. All but n are NaN
// if those are fewer than least, or if no flow differs from zero.
func regress(returns, flows []float64, least int) impact {
	var r, y []float64
	for i := range returns {
		if !math.IsNaN(returns[i] + flows[i]) {
			r = append(r, returns[i])
			y = append(y, flows[i])
		}
	}
	fit, err := lsq.Regress(r, [][]float64{y})
	if err != nil || len(r) < least {
		return impact{math.NaN(), math.NaN(), math.NaN(), math.NaN(), len(r)}
	}
	return impact{
		lambda:   fit.Coefficients[0],
		se:       fit.ClassicalSE()[0],
		robustSE: fit.HC1SE()[0],
		r2:       1 - fit.SumOfSquares()/vecmath.SumSquares(r),
		n:        len(r),
	}
}

// informationValue is equation 34. Theory has lambda positive; otherwise the value is NaN.
func informationValue(variance, lambda, price float64) float64 {
	if !(lambda > 0) {
		return math.NaN()
	}
	return variance / lambda * price
}
