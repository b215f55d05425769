package msaci

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func simulated(t *testing.T) stagetest.Result {
	return stagetest.Run(t, stagetest.Call{Stage: "simulate.msaci",
		With: "{n: 800, baseline: exponential, parameters: {alpha1: 0.1, alpha2: 0.1, beta1: 0.8, beta2: 0.9, w1: 0, w2: -5, p11: 0.6, p22: 0.9}}"})
}

func TestStagesSimulateAndFit(t *testing.T) {
	sim := simulated(t)
	truth := sim.Outputs["truth"]
	for _, with := range []string{"{baseline: exponential}", "{baseline: exponential, known: true_regime}"} {
		fit := stagetest.Run(t, stagetest.Call{Stage: "estimate.msaci", With: with, In: sim.Out})
		if got := fit.Out.Find("name").Strings(); !slices.Equal(got, truth.Find("name").Strings()) || len(fit.Warnings) > 0 {
			t.Fatalf("%s: names %v, warnings %v", with, got, fit.Warnings)
		}
		for j, want := range truth.Find("truth").Floats() {
			testkit.Near(t, fit.Out.Find("name").Text(j), fit.Out.Find("value").Floats()[j], want, 4*fit.Out.Find("se").Floats()[j])
		}
		testkit.Near(t, "share of regime 1", fit.Outputs["regimes"].Find("share").Floats()[0], 0.2, 0.06)
		if fit.Outputs["fitted"].Has("probability") {
			continue // the tests have their usual laws only along the true path (section 3.2)
		}
		for _, test := range []string{"ad_p", "ks_p", "ljung_box_p"} {
			if p := fit.Outputs["summary"].Find(test).Floats()[0]; !(p > 0.01) {
				t.Errorf("%s: %s = %g for the true model", with, test, p)
			}
		}
	}
	plain := stagetest.Run(t, stagetest.Call{Stage: "estimate.aci", With: "{baseline: exponential}", In: sim.Out})
	if p := plain.Outputs["summary"].Find("ad_p").Floats()[0]; !(p < 1e-3) {
		t.Errorf("one regime passes for two, with p = %g", p)
	}
}

func TestAFitCutShortSaysSo(t *testing.T) {
	fit := stagetest.Run(t, stagetest.Call{Stage: "estimate.msaci", With: "{max_iterations: 3, sweeps: 20}", In: simulated(t).Out})
	if fit.Out.Find("converged").Ints()[0] != 0 || !strings.Contains(strings.Join(fit.Warnings, ""), "did not converge") {
		t.Errorf("no sign of it; warnings: %v", fit.Warnings)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	in := simulated(t).Out
	gap := slices.Clone(in.Find("duration").Floats())
	gap[4] = math.NaN()
	in = in.With(table.FloatColumn("gap", gap), table.FloatColumn("flat", make([]float64, in.Len())))
	for with, want := range map[string]string{
		"{covariates: [gap]}":                            "covariate gap is missing or infinite in row 5",
		"{column: flat}":                                 "column flat",
		"{covariates: [duration, duration]}":             "listed twice",
		"{known: duration}":                              "regimes are whole numbers",
		"{known: true_regime, regimes: 3}":               "regime 3 has 0 durations",
		"{start: {w1: 0}}":                               "w2 is missing",
		"{start: {w1: 0, w2: 1, alfa1: 0}}":              `did you mean "alpha1"?`,
		"{start: {w1: 0, w2: 1, p11: 1}}":                "must sum to less than 1",
		"{start: {w1: 900, w2: 1}}":                      "overflows",
		"{start: {w1: 0, w2: 1, a1: 2}, p: 9}":           "at most 5",
		"{baseline: exponential, start: {w1: 0, a1: 2}}": "holds it at 1",
	} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.msaci", With: with, In: in}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", with, err, want)
		}
	}
	_, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.msaci", With: "{transition_covariates: [flat]}", In: in})
	if skip := new(stage.SkipError); !errors.As(err, &skip) {
		t.Errorf("a constant covariate gave %v, want a skip", err)
	}
}

func TestICVIsSquaredThresholdsOnAverage(t *testing.T) {
	const perDay = 20000
	residuals, dates, regimes, thresholds := make([]float64, 2*perDay), []int64{}, []int64{}, []float64{}
	rng.New(seed(1)).Exps(residuals)
	for i := range residuals {
		day := i / perDay // the second day has no regime 1
		dates, thresholds = append(dates, int64(day)), append(thresholds, 0.001*float64(1+day))
		regimes = append(regimes, int64(1+min(1, day+i%4)))
	}
	out := stagetest.Run(t, stagetest.Call{Stage: "estimate.regime_icv", In: table.Of(table.DateColumn("date", dates),
		table.IntColumn("regime", regimes), table.FloatColumn("residual", residuals), table.FloatColumn("threshold", thresholds))}).Out
	icv, total := out.Find("icv").Floats(), out.Find("total").Floats()
	for row, want := range []float64{0.25e-6 * perDay, 0.75e-6 * perDay, 0, 4e-6 * perDay} {
		testkit.Near(t, "icv", icv[row], want, 0.04*want)
		testkit.Near(t, "total", total[row], icv[row]+icv[row^1], 1e-12)
	}
}
