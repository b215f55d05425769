package acd

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestSimulateThenEstimate(t *testing.T) {
	data := stagetest.Run(t, stagetest.Call{Stage: "simulate.acd", With: "{n: 3000, dist: weibull, gamma: 0.8}"}).Out
	got := stagetest.Run(t, stagetest.Call{Stage: "estimate.acd", With: "{dist: weibull, train: 2500, horizons: [1, 20]}", In: data})
	values, se := got.Out.Find("value").Floats(), got.Out.Find("se").Floats()
	for i, want := range []float64{0.1, 0.1, 0.8, 0.8} {
		testkit.Near(t, got.Out.Find("name").Text(i), values[i], want, 3.5*se[i])
	}
	logDensity := got.Outputs["fitted"].Find("logdensity").Floats()
	testkit.Near(t, "summed log densities", vecmath.Sum(logDensity[:2500]), got.Outputs["summary"].Find("loglik").Floats()[0], 1e-8)
	if rows := got.Outputs["forecasts"].Len(); rows != 500+481 || len(got.Warnings) > 0 {
		t.Errorf("%d forecasts, warnings %q", rows, got.Warnings)
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	good := simulate(t, Model{Mean: Linear, Dist: "exponential", P: 1, Q: 1}, 200, 1)
	with := func(value float64) []float64 { return slices.Concat(good[:6], []float64{value}, good[7:]) }
	for _, c := range []struct {
		x          []float64
		with, want string
	}{
		{with(0), "{}", "row 7: the duration is zero"},
		{with(-2), "{}", "row 7: the duration is negative"},
		{with(math.NaN()), "{}", "row 7: the duration is missing"},
		{slices.Repeat([]float64{3}, 200), "{}", "constant"},
		{good[:5], "{}", "too short: 5 durations"},
		{good, "{regressors: [one]}", "regressor one is constant"},
		{good, "{regressors: [omega]}", "repeats the name"},
		{good, "{fixed: {kappa: 1}}", "no parameter kappa"},
		{good, "{train: 1.5}", "whole number"},
	} {
		in := table.Of(table.FloatColumn("duration", c.x), table.FloatColumn("one", slices.Repeat([]float64{1}, len(c.x))))
		if _, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.acd", With: c.with, In: in}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
	for with, want := range map[string]string{"{alpha: 3, beta: 3}": "explosive", "{dist: burr, sigma2: 2}": "below its kappa"} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: "simulate.acd", With: with}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestEstimatesNameTheirParts(t *testing.T) {
	data := stagetest.Run(t, stagetest.Call{Stage: "simulate.acd", With: "{n: 500}"}).Out
	call := stagetest.Call{Stage: "estimate.acd", With: "{p: 2, dist: weibull}", In: data}
	got := stagetest.Run(t, call).Out
	parameters, lags := got.Find("parameter").Strings(), got.Find("lag").Strings()
	if !slices.Equal(parameters, []string{"omega", "alpha", "alpha", "beta", "gamma"}) || !slices.Equal(lags, []string{"", "1", "2", "1", ""}) {
		t.Errorf("parameters %q at the lags %q", parameters, lags)
	}
	call.Labels = table.Labels{{Name: "lag", Value: "5"}}
	if stagetest.Run(t, call).Out.Has("lag") {
		t.Error("the column lag hides the task's label")
	}
}

func TestEstimatesOfAnotherModelAreRefused(t *testing.T) {
	data := stagetest.Run(t, stagetest.Call{Stage: "simulate.acd", With: "{n: 500}"}).Out
	ports := map[string]*table.Table{"estimates": stagetest.Run(t, stagetest.Call{Stage: "estimate.acd", With: "{mean: log1}", In: data}).Out}
	for want, call := range map[string]stagetest.Call{
		"made with {mean: log1}": {Stage: "simulate.acd", With: "{}", Ports: ports},
		"has {mean: log2}":       {Stage: "estimate.acd", With: "{mean: log2}", In: data, Ports: ports},
		"leave omega":            {Stage: "simulate.acd", With: "{mean: log1, omega: 2}", Ports: ports},
		"fixed at 0.5":           {Stage: "estimate.acd", With: "{mean: log1, fixed: {beta1: 0.5}}", In: data, Ports: ports},
	} {
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestBurrAtTheEdgeOfAFiniteMean(t *testing.T) {
	for sigma2, want := range map[string][]string{"0.3": nil, "1.49": {fit.NoticeResiduals, fit.NoticeHeavyTail}} {
		data := stagetest.Run(t, stagetest.Call{Stage: "simulate.acd", With: "{n: 4000, mean: log1, dist: burr, kappa: 1.5, sigma2: " + sigma2 + "}"}).Out
		got := stagetest.Run(t, stagetest.Call{Stage: "estimate.acd", With: "{mean: log1, dist: burr}", In: data})
		notices := slices.DeleteFunc(got.Warnings, func(notice string) bool { return strings.Contains(notice, "converge") })
		if !slices.Equal(notices, want) {
			t.Errorf("sigma2 = %s: notices %q, want %q", sigma2, notices, want)
		}
	}
}

func TestMoreStartsNeverFitWorse(t *testing.T) {
	gain := 0.0
	for seed := range 10 {
		noise := stagetest.Run(t, stagetest.Call{Stage: "simulate.acd", With: "{n: 200, alpha: 0}", Seed: seed}).Out
		logLik := func(with string) float64 {
			return stagetest.Run(t, stagetest.Call{Stage: "estimate.acd", With: with, In: noise}).Outputs["summary"].Find("loglik").Floats()[0]
		}
		rise := logLik("{starts: 20}") - logLik("{}")
		if !(rise > -1e-6) {
			t.Errorf("seed %d: more starts change the likelihood by %g", seed, rise)
		}
		gain += rise
	}
	if !(gain > 0.01) {
		t.Errorf("more starts gain only %g on ten flat likelihoods", gain)
	}
}

func TestNegativeForecastsCarryANotice(t *testing.T) {
	// The means are positive while the durations are near 10, but their expectation tends to -10.
	estimates := table.Of(table.StringColumn("name", []string{"omega", "alpha1", "beta1"}), table.FloatColumn("value", []float64{-1, 0.5, 0.4}))
	got := stagetest.Run(t, stagetest.Call{
		Stage: "estimate.acd",
		With:  "{horizons: [1, 100]}",
		In:    table.Of(table.FloatColumn("duration", slices.Repeat([]float64{9, 11}, 20))),
		Ports: map[string]*table.Table{"estimates": estimates},
	})
	if !slices.Contains(got.Warnings, fit.NoticeForecasts) {
		t.Errorf("forecasts %v with the notices %q", got.Outputs["forecasts"].Find("forecast").Floats(), got.Warnings)
	}
}

func TestARefitThatBreaksDownLosesOnlyItsLaterForecasts(t *testing.T) {
	data := stagetest.Run(t, stagetest.Call{Stage: "simulate.acd", With: "{n: 1300}"}).Out
	durations := slices.Clone(data.Find("duration").Floats())
	z := make([]float64, len(durations))
	for i := range z {
		z[i] = float64(i % 2)
		durations[i] *= 1 + z[i]
	}
	run := func() stagetest.Result {
		in := table.Of(table.FloatColumn("duration", durations), table.FloatColumn("z", z))
		return stagetest.Run(t, stagetest.Call{Stage: "estimate.acd", With: "{regressors: [z], train: 1000, refit: 150}", In: in})
	}
	whole := run().Outputs["forecasts"].Find("forecast").Floats()
	for _, row := range []int{1200, 1150} {
		z[row] = -1e6
		broken := run()
		forecasts := broken.Outputs["forecasts"].Find("forecast").Floats()
		testkit.AllNear(t, "earlier forecasts", forecasts[:row-1000], whole[:row-1000], 0)
		if slices.ContainsFunc(forecasts[row-1000:], func(f float64) bool { return !math.IsNaN(f) }) {
			t.Errorf("there are forecasts after row %d", row)
		}
		if !strings.Contains(strings.Join(broken.Warnings, "\n"), "in 1 of 2 fits, the conditional mean ceases") {
			t.Errorf("the notices are %q", broken.Warnings)
		}
	}
}
