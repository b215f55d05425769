package diurnal

import (
	"context"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// basis is 1, t, ..., t^degree, then cos(2 pi q t) and sin(2 pi q t) for q = 1 to
// order, where t is the fraction of the day. Lower orders are its leading columns.
type basis struct{ degree, order int }

func (b basis) size() int { return 1 + b.degree + 2*b.order }

const blockRows = 256

// blocks calls visit with the basis's columns on successive blocks of t, so that
// memory does not grow with the sample. Visit may overwrite them.
func (b basis) blocks(t []float64, visit func(from, to int, columns [][]float64)) {
	store, columns := make([]float64, b.size()*blockRows), make([][]float64, b.size())
	for from := 0; from < len(t); from += blockRows {
		block := t[from:min(from+blockRows, len(t))]
		for j := range columns {
			columns[j] = store[j*blockRows:][:len(block)]
		}
		vecmath.Fill(columns[0], 1)
		for p := 1; p <= b.degree; p++ {
			vecmath.Mul(columns[p], columns[p-1], block)
		}
		waves := columns[1+b.degree:]
		for i := 0; i < len(block) && b.order > 0; i++ {
			waves[1][i], waves[0][i] = math.Sincos(2 * math.Pi * block[i])
		}
		for j := 2; j < len(waves); j += 2 {
			for i := range block {
				cos, sin := waves[j-2][i], waves[j-1][i]
				waves[j][i] = float64(cos*waves[0][i]) - float64(sin*waves[1][i])
				waves[j+1][i] = float64(sin*waves[0][i]) + float64(cos*waves[1][i])
			}
		}
		visit(from, from+len(block), columns)
	}
}

// values returns a combination of the basis's columns at t.
func (b basis) values(coefficients, t []float64) []float64 {
	out := make([]float64, len(t))
	b.blocks(t, func(from, to int, columns [][]float64) {
		for j, column := range columns {
			vecmath.AddScaled(out[from:to], out[from:to], column, coefficients[j])
		}
	})
	return out
}

// regression is least squares of y on a basis, by the Cholesky factor L of X'X. The
// leading rows of L are those of every smaller order, so one factor serves them all.
type regression struct {
	basis
	t, y []float64
	// lower is L, as far as the columns are independent, and rotated is inv(L) X'y.
	lower   [][]float64
	rotated []float64
}

// independent is the least share of a column's sum of squares that the earlier ones must leave.
const independent = 1e-12

func regress(b basis, t, y []float64) regression {
	gram, moment := make([][]float64, b.size()), make([]float64, b.size())
	for j := range gram {
		gram[j] = make([]float64, j+1)
	}
	b.blocks(t, func(from, to int, columns [][]float64) {
		for j, column := range columns {
			moment[j] += vecmath.Dot(column, y[from:to])
			for k := range gram[j] {
				gram[j][k] += vecmath.Dot(column, columns[k])
			}
		}
	})
	r := regression{basis: b, t: t, y: y}
	for j, row := range gram {
		for k := range j {
			row[k] = (row[k] - vecmath.Dot(row[:k], gram[k][:k])) / gram[k][k]
		}
		pivot := row[j] - vecmath.SumSquares(row[:j])
		if !(pivot > independent*row[j]) {
			break
		}
		row[j] = math.Sqrt(pivot)
		r.lower, r.rotated = gram[:j+1], append(r.rotated, (moment[j]-vecmath.Dot(row[:j], r.rotated))/row[j])
	}
	return r
}

// identified reports whether the sample determines all coefficients.
func (r regression) identified() bool { return len(r.lower) == r.size() && len(r.y) > r.size() }

// orthonormalise turns a block of X into that of X inv(L)'.
func (r regression) orthonormalise(columns [][]float64) {
	for j, row := range r.lower {
		for k, weight := range row[:j] {
			vecmath.AddScaled(columns[j], columns[j], columns[k], -weight)
		}
		vecmath.Scale(columns[j], columns[j], 1/row[j])
	}
}

// estimates returns the coefficients and White's standard errors.
func (r regression) estimates() (value, se []float64) {
	n := len(r.lower)
	value, se = make([]float64, n), make([]float64, n)
	for j := n - 1; j >= 0; j-- {
		value[j] = r.rotated[j]
		for k := j + 1; k < n; k++ {
			value[j] -= float64(r.lower[k][j] * value[k])
		}
		value[j] /= r.lower[j][j]
	}
	residual, scratch := r.values(value, r.t), make([]float64, blockRows)
	vecmath.Sub(residual, r.y, residual)
	r.blocks(r.t, func(from, to int, columns [][]float64) {
		r.orthonormalise(columns)
		for j := n - 1; j >= 0; j-- { // on to X inv(X'X), each row's weight in each coefficient
			for k := j + 1; k < n; k++ {
				vecmath.AddScaled(columns[j], columns[j], columns[k], -r.lower[k][j])
			}
			vecmath.Scale(columns[j], columns[j], 1/r.lower[j][j])
			vecmath.Mul(scratch[:to-from], columns[j], residual[from:to])
			se[j] += vecmath.SumSquares(scratch[:to-from])
		}
	})
	vecmath.Sqrt(se, se)
	return value, se
}

// crossValidation returns the mean squared leave-one-out error of orders 1 to
// r.order, or NaN for one that is not identified. That error is e/(1 - h), with h the
// diagonal of the hat matrix, to which each orthonormal column adds its square.
func (r regression) crossValidation(ctx context.Context) []float64 {
	scores := make([]float64, r.order)
	store := make([]float64, 3*blockRows)
	r.blocks(r.t, func(from, to int, columns [][]float64) {
		if ctx.Err() != nil {
			return
		}
		residual, room, scratch := store[:to-from], store[blockRows:][:to-from], store[2*blockRows:][:to-from]
		copy(residual, r.y[from:to])
		vecmath.Fill(room, 1)
		r.orthonormalise(columns)
		for j, weight := range r.rotated {
			vecmath.AddScaled(residual, residual, columns[j], -weight)
			vecmath.Mul(scratch, columns[j], columns[j])
			vecmath.Sub(room, room, scratch)
			if waves := j - r.degree; waves > 0 && waves%2 == 0 {
				vecmath.Div(scratch, residual, room)
				scores[waves/2-1] += vecmath.SumSquares(scratch) / float64(len(r.y))
			}
		}
	})
	for q := range scores {
		if size := (basis{r.degree, q + 1}).size(); size > len(r.lower) || size >= len(r.y) || math.IsInf(scores[q], 0) {
			scores[q] = math.NaN()
		}
	}
	return scores
}
