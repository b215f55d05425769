package msacd

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// logLik returns the log-likelihood at coordinates theta, and its gradient from one backward pass.
func (f *filter) logLik(theta, gradient []float64) float64 {
	f.unpack(f.regimes, theta)
	logLik := f.run()
	if math.IsNaN(logLik) {
		return logLik
	}
	if f.coupled() {
		f.backwardCoupled()
	} else {
		f.smooth()
		f.stateDerivatives()
	}
	f.regimeDerivatives()
	f.transitionDerivatives()
	var byErgodic vector
	for j := range f.tracks {
		byErgodic[j] = f.tracks[j].byPredicted[0]
	}
	f.chain.addErgodicGradient(f.by, byErgodic)
	f.pullBack(gradient, theta, f.by)
	return logLik
}

// smooth is Kim's smoother, equation (12). It leaves the smoothed probabilities in weight, and their
// ratios to the predicted ones in byPredicted.
func (f *filter) smooth() {
	tracks := f.tracks
	ahead := vector{1, 1, 1, 1, 1, 1}
	var future vector
	for n := len(f.logX) - 1 - f.smoothInLanes(); n >= 0; n-- {
		f.chain.lookAhead(&future, &ahead)
		for j := range tracks {
			ahead[j] = tracks[j].ratio[n] * future[j]
			tracks[j].byPredicted[n] = ahead[j]
		}
	}
	for j := range tracks {
		vecmath.Mul(tracks[j].weight, tracks[j].predicted, tracks[j].byPredicted)
	}
}

// stateDerivatives sets byState from the weights, for a model that is not coupled.
func (f *filter) stateDerivatives() {
	for j, r := range f.regimes {
		t := &f.tracks[j]
		by := t.byState
		vecmath.Mul(by, t.weight, t.terms.Slope)
		vecmath.Scale(by, by, -1)
		if f.Linear {
			vecmath.Div(by, by, t.h)
		}
		if f.Q == 1 {
			beta, last := r.Beta[0], 0.0
			for n := len(by) - 1; n >= 0; n-- {
				last = by[n] + beta*last
				by[n] = last
			}
			continue
		}
		for n := len(by) - 1; n >= f.lags() && f.Q > 0; n-- {
			for k, beta := range r.Beta {
				by[n-1-k] += beta * by[n]
			}
		}
	}
}

// backwardCoupled differentiates forwardCoupled in reverse.
func (f *filter) backwardCoupled() {
	tracks, count := f.tracks, len(f.logX)
	var ahead, byFiltered, fromStates, fromFilter vector
	for n := count - 1 - f.backwardCoupledInLanes(); n >= 0; n-- {
		f.chain.lookAhead(&byFiltered, &ahead)
		for j := range tracks {
			t := &tracks[j]
			fromStates[j], fromFilter[j] = 0, float64(byFiltered[j]*t.filtered[n])
			for k, beta := range f.regimes[j].Beta {
				if later := n + 1 + k; later < count && later >= f.lags() {
					fromStates[j] += float64(beta * t.byState[later])
				}
			}
		}
		byWeighted, common := total(&fromStates), 1-total(&fromFilter)
		for j := range tracks {
			t := &tracks[j]
			direct, pulled := float64(t.ratio[n]*(byFiltered[j]+common)), float64(byWeighted*t.pull[n])
			ahead[j] = direct + pulled
			t.weight[n], t.byPredicted[n] = t.predicted[n]*direct, ahead[j]
			if f.Linear {
				t.byState[n] = t.predicted[n]*byWeighted - t.weight[n]*t.terms.Slope[n]/t.h[n]
			} else {
				t.byState[n] = float64(t.predicted[n]*pulled) - float64(t.weight[n]*t.terms.Slope[n])
			}
		}
	}
}

// regimeDerivatives fills the derivatives in the means' coefficients and in the shapes (equation 18).
func (f *filter) regimeDerivatives() {
	n, lags := len(f.logX), f.lags()
	for j := range f.tracks {
		t, by := &f.tracks[j], &f.by[j]
		byState, lagged := t.byState[lags:], t.h
		if f.coupled() {
			lagged = f.weighted
		}
		by.Omega = vecmath.Sum(byState)
		for k := range by.Alpha {
			by.Alpha[k] = vecmath.Dot(byState, f.shock[lags-1-k:n-1-k])
		}
		for k := range by.Beta {
			by.Beta[k] = vecmath.Dot(byState, lagged[lags-1-k:n-1-k])
		}
		for k := range by.Shapes {
			by.Shapes[k] = vecmath.Dot(t.weight, t.terms.Shape[k])
		}
	}
}

// transitionDerivatives fills the derivatives in the transition probabilities, the start aside.
// Times its probability, each is the sum over durations of equation (16).
func (f *filter) transitionDerivatives() {
	for i := range f.tracks {
		for j := range f.tracks {
			f.by[i].Next[j] = vecmath.Dot(f.tracks[i].filtered[:len(f.logX)-1], f.tracks[j].byPredicted[1:])
		}
	}
}
