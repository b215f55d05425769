package lsq

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// A Solver finds coefficients alone, many times over, by the normal equations of the centred variables.
// Where those would lose over six digits it calls [Regress], its plain twin. The zero value is ready to use.
type Solver struct {
	centred, gram, means []float64
}

// Solve is the Coefficients of [Regress].
func (s *Solver) Solve(y []float64, x [][]float64) ([]float64, error) {
	if len(y) <= len(x) {
		return nil, ErrTooFewRows
	}
	if coefficients := s.solveCentred(y, x); coefficients != nil {
		return coefficients, nil
	}
	fit, err := Regress(y, x)
	return fit.Coefficients, err
}

// solveCentred returns nil if there is no intercept, or the regressors are close to collinear.
func (s *Solver) solveCentred(y []float64, x [][]float64) []float64 {
	const leastShare = 1e-6 // of a variable's sum of squares, after centring and after the earlier variables
	n := float64(len(y))
	if vecmath.Sum(x[0]) != n || vecmath.SumSquares(x[0]) != n { // only ones have both
		return nil
	}
	// The variables are the regressors after the intercept, and then y. The last row of
	// the Cholesky factor L of their cross products is thus inv(L) X'y.
	size := len(x)
	slopes := size - 1
	s.centred = resized(s.centred, size*len(y))
	s.gram = resized(s.gram, size*size)
	s.means = resized(s.means, size)
	variable := func(j int) []float64 { return s.centred[j*len(y):][:len(y)] }
	lower := func(j int) []float64 { return s.gram[j*size:][:size] }
	for j := range size {
		values := y
		if j < slopes {
			values = x[j+1]
		}
		s.means[j] = vecmath.Sum(values) / n
		vecmath.Shift(variable(j), values, -s.means[j])
		row := lower(j)
		for k := range j {
			row[k] = (vecmath.Dot(variable(j), variable(k)) - vecmath.Dot(row[:k], lower(k)[:k])) / lower(k)[k]
		}
		if j == slopes {
			break
		}
		squares := vecmath.SumSquares(variable(j))
		pivot := squares - vecmath.SumSquares(row[:j])
		if !(pivot > leastShare*squares && squares > leastShare*n*s.means[j]*s.means[j]) {
			return nil
		}
		row[j] = math.Sqrt(pivot)
	}
	coefficients := make([]float64, size)
	beta := coefficients[1:]
	for j := slopes - 1; j >= 0; j-- {
		beta[j] = lower(slopes)[j]
		for k := j + 1; k < slopes; k++ {
			beta[j] -= float64(lower(k)[j] * beta[k])
		}
		beta[j] /= lower(j)[j]
	}
	coefficients[0] = s.means[slopes] - vecmath.Dot(beta, s.means[:slopes])
	return coefficients
}

func resized(buffer []float64, n int) []float64 { return slices.Grow(buffer[:0], n)[:n] }

// Predict returns the regressors times their coefficients, on the rows from to to-1.
func Predict(x [][]float64, coefficients []float64, from, to int) []float64 {
	fitted := make([]float64, to-from)
	for j, column := range x {
		vecmath.AddScaled(fitted, fitted, column[from:to], coefficients[j])
	}
	return fitted
}
