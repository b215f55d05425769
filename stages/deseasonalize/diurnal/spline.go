package diurnal

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
)

// naturalSpline returns the natural cubic spline through three or more points, which is straight beyond the outer ones.
func naturalSpline(x, y []float64) func(float64) float64 {
	var spline interp.NaturalCubic
	_ = spline.Fit(x, y) // with rising x its system is diagonally dominant
	return func(at float64) float64 {
		inside := min(max(at, x[0]), x[len(x)-1])
		return spline.Predict(inside) + (at-inside)*spline.PredictDerivative(inside)
	}
}

// smoothed returns the values at x of the f that minimises sum (y - f)^2 plus lambda times its integrated squared curvature. They are
// y - lambda Q g, where (R + lambda Q'Q) g = Q'y: Reinsch's algorithm, in the letters of Green and Silverman (1994).
func smoothed(x, y []float64, lambda float64) ([]float64, error) {
	inner := len(x) - 2
	q := make([][3]float64, inner) // column j of Q, in its rows j to j+2
	differences := mat.NewVecDense(inner, nil)
	for j := range q {
		before := x[j+1] - x[j]
		after := x[j+2] - x[j+1]
		q[j] = [3]float64{1 / before, -1/before - 1/after, 1 / after}
		differences.SetVec(j, q[j][0]*y[j]+q[j][1]*y[j+1]+q[j][2]*y[j+2])
	}
	system := mat.NewSymBandDense(inner, min(2, inner-1), nil)
	for j := range q {
		r := [3]float64{(x[j+2] - x[j]) / 3, (x[j+2] - x[j+1]) / 6, 0}
		for offset := range min(3, inner-j) {
			product := 0.0
			for row := offset; row < 3; row++ {
				product += q[j][row] * q[j+offset][row-offset]
			}
			system.SetSymBand(j, j+offset, r[offset]+lambda*product)
		}
	}
	var factor mat.BandCholesky
	if !factor.Factorize(system) {
		return nil, errors.New("the smoothing spline's equations are singular")
	}
	var curvature mat.VecDense
	if err := factor.SolveVecTo(&curvature, differences); err != nil {
		return nil, err
	}
	values := slices.Clone(y)
	for j := range q {
		for row, weight := range q[j] {
			values[j+row] -= lambda * weight * curvature.AtVec(j)
		}
	}
	return values, nil
}

// bSplines is the basis of the cubic splines with a knot at each inner bound, and no end conditions.
type bSplines struct{ bins }

func (b bSplines) size() int { return b.len() + 3 }

// knot returns a bound, with the outer ones repeated beyond the ends.
func (b bSplines) knot(k int) float64 { return b.bins[min(max(k, 0), b.len())] }

// at returns the four functions that are not zero at a time, and the number of the first, by de Boor's recursion.
func (b bSplines) at(elapsed float64) (first int, values [4]float64) {
	first = b.of(elapsed)
	values[0] = 1
	for degree := 1; degree <= 3; degree++ {
		carried := 0.0
		for j := range degree {
			left := elapsed - b.knot(first+j+1-degree)
			right := b.knot(first+j+1) - elapsed
			share := values[j] / (left + right)
			values[j] = carried + right*share
			carried = left * share
		}
		values[degree] = carried
	}
	return first, values
}

// value returns a combination of the basis at a time.
func (b bSplines) value(coefficients []float64, elapsed float64) float64 {
	first, values := b.at(elapsed)
	sum := 0.0
	for j, value := range values {
		sum += coefficients[first+j] * value
	}
	return sum
}

// regress fits y on the basis.
func (b bSplines) regress(elapsed, y []float64) lsq.Nested {
	return lsq.RegressNested(y, b.size(), func(visit func(from, to int, columns [][]float64)) {
		store := make([]float64, b.size()*lsq.BlockRows)
		columns := make([][]float64, b.size())
		for from := 0; from < len(y); from += lsq.BlockRows {
			block := elapsed[from:min(from+lsq.BlockRows, len(y))]
			clear(store)
			for j := range columns {
				columns[j] = store[j*lsq.BlockRows:][:len(block)]
			}
			for i, at := range block {
				first, values := b.at(at)
				for j, value := range values {
					columns[first+j][i] = value
				}
			}
			visit(from, from+len(block), columns)
		}
	})
}
