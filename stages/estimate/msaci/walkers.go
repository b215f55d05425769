package msaci

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// Tolerances of walkers.
const (
	forgotten = 1e-14 // histories this close have the same future, to rounding
	never     = -1    // always run to the end of the series, as the paper does
)

// walkers is the single-move sampler as the paper states it: each candidate regime reruns the
// recursion over the later durations. It serves any lags, and is the plain twin of lanes.
type walkers struct {
	chainSet
	tracer    *tracer
	tolerance float64

	theta, logP []float64
	logShape    [maxRegimes]float64
}

func newWalkers(s *sample, paths [][]uint8, tolerance float64) *walkers {
	return &walkers{chainSet: newChainSet(s, paths), tracer: newTracer(s), tolerance: tolerance}
}

func (w *walkers) evaluate(theta []float64) ([]float64, [][]float64) {
	for k, path := range w.states {
		clear(w.scores[k])
		w.logLik[k] = w.tracer.logLik(theta, path, wanted{gradient: w.scores[k]})
	}
	return w.logLik, w.scores
}

func (w *walkers) sweep(theta []float64, random *rng.Rand) {
	w.drawNoise(random)
	for k, path := range w.states {
		w.visit(theta, path, func(i int, weights []float64) {
			w.perturb(weights, i, k)
			path[i] = uint8(floats.MaxIdx(weights))
		})
	}
}

func (w *walkers) conditionals(theta []float64) []float64 {
	p := make([]float64, w.n*w.Regimes)
	w.visit(theta, w.states[0], func(i int, weights []float64) { normalise(p[i*w.Regimes:], weights) })
	return p
}

// visit passes the log weights (3.15) of each duration in turn to a function that may change its regime.
func (w *walkers) visit(theta []float64, path []uint8, at func(i int, weights []float64)) {
	w.theta, w.base, w.logP, w.logShape = theta, w.setBases(w.base, theta), w.logMoves(theta), w.logShapes(theta)
	weights := make([]float64, w.Regimes)
	var past memory
	for i := range path {
		if w.age[i] == 0 {
			past = memory{}
		}
		w.weigh(weights, path, i, past)
		at(i, weights)
		w.advance(&past, i, int(path[i]))
	}
}

func (w *walkers) weigh(weights []float64, path []uint8, i int, past memory) {
	var futures [maxRegimes]memory
	for m := range weights {
		futures[m] = past
		weights[m] = w.movesFrom(w.logP, w.class[i], int(path[max(i-1, 0)]))[m] + w.logShape[m] + w.advance(&futures[m], i, m)
		if i+1 < w.n {
			weights[m] += w.movesFrom(w.logP, w.class[i+1], m)[path[i+1]]
		}
	}
	for j := i + 1; j < w.n && w.age[j] > 0 && !w.alike(futures[:w.Regimes]); j++ {
		for m := range weights {
			weights[m] += w.advance(&futures[m], j, int(path[j]))
		}
	}
	for m, weight := range weights {
		if math.IsNaN(weight) { // the recursion overflowed
			weights[m] = math.Inf(-1)
		}
	}
}

// advance moves a history past duration i in regime m, and returns l_i - Lambda_i.
func (w *walkers) advance(past *memory, i, m int) float64 {
	phi := past.next(&w.layout, w.regime(w.theta, m))
	l := phi + w.base[m*w.n+i]
	past.push(&w.layout, phi, l)
	return l - math.Exp(l)
}

func (w *walkers) alike(futures []memory) bool {
	for m := 1; m < len(futures); m++ {
		for j := range max(w.P, w.Q) {
			if !(math.Abs(futures[m].phi[j]-futures[0].phi[j])+math.Abs(futures[m].eps[j]-futures[0].eps[j]) <= w.tolerance) {
				return false
			}
		}
	}
	return true
}
