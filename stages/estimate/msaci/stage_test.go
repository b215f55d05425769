package msaci

import (
	"cmp"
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

func TestICVOfThinDaysIsMarked(t *testing.T) {
	for want, counts := range map[string][]int{
		"":                                     {80, 70, 38},
		"1970-01-03, the ICV rests on fewer":   {80, 70, 1},
		"1970-01-02, the price durations fill": {80, 20, 70},
	} {
		var dates []int64
		for day, count := range counts {
			dates = append(dates, slices.Repeat([]int64{int64(day)}, count)...)
		}
		in := table.Of(table.DateColumn("date", dates))
		for _, name := range []string{"regime", "residual", "threshold", "duration"} {
			in = in.With(table.FloatColumn(name, slices.Repeat([]float64{1}, len(dates))))
		}
		got := strings.Join(stagetest.Run(t, stagetest.Call{Stage: "estimate.regime_icv", In: in}).Warnings, "; ")
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("days of %v durations have the notices %q, want %q", counts, got, want)
		}
	}
}

func TestACollapseOntoTiesIsNotConvergence(t *testing.T) {
	random := rng.New(seed(2))
	rounded, adjusted, almostAll := make([]float64, 400), make([]float64, 400), make([]float64, 400)
	for i := range rounded {
		rounded[i] = math.Ceil(random.Exp())
		adjusted[i] = rounded[i] * (1 + 0.3*random.Uniform())
		almostAll[i] = math.Ceil(random.Exp() / 3)
	}
	for name, call := range map[string]stagetest.Call{
		"rounded":      {Stage: "estimate.msaci", In: table.Of(table.FloatColumn("duration", rounded))},
		"from a start": {Stage: "estimate.msaci", With: "{start: {w1: 0, a1: 20, w2: -1}, chains: 4, sweeps: 20}", In: table.Of(table.FloatColumn("duration", rounded))},
		"adjusted":     {Stage: "estimate.msaci", In: table.Of(table.FloatColumn("duration", rounded), table.FloatColumn("adjusted", adjusted))},
		"one regime":   {Stage: "estimate.aci", With: "{}", In: table.Of(table.FloatColumn("duration", almostAll))},
	} {
		call.With = cmp.Or(call.With, "{starts: 1, chains: 4, sweeps: 20}")
		fit := stagetest.Run(t, call)
		warnings := strings.Join(fit.Warnings, "; ")
		converged := fit.Out.Find("converged").Ints()[0] != 0
		if !strings.Contains(warnings, "collapsed") || converged != strings.Contains(warnings, "was rejected") {
			t.Errorf("%s: converged is %t, with the warnings %q", name, converged, warnings)
		}
		for j, value := range fit.Out.Find("value").Floats() {
			onBound := testkit.Within(value, 0, 1e-6) || testkit.Within(value, maxBeta, 1e-6) || testkit.Within(value, maxShape, 1e-6)
			if onBound && !fit.Out.Find("se").Missing(j) {
				t.Errorf("%s: %s = %g has a standard error", name, fit.Out.Find("name").Text(j), value)
			}
		}
	}
}

func TestBothNamesOfAParameterAgree(t *testing.T) {
	in := simulated(t).Out.Slice(0, 300)
	z := make([]float64, in.Len())
	rng.New(seed(3)).Normals(z)
	in = in.With(table.FloatColumn("z", z))
	fit := func(with string) (stagetest.Result, error) {
		return stagetest.Try(t, stagetest.Call{Stage: "estimate.msaci", With: "{sweeps: 20, " + with + "}", In: in})
	}
	got := must(fit("dist: exponential, regressors: [z], starts: 1")).Out
	want := must(fit("baseline: exponential, covariates: [z], tries: 1")).Out
	testkit.AllNear(t, "values", got.Find("value").Floats(), want.Find("value").Floats(), 0)
	for _, both := range []string{"dist: weibull, baseline: weibull", "regressors: [z], covariates: [z]", "starts: 1, tries: 2"} {
		if _, err := fit(both); err == nil || !strings.Contains(err.Error(), "another name") {
			t.Errorf("%s gave %v", both, err)
		}
	}
}

func TestEstimatesNameTheirPartsAndTheirModel(t *testing.T) {
	const values = "{w1: 2, w2: 0, w3: -2, alpha2_lag2: 0.1, p11: 0.5, p12: 0.3, p21: 0.2}"
	want := stagetest.Run(t, stagetest.Call{Stage: "simulate.msaci", With: "{regimes: 3, dist: exponential, p: 0, q: 2, parameters: " + values + "}"})
	truth := want.Outputs["truth"]
	estimates := truth.With(table.FloatColumn("value", truth.Find("truth").Floats()))
	got := stagetest.Run(t, stagetest.Call{Stage: "simulate.msaci", In: estimates})
	testkit.AllNear(t, "durations", got.Out.Find("duration").Floats(), want.Out.Find("duration").Floats(), 0)

	fit := stagetest.Run(t, stagetest.Call{Stage: "estimate.msaci", With: "{regimes: 3, dist: exponential, p: 0, q: 2, known: true_regime}", In: want.Out}).Out
	for name, want := range map[string]string{"alpha2_lag2": "alpha,2,2,,", "w3": "w,3,,,", "p12": "p,1,,1,2", "p33": "p,3,,3,3"} {
		row := slices.Index(fit.Find("name").Strings(), name)
		var parts []string
		for _, column := range []string{"parameter", "regime", "lag", "from", "to"} {
			parts = append(parts, fit.Find(column).Text(row))
		}
		if got := strings.Join(parts, ","); got != want {
			t.Errorf("%s has the parts %s, want %s", name, got, want)
		}
	}
}

func TestAnInfiniteMeanAndAHugeSimulationAreSaid(t *testing.T) {
	estimates := table.Of(table.StringColumn("name", []string{"alpha", "beta", "w", "a", "kappa"}), table.FloatColumn("value", []float64{0.1, 0.5, 0, 1, 0}))
	fit := stagetest.Run(t, stagetest.Call{Stage: "estimate.aci", With: "{dist: burr}", In: simulated(t).Out, Ports: map[string]*table.Table{"estimates": estimates}})
	if !strings.Contains(strings.Join(fit.Warnings, ""), "no finite mean") {
		t.Errorf("warnings: %q", fit.Warnings)
	}
	_, err := stagetest.Try(t, stagetest.Call{Stage: "simulate.msaci", With: "{n: 100000000}", In: estimates, Memory: 1 << 30})
	if err == nil || !strings.Contains(err.Error(), "memory budget") {
		t.Errorf("100 million durations gave %v", err)
	}
}

func TestWindowWithoutRefitIsTheStoppingRule(t *testing.T) {
	const truth = "{n: 300, parameters: {w1: 0, w2: -3, a1: 1.3, a2: 2, alpha1: 0.2, alpha2: 0.2, p11: 0.6, p22: 0.8}}"
	in := stagetest.Run(t, stagetest.Call{Stage: "simulate.msaci", With: truth}).Out
	summary := func(with string) *table.Table {
		with = "{starts: 1, sweeps: 20, particles: 10, tolerance: 100, " + with + "}"
		return stagetest.Run(t, stagetest.Call{Stage: "estimate.msaci", In: in, With: with}).Outputs["summary"]
	}
	got := summary("window: 2")
	if want := summary("settle: 2"); got.Find("n").Text(0) != "300" || got.Find("loglik").Text(0) != want.Find("loglik").Text(0) {
		t.Errorf("window gives %s on %s rows, and settle %s", got.Find("loglik").Text(0), got.Find("n").Text(0), want.Find("loglik").Text(0))
	}
}
