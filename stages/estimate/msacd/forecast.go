package msacd

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Filtered holds what a fitted model says of each duration.
type Filtered struct {
	// Given the earlier durations: the mean (equation 11), the distribution function at the duration
	// (equation 24) and the log density (equation 7).
	Mean, PIT, LogDensity []float64
	// By regime: its mean, and its probability given the earlier durations, this one too, and all.
	RegimeMean, Predicted, Updated, Smoothed [][]float64

	filter *filter
}

// Filter runs the fitted model over x, which is the fitted sample followed by any later durations.
func (r *Result) Filter(x []float64) (*Filtered, error) {
	if len(x) < r.sampleSize {
		return nil, fmt.Errorf("the series has %d durations, fewer than the %d that were fitted", len(x), r.sampleSize)
	}
	if err := stats.CheckPositive(x); err != nil {
		return nil, err
	}
	f := newFilter(r.Model, r.normalised(x))
	f.regimes = r.Model.rescaled(r.Regimes, 1/r.sampleMean)
	if logLik := f.run(); math.IsNaN(logLik) || math.IsInf(logLik, 0) {
		return nil, fmt.Errorf("row %d: a regime's conditional mean has exploded", 1+slices.IndexFunc(f.logMixture, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }))
	}
	f.smooth()
	out := &Filtered{Mean: make([]float64, len(x)), PIT: make([]float64, len(x)), LogDensity: make([]float64, len(x)), filter: f}
	vecmath.Sub(out.LogDensity, f.logMixture, f.logX)
	vecmath.Shift(out.LogDensity, out.LogDensity, -vecmath.Log1(r.sampleMean))
	for j := range f.tracks {
		t, psi := &f.tracks[j], make([]float64, len(x))
		for n, h := range t.h {
			psi[n] = f.psi(h) * r.sampleMean
			out.Mean[n] += t.predicted[n] * psi[n]
			out.PIT[n] = min(out.PIT[n]+t.predicted[n]*t.law.CDF(t.u[n]), 1)
		}
		out.RegimeMean, out.Predicted = append(out.RegimeMean, psi), append(out.Predicted, t.predicted)
		out.Updated, out.Smoothed = append(out.Updated, t.filtered), append(out.Smoothed, t.weight)
	}
	return out, nil
}

// residualLaw is the conditional law of the log residuals, equation (28).
func (f *Filtered) residualLaw() []errdist.Component {
	components := make([]errdist.Component, len(f.RegimeMean))
	for j, psi := range f.RegimeMean {
		offsets := make([]float64, len(psi))
		vecmath.Div(offsets, psi, f.Mean)
		vecmath.Log(offsets, offsets)
		components[j] = errdist.Component{Law: f.filter.tracks[j].law, Weights: f.Predicted[j], Offsets: offsets}
	}
	return components
}

// forecastPaths is how many futures a forecast beyond one step is averaged over.
const forecastPaths = 256

// Forecast returns expected durations, given the result of Filter: element [h][i] is horizons[h] steps ahead of
// the fitted sample and the next i durations. There is an origin for each later duration, or one if there is none.
// One step ahead is exact; further steps average over paths drawn as a Latin hypercube from a fixed seed.
func (r *Result) Forecast(ctx context.Context, filtered *Filtered, horizons []int) ([][]float64, error) {
	if len(horizons) == 0 || slices.Min(horizons) < 1 {
		return nil, errors.New("forecasts need horizons of at least 1")
	}
	f := filtered.filter
	w, steps := newWalker(r.Model, f.regimes), slices.Max(horizons)
	draws := w.hypercube(steps - 1)
	out, sums, wanted := make([][]float64, len(horizons)), make([]float64, steps), make([]bool, steps)
	for _, horizon := range horizons {
		wanted[horizon-1] = true
	}
	for origin := r.sampleSize; origin < max(len(f.logX), r.sampleSize+1); origin++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		clear(sums)
		w.resume(f, origin)
		sums[0] = forecastPaths * w.mean(&w.predicted)
		for path := 0; path < forecastPaths && steps > 1; path++ {
			w.resume(f, origin)
			probabilities := &w.predicted
			for step := range draws {
				chance := &draws[step][path]
				j := w.pick(probabilities, chance.uniform)
				w.observe(w.shock(j, chance.errorState[j]))
				probabilities = &w.chain.next[j]
				if wanted[step+1] {
					sums[step+1] += w.mean(probabilities)
				}
			}
		}
		for h, horizon := range horizons {
			out[h] = append(out[h], sums[horizon-1]/forecastPaths*r.sampleMean)
		}
	}
	return out, nil
}

// resume puts the walker after the first origin durations of a filtered series.
func (w *walker) resume(f *filter, origin int) {
	var filtered vector
	for j := range f.tracks {
		lagged := f.tracks[j].h
		if f.coupled() {
			lagged = f.weighted
		}
		for k := range w.states {
			w.states[k][j] = lagged[origin-1-k]
		}
		filtered[j] = f.tracks[j].filtered[origin-1]
	}
	for k := range w.shocks {
		w.shocks[k] = f.shock[origin-1-k]
	}
	w.chain.predict(&w.predicted, &filtered)
	w.advance()
}

// draw is the chance in one step of one path.
type draw struct {
	uniform    float64 // picks the regime
	errorState vector  // the error, or its logarithm, under each regime
}

// hypercube deals equal strata of the uniform and of each regime's errors to the paths, anew at each step.
func (w *walker) hypercube(steps int) [][forecastPaths]draw {
	if steps == 0 {
		return nil
	}
	const perStratum = 256
	random, sample := rng.New([32]byte{}), make([]float64, perStratum*forecastPaths)
	var strata [forecastPaths]draw
	for j := range w.laws {
		for i := range sample {
			sample[i] = w.state(w.laws[j].Draw(random))
		}
		slices.Sort(sample)
		if w.Linear {
			vecmath.Scale(sample, sample, 1/vecmath.Mean(sample))
		}
		for i := range strata {
			strata[i].errorState[j] = vecmath.Mean(sample[i*perStratum:][:perStratum])
		}
	}
	draws := make([][forecastPaths]draw, steps)
	for step := range draws {
		row := &draws[step]
		for i, stratum := range strata {
			other := random.IntN(i + 1)
			row[i], row[other] = row[other], stratum
		}
		for i := range row {
			other := random.IntN(i + 1)
			row[i].uniform, row[other].uniform = row[other].uniform, (float64(i)+0.5)/forecastPaths
		}
	}
	return draws
}
