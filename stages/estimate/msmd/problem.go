package msmd

import (
	"github.com/tickpaper/tickpaper/internal/numeric/mle"
)

// The range of the estimates. The bound on gamma is the paper's (section 5.2.2). The
// others keep the filter's probabilities within floating point.
var (
	lowest  = Model{Kbar: 1, M0: 1, Lambda: 1, Gamma: 1e-6, B: 1}
	highest = Model{Kbar: 1, M0: 1.99, Lambda: 1, Gamma: 0.999, B: 1000}
)

// parameters describes the coordinates under the names of what they stand for.
func parameters(kbar int) []mle.Parameter {
	low, high := lowest.point(), highest.point()
	p := []mle.Parameter{
		spread:  mle.Between("m0", low[spread], high[spread]),
		centre:  mle.Free("lambda"),
		fastest: mle.Between("gamma", low[fastest], high[fastest]),
		spacing: mle.Between("b", low[spacing], high[spacing]),
	}
	for i, step := range (point{spread: 0.2, centre: 0.5, fastest: 1, spacing: 0.5}) {
		p[i].MaxStep = step
	}
	p[spacing].Fixed = kbar == 1 // one component has no neighbour
	return p
}

func (f *filter) problem() mle.Problem {
	return mle.Problem{Parameters: parameters(f.kbar), LogLik: func(theta, gradient []float64) float64 {
		logLik, g := f.logLik(point(theta)), f.gradient()
		copy(gradient, g[:])
		return logLik
	}}
}

func vectors(count, length int) [][]float64 {
	all := make([][]float64, count)
	for i := range all {
		all[i] = make([]float64, length)
	}
	return all
}
