// Package probit holds the stage that fits a probit model.
package probit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// model is P(sign = 1) = Phi(index), with an index linear in the columns.
type model struct {
	parameters []mle.Parameter
	columns    [][]float64
	sign       []float64  // 1 or -1
	toGiven    *mat.Dense // takes coefficients of the columns to those of the regressors

	// At the latest parameters: each row's index, and the first and minus the second derivative of its log-likelihood.
	index, slope, curvature []float64
}

// newModel adds an intercept to the regressors, and standardises them so that their origin and units do not matter.
func newModel(names []string, regressors [][]float64, sign []float64) *model {
	n, k := len(sign), len(names)+1
	m := &model{
		parameters: []mle.Parameter{mle.Free("intercept")},
		columns:    [][]float64{slices.Repeat([]float64{1}, n)},
		sign:       sign,
		toGiven:    mat.NewDense(k, k, nil),
		index:      make([]float64, n),
		slope:      make([]float64, n),
		curvature:  make([]float64, n),
	}
	m.toGiven.Set(0, 0, 1)
	for j, x := range regressors {
		moments := stats.Describe(x)
		sd := cmp.Or(moments.SD, 1)
		column := make([]float64, n)
		for i, value := range x {
			column[i] = (value - moments.Mean) / sd
		}
		m.parameters = append(m.parameters, mle.Free(names[j]))
		m.columns = append(m.columns, column)
		m.toGiven.Set(0, j+1, -moments.Mean/sd)
		m.toGiven.Set(j+1, j+1, 1/sd)
	}
	return m
}

// coefficients turns those of the standardised columns into those of the regressors as given.
func (m *model) coefficients(beta []float64) []float64 {
	given := make([]float64, len(beta))
	for j := range given {
		given[j] = vecmath.Dot(m.toGiven.RawRowView(j), beta)
	}
	return given
}

// standardErrors are those of m.coefficients, from the covariance of its argument.
func (m *model) standardErrors(covariance []float64) []float64 {
	k := len(m.columns)
	var given mat.Dense
	given.Product(m.toGiven, mat.NewDense(k, k, covariance), m.toGiven.T())
	return mle.StandardErrors(given.RawMatrix().Data)
}

func (m *model) combine(dst, weights []float64) {
	clear(dst)
	for k, column := range m.columns {
		vecmath.AddScaled(dst, dst, column, weights[k])
	}
}

// mills returns ln Phi(z) and phi(z)/Phi(z).
func mills(z float64) (logCDF, ratio float64) {
	logCDF = stats.LogNormalCDF(z)
	return logCDF, math.Exp(-z*z/2-logCDF) / math.Sqrt(2*math.Pi)
}

func (m *model) logLik(beta, gradient []float64) float64 {
	m.combine(m.index, beta)
	total := 0.0
	for i, sign := range m.sign {
		z := sign * m.index[i]
		logCDF, ratio := mills(z)
		total += logCDF
		m.slope[i] = sign * ratio
		m.curvature[i] = ratio * (ratio + z)
	}
	for k, column := range m.columns {
		gradient[k] = vecmath.Dot(column, m.slope)
	}
	return total
}

// products returns X' diag(weights) X.
func (m *model) products(weights []float64) []float64 {
	k := len(m.columns)
	matrix := make([]float64, k*k)
	for a := range k {
		for b := range a + 1 {
			matrix[a*k+b] = vecmath.Dot3(m.columns[a], m.columns[b], weights)
			matrix[b*k+a] = matrix[a*k+b]
		}
	}
	return matrix
}

// checkRank names the first column that the earlier ones explain.
func (m *model) checkRank() error {
	vecmath.Fill(m.curvature, 1)
	moments, included := m.products(m.curvature), make([]mle.Parameter, len(m.columns))
	for k := range included {
		included[k].Fixed = true
	}
	for k := range included {
		included[k].Fixed = false
		if _, err := mle.Invert(moments, included); err != nil {
			return fmt.Errorf("regressor %s is constant or a combination of those before it; leave it out", m.parameters[k].Name)
		}
	}
	return nil
}

// fit maximises the likelihood, and returns the ordinary and robust standard errors too.
// The ordinary ones come from Fisher's information if expected is set, or else from the Hessian.
func (m *model) fit(ctx context.Context, expected bool) (r mle.Result, se, robustSE []float64, err error) {
	if err = m.checkRank(); err != nil {
		return r, nil, nil, err
	}
	r, err = mle.Maximize(mle.Problem{
		Parameters: m.parameters, LogLik: m.logLik, Exact: true,
		Information: func(_, info []float64) { copy(info, m.products(m.curvature)) },
	}, make([]float64, len(m.columns)), mle.Options{Context: ctx, Tolerance: 1e-12})
	if err != nil {
		return r, nil, nil, err
	}
	m.logLik(r.Theta, r.Gradient)
	r.Theta = m.coefficients(r.Theta)
	covariance, singular := mle.Invert(m.products(m.curvature), m.parameters)
	if singular != nil || m.stillMoves(covariance, r.Gradient) {
		r.Converged = false
		r.Reason = "the regressors predict some outcomes perfectly, so no maximum exists"
		none := slices.Repeat([]float64{math.NaN()}, len(m.columns))
		return r, none, none, nil
	}
	weights := make([]float64, len(m.sign))
	vecmath.Mul(weights, m.slope, m.slope)
	robustSE = m.standardErrors(mle.Sandwich(covariance, m.products(weights)))
	if expected {
		for i, z := range m.index {
			_, up := mills(z)
			_, down := mills(-z)
			weights[i] = up * down
		}
		covariance, _ = mle.Invert(m.products(weights), m.parameters)
	}
	return r, m.standardErrors(covariance), robustSE, nil
}

// stillMoves reports whether another Newton step would move some index. Under separation the
// likelihood levels off while the steps stay long.
func (m *model) stillMoves(covariance, gradient []float64) bool {
	k := len(gradient)
	step, move := make([]float64, k), make([]float64, len(m.sign))
	for a := range step {
		step[a] = vecmath.Dot(covariance[a*k:(a+1)*k], gradient)
	}
	m.combine(move, step)
	for _, change := range move {
		if math.Abs(change) > 0.01 {
			return true
		}
	}
	return false
}

// goodness compares a fit with the model that has only a constant.
type goodness struct {
	nullLogLik                               float64
	ratio                                    stats.Test
	mcKelveyZavoina, aldrichNelson, mcFadden float64
}

func (m *model) goodness(logLik float64) goodness {
	n := float64(len(m.sign))
	share := (1 + vecmath.Mean(m.sign)) / 2
	null := n * (share*math.Log(share) + (1-share)*math.Log(1-share))
	ratio := max(2*(logLik-null), 0)
	explained := stats.Describe(m.index).Variance * (n - 1)
	return goodness{
		nullLogLik: null, ratio: stats.ChiSquare(ratio, len(m.columns)-1),
		mcKelveyZavoina: explained / (explained + n), aldrichNelson: ratio / (ratio + n), mcFadden: 1 - logLik/null,
	}
}
