package acd

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// centred returns the model with the mean of the first n rows taken off each regressor that lies far
// from zero, where it could hardly be told from omega. The origins are nil if none was moved.
// An omega that is fixed cannot absorb them. One that is bounded loses its bound, which holds at the regressors' own origins.
func (m Model) centred(n int) (centred Model, origins []float64) {
	parameters := m.parameters()
	for regime := range m.regimes() {
		if parameters[regime*m.width()].Fixed {
			return m, nil
		}
	}
	m.Regressors = slices.Clone(m.Regressors)
	for k, z := range m.Regressors {
		moments := stats.Describe(z.Values[:n])
		if math.Abs(moments.Mean) < 10*math.Sqrt(moments.Variance) {
			continue
		}
		if origins == nil {
			origins = make([]float64, len(m.Regressors))
		}
		origins[k] = moments.Mean
		m.freeOmega = true
		m.Regressors[k].Values = make([]float64, n)
		vecmath.Shift(m.Regressors[k].Values, z.Values[:n], -moments.Mean)
	}
	return m, origins
}

// uncentre moves each omega and its standard errors back to the regressors' own origins.
func (r *Result) uncentre(origins, ordinary, robust []float64) {
	for regime := range r.Model.regimes() {
		omega := regime * r.Model.width()
		gradient := make([]float64, len(r.Values))
		gradient[omega] = 1
		vecmath.Scale(r.Model.split(gradient).slopes, origins, -1)
		r.Values[omega] = vecmath.Dot(gradient, r.Values)
		r.SE[omega] = mle.DeltaError(ordinary, gradient)
		r.RobustSE[omega] = mle.DeltaError(robust, gradient)
	}
}

// breaksOmegasBound reports whether an omega is negative where Positive forbids it.
func (r *Result) breaksOmegasBound() bool {
	parameters := r.Model.parameters()
	for regime := range r.Model.regimes() {
		omega := regime * r.Model.width()
		if r.Values[omega] < parameters[omega].Lower {
			return true
		}
	}
	return false
}
