package lsq

import (
	"context"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// BlockRows is the most rows in a block of a [Design].
const BlockRows = 256

// A Design makes the regressors block by block, so that memory does not grow with rows times columns.
// It calls visit with the columns on the rows from to to-1, in order. Visit may overwrite them.
type Design func(visit func(from, to int, columns [][]float64))

// Nested is least squares on a long, well-scaled design, by the Cholesky factor L of X'X. The leading
// rows of L are the factor of the leading columns, so it also serves every regression on those.
// [Regress] is its plain twin.
type Nested struct {
	design Design
	y      []float64
	// lower is L, as far as the columns are independent, and rotated is inv(L) X'y.
	lower   [][]float64
	rotated []float64
}

// independent is the least share of a column's sum of squares that the earlier ones must leave.
const independent = 1e-12

// RegressNested fits y on a design with the given number of columns.
func RegressNested(y []float64, size int, design Design) Nested {
	gram := make([][]float64, size)
	for j := range gram {
		gram[j] = make([]float64, j+1)
	}
	moment := make([]float64, size)
	design(func(from, to int, columns [][]float64) {
		for j, column := range columns {
			moment[j] += vecmath.Dot(column, y[from:to])
			for k := range gram[j] {
				gram[j][k] += vecmath.Dot(column, columns[k])
			}
		}
	})
	r := Nested{design: design, y: y}
	for j, row := range gram {
		for k := range j {
			row[k] = (row[k] - vecmath.Dot(row[:k], gram[k][:k])) / gram[k][k]
		}
		pivot := row[j] - vecmath.SumSquares(row[:j])
		if !(pivot > independent*row[j]) {
			break
		}
		row[j] = math.Sqrt(pivot)
		r.lower = gram[:j+1]
		r.rotated = append(r.rotated, (moment[j]-vecmath.Dot(row[:j], r.rotated))/row[j])
	}
	return r
}

// Identified reports whether the sample determines the coefficients of so many leading columns.
func (r Nested) Identified(size int) bool { return size <= len(r.lower) && size < len(r.y) }

// orthonormalise turns a block of X into that of X inv(L)'.
func (r Nested) orthonormalise(columns [][]float64) {
	for j, row := range r.lower {
		for k, weight := range row[:j] {
			vecmath.AddScaled(columns[j], columns[j], columns[k], -weight)
		}
		vecmath.Scale(columns[j], columns[j], 1/row[j])
	}
}

// Estimates returns the coefficients and White's standard errors, which are NaN if the fit is exact.
func (r Nested) Estimates() (value, se []float64) {
	n := len(r.lower)
	value = slices.Clone(r.rotated)
	for j := n - 1; j >= 0; j-- {
		for k := j + 1; k < n; k++ {
			value[j] -= float64(r.lower[k][j] * value[k])
		}
		value[j] /= r.lower[j][j]
	}
	se = make([]float64, n)
	store := make([]float64, 2*BlockRows)
	var unexplained float64
	r.design(func(from, to int, columns [][]float64) {
		residual, scratch := store[:to-from], store[BlockRows:][:to-from]
		clear(residual)
		for j := range n {
			vecmath.AddScaled(residual, residual, columns[j], value[j])
		}
		vecmath.Sub(residual, r.y[from:to], residual)
		unexplained += vecmath.SumSquares(residual)
		r.orthonormalise(columns)
		for j := n - 1; j >= 0; j-- { // on to X inv(X'X), each row's weight in each coefficient
			for k := j + 1; k < n; k++ {
				vecmath.AddScaled(columns[j], columns[j], columns[k], -r.lower[k][j])
			}
			vecmath.Scale(columns[j], columns[j], 1/r.lower[j][j])
			vecmath.Mul(scratch, columns[j], residual)
			se[j] += vecmath.SumSquares(scratch)
		}
	})
	vecmath.Sqrt(se, se)
	const exactSquares = 1e-18 // normal equations leave more rounding than Regress does
	if unexplained <= exactSquares*vecmath.SumSquares(r.y) {
		vecmath.Fill(se, math.NaN())
	}
	return value, se
}

// CrossValidation returns the mean squared leave-one-out error of the regression on each of the given
// numbers of leading columns, or NaN for one that is not identified. That error is e/(1 - h), with h the
// diagonal of the hat matrix, to which each orthonormal column adds its square.
func (r Nested) CrossValidation(ctx context.Context, sizes []int) []float64 {
	scores := make([]float64, len(sizes))
	store := make([]float64, 3*BlockRows)
	r.design(func(from, to int, columns [][]float64) {
		if ctx.Err() != nil {
			return
		}
		residual, room, scratch := store[:to-from], store[BlockRows:][:to-from], store[2*BlockRows:][:to-from]
		copy(residual, r.y[from:to])
		vecmath.Fill(room, 1)
		r.orthonormalise(columns)
		for j, weight := range r.rotated {
			vecmath.AddScaled(residual, residual, columns[j], -weight)
			vecmath.Mul(scratch, columns[j], columns[j])
			vecmath.Sub(room, room, scratch)
			if i := slices.Index(sizes, j+1); i >= 0 {
				vecmath.Div(scratch, residual, room)
				scores[i] += vecmath.SumSquares(scratch) / float64(len(r.y))
			}
		}
	})
	for i, size := range sizes {
		if !r.Identified(size) || math.IsInf(scores[i], 0) {
			scores[i] = math.NaN()
		}
	}
	return scores
}
