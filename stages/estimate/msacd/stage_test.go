package msacd

import (
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const twoRegimes = `{n: 4000, dist: weibull, regimes: [
  {omega: 0.2, alpha: 0.15, beta: 0.6, gamma: 2, next: [0.9, 0.1]},
  {omega: 1.2, alpha: 0.2, beta: 0.5, gamma: 1.2, next: [0.2, 0.8]}]}`

func TestSimulateThenEstimate(t *testing.T) {
	data := stagetest.Run(t, stagetest.Call{Stage: "simulate.msacd", With: twoRegimes}).Out
	got := stagetest.Run(t, stagetest.Call{Stage: "estimate.msacd", With: "{dist: weibull, train: 3000, starts: 3}", In: data})
	column := func(output, name string) []float64 { return got.Outputs[output].Find(name).Floats() }
	testkit.Near(t, "summed log densities", vecmath.Sum(column("fitted", "logdensity")[:3000]), column("summary", "loglik")[0], 1e-7)
	testkit.Near(t, "ergodic probability", column("regimes", "ergodic")[0], 2.0/3, 0.06)
	testkit.Near(t, "forecast", column("forecasts", "forecast")[999], column("fitted", "mean")[3999], 1e-10)
	if test := stats.KS(column("fitted", "pit")[3000:], func(p float64) float64 { return p }); !(test.P > 0.01) {
		t.Errorf("the transforms are not uniform: %+v", test)
	}
	right := 0.0
	for i, regime := range column("fitted", "regime") {
		if (regime == 2) == (column("fitted", "smoothed_2")[i] > 0.5) {
			right++
		}
	}
	testkit.Near(t, "share of regimes found", right/4000, 1, 0.1)

	// Equation (22), term by term.
	m := Model{Regimes: 2, Variant: SUR, Dist: "weibull", P: 1, Q: 1}
	x := data.Find("duration").Floats()
	filtered, _ := mustFit(t, m, x[:3000], Options{Starts: 3}).Filter(x)
	for _, row := range []int{1024 + 500, 1024 + 700} {
		want := 0.0
		for j, track := range filtered.filter.tracks {
			for n := 3000; n < len(x); n++ {
				logDensity, _ := track.law.At(column("density", "log_residual")[row] + math.Log(filtered.Mean[n]/filtered.RegimeMean[j][n]))
				want += filtered.Predicted[j][n] * math.Exp(logDensity) / 1000
			}
		}
		testkit.Near(t, "implied density", column("density", "density")[row]/want, 1, 1e-3)
	}
}

func TestRefusals(t *testing.T) {
	in := table.Of(table.FloatColumn("duration", []float64{1, 2, 3, 4, 5}))
	for want, call := range map[string]stagetest.Call{
		"too short":         {Stage: "estimate.msacd", With: "{}", In: in},
		"has none":          {Stage: "estimate.msacd", With: "{variant: r, dist: exponential}", In: in},
		"EM needs":          {Stage: "estimate.msacd", With: "{variant: ur, method: em}", In: in},
		"sum to 1":          {Stage: "simulate.msacd", With: strings.Replace(twoRegimes, "0.9", "0.8", 1)},
		"must be positive":  {Stage: "simulate.msacd", With: strings.Replace(twoRegimes, "weibull", "burr", 1)},
		"explosive":         {Stage: "simulate.msacd", With: strings.Replace(twoRegimes, "0.6", "1.6", 1)},
		"no single long-ru": {Stage: "simulate.msacd", With: strings.NewReplacer("0.9, 0.1", "1, 0", "0.2, 0.8", "0, 1").Replace(twoRegimes)},
	} {
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestASimulationWithoutRegimesIsPlannedOnlyWithEstimates(t *testing.T) {
	for regimes, optional := range []bool{false, true} {
		inputs, _ := simulatePorts(simulateParams{Regimes: make([]regimeParams, regimes)})
		if inputs[0].Optional != optional {
			t.Errorf("with %d regimes the input is %+v", regimes, inputs[0])
		}
	}
}
