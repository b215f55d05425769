package msaci

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit"
)

func (d design) process(data Data) *process {
	p := must(newProcess(d.model, data, d.truth))
	p.particles = 2000
	return p
}

func TestFilteredDensitiesSumToTheEnumeratedLikelihood(t *testing.T) {
	data, _ := shortSeries.draw(t, 100, 1)
	rows := must(shortSeries.process(data).predict(background))
	testkit.Near(t, "log-likelihood", floats.Sum(rows.logDensity), enumeratedLogLik(shortSeries.truth, data), 0.02)
}

// The search's likelihood works in other coordinates, and shares no step with the predictions.
func TestKnownRegimesGiveThePathsResiduals(t *testing.T) {
	for _, d := range []design{burr, threeRegimes, higherLags, shortSeries} {
		data, regimes := d.draw(t, 200, 1)
		p := d.process(data)
		p.known = regimes
		s, theta, path := d.arrange(t, 200)
		testkit.AllNear(t, d.name, must(p.predict(background)).residual, s.describe(theta, path).Residuals, 1e-9)
	}
}

// Forecasts are compared with the mean of simulated futures of the same past.
func TestForecastsAreMeansOfSimulatedFutures(t *testing.T) {
	const n, futures = 30, 40000
	horizons := []int{1, 2, 6}
	for _, d := range []design{
		{name: "Weibull", model: Model{Regimes: 1, P: 2, Q: 2, Baseline: Weibull}, intensity: 1,
			truth: named{"alpha": 0.5, "alpha_lag2": -0.1, "beta": 0.5, "beta_lag2": 0.3, "w": 1, "a": 1.3, "eta": 0.3}},
		{name: "Burr", model: firstOrder(1, Burr), truth: named{"alpha": 0.25, "beta": 0.7, "w": -1, "a": 2, "kappa": 1.5}},
		higherLags,
	} {
		data, regimes := d.draw(t, n, 1)
		p := d.process(data)
		p.known = regimes
		got := must(p.forecast(background, must(p.predict(background)), n, 1, horizons))

		s, theta, path := d.arrange(t, n)
		var seen memory
		for i, lambda := range s.describe(theta, path).Residuals {
			seen.push(&p.layout, seen.next(&p.layout, p.regime(p.values, regimes[i]-1)), math.Log(lambda))
		}
		moves := p.evenTransitions()
		if p.Regimes > 1 {
			p.updateTransitions(moves, 1)
		}
		random := rng.New(seed(1))
		draws := make([][]float64, slices.Max(horizons))
		for range futures {
			past, m := seen, regimes[n-1]-1
			for step := range draws {
				m = drawRegime(moves.logP[m*p.Regimes:][:p.Regimes], random)
				phi, l := past.next(&p.layout, p.regime(p.values, m)), math.Log(random.Exp())
				past.push(&p.layout, phi, l)
				draws[step] = append(draws[step], p.duration(m, l-phi-p.shift(m, n)))
			}
		}
		for h, steps := range horizons {
			mean, sd := stat.MeanStdDev(draws[steps-1], nil)
			testkit.Near(t, fmt.Sprintf("%s, %d ahead", d.name, steps), got[h][0], mean, 4*sd/math.Sqrt(futures))
		}
	}
}

func TestTheFilterGoesOnAfterAnImpossibleDuration(t *testing.T) {
	d := specification(6)
	d.truth = with(d.truth, named{"a1": 2, "alpha1": 0.001, "alpha2": 0.001})
	data, _ := d.draw(t, 40, 1)
	data.Durations[10] = 1e200
	rows := must(d.process(data).predict(background))
	if !math.IsInf(rows.logDensity[10], -1) || !allFinite(rows.logDensity[11:]) || !allFinite(rows.mean) {
		t.Errorf("log densities %v", rows.logDensity)
	}
}

func TestAnInterruptEndsTheSimulationAndTheFilter(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	data, _ := shortSeries.draw(t, 20, 1)
	_, simulating := shortSeries.process(data).simulate(ctx, rng.New(seed(1)))
	_, filtering := shortSeries.process(data).predict(ctx)
	if !errors.Is(simulating, context.Canceled) || !errors.Is(filtering, context.Canceled) {
		t.Errorf("got %v and %v", simulating, filtering)
	}
}

// A path drawn given the durations has the chain's own share of moves, which the filtered regimes do not.
func TestTheFilterDrawsATypicalPath(t *testing.T) {
	const n = 12000 // over twice the rows that a lineage holds
	d := specification(4)
	d.truth = with(d.truth, named{"w2": -2, "p11": 0.9, "p22": 0.9})
	data, regimes := d.draw(t, n, 1)
	p := d.process(data)
	p.particles = 200
	path := must(p.predict(background)).drawn
	var moves, right float64
	for i := 1; i < n; i++ {
		if path[i] != path[i-1] {
			moves++
		}
		if int(path[i])+1 == regimes[i] {
			right++
		}
	}
	testkit.Near(t, "share of moves", moves/n, 0.1, 0.01)
	testkit.Near(t, "share of true regimes", right/n, 1, 0.2)
}
