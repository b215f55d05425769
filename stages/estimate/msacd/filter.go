package msacd

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// track holds one regime's values for every duration.
type track struct {
	law   errdist.Law
	h, u  []float64 // the state, and the log error ln(x/psi)
	terms errdist.Terms
	// ratio is the regime's density over the mixture's. predicted and filtered are equations (10) and (9).
	ratio, predicted, filtered []float64
	// pull is the derivative of the weighted state in the predicted probability, if the model is coupled.
	pull []float64
	// Derivatives of the log-likelihood: in the log density, in the predicted probability, and in the state.
	// Unless the model is coupled, weight is the smoothed probability.
	weight, byPredicted, byState []float64
}

// filter evaluates a model on one series, whose conditional means start at 1.
type filter struct {
	layout
	logX, shock []float64
	regimes     []Regime
	by          []Regime // derivatives in regimes
	chain       chain
	tracks      []track
	weighted    []float64 // the state of equation (11), if the model is coupled
	logMixture  []float64 // ln of equation (7) times the duration
	sumLogX     float64
	stride      int // from one regime's values of a track's field to the next regime's
	constants   laneConstants
	scores      [][]float64 // scratch space of regimeScores
}

func newFilter(m Model, x []float64) *filter {
	n := len(x)
	column := func() []float64 { return make([]float64, n) }
	f := &filter{layout: newLayout(m), logX: column(), shock: x, regimes: m.newRegimes(), by: m.newRegimes(),
		tracks: make([]track, m.Regimes), logMixture: column()}
	vecmath.Log(f.logX, x)
	f.sumLogX = vecmath.Sum(f.logX)
	if !m.Linear {
		f.shock = f.logX
	}
	// The kernels find a field's lanes a stride apart, and need four even where there are fewer regimes.
	f.stride = n | 8 // no multiple of the cache's period
	size := max(m.Regimes, lanes) * f.stride
	memory := make([]float64, 10*size)
	for j := range f.tracks {
		t := &f.tracks[j]
		t.terms = errdist.Terms{Log: column(), Shape: [2][]float64{column(), column()}}
		for i, field := range [10]*[]float64{&t.h, &t.u, &t.terms.Slope, &t.ratio, &t.predicted, &t.filtered, &t.pull, &t.weight, &t.byPredicted, &t.byState} {
			*field = memory[i*size+j*f.stride:][:n]
		}
	}
	if m.coupled() {
		f.weighted = column()
	}
	return f
}

// firstState is the state at which psi is 1.
func (m Model) firstState() float64 {
	if m.Linear {
		return 1
	}
	return 0
}

// run filters the series under f.regimes, and returns the log-likelihood of equation (13), or NaN.
func (f *filter) run() float64 {
	if !f.prepare() {
		return math.NaN()
	}
	if f.coupled() {
		f.forwardCoupled()
	} else {
		f.densities()
		f.forward()
	}
	return vecmath.Sum(f.logMixture) - f.sumLogX
}

// prepare sets the laws and the chain, and the part of each state that past durations give.
func (f *filter) prepare() (ok bool) {
	n, lags := len(f.logX), f.lags()
	for j, r := range f.regimes {
		t := &f.tracks[j]
		if t.law, ok = errdist.New(f.family(), r.Shapes); !ok {
			return false
		}
		vecmath.Fill(t.h[:lags], f.firstState())
		vecmath.Affine(t.h[lags:], f.shock[lags-1:n-1], r.Alpha[0], r.Omega)
		for k := 1; k < f.P; k++ {
			vecmath.AddScaled(t.h[lags:], t.h[lags:], f.shock[lags-1-k:n-1-k], r.Alpha[k])
		}
	}
	return f.chain.set(f.regimes)
}

// densities completes the states of a model that is not coupled, and evaluates each regime's law.
func (f *filter) densities() {
	for j, r := range f.regimes {
		t := &f.tracks[j]
		if j < f.distinct() {
			autoregress(t.h, r.Beta, f.lags())
		} else {
			copy(t.h, f.tracks[0].h)
		}
		if f.Linear {
			vecmath.Log(t.u, t.h)
			vecmath.Sub(t.u, f.logX, t.u)
		} else {
			vecmath.Sub(t.u, f.logX, t.h)
		}
		t.law.Evaluate(t.terms, t.u)
	}
}

// autoregress adds the weighted earlier elements to each element from first on.
func autoregress(h, beta []float64, first int) {
	if len(beta) == 1 {
		b, last := beta[0], h[first-1]
		for n, v := range h[first:] {
			last = v + b*last
			h[first+n] = last
		}
		return
	}
	for n := first; n < len(h) && len(beta) > 0; n++ {
		for k, b := range beta {
			h[n] += b * h[n-1-k]
		}
	}
}
