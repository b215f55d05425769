package msmd

import (
	"context"
	"fmt"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
)

// Options tune Fit. The zero value suits most series.
type Options struct {
	// Effort multiplies the number of starting points; 0 means 1.
	Effort int
}

// Estimate is one parameter of a fit.
type Estimate struct {
	Name         string // m0, lambda, gamma or b
	Value        float64
	SE, RobustSE float64 // from the Hessian, and White's sandwich; NaN if there is none
	Note         string  // why there is no standard error
}

// Result is a fitted model.
type Result struct {
	Model
	Estimates []Estimate // b is left out if Kbar is 1, where it has no effect
	MaxLogLik float64
	Converged bool
	Reason    string // why the fit did not converge
	White     WhiteTest
}

// Fit estimates a model of kbar components by maximum likelihood (section 5.2.2), with
// m0 in [1, 1.99], gamma in [1e-6, 0.999] and b in [1, 1000]. The result is the highest
// of the local maxima that the search finds. A parameter on a bound has no standard
// error, and counts as known in those of the others.
func Fit(ctx context.Context, durations []float64, kbar int, o Options) (Result, error) {
	if err := checkKbar(kbar); err != nil {
		return Result{}, err
	}
	if o.Effort < 0 {
		return Result{}, fmt.Errorf("effort is %d, but must not be negative", o.Effort)
	}
	if err := stats.CheckDurations(durations, parameterCount); err != nil {
		return Result{}, err
	}
	f := newFilter(durations, kbar)
	best, err := f.maximize(ctx, max(o.Effort, 1))
	if err != nil {
		return Result{}, err
	}
	return f.describe(best), nil
}

func (f *filter) describe(best mle.Result) Result {
	problem, at := f.problem(), point(best.Theta)
	r := Result{Model: at.model(f.kbar), MaxLogLik: best.LogLik, Converged: best.Converged, Reason: best.Reason}
	if f.kbar == 1 {
		r.B = 1
	}
	// A singular Hessian leaves a zero covariance, which the notes report.
	covariance, _ := mle.Covariance(problem, best)
	terms := f.differentiate(at, mle.Interior(problem.Parameters, best))
	robust := mle.Sandwich(covariance, terms.outerScores())
	r.White = terms.white()

	notes := mle.Notes(problem.Parameters, best, mle.StandardErrors(covariance))
	values, limits := r.values(), [2]point{lowest.values(), highest.values()}
	for i, slope := range r.jacobian() {
		p := problem.Parameters[i]
		switch {
		case p.Fixed:
			continue
		case at[i] == p.Lower: // the change of coordinates may have cost the bound its last digit
			values[i] = limits[0][i]
		case at[i] == p.Upper:
			values[i] = limits[1][i]
		}
		r.Estimates = append(r.Estimates, Estimate{p.Name, values[i], mle.DeltaError(covariance, slope[:]), mle.DeltaError(robust, slope[:]), notes[i]})
	}
	r.M0, r.Gamma, r.B = values[spread], values[fastest], values[spacing]
	return r
}

func (m Model) values() point {
	return point{spread: m.M0, centre: m.Lambda, fastest: m.Gamma, spacing: m.B}
}
