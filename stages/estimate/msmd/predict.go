package msmd

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Filtered describes each duration under a model.
type Filtered struct {
	// Mean, PIT and LogDensity are the duration's expectation, distribution function
	// and log density, given the durations before it.
	Mean, PIT, LogDensity []float64
	// Intensity is the expected intensity given the duration itself as well (footnote 24).
	Intensity []float64
}

// run checks the arguments and filters the durations.
func (m Model) run(durations []float64) (*filter, error) {
	if err := m.checkWith(durations); err != nil {
		return nil, err
	}
	f := newFilter(durations, m.Kbar)
	if logLik := f.logLik(m.point()); math.IsNaN(logLik) || math.IsInf(logLik, 0) {
		return nil, fmt.Errorf("the likelihood of %+v is beyond floating point", m)
	}
	return f, nil
}

// Filter runs the filter over positive durations.
func (m Model) Filter(durations []float64) (Filtered, error) {
	f, err := m.run(durations)
	if err != nil {
		return Filtered{}, err
	}
	columns := vectors(4, len(durations))
	out := Filtered{Mean: columns[0], PIT: columns[1], LogDensity: columns[2], Intensity: columns[3]}
	f.logDensities(out.LogDensity)
	chances := make([]float64, m.Kbar+1)
	for b := range f.blocks() {
		p := f.replay(b)
		for t, x := range f.block(b) {
			clear(chances)
			for s, chance := range f.prediction(t) {
				chances[bits.OnesCount(uint(s))] += chance
			}
			var all, mean, below, density, intensity float64
			for level, chance := range chances {
				rate, joint := f.intensities[level], float64(chance*p.weights[level*blockSize+t])
				all, mean, below = all+chance, mean+chance/rate, math.FMA(-chance, math.Expm1(-rate*x), below)
				density, intensity = density+joint, math.FMA(joint, rate, intensity)
			}
			i := b*blockSize + t
			out.Mean[i], out.PIT[i], out.Intensity[i] = mean/all, below/all, intensity/density
		}
	}
	return out, nil
}

// Forecast returns expected durations with the parameters held fixed (section 5.3). Element [h][i] is
// the forecast horizons[h] steps ahead, made after the first from + i durations; i runs to the end of the series.
func (m Model) Forecast(durations []float64, from int, horizons []int) ([][]float64, error) {
	if from < 0 || from > len(durations) {
		return nil, fmt.Errorf("the first forecast origin is %d, outside the %d durations", from, len(durations))
	}
	if len(horizons) > 0 && slices.Min(horizons) < 1 {
		return nil, fmt.Errorf("a horizon is %d, but must be at least 1", slices.Min(horizons))
	}
	f, err := m.run(durations)
	if err != nil {
		return nil, err
	}
	forecasts, means := vectors(len(horizons), len(durations)-from+1), make([][]float64, len(horizons))
	for h, steps := range horizons {
		means[h] = m.meansAfter(steps - 1)
	}
	b := -1
	for origin := from; origin <= len(durations); origin++ {
		if holder := max(origin-1, 0) / blockSize; holder != b && len(durations) > 0 {
			b = holder
			f.replay(b)
		}
		predicted := f.prediction(origin - max(b, 0)*blockSize)
		all := vecmath.Sum(predicted)
		for h := range horizons {
			forecasts[h][origin-from] = vecmath.Dot(predicted, means[h]) / all
		}
	}
	return forecasts, nil
}

// meansAfter returns, by state, the expected duration some steps later. By (14) it is a
// product over the components, each of which reverts to its mean by 1 - gamma_k a step.
func (m Model) meansAfter(steps int) []float64 {
	at, means := m.point(), make([]float64, 1<<m.Kbar)
	mean := 1 / (m.M0 * (2 - m.M0))
	means[0] = 1 / m.Lambda
	for j := range m.Kbar {
		gap := float64((m.M0 - 1) * mean * vecmath.Exp1(-float64(steps)*at.hazard(j, m.Kbar)))
		low, high := means[:1<<j], means[1<<j:2<<j]
		vecmath.Scale(high, low, mean-gap)
		vecmath.Scale(low, low, mean+gap)
	}
	return means
}

// Components returns the probability that each component is high. Element [j][i] concerns
// component j + 1 at duration i, given the durations up to and including it (filtered) or all (smoothed).
func (m Model) Components(durations []float64) (filtered, smoothed [][]float64, err error) {
	f, err := m.run(durations)
	if err != nil {
		return nil, nil, err
	}
	filtered, smoothed = vectors(m.Kbar, len(durations)), vectors(m.Kbar, len(durations))
	now, later := make([]float64, f.size), make([]float64, f.size)
	vecmath.Fill(f.future, f.scales[len(durations)])
	for b := f.blocks() - 1; b >= 0; b-- {
		p, x := f.replay(b), f.block(b)
		for t := len(x) - 1; t >= 0; t-- {
			p.weigh(now, f.prediction(t), t)
			vecmath.Mul(later, now, f.future)
			marginals(filtered, b*blockSize+t, now)
			marginals(smoothed, b*blockSize+t, later)
			pass{p.odds, p.weights[t:], p.scales[t:]}.backward(f.future, f.prediction(t), x[t:t+1], &f.sum)
		}
	}
	return filtered, smoothed, nil
}

// marginals sets dst[j][i] to the share of the states in which component j is high. It overwrites them.
func marginals(dst [][]float64, i int, states []float64) {
	for j := len(dst) - 1; j >= 0; j-- {
		low, high := states[:1<<j], states[1<<j:2<<j]
		share := vecmath.Sum(high)
		dst[j][i] = share / (share + vecmath.Sum(low))
		vecmath.Add(low, low, high)
	}
}
