// Package mle maximises log-likelihoods within bounds and computes standard errors.
//
// A model describes itself in a [Problem] and calls [Maximize] or [Best], then [Covariance].
// A fit counts as converged only when the gradient, weighed by freshly computed curvature,
// predicts a negligible further gain. A small step or a small change never counts.
//
// Matrices are k*k slices in row order, for k parameters, the fixed ones included.
package mle

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// Parameter names one parameter and gives its closed range. An estimate may sit on a bound.
type Parameter struct {
	Name         string
	Lower, Upper float64
	Fixed        bool    // keep the start value
	MaxStep      float64 // largest change in one iteration; 0 means no limit
}

// Free returns a parameter without bounds.
func Free(name string) Parameter { return Between(name, math.Inf(-1), math.Inf(1)) }

// Above returns a parameter that is at least lower.
func Above(name string, lower float64) Parameter { return Between(name, lower, math.Inf(1)) }

// Between returns a parameter in [lower, upper].
func Between(name string, lower, upper float64) Parameter {
	return Parameter{Name: name, Lower: lower, Upper: upper}
}

// Problem is a log-likelihood to maximise.
type Problem struct {
	Parameters []Parameter

	// LogLik returns the log-likelihood, summed over observations, and overwrites gradient,
	// which is never nil. It returns -Inf or NaN where the model is undefined. It is never
	// called outside the bounds.
	LogLik func(theta, gradient []float64) float64

	// Information, which may be nil, overwrites info with an approximation to minus the Hessian:
	// the Fisher information, or the summed outer products of the scores (BHHH). It is called only
	// directly after LogLik at the same theta, so it may reuse that call's work. Without it the
	// curvature comes from differences of the gradient, at k evaluations a time.
	Information func(theta, info []float64)

	// Exact says that Information is minus the Hessian itself. Every step is then a Newton step,
	// and Covariance takes no differences.
	Exact bool
}

// Options tune a search. The zero value suits most fits.
type Options struct {
	// Tolerance is the predicted gain in log-likelihood below which a fit has converged; 0 means 1e-9.
	// A gain of g leaves the estimates about sqrt(2g) standard errors from the maximum.
	Tolerance float64
	// MaxIterations limits each start; 0 means 500.
	MaxIterations int
	// Context, if set, ends the search early with its error.
	Context context.Context
}

// Result is where a search ended.
type Result struct {
	Theta     []float64
	Gradient  []float64
	LogLik    float64
	AtBound   []bool // the parameter is not fixed and sits on one of its bounds
	Converged bool
	Reason    string  // why the search did not converge; empty if it did
	Gain      float64 // further gain in log-likelihood that the gradient predicts

	Iterations, Evaluations int
}

// ErrUndefined reports that the likelihood or its gradient is not finite at the start.
var ErrUndefined = errors.New("the likelihood is not finite at the starting values")

// Maximize climbs from start, which it moves inside the bounds and does not modify.
// A search that fails to converge is no error: see [Result.Converged].
func Maximize(p Problem, start []float64, o Options) (Result, error) {
	if len(start) != len(p.Parameters) {
		return Result{}, fmt.Errorf("%d starting values for %d parameters", len(start), len(p.Parameters))
	}
	for _, parameter := range p.Parameters {
		if !parameter.Fixed && !(parameter.Lower < parameter.Upper) {
			return Result{}, fmt.Errorf("parameter %s has the empty range [%g, %g]", parameter.Name, parameter.Lower, parameter.Upper)
		}
	}
	if o.Tolerance == 0 {
		o.Tolerance = 1e-9
	}
	if o.MaxIterations == 0 {
		o.MaxIterations = 500
	}
	return newSearch(p, start).run(o)
}

// All climbs from every start at which the likelihood is defined, and returns the results in order.
func All(p Problem, starts [][]float64, o Options) ([]Result, error) {
	results := make([]Result, 0, len(starts))
	for _, start := range starts {
		result, err := Maximize(p, start, o)
		if errors.Is(err, ErrUndefined) {
			continue
		}
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	if len(results) == 0 {
		return nil, ErrUndefined
	}
	return results, nil
}

// Best climbs from every start and returns the [Highest] result.
func Best(p Problem, starts [][]float64, o Options) (Result, error) {
	results, err := All(p, starts, o)
	if err != nil {
		return Result{}, err
	}
	return Highest(results), nil
}

// Highest returns the result with the greatest likelihood, of at least one. Among results that tie
// to 1e-6 it prefers one that converged, then the earliest. A higher result that did not converge
// wins over a lower one that did, since it proves that the lower one is not the maximum.
func Highest(results []Result) Result {
	const tie = 1e-6
	best := results[0]
	for _, r := range results[1:] {
		if r.LogLik > best.LogLik+tie || r.LogLik > best.LogLik-tie && r.Converged && !best.Converged {
			best = r
		}
	}
	return best
}

// AIC is Akaike's criterion 2k - 2 ln L.
func AIC(logLik float64, k int) float64 { return 2*float64(k) - 2*logLik }

// BIC is Schwarz's criterion k ln n - 2 ln L.
func BIC(logLik float64, k, n int) float64 { return float64(k)*math.Log(float64(n)) - 2*logLik }
