package covariance

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// gridEstimators work on each asset's returns between the points of one calendar grid.
var gridEstimators = map[string]func(returns [][]float64) matrix{
	"cov":              crossProducts,
	"bipower":          bipower,
	"threshold":        threshold,
	"semicov_positive": func(returns [][]float64) matrix { return semicovariance(returns, gains) },
	"semicov_negative": func(returns [][]float64) matrix { return semicovariance(returns, losses) },
	"semicov_mixed":    mixedSemicovariance,
}

// crossProducts is the realized covariance, the sum of r r'.
func crossProducts(returns [][]float64) matrix {
	return newMatrix(len(returns), func(i, j int) entry {
		return entry{value: vecmath.Dot(returns[i], returns[j]), returns: len(returns[i])}
	})
}

// bipower is (BV(a + b) - BV(a - b)) / 4.
func bipower(returns [][]float64) matrix {
	n := len(returns[0])
	if n < 2 {
		return missingMatrix(len(returns))
	}
	sum, difference := make([]float64, n), make([]float64, n)
	return newMatrix(len(returns), func(i, j int) entry {
		vecmath.Add(sum, returns[i], returns[j])
		vecmath.Sub(difference, returns[i], returns[j])
		return entry{value: (intraday.Bipower(sum, 1) - intraday.Bipower(difference, 1)) / 4, returns: n}
	})
}

// threshold leaves out each asset's returns above its own threshold.
func threshold(returns [][]float64) matrix {
	n := len(returns[0])
	if n < 2 {
		return missingMatrix(len(returns))
	}
	return crossProducts(each(returns, func(all []float64) []float64 {
		kept := slices.Clone(all)
		limit := intraday.Threshold(intraday.Bipower(all, 1), float64(n), intraday.ThresholdMultiple, intraday.ThresholdExponent)
		intraday.Truncate(kept, limit)
		return kept
	}))
}

func gains(returns []float64) []float64 {
	parts := make([]float64, len(returns))
	for i, r := range returns {
		parts[i] = max(r, 0)
	}
	return parts
}

func losses(returns []float64) []float64 {
	parts := make([]float64, len(returns))
	for i, r := range returns {
		parts[i] = min(r, 0)
	}
	return parts
}

// semicovariance sums the products of returns of one sign.
// It is scaled by the whole variances, so that the three parts of a correlation or a beta add up to it.
func semicovariance(returns [][]float64, part func([]float64) []float64) matrix {
	m := crossProducts(each(returns, part))
	m.scaleBy(crossProducts(returns))
	return m
}

// mixedSemicovariance sums the products of returns of opposite signs, in both orders.
func mixedSemicovariance(returns [][]float64) matrix {
	up, down := each(returns, gains), each(returns, losses)
	m := newMatrix(len(returns), func(i, j int) entry {
		return entry{value: vecmath.Dot(up[i], down[j]) + vecmath.Dot(down[i], up[j]), returns: len(up[i])}
	})
	m.scaleBy(crossProducts(returns))
	return m
}
