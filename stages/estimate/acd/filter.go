package acd

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Filtered holds what a fitted model says of each duration, given the earlier ones.
type Filtered struct {
	Mean       []float64 // psi
	PIT        []float64 // the distribution function at the duration
	LogDensity []float64
}

// Filter runs the fitted model over x, which is the fitted sample followed by any later durations.
// It fails if a conditional mean is not a positive number.
func (r *Result) Filter(x []float64) (Filtered, error) {
	if err := r.checkSeries(x); err != nil {
		return Filtered{}, err
	}
	l, c := newLikelihood(&r.Model, x, r.sampleMean), r.Model.split(r.Values)
	errors, _ := errdist.New(r.Model.family(), c.shapes)
	out := arrays(3, len(x))
	f := Filtered{Mean: out[0], PIT: out[1], LogDensity: out[2]}
	for from := 0; from < len(x); from += blockSize {
		to := min(from+blockSize, len(x))
		l.block(&c, &errors, from, to)
		vecmath.Exp(f.Mean[from:to], l.logPsi[:to-from])
		vecmath.Sub(f.LogDensity[from:to], l.terms.Log[:to-from], l.logX[from:to])
		for i, u := range l.u[:to-from] {
			if math.IsNaN(u) || math.IsInf(u, 0) {
				return Filtered{}, &meanError{row: from + i}
			}
			f.PIT[from+i] = errors.CDF(u)
		}
	}
	return f, nil
}

// meanError says at which row, counted from 0, the recursion breaks down.
type meanError struct{ row int }

func (e *meanError) Error() string {
	return fmt.Sprintf("row %d: the conditional mean is not a positive number; use a logarithmic mean or positive coefficients", e.row+1)
}

// BrokenRow lets a rolling study keep the forecasts before that row.
func (e *meanError) BrokenRow() int { return e.row }

func (r *Result) checkSeries(x []float64) error {
	if len(x) < r.sampleSize {
		return fmt.Errorf("the series has %d durations, fewer than the %d that were fitted", len(x), r.sampleSize)
	}
	if err := r.Model.check(len(x)); err != nil {
		return err
	}
	return stats.CheckPositive(x)
}

// persistence is the sum of the weights of past states in the expected state, given the residuals.
// Of TACD it is that of the last regime, in which a growing mean stays.
func (r *Result) persistence(x, psi []float64) float64 {
	equations := r.Model.split(r.Values).equations
	e := equations[len(equations)-1]
	if r.Model.Mean.additive() {
		return vecmath.Sum(e.beta)
	}
	factor := 1.0
	if r.Model.Mean == Power {
		shocks, _ := r.innovations(x, psi, 1)
		factor = shocks[0]
	}
	return vecmath.Sum(e.beta) + vecmath.Sum(e.alpha)*factor
}

// residualLaw is the law of the errors, as the single component of a mixture.
func (r *Result) residualLaw() []errdist.Component {
	errors, _ := errdist.New(r.Model.family(), r.Model.split(r.Values).shapes)
	return []errdist.Component{{Law: errors}}
}
