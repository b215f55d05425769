package acd

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// exponentialBlock does the work of evaluate on one whole block of a linear model with exponential errors,
// with an eighth of the logarithms and no exponentials. It returns the block's sum of ln e - e.
func (l *likelihood) exponentialBlock(c *coefficients, from int, gradient, fisher []float64) float64 {
	l.advance(c, from, from+blockSize)
	lags, e, weight, factor := l.lags(), l.u, l.logPsi, l.factor
	vecmath.Reciprocal(factor, l.h[lags:])
	vecmath.Mul(e, l.x[from:from+blockSize], factor)
	vecmath.Abs(weight, e)
	vecmath.Sub(weight, weight, e)
	if vecmath.Sum(weight) != 0 {
		return math.NaN() // some psi is not positive
	}
	vecmath.Shift(weight, e, -1)
	vecmath.Mul(weight, weight, factor)
	for k, dh := range l.dh {
		gradient[k] += vecmath.Dot(dh[lags:], weight)
		if fisher != nil {
			vecmath.Mul(l.jacobian[k], dh[lags:], factor)
		}
	}
	addProducts(fisher, l.jacobian, 0, blockSize)

	sum := vecmath.Sum(e)
	for range 3 {
		half := len(e) / 2
		vecmath.Mul(e[:half], e[:half], e[half:])
		e = e[:half]
	}
	vecmath.Log(e, e)
	return vecmath.Sum(e) - sum
}

// suitsExponentialBlock reports whether the model is linear and exponential, and no duration
// is so short that a product of eight residuals could underflow.
func (l *likelihood) suitsExponentialBlock(sampleMean float64) bool {
	if l.Mean != Linear || l.Dist != "exponential" {
		return false
	}
	for _, x := range l.x {
		if x < 1e-25*sampleMean {
			return false
		}
	}
	return true
}
