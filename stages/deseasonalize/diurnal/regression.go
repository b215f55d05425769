package diurnal

import (
	"context"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// basis is 1, t, ..., t^degree, then cos(2 pi q t) and sin(2 pi q t) for q = 1 to
// order, where t is the fraction of the day. Lower orders are its leading columns.
type basis struct{ degree, order int }

func (b basis) size() int { return 1 + b.degree + 2*b.order }

// blocks calls visit with the basis's columns on successive blocks of t, so that
// memory does not grow with the sample. Visit may overwrite them.
func (b basis) blocks(t []float64, visit func(from, to int, columns [][]float64)) {
	store, columns := make([]float64, b.size()*lsq.BlockRows), make([][]float64, b.size())
	for from := 0; from < len(t); from += lsq.BlockRows {
		block := t[from:min(from+lsq.BlockRows, len(t))]
		for j := range columns {
			columns[j] = store[j*lsq.BlockRows:][:len(block)]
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

// regress fits y on the basis at t.
func (b basis) regress(t, y []float64) lsq.Nested {
	return lsq.RegressNested(y, b.size(), func(visit func(from, to int, columns [][]float64)) { b.blocks(t, visit) })
}

// crossValidation returns the mean squared leave-one-out error of orders 1 to b.order, or NaN for one that is not identified.
func (b basis) crossValidation(ctx context.Context, t, y []float64) []float64 {
	sizes := make([]int, b.order)
	for q := range sizes {
		sizes[q] = basis{b.degree, q + 1}.size()
	}
	return b.regress(t, y).CrossValidation(ctx, sizes)
}
