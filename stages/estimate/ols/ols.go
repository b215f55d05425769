// Package ols is linear regression, with classical, White and Newey-West standard errors.
package ols

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var errTooFewRows = errors.New("there are no more complete rows than coefficients")

// A regression is a least-squares fit by the decomposition X = QR.
type regression struct {
	coefficients, residuals []float64
	// influence holds the rows of inv(X'X) X' = inv(R) Q'. Every covariance is a quadratic form in them.
	influence [][]float64
}

// regress fits y on the columns x. It uses Gram-Schmidt, done twice for accuracy: gonum's QR forms an n by n matrix.
func regress(y []float64, x [][]float64, names []string) (regression, error) {
	const collinear = 1e-10 // the share of a regressor's norm that the earlier ones must leave
	n, k := len(y), len(x)
	if n <= k {
		return regression{}, errTooFewRows
	}
	q, r := mat.NewDense(k, n, nil), mat.NewTriDense(k, mat.Upper, nil)
	for j := range x {
		column := q.RawRowView(j)
		copy(column, x[j])
		for i, projection := range orthogonalise(column, q, j) {
			r.SetTri(i, j, projection)
		}
		norm := floats.Norm(column, 2)
		if norm <= collinear*floats.Norm(x[j], 2) {
			return regression{}, fmt.Errorf("%s is zero or a linear combination of the regressors before it", names[j])
		}
		r.SetTri(j, j, norm)
		floats.Scale(1/norm, column)
	}
	fit := regression{coefficients: make([]float64, k), residuals: append([]float64(nil), y...), influence: make([][]float64, k)}
	projections := orthogonalise(fit.residuals, q, k)
	for j := k - 1; j >= 0; j-- { // back substitution
		fit.coefficients[j], fit.influence[j] = projections[j], q.RawRowView(j)
		for i := j + 1; i < k; i++ {
			fit.coefficients[j] -= r.At(j, i) * fit.coefficients[i]
			floats.AddScaled(fit.influence[j], -r.At(j, i), fit.influence[i])
		}
		fit.coefficients[j] /= r.At(j, j)
		floats.Scale(1/r.At(j, j), fit.influence[j])
	}
	return fit, nil
}

// orthogonalise removes from v its projections on the first rows of q, and returns them.
func orthogonalise(v []float64, q *mat.Dense, rows int) []float64 {
	projections := make([]float64, rows)
	for range 2 {
		for i := range rows {
			projection := floats.Dot(q.RawRowView(i), v)
			floats.AddScaled(v, -projection, q.RawRowView(i))
			projections[i] += projection
		}
	}
	return projections
}

func (f regression) sumOfSquares() float64 { return floats.Dot(f.residuals, f.residuals) }
func (f regression) freedom() float64      { return float64(len(f.residuals) - len(f.coefficients)) }

func (f regression) classicalSE(j int) float64 {
	return math.Sqrt(f.sumOfSquares()/f.freedom()) * floats.Norm(f.influence[j], 2)
}

// robustSE is the estimator of Newey and West (1987), and with no lags that of White (1980).
func (f regression) robustSE(j, lags int) float64 {
	n := len(f.residuals)
	scores := floats.MulTo(make([]float64, n), f.influence[j], f.residuals)
	variance := floats.Dot(scores, scores)
	for lag := 1; lag <= min(lags, n-1); lag++ {
		variance += 2 * (1 - float64(lag)/float64(lags+1)) * floats.Dot(scores[lag:], scores[:n-lag])
	}
	return math.Sqrt(max(variance, 0))
}

// automaticLags is the rule of Newey and West (1994) for Bartlett weights.
func automaticLags(n int) int { return int(4 * math.Pow(float64(n)/100, 2.0/9)) }

func (f regression) durbinWatson() float64 {
	distance := floats.Distance(f.residuals[1:], f.residuals[:len(f.residuals)-1], 2)
	return distance * distance / f.sumOfSquares()
}
