package acd

import (
	"context"
	"errors"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// forecastPaths is how many futures a nonlinear mean is averaged over.
const forecastPaths = 256

// Forecast returns expected durations: element [h][i] is horizons[h] steps ahead of the fitted sample
// and the next i durations of x. There is an origin for each later duration, or one if x has none.
// Regressors stay at their values for the first step, or at their last values beyond the end of x.
//
// A restart at the first step is known, and later ones are not foreseen.
//
// The forecasts of Linear and AMACD are exact, as are all forecasts one step ahead.
// The others average over paths on which the errors are a fixed, stratified sample of the fitted residuals.
func (r *Result) Forecast(ctx context.Context, x []float64, horizons []int) ([][]float64, error) {
	if len(horizons) == 0 || slices.Min(horizons) < 1 {
		return nil, errors.New("forecasts need horizons of at least 1")
	}
	filtered, err := r.Filter(x)
	if err != nil {
		return nil, err
	}
	return r.newForecaster(x, filtered.Mean, horizons).forecasts(ctx)
}

// innovations returns the means of the residuals' shocks, and of their second shocks, in equal strata of
// the residuals. Such a shock is s itself where that is additive, and otherwise the factor s/h.
func (r *Result) innovations(x, psi []float64, strata int) (shocks, seconds []float64) {
	m := &r.Model
	if m.Mean == Linear || m.Mean == AMACD {
		return []float64{1}, []float64{1}
	}
	residuals := make([]float64, r.sampleSize)
	vecmath.Div(residuals, x[:r.sampleSize], psi[:r.sampleSize])
	slices.Sort(residuals)
	exponent := m.split(r.Values).shockExponent
	shock := func(e float64) float64 { return m.shock(e, 1, exponent) }
	return stratumMeans(residuals, strata, shock), stratumMeans(residuals, strata, m.secondShock)
}

// stratumMeans averages a function of sorted values in each of some equal strata.
func stratumMeans(sorted []float64, strata int, f func(float64) float64) []float64 {
	// In units of 1/(n strata), value i covers [i strata, (i+1) strata) and stratum k covers [k n, (k+1) n).
	n := len(sorted)
	means := make([]float64, strata)
	for i, value := range sorted {
		mapped := f(value)
		end := (i + 1) * strata
		for at := i * strata; at < end; {
			next := min(end, (at/n+1)*n)
			means[at/n] += mapped * float64(next-at) / float64(n)
			at = next
		}
	}
	return means
}

// forecaster holds states and shocks by step and path: first the max(P, Q) known ones, then the future.
type forecaster struct {
	*Model
	coefficients
	fit      *Result
	x, psi   []float64
	horizons []int

	h, s, second, innovation [][]float64
	secondInnovation         [][]float64
	work                     []float64
	// floored says that the state of BACD or TACD fell below zero on some path, and counted as zero.
	floored bool
}

func (r *Result) newForecaster(x, psi []float64, horizons []int) *forecaster {
	shocks, seconds := r.innovations(x, psi, forecastPaths)
	paths := len(shocks)
	rows := r.Model.lags() + slices.Max(horizons)
	return &forecaster{
		Model: &r.Model, coefficients: r.Model.split(r.Values), fit: r, x: x, psi: psi, horizons: horizons,
		h: arrays(rows, paths), s: arrays(rows, paths), second: arrays(rows, paths), work: make([]float64, paths),
		innovation: shuffled(shocks, rows), secondInnovation: shuffled(seconds, rows),
	}
}

// shuffled returns rows that each hold the values in another order. The orders are the same in every call.
func shuffled(values []float64, count int) [][]float64 {
	rows := arrays(count, len(values))
	order := rng.New([32]byte{})
	for _, row := range rows {
		for i, value := range values {
			j := order.IntN(i + 1)
			row[i] = row[j]
			row[j] = value
		}
	}
	return rows
}

func (f *forecaster) forecasts(ctx context.Context) ([][]float64, error) {
	out := arrays(len(f.horizons), max(len(f.x)-f.fit.sampleSize, 1))
	for i := range out[0] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		f.run(f.fit.sampleSize + i)
		for h, steps := range f.horizons {
			out[h][i] = f.expected(steps)
		}
	}
	return out, nil
}

// run fills the paths that follow the first origin durations.
func (f *forecaster) run(origin int) {
	lags := f.lags()
	for t := range lags {
		i := origin - lags + t
		vecmath.Fill(f.h[t], f.state(f.psi[i], f.exponent))
		vecmath.Fill(f.s[t], f.shock(f.x[i], f.psi[i], f.shockExponent))
		vecmath.Fill(f.second[t], f.secondShock(f.x[i]/f.psi[i]))
	}
	intercepts := make([]float64, len(f.equations))
	for regime, e := range f.equations {
		intercepts[regime] = e.omega
		for k, slope := range f.slopes {
			intercepts[regime] += slope * f.Regressors[k].Values[min(origin, len(f.x)-1)]
		}
	}
	first, _ := f.stretch(origin)
	for t := lags; t < len(f.h); t++ {
		duration := origin + t - lags
		switch {
		case duration < first+lags:
			vecmath.Fill(f.h[t], f.state(f.fit.sampleMean, f.exponent))
		case f.Mean == TACD:
			f.stepByRegime(t, intercepts)
		default:
			f.step(t, intercepts[0])
		}
		if f.Mean == BACD || f.Mean == TACD {
			f.floor(f.h[t])
		}
		if f.Mean.additive() {
			copy(f.s[t], f.innovation[t])
		} else {
			vecmath.Mul(f.s[t], f.h[t], f.innovation[t])
		}
		if f.secondLags() > 0 {
			copy(f.second[t], f.secondInnovation[t])
		}
	}
}

func (f *forecaster) step(t int, intercept float64) {
	h := f.h[t]
	vecmath.Fill(h, intercept)
	for j, alpha := range f.alpha {
		vecmath.AddScaled(h, h, f.s[t-1-j], alpha)
	}
	for j, beta := range f.beta {
		vecmath.AddScaled(h, h, f.h[t-1-j], beta)
	}
	for j, weight := range f.equation.second {
		vecmath.AddScaled(h, h, f.second[t-1-j], weight)
	}
}

// stepByRegime is step for TACD, whose shock is the duration that chooses each path's regime.
func (f *forecaster) stepByRegime(t int, intercepts []float64) {
	for path, x := range f.s[t-1] {
		regime := f.regimeAfter(x)
		h := intercepts[regime]
		for j, alpha := range f.equations[regime].alpha {
			h += alpha * f.s[t-1-j][path]
		}
		for j, beta := range f.equations[regime].beta {
			h += beta * f.h[t-1-j][path]
		}
		f.h[t][path] = h
	}
}

// floor raises negative states to zero. A negative omega, which fits often have, allows a few.
func (f *forecaster) floor(h []float64) {
	for path := range h {
		if h[path] < 0 {
			h[path] = 0
			f.floored = true
		}
	}
}

// expected averages psi over the paths.
func (f *forecaster) expected(steps int) float64 {
	h := f.h[f.lags()+steps-1]
	if f.Mean.logarithmic() {
		vecmath.Exp(f.work, h)
	} else {
		vecmath.Pow(f.work, h, 1/f.exponent)
	}
	return vecmath.Mean(f.work)
}
