package errdist

import "github.com/tickpaper/tickpaper/internal/numeric/vecmath"

// Component is one part of the conditional law of the log residual ln(x/psi). In row i it has
// probability Weights[i], and is the law of ln e moved by Offsets[i]. Nil slices mean 1 and 0.
type Component struct {
	Law              Law
	Weights, Offsets []float64
}

// MeanDensity averages the densities of the log residuals of rows from to to-1 (Hujer, Vuletic and
// Kokot 2002, equation 22), at the points first, first+step and so on. The offsets are binned on
// that grid, so the cost is linear in the rows.
func MeanDensity(components []Component, from, to int, first, step float64, points int) []float64 {
	density := make([]float64, points)
	u, terms := make([]float64, 3*points), NewTerms(3*points)
	for i := range u {
		u[i] = first + float64(i-points)*step
	}
	for _, c := range components {
		c.Law.Evaluate(terms, u)
		vecmath.Exp(terms.Log, terms.Log)
		for i, v := range terms.Log {
			if !(v > 0) { // NaN where the far tail overflows
				terms.Log[i] = 0
			}
		}
		for bin, mass := range c.binned(from, to, step, points) {
			if mass > 0 {
				vecmath.AddScaled(density, density, terms.Log[2*points-bin:][:points], mass)
			}
		}
	}
	return density
}

// binned shares the rows' weights between the offsets -reach*step to reach*step, and drops those beyond.
func (c Component) binned(from, to int, step float64, reach int) []float64 {
	mass := make([]float64, 2*reach+1)
	if c.Weights == nil {
		mass[reach] = 1
		return mass
	}
	for i := from; i < to; i++ {
		if at := c.Offsets[i]/step + float64(reach); at >= 0 && at < float64(2*reach) {
			bin, weight := int(at), c.Weights[i]/float64(to-from)
			mass[bin] += weight * (float64(bin+1) - at)
			mass[bin+1] += weight * (at - float64(bin))
		}
	}
	return mass
}
