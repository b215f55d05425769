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
// The linear model's forecasts are exact, as are all forecasts one step ahead. The others average
// over paths on which the errors are a fixed, stratified sample of the fitted residuals.
func (r *Result) Forecast(ctx context.Context, x []float64, horizons []int) ([][]float64, error) {
	if len(horizons) == 0 || slices.Min(horizons) < 1 {
		return nil, errors.New("forecasts need horizons of at least 1")
	}
	filtered, err := r.Filter(x)
	if err != nil {
		return nil, err
	}
	return r.forecast(ctx, x, filtered.Mean, horizons)
}

func (r *Result) forecast(ctx context.Context, x, psi []float64, horizons []int) ([][]float64, error) {
	f := r.newForecaster(x, psi, slices.Max(horizons))
	out := arrays(len(horizons), max(len(x)-r.sampleSize, 1))
	for i := range out[0] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		f.run(r.sampleSize + i)
		for h, steps := range horizons {
			out[h][i] = f.expected(steps)
		}
	}
	return out, nil
}

// innovations returns the means of the residuals' shocks in equal strata, in rising order. Such a shock
// is s itself where the state is a logarithm, and otherwise the factor s/h.
func (r *Result) innovations(x, psi []float64, strata int) []float64 {
	if r.Model.Mean == Linear {
		return []float64{1}
	}
	n, exponent := r.sampleSize, r.Model.split(r.Values).exponent
	shocks := make([]float64, n)
	for i := range shocks {
		shocks[i] = r.Model.shock(x[i]/psi[i], 1, exponent)
	}
	slices.Sort(shocks)
	// In units of 1/(n strata), shock i covers [i strata, (i+1) strata) and stratum k covers [k n, (k+1) n).
	means := make([]float64, strata)
	for i, shock := range shocks {
		for at, end := i*strata, (i+1)*strata; at < end; {
			next := min(end, (at/n+1)*n)
			means[at/n] += shock * float64(next-at) / float64(n)
			at = next
		}
	}
	return means
}

// forecaster holds states and shocks by step and path: first the max(P, Q) known ones, then the future.
type forecaster struct {
	*Model
	coefficients
	x, psi           []float64
	h, s, innovation [][]float64
	work             []float64
}

func (r *Result) newForecaster(x, psi []float64, steps int) *forecaster {
	strata := r.innovations(x, psi, forecastPaths)
	paths, rows := len(strata), r.Model.lags()+steps
	f := &forecaster{Model: &r.Model, coefficients: r.Model.split(r.Values), x: x, psi: psi,
		h: arrays(rows, paths), s: arrays(rows, paths), innovation: arrays(rows, paths), work: make([]float64, paths)}
	order := rng.New([32]byte{})
	for _, row := range f.innovation {
		for i, value := range strata {
			j := order.IntN(i + 1)
			row[i], row[j] = row[j], value
		}
	}
	return f
}

// run fills the paths that follow the first origin durations.
func (f *forecaster) run(origin int) {
	lags := f.lags()
	for t := range lags {
		i := origin - lags + t
		vecmath.Fill(f.h[t], f.state(f.psi[i], f.exponent))
		vecmath.Fill(f.s[t], f.shock(f.x[i], f.psi[i], f.exponent))
	}
	intercept := f.omega
	for k, slope := range f.slopes {
		intercept += slope * f.Regressors[k].Values[min(origin, len(f.x)-1)]
	}
	for t := lags; t < len(f.h); t++ {
		h := f.h[t]
		vecmath.Fill(h, intercept)
		for j, alpha := range f.alpha {
			vecmath.AddScaled(h, h, f.s[t-1-j], alpha)
		}
		for j, beta := range f.beta {
			vecmath.AddScaled(h, h, f.h[t-1-j], beta)
		}
		if f.Mean.logarithmic() {
			copy(f.s[t], f.innovation[t])
		} else {
			vecmath.Mul(f.s[t], h, f.innovation[t])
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
