// Package lsq is linear least squares, with classical and robust standard errors.
package lsq

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
)

// ErrTooFewRows says that no degree of freedom is left.
var ErrTooFewRows = errors.New("there are no more complete rows than coefficients")

// CollinearError gives the first regressor that adds nothing to those before it.
type CollinearError struct{ Column int }

func (e *CollinearError) Error() string {
	return fmt.Sprintf("regressor %d is zero or a linear combination of those before it", e.Column+1)
}

// What is left of a variable counts as nothing below the sum of these shares of its norms.
const (
	collinear = 1e-10   // of a regressor about its mean
	exact     = 1e-12   // of y about its mean
	rounding  = 0x1p-50 // of the numbers as stored
)

// A Fit is a regression of y on the columns of X.
type Fit struct {
	Coefficients, Residuals []float64
	// Influence holds the rows of inv(X'X) X', each observation's weight in a coefficient.
	// Every covariance is a quadratic form in them.
	Influence [][]float64
	// Exact says that only rounding was left of y. The residuals are then 0, and the standard errors NaN.
	Exact bool
	// Absorbed counts the fixed effects, which use up degrees of freedom as coefficients do.
	Absorbed int
}

// Regress fits y on the columns x, by Householder's decomposition. All values must be finite.
// Put an intercept's column of ones first: the other variables are then centred, so that an
// offset far above their spread costs no accuracy.
func Regress(y []float64, x [][]float64) (Fit, error) {
	if len(y) <= len(x) {
		return Fit{}, ErrTooFewRows
	}
	intercept := !slices.ContainsFunc(x[0], func(value float64) bool { return value != 1 })
	q := blas64.General{Rows: len(x), Cols: len(y), Stride: len(y), Data: slices.Concat(x...)}
	rows := slices.Collect(slices.Chunk(q.Data, len(y)))
	means := make([]float64, len(x))
	fit := Fit{Residuals: slices.Clone(y)}
	var meanY float64
	if intercept {
		meanY = centre(fit.Residuals)
		for j := 1; j < len(x); j++ {
			means[j] = centre(rows[j])
		}
	}
	lower := decompose(q)
	for j, row := range lower {
		if math.Abs(row[j]) <= collinear*floats.Norm(row, 2)+rounding*floats.Norm(x[j], 2) {
			return Fit{}, &CollinearError{Column: j}
		}
	}
	noise := exact*floats.Norm(fit.Residuals, 2) + rounding*floats.Norm(y, 2)
	fit.solve(lower, rows)
	for j := 1; intercept && j < len(x); j++ { // back to the variables as given
		fit.Coefficients[0] -= float64(means[j] * fit.Coefficients[j])
		floats.AddScaled(fit.Influence[0], -means[j], fit.Influence[j])
	}
	fit.Coefficients[0] += meanY
	for j, column := range x {
		noise += rounding * math.Abs(fit.Coefficients[j]) * floats.Norm(column, 2)
	}
	fit.Exact = floats.Norm(fit.Residuals, 2) <= noise
	if fit.Exact {
		clear(fit.Residuals)
	}
	return fit, nil
}

// centre takes the mean from x, and returns it.
func centre(x []float64) float64 {
	mean := stats.Describe(x).Mean
	floats.AddConst(-mean, x)
	return mean
}

// decompose writes X' as LQ, with orthonormal rows in Q. It returns the rows of L, and leaves Q in place of X'.
func decompose(a blas64.General) (lower [][]float64) {
	scales := make([]float64, a.Rows)
	work := make([]float64, a.Rows)
	lapack64.Gelqf(a, scales, work, len(work))
	for j := range a.Rows {
		lower = append(lower, slices.Clone(a.Data[j*a.Stride:][:j+1]))
	}
	lapack64.Orglq(a, scales, work, len(work))
	return lower
}

// solve projects y, which the residuals hold, on the rows of Q, and substitutes backwards through L'.
// The rows of Q become the influence.
func (f *Fit) solve(lower, q [][]float64) {
	f.Coefficients = make([]float64, len(q))
	for range 2 { // the second pass takes out the rounding of the first
		for j, row := range q {
			projection := floats.Dot(row, f.Residuals)
			floats.AddScaled(f.Residuals, -projection, row)
			f.Coefficients[j] += projection
		}
	}
	f.Influence = q
	for j := len(q) - 1; j >= 0; j-- {
		for i := j + 1; i < len(q); i++ {
			f.Coefficients[j] -= float64(lower[i][j] * f.Coefficients[i])
			floats.AddScaled(f.Influence[j], -lower[i][j], f.Influence[i])
		}
		f.Coefficients[j] /= lower[j][j]
		floats.Scale(1/lower[j][j], f.Influence[j])
	}
}

// SumOfSquares is that of the residuals.
func (f Fit) SumOfSquares() float64 { return floats.Dot(f.Residuals, f.Residuals) }

// Freedom is n - k.
func (f Fit) Freedom() float64 { return float64(len(f.Residuals) - len(f.Coefficients) - f.Absorbed) }

// DurbinWatson is the statistic for first-order correlation of the residuals.
func (f Fit) DurbinWatson() float64 {
	distance := floats.Distance(f.Residuals[1:], f.Residuals[:len(f.Residuals)-1], 2)
	return distance * distance / f.SumOfSquares()
}
