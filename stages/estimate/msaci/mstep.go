package msaci

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
)

// stepTolerance leaves an M-step about 0.005 complete-data standard errors short.
// What is left of the gradient carries over to the next.
const stepTolerance = 1e-5

// staleDistance is how many standard errors an M-step may move before it needs a new information matrix.
const staleDistance = 6

// history is what earlier iterations contribute to (3.17): its expansion to second order
// about the last estimate, or under KeepPaths the paths themselves.
type history struct {
	at, gradient, info []float64
	paths              [][]uint8
	weights            []float64
	turn               int // the chain to give the next information matrix
}

// maximise moves the regimes' blocks of theta to the maximum of (3.17). The newest paths enter exactly.
func (a *saem) maximise(gamma float64) error {
	var info, infoAt []float64
	held := a.occupancy(a.counts)
	result, err := mle.Maximize(mle.Problem{
		Parameters: a.searched,
		LogLik: func(theta, gradient []float64) float64 {
			if !a.searchable(theta) {
				return math.Inf(-1)
			}
			value := (1 - gamma) * a.earlier(theta, gradient)
			floats.Scale(1-gamma, gradient)
			logLik, scores := a.chains.evaluate(theta)
			weight := gamma / float64(len(scores))
			for k, score := range scores {
				value += weight * logLik[k]
				addScaled(gradient, score, weight)
			}
			return value + a.penalty(theta, held, gradient)
		},
		Information: func(theta, out []float64) {
			if info == nil || distance(theta, infoAt, info) > staleDistance {
				info, infoAt = a.information(theta, gamma), slices.Clone(theta)
			}
			copy(out, info)
		},
	}, a.theta[:a.size], mle.Options{Tolerance: stepTolerance, MaxIterations: 50})
	if errors.Is(err, mle.ErrUndefined) {
		return errUndefined
	}
	if err != nil {
		return err
	}
	copy(a.theta, result.Theta)
	push := make([]float64, a.size)
	a.penalty(result.Theta, held, push)
	floats.Sub(result.Gradient, push)
	a.past.at, a.past.gradient, a.past.info = result.Theta, result.Gradient, info
	if a.KeepPaths {
		floats.Scale(1-gamma, a.past.weights)
		paths := a.chains.paths()
		for _, path := range paths {
			a.past.paths, a.past.weights = append(a.past.paths, slices.Clone(path)), append(a.past.weights, gamma/float64(len(paths)))
		}
	}
	return nil
}

// distance measures x - y in the standard errors of an information matrix.
func distance(x, y, info []float64) float64 {
	square := 0.0
	for j, value := range info {
		a, b := j/len(x), j%len(x)
		square += (x[a] - y[a]) * value * (x[b] - y[b])
	}
	return math.Sqrt(square)
}

// earlier returns Q_(n-1) of (3.17) up to a constant, and sets its gradient.
func (a *saem) earlier(theta, gradient []float64) (value float64) {
	clear(gradient)
	if a.KeepPaths {
		score := make([]float64, a.size)
		for j, path := range a.past.paths {
			clear(score)
			value += a.past.weights[j] * a.tracer.logLik(theta, path, wanted{gradient: score})
			addScaled(gradient, score, a.past.weights[j])
		}
		return value
	}
	copy(gradient, a.past.gradient)
	for j, at := range a.past.at {
		addScaled(gradient, a.past.info[j*a.size:], at-theta[j])
	}
	for j, at := range a.past.at {
		value += (theta[j] - at) * (a.past.gradient[j] + gradient[j]) / 2
	}
	return value
}

// information returns minus the Hessian of (3.17). It varies little between paths and does not
// affect the limit, so a few chains in turn stand for all. Where it would not be positive definite,
// the newest paths give their outer products instead.
func (a *saem) information(theta []float64, gamma float64) []float64 {
	paths := a.chains.paths()
	used := int(math.Ceil(gamma * float64(len(paths)) / 4))
	outer, bend := make([]float64, a.size*a.size), make([]float64, a.size*a.size)
	for range used {
		a.past.turn = (a.past.turn + 1) % len(paths)
		a.tracer.logLik(theta, paths[a.past.turn], wanted{outer: outer, bend: bend})
	}
	floats.Scale(gamma/float64(used), outer)
	addScaled(outer[:len(a.past.info)], a.past.info, 1-gamma)
	floats.AddScaledTo(bend, outer, gamma/float64(used), bend)
	if _, err := mle.Invert(bend, a.searched); err != nil {
		return outer
	}
	return bend
}
