// Package forecast judges forecasts: by their mean losses, by the tests of Diebold and Mariano (1995)
// and of Mincer and Zarnowitz (1969), and by the model confidence set of Hansen, Lunde and Nason (2011).
package forecast

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// The loss functions.
const (
	mse   = "mse"
	mae   = "mae"
	qlike = "qlike"
)

// lossesOf returns the loss of each forecast. It is not finite where it is not defined.
func lossesOf(loss string, actual, forecast []float64) []float64 {
	if loss == qlike {
		return qlikeLosses(actual, forecast)
	}
	losses := make([]float64, len(actual))
	vecmath.Sub(losses, actual, forecast)
	if loss == mse {
		vecmath.Mul(losses, losses, losses)
	} else {
		vecmath.Abs(losses, losses)
	}
	return losses
}

// qlikeLosses returns y/f - ln(y/f) - 1 (Patton 2011). The term ln y is the same for every model, and
// infinite where y is zero. There the mean of y stands in it, which leaves differences of losses as they are.
func qlikeLosses(actual, forecast []float64) []float64 {
	mean := vecmath.Mean(actual)
	losses := make([]float64, len(actual))
	for i, y := range actual {
		f := forecast[i]
		switch {
		case f <= 0 || y < 0:
			losses[i] = math.NaN()
		case y == 0:
			losses[i] = -vecmath.Log1(mean/f) - 1
		default:
			losses[i] = y/f - vecmath.Log1(y/f) - 1
		}
	}
	return losses
}

// rounding is the share of two losses below which their difference says nothing of the models.
const rounding = 1e-10

// differBy reports whether a - b is the given gap at every target, up to rounding.
func differBy(a, b []float64, gap float64) bool {
	var size, largest float64
	for i := range a {
		size = max(size, math.Abs(a[i]), math.Abs(b[i]))
		largest = max(largest, math.Abs(a[i]-b[i]-gap))
	}
	return largest <= rounding*size
}

// differByConstant reports whether a - b has no variance, up to rounding.
func differByConstant(a, b []float64) bool { return differBy(a, b, a[0]-b[0]) }
