package rng

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Gamma returns a gamma draw with the given shape and scale 1, by the method of
// Marsaglia and Tsang (2000). It returns NaN unless the shape is positive and finite.
func (r *Rand) Gamma(shape float64) float64 {
	if !(shape > 0 && shape <= math.MaxFloat64) {
		return math.NaN()
	}
	if shape < 1 {
		return r.Gamma(shape+1) * vecmath.Exp1(-r.Exp()/shape)
	}
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		x := r.Normal()
		root := math.FMA(c, x, 1)
		if root <= 0 {
			continue
		}
		v, x2, u := float64(root*root*root), x*x, r.Uniform()
		if u < math.FMA(-0.0331*x2, x2, 1) || vecmath.Log1(u) < math.FMA(d, 1-v+vecmath.Log1(v), x2/2) {
			return d * v
		}
	}
}
