// Package lagrange holds the Lagrange multiplier tests of a linear ACD model by Meitz and Teräsvirta (2006).
package lagrange

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// acd is a fitted linear ACD(p, q) model.
type acd struct {
	x, psi     []float64
	p          int
	beta       []float64
	regressors [][]float64
	startUp    []bool // the row's psi was set, and does not follow from earlier rows
}

// derivative returns that of ln psi in the weight of a term of the mean equation.
func (m acd) derivative(term func(i int) float64) []float64 {
	d := make([]float64, len(m.x))
	for i := range d {
		if m.startUp[i] {
			continue
		}
		d[i] = term(i)
		for j, beta := range m.beta {
			d[i] += beta * d[i-1-j]
		}
	}
	vecmath.Div(d, d, m.psi)
	return d
}

// weights returns the derivatives in omega, the alphas and the betas, with each term times a factor.
func (m acd) weights(factor func(i int) float64) [][]float64 {
	columns := [][]float64{m.derivative(factor)}
	for lag := 1; lag <= m.p; lag++ {
		columns = append(columns, m.derivative(func(i int) float64 { return factor(i) * m.x[i-lag] }))
	}
	for lag := 1; lag <= len(m.beta); lag++ {
		columns = append(columns, m.derivative(func(i int) float64 { return factor(i) * m.psi[i-lag] }))
	}
	return columns
}

// null returns the derivatives in the model's own parameters.
func (m acd) null() [][]float64 {
	columns := m.weights(func(int) float64 { return 1 })
	for _, z := range m.regressors {
		columns = append(columns, m.derivative(func(i int) float64 { return z[i] }))
	}
	return columns
}

// remaining is the alternative that the errors follow an ACD of their own: their lags up to an order.
func (m acd) remaining(order int) [][]float64 {
	columns := make([][]float64, order)
	for l := range columns {
		columns[l] = make([]float64, len(m.x))
		for i := order; i < len(m.x); i++ {
			columns[l][i] = m.x[i-1-l] / m.psi[i-1-l]
		}
	}
	return columns
}

// smoothTransition is the alternative that omega and the alphas move with the lagged log durations,
// expanded in their powers up to an order.
func (m acd) smoothTransition(order int) [][]float64 {
	logX := make([]float64, len(m.x))
	vecmath.Log(logX, m.x)
	var columns [][]float64
	for _, power := range powers(logX, order) {
		for lag := 1; lag <= m.p; lag++ {
			columns = append(columns,
				m.derivative(func(i int) float64 { return power[i-lag] }),
				m.derivative(func(i int) float64 { return power[i-lag] * m.x[i-lag] }))
		}
	}
	return columns
}

// timeVarying is the alternative that all weights move with the time at which the last duration ended,
// expanded in its powers up to an order.
func (m acd) timeVarying(times []float64, order int) [][]float64 {
	var columns [][]float64
	for _, power := range powers(times, order) {
		columns = append(columns, m.weights(func(i int) float64 { return power[i-1] })...)
	}
	return columns
}

// powers returns the first powers of a variable about its mean. The tests do not depend on its origin.
func powers(v []float64, order int) [][]float64 {
	centred := make([]float64, len(v))
	vecmath.Shift(centred, v, -vecmath.Mean(v))
	all := [][]float64{centred}
	for len(all) < order {
		next := make([]float64, len(v))
		vecmath.Mul(next, all[len(all)-1], centred)
		all = append(all, next)
	}
	return all
}

// multiplier tests that the alternative's columns do not explain u = x/psi - 1. The ordinary statistic is
// n times the uncentred R-squared. The robust one (Wooldridge 1991) lets the errors' variance change.
// Both first take out what the null's columns explain, which is nothing at the exponential estimates,
// so that they also hold at those of another distribution.
func multiplier(u []float64, null, alternative [][]float64) (ordinary, robust stats.Test, err error) {
	restricted, err := lsq.Regress(u, null)
	if err != nil {
		return ordinary, robust, err
	}
	full, err := lsq.Regress(u, slices.Concat(null, alternative))
	if err != nil {
		return ordinary, robust, err
	}
	scores := make([][]float64, len(alternative))
	for k, column := range alternative {
		partial, _ := lsq.Regress(column, null) // these regressors have just served
		scores[k] = partial.Residuals
		vecmath.Mul(scores[k], scores[k], u)
	}
	ones, err := lsq.Regress(slices.Repeat([]float64{1}, len(u)), scores)
	if err != nil {
		return ordinary, robust, err
	}
	n := float64(len(u))
	ordinary = stats.ChiSquare(n*max(1-full.SumOfSquares()/restricted.SumOfSquares(), 0), len(alternative))
	robust = stats.ChiSquare(max(n-ones.SumOfSquares(), 0), len(alternative))
	return ordinary, robust, nil
}
