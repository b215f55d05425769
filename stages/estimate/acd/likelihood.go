package acd

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// likelihood evaluates a model on one series.
type likelihood struct {
	recursion
	skipped int     // leading durations that do not count
	sumLogX float64 // over those that do
	lean    bool    // whole blocks may take exponentialBlock

	// Of the current block.
	logPsi, u, factor []float64
	terms             errdist.Terms
	jacobian          [][]float64 // derivatives of ln psi
	scores            [][]float64
}

func newLikelihood(m *Model, x []float64, sampleMean float64) *likelihood {
	l := &likelihood{recursion: newRecursion(m, x, sampleMean), terms: errdist.NewTerms(blockSize)}
	if m.Startup == StartAtOne {
		l.firstPsi, l.skipped = 1, m.lags()
	}
	l.sumLogX = vecmath.Sum(l.logX[l.skipped:])
	l.lean = l.suitsExponentialBlock(sampleMean)
	k := len(l.dh)
	work := arrays(3+2*k, blockSize)
	l.logPsi, l.u, l.factor, l.jacobian = work[0], work[1], work[2], work[3:3+k]
	l.scores = append(work[3+k:], l.terms.Shape[:len(m.family().Shapes())]...)
	return l
}

// block fills logPsi, u, terms, jacobian and scores for durations from to to-1.
func (l *likelihood) block(c *coefficients, errors *errdist.Law, from, to int) {
	l.advance(c, from, to)
	n, lags := to-from, l.lags()
	h, logPsi, u, factor := l.h[lags:lags+n], l.logPsi[:n], l.u[:n], l.factor[:n]
	if l.Mean.logarithmic() {
		copy(logPsi, h)
		vecmath.Fill(factor, 1)
	} else {
		vecmath.Log(logPsi, h)
		vecmath.Reciprocal(factor, h)
	}
	if l.Mean.powered() {
		vecmath.Scale(logPsi, logPsi, 1/c.exponent)
		vecmath.Scale(factor, factor, 1/c.exponent)
	}
	vecmath.Sub(u, l.logX[from:to], logPsi)
	errors.Evaluate(l.terms.Slice(0, n), u)
	slope := l.terms.Slope[:n]
	vecmath.Scale(slope, slope, -1) // now in ln psi
	for k, dh := range l.dh {
		jacobian := l.jacobian[k][:n]
		vecmath.Mul(jacobian, dh[lags:lags+n], factor)
		if l.Mean.powered() && k == l.exponentAt() {
			vecmath.AddScaled(jacobian, jacobian, logPsi, -1/c.exponent)
		}
		vecmath.Mul(l.scores[k][:n], jacobian, slope)
	}
}

// evaluate returns the log-likelihood, or NaN where a mean is not positive, and fills its gradient.
// Unless they are nil, it also fills outer with the summed outer products of the scores,
// and fisher with those of the derivatives of ln psi.
func (l *likelihood) evaluate(theta, gradient, outer, fisher []float64) float64 {
	c := l.split(theta)
	errors, ok := errdist.New(l.family(), c.shapes)
	if !ok {
		return math.Inf(-1)
	}
	clear(gradient)
	clear(outer)
	clear(fisher)
	total := -l.sumLogX
	for from := 0; from < len(l.x); from += blockSize {
		to := min(from+blockSize, len(l.x))
		first, n := max(l.skipped-from, 0), to-from
		if l.lean && outer == nil && n-first == blockSize {
			total += l.exponentialBlock(&c, from, gradient, fisher)
			continue
		}
		l.block(&c, &errors, from, to)
		total += vecmath.Sum(l.terms.Log[first:n])
		if math.IsNaN(total) {
			break
		}
		for k, score := range l.scores {
			gradient[k] += vecmath.Sum(score[first:n])
		}
		addProducts(outer, l.scores, first, n)
		addProducts(fisher, l.jacobian, first, n)
	}
	return total
}

// addProducts adds the columns' inner products over rows from to to-1 to a matrix, unless it is nil.
func addProducts(matrix []float64, columns [][]float64, from, to int) {
	if matrix == nil {
		return
	}
	k := len(columns)
	for a := range k {
		for b := range a + 1 {
			matrix[a*k+b] += vecmath.Dot(columns[a][from:to], columns[b][from:to])
			matrix[b*k+a] = matrix[a*k+b]
		}
	}
}

// problem poses the search. Its curvature is Fisher's information for exponential errors, which is
// right whatever the true errors, and otherwise the outer product of the scores.
func (l *likelihood) problem() mle.Problem {
	parameters := l.parameters()
	curvature := make([]float64, len(parameters)*len(parameters))
	outer, fisher := curvature, []float64(nil)
	if l.family() == errdist.Exponential {
		outer, fisher = nil, curvature
	}
	return mle.Problem{
		Parameters:  parameters,
		LogLik:      func(theta, gradient []float64) float64 { return l.evaluate(theta, gradient, outer, fisher) },
		Information: func(_, info []float64) { copy(info, curvature) },
	}
}
