// Package garch models the variance of daily returns: GARCH(1,1) of Bollerslev (1986), its asymmetric form
// of Glosten, Jagannathan and Runkle (1993), and the HEAVY model of Shephard and Sheppard (2010).
package garch

import (
	"context"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// equation is v[t] = omega + the sum of weight[j] drivers[j][t-1] + beta v[t-1], for the expectation v of y.
// Its parameters are omega, the weights and beta, in that order. Every model here is one or two of these.
type equation struct {
	y       []float64
	drivers [][]float64
}

// filter returns v for each row and the one after the last, from a first value.
func (e equation) filter(theta []float64, first float64) []float64 {
	v := make([]float64, len(e.y)+1)
	v[0] = first
	beta := theta[len(theta)-1]
	for t := range e.y {
		next := theta[0] + float64(beta*v[t])
		for j, driver := range e.drivers {
			next += float64(theta[1+j] * driver[t])
		}
		v[t+1] = next
	}
	return v
}

// logDensity is that of a normal variable with variance v and square y.
func logDensity(y, v float64) float64 { return -(math.Log(2*math.Pi) + vecmath.Log1(v) + y/v) / 2 }

// logLik is the normal quasi-likelihood, with v starting at the mean of y. It overwrites the gradient. Unless
// they are nil, it adds the outer products of the scores to outer, and Fisher's information to fisher.
func (e equation) logLik(theta, gradient, outer, fisher []float64) float64 {
	k := len(theta)
	beta := theta[k-1]
	v := e.filter(theta, vecmath.Mean(e.y))
	slope := make([]float64, k) // of v[t]
	score := make([]float64, k)
	clear(gradient)
	total := 0.0
	for t, y := range e.y {
		total += logDensity(y, v[t])
		surprise := (y/v[t] - 1) / (2 * v[t])
		for i := range score {
			score[i] = float64(surprise * slope[i])
			gradient[i] += score[i]
		}
		if outer != nil {
			mle.AddOuter(outer, score)
		}
		if fisher != nil {
			vecmath.Scale(score, slope, 1/(math.Sqrt2*v[t]))
			mle.AddOuter(fisher, score)
		}
		slope[0] = 1 + float64(beta*slope[0])
		for j, driver := range e.drivers {
			slope[1+j] = driver[t] + float64(beta*slope[1+j])
		}
		slope[k-1] = v[t] + float64(beta*slope[k-1])
	}
	return total
}

// estimate is a fitted equation.
type estimate struct {
	mle.Result
	covariance []float64 // White's sandwich, with the observed Hessian
	notes      []string
}

// fit maximises the likelihood in units in which y and each driver have mean one. The mean of each must be
// positive. If last is not nil the search starts there, and ends there too if it finds clear dynamics.
func (e equation) fit(ctx context.Context, last []float64) (estimate, error) {
	scaled, units := e.standardised()
	problem := scaled.problem()
	result, err := scaled.search(ctx, problem, units, last)
	if err != nil {
		return estimate{}, err
	}
	k := len(units)
	bread, _ := mle.Covariance(problem, result) // zero on an error, which leaves no standard errors
	outer := make([]float64, k*k)
	scaled.logLik(result.Theta, make([]float64, k), outer, nil)
	covariance := mle.Sandwich(bread, outer)
	notes := mle.Notes(problem.Parameters, result, mle.StandardErrors(covariance))
	for i, unit := range units {
		result.Theta[i] *= unit
		for j, other := range units {
			covariance[i*k+j] *= unit * other
		}
	}
	result.LogLik -= float64(len(e.y)) * vecmath.Log1(units[0]) / 2
	return estimate{Result: result, covariance: covariance, notes: notes}, nil
}

// standardised returns the equation in variables of mean one, and the factors that take its parameters back.
func (e equation) standardised() (scaled equation, units []float64) {
	overMean := func(x []float64) []float64 {
		out := make([]float64, len(x))
		vecmath.Scale(out, x, 1/vecmath.Mean(x))
		return out
	}
	level := vecmath.Mean(e.y)
	scaled.y = overMean(e.y)
	units = []float64{level}
	for _, driver := range e.drivers {
		scaled.drivers = append(scaled.drivers, overMean(driver))
		units = append(units, level/vecmath.Mean(driver))
	}
	return scaled, append(units, 1)
}

func (e equation) problem() mle.Problem {
	const leastOmega = 1e-8 // of the mean of y
	parameters := []mle.Parameter{mle.Above("omega", leastOmega)}
	for range e.drivers {
		parameters = append(parameters, mle.Above("weight", 0))
	}
	return mle.Problem{
		Parameters: append(parameters, mle.Between("beta", 0, 1)),
		LogLik:     func(theta, gradient []float64) float64 { return e.logLik(theta, gradient, nil, nil) },
		Information: func(theta, info []float64) {
			clear(info)
			e.logLik(theta, make([]float64, len(theta)), nil, info)
		},
	}
}

func (e equation) search(ctx context.Context, problem mle.Problem, units, last []float64) (mle.Result, error) {
	options := mle.Options{Context: ctx}
	if last != nil {
		start := make([]float64, len(last))
		vecmath.Div(start, last, units)
		result, err := mle.Maximize(problem, start, options)
		if err == nil && result.Converged && clearDynamics(problem, result) {
			return result, nil
		}
	}
	var starts [][]float64
	for _, start := range []struct{ weight, beta float64 }{{0.08, 0.9}, {0.4, 0.5}, {0.02, 0.975}, {0.1, 0}} {
		weights := slices.Repeat([]float64{start.weight / float64(len(e.drivers))}, len(e.drivers))
		starts = append(starts, slices.Concat([]float64{1 - start.weight - start.beta}, weights, []float64{start.beta}))
	}
	return mle.Best(problem, starts, options)
}

// clearDynamics reports whether some weight is four standard errors from zero. Weak dynamics can have several maxima.
func clearDynamics(problem mle.Problem, r mle.Result) bool {
	k := len(r.Theta)
	info := make([]float64, k*k)
	problem.Information(r.Theta, info)
	covariance, _ := mle.Invert(info, mle.Interior(problem.Parameters, r)) // zero on an error
	se := mle.StandardErrors(covariance)
	for j := 1; j < k-1; j++ {
		if r.Theta[j] > 4*se[j] {
			return true
		}
	}
	return false
}
