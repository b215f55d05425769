package price

import (
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func simulate(t *testing.T, with string) stagetest.Result {
	return stagetest.Run(t, stagetest.Call{Stage: "simulate.prices", With: "{" + with + "}"})
}

func TestPresetsCanBeWrittenOut(t *testing.T) {
	for preset, written := range map[string]string{
		"MD1": "model: MD5, jumps: 0",
		"MD2": "model: MD4, shape: {}, drift: 0.05, factors: {kappa: 5, mean: 0.04, vol: 0.5, leverage: -0.5, start: 0.09}",
		"MD3": "model: MD4, shape: {open: 0.75, close: 0.25, base: 0.88929198}, factors: " +
			"[{kappa: 0.6, mean: 0.09, vol: 0.2, leverage: 0.9}, {kappa: 0.1, mean: 0.04, vol: 0.1, leverage: -0.4}]",
		"MD5": "jumps: 0.5, jump_mean: 0.02, jump_sd: 0.004",
	} {
		got := simulate(t, "days: 5, step: 10s, "+written).Out.Find("log_price").Floats()
		want := simulate(t, "days: 5, step: 10s, model: "+preset).Out.Find("log_price").Floats()
		testkit.AllNear(t, preset, got, want, 0)
	}
}

func TestVarianceFollowsTheParameters(t *testing.T) {
	for with, annual := range map[string]float64{
		"volatility: 0.2":                   0.04,
		"volatility: 0.2, shape: {base: 2}": 0.16,
		"factors: [{mean: 0.01, vol: 0}, {mean: 0.02, vol: 0}, {mean: 0.04, vol: 0}]": 0.07,
	} {
		result := simulate(t, "days: 1, "+with)
		returns := make([]float64, secondsPerDay)
		vecmath.Diff(returns, result.Out.Find("log_price").Floats())
		tickstest.Near(t, with, result.Outputs["sessions"].Find("true_variance").Floats()[0], annual/daysPerYear, 1e-9)
		tickstest.Near(t, with+", realized", vecmath.SumSquares(returns), annual/daysPerYear, 0.04)
	}
}

func TestJumpsAreListedWhereThePathHasThem(t *testing.T) {
	result := simulate(t, "days: 1, step: 1m, volatility: 0, drift: 0, jumps: 20, jump_sd: 0.01")
	open := result.Outputs["sessions"].Find("open").Ints()[0]
	jumps := result.Outputs["jumps"]
	want := make([]float64, 390)
	for i, time := range jumps.Find("time").Ints() {
		want[(time-open)/60e9-1] += jumps.Find("size").Floats()[i]
	}
	returns := make([]float64, 390)
	vecmath.Diff(returns, result.Out.Find("log_price").Floats())
	testkit.AllNear(t, "returns", returns, want, 1e-14)
	testkit.Near(t, "jumps", float64(jumps.Len()), 20, 12)
}

func TestImpossibleModelsAreRefused(t *testing.T) {
	for with, want := range map[string]string{
		"step: 7s":                          "divide 6.5 hours",
		"factors: []":                       "give volatility",
		"volatility: 0.2, factors: {}":      "one of volatility and factors",
		"jumps: 1":                          "need a size",
		"jump_sd: 0.01":                     "MD1 has none",
		"step: 30m, factors: {kappa: 5000}": "within one step",
		"factors: [{leverage: 0.8}, {leverage: 0.8}]": "at most 1",
	} {
		_, err := stagetest.Try(t, stagetest.Call{Stage: "simulate.prices", With: "{" + with + "}"})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", with, err, want)
		}
	}
}

func TestDependentNoise(t *testing.T) {
	path := simulate(t, "days: 1")
	sessions := path.Outputs["sessions"]
	prices := stagetest.Run(t, stagetest.Call{
		Stage: "simulate.trades",
		With:  "{sparsity: 0, tick: 0, nsr: 0.02, noise_autocorrelation: 0.6}",
		In:    path.Out,
		Ports: map[string]*table.Table{"sessions": sessions},
	}).Out.Find("price").Floats()
	noise := make([]float64, len(prices))
	for i, price := range prices {
		noise[i] = math.Log(price) - path.Out.Find("log_price").Floats()[i+1]
	}
	tickstest.Near(t, "variance", vecmath.SumSquares(noise)/secondsPerDay, 0.0002*sessions.Find("true_variance").Floats()[0], 0.05)
	testkit.Near(t, "lag 1", stats.Autocorrelation(noise, 1), 0.6, 0.02)
	testkit.Near(t, "lag 2", stats.Autocorrelation(noise, 2), 0.36, 0.03)
}
