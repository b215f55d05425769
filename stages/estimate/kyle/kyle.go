// Package kyle estimates Kyle's lambda and the strategic value of information
// (Chen, Li and Yu, section 6.2.2).
package kyle

import (
	"math"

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
			r, y = append(r, returns[i]), append(y, flows[i])
		}
	}
	n, yy := len(r), vecmath.SumSquares(y)
	if n < least || yy == 0 {
		return impact{math.NaN(), math.NaN(), math.NaN(), math.NaN(), n}
	}
	lambda, total := vecmath.Dot(r, y)/yy, vecmath.SumSquares(r)
	vecmath.AddScaled(r, r, y, -lambda)
	residual, freedom := vecmath.SumSquares(r), float64(n-1)
	vecmath.Mul(r, r, y)
	return impact{
		lambda: lambda, se: math.Sqrt(residual / freedom / yy), robustSE: math.Sqrt(vecmath.SumSquares(r)*float64(n)/freedom) / yy,
		r2: 1 - residual/total, n: n,
	}
}

// informationValue is equation 34. Theory has lambda positive; otherwise the value is NaN.
func informationValue(variance, lambda, price float64) float64 {
	if !(lambda > 0) {
		return math.NaN()
	}
	return variance / lambda * price
}
