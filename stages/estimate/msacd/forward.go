package msacd

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// update is one step of Hamilton's filter, equations (9) and (10). It advances predicted, divides
// the regimes' densities by the mixture's, sets filtered, and returns the mixture's density.
func (c *chain) update(predicted, density, filtered *vector) (mixture float64) {
	for j := range c.size {
		filtered[j] = float64(predicted[j] * density[j])
	}
	mixture = total(filtered)
	inverse := 1 / mixture
	c.predict(predicted, filtered)
	for j := range c.size {
		predicted[j] *= inverse
		density[j] *= inverse
		filtered[j] *= inverse
	}
	return mixture
}

// exponentiate turns log densities into densities over the largest, whose logarithm it returns.
func exponentiate(logDensity []float64) (scale float64) {
	scale = slices.Max(logDensity)
	for j, value := range logDensity {
		logDensity[j] = vecmath.Exp1(value - scale)
	}
	return scale
}

// record filters duration n, and leaves the mixture's density in logMixture.
func (f *filter) record(n int, predicted, density *vector) {
	before := *predicted
	var filtered vector
	f.logMixture[n] = f.chain.update(predicted, density, &filtered)
	for j := range f.tracks {
		t := &f.tracks[j]
		t.ratio[n], t.predicted[n], t.filtered[n] = density[j], before[j], filtered[j]
	}
}

// forward filters a model that is not coupled, whose log densities are known.
func (f *filter) forward() {
	for j := range f.tracks {
		vecmath.Exp(f.tracks[j].ratio, f.tracks[j].terms.Log)
	}
	predicted := f.chain.ergodic
	var density vector
	for n := f.forwardInLanes(); n < len(f.logX); n++ {
		for j := range f.tracks {
			density[j] = f.tracks[j].ratio[n]
		}
		f.record(n, &predicted, &density)
	}
	if slices.ContainsFunc(f.logMixture, func(mixture float64) bool { return mixture < 1e-280 }) {
		f.forwardInLogs()
		return
	}
	vecmath.Log(f.logMixture, f.logMixture)
}

// forwardInLogs is forward for a series with a duration so unlikely that its densities underflow.
func (f *filter) forwardInLogs() {
	predicted := f.chain.ergodic
	var density vector
	for n := range f.logMixture {
		for j := range f.tracks {
			density[j] = f.tracks[j].terms.Log[n]
		}
		scale := exponentiate(density[:len(f.tracks)])
		f.record(n, &predicted, &density)
		f.logMixture[n] = scale + vecmath.Log1(f.logMixture[n])
	}
}

// forwardCoupled runs the states and the filter together, as equation (11) requires.
func (f *filter) forwardCoupled() {
	predicted, scales := f.chain.ergodic, f.tracks[0].weight // weight is free until the backward pass
	for n := range f.lags() {
		scales[n] = f.stepCoupled(n, &predicted)
	}
	for n := f.lags() + f.forwardCoupledInLanes(&predicted, scales); n < len(f.logX); n++ {
		scales[n] = f.stepCoupled(n, &predicted)
	}
	vecmath.Log(f.logMixture, f.logMixture)
	vecmath.Add(f.logMixture, f.logMixture, scales)
	for j := range f.tracks {
		t := &f.tracks[j]
		t.law.Evaluate(t.terms, t.u)
	}
}

// stepCoupled filters duration n, and returns the logarithm of the factor that its densities were divided by.
func (f *filter) stepCoupled(n int, predicted *vector) (scale float64) {
	var density, psi, shares vector
	for j := range f.tracks {
		t := &f.tracks[j]
		for k := 0; k < f.Q && n >= f.lags(); k++ {
			t.h[n] += float64(f.regimes[j].Beta[k] * f.weighted[n-1-k])
		}
		if h := t.h[n]; f.Linear {
			psi[j], t.u[n] = h, f.logX[n]-vecmath.Log1(h)
		} else {
			psi[j], t.u[n] = vecmath.Exp1(h), f.logX[n]-h
		}
		shares[j] = float64(predicted[j] * psi[j])
		density[j], _ = t.law.At(t.u[n])
	}
	mean, slope := total(&shares), 1.0
	if f.weighted[n] = mean; !f.Linear {
		f.weighted[n], slope = vecmath.Log1(mean), 1/mean
	}
	for j := range f.tracks {
		f.tracks[j].pull[n] = psi[j] * slope
	}
	scale = exponentiate(density[:len(f.tracks)])
	f.record(n, predicted, &density)
	return scale
}
