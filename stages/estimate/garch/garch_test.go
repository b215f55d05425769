package garch

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/modeltest"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestContract(t *testing.T) {
	omega := modeltest.Parameter{Name: "omega", Value: 0.2, Level: true, Inadmissible: -1}
	alpha := modeltest.Parameter{Name: "alpha", Value: 0.2, Inadmissible: -0.1}
	beta := modeltest.Parameter{Name: "beta", Value: 0.6, Inadmissible: -0.1}
	for with, truth := range map[string][]modeltest.Parameter{
		"model: garch":           {omega, alpha, beta, {Name: "mu", Value: 0.1, Level: true}},
		"model: gjr, mean: zero": {omega, alpha, {Name: "gamma", Value: 0.15, Inadmissible: -0.3}, beta},
		"measure: measure, mean: zero": {
			omega, {Name: "alpha", Value: 0.8}, {Name: "beta", Value: 0.3},
			{Name: "omega_measure", Value: 0.1, Level: true}, {Name: "alpha_measure", Value: 0.5}, {Name: "beta_measure", Value: 0.4},
		},
	} {
		m := modeltest.Model{Estimate: "estimate.garch", Simulate: "simulate.garch", Returns: true, EstimateWith: with, N: 3000, Samples: 20, Truth: truth}
		if strings.Contains(with, "measure") {
			m.Variances = []string{"measure"}
		}
		t.Run(with, func(t *testing.T) { modeltest.Check(t, m) })
	}
}

func draw(t *testing.T, p process, seed byte, n int) path {
	drawn, err := p.simulate(t.Context(), rng.New([32]byte{seed}), n, 100, 4)
	if err != nil {
		t.Fatal(err)
	}
	return drawn
}

func TestTheGradientEqualsDifferences(t *testing.T) {
	p := newProcess(asymmetric, []float64{0.1, 0.05, 0.1, 0.8, 0.02})
	e := p.equations(draw(t, p, 1, 300).returns, nil)[0]
	gradient := make([]float64, 4)
	want := fd.Gradient(nil, func(theta []float64) float64 { return e.logLik(theta, gradient, nil, nil) }, p.thetas()[0], &fd.Settings{Formula: fd.Central})
	e.logLik(p.thetas()[0], gradient, nil, nil)
	testkit.AllNear(t, "gradient", gradient, want, 1e-4)
}

// Over a long path, the variance four days ahead averages its forecast, both after a rise in variance and after a fall.
func TestForecastsAreExpectations(t *testing.T) {
	const n, steps = 200000, 4
	for _, p := range []process{newProcess(asymmetric, []float64{0.1, 0.03, 0.1, 0.8}), newProcess(heavy, []float64{0.1, 0.7, 0.3, 0.1, 0.3, 0.6})} {
		drawn := draw(t, p, 2, n)
		expected := make([]float64, n+1)
		if p.kind == heavy {
			expected = p.equations(drawn.returns, drawn.measures)[1].filter(p.thetas()[1], 1)
		}
		forecasts := p.forecasts(drawn.variances, expected, []int{steps})[0]
		var ratios, counts [2]float64
		for day := 100; day+steps <= n; day++ {
			state := 0
			if drawn.variances[day] > drawn.variances[day-50] {
				state = 1
			}
			ratios[state] += drawn.variances[day+steps-1] / forecasts[day]
			counts[state]++
		}
		testkit.AllNear(t, p.kind, []float64{ratios[0] / counts[0], ratios[1] / counts[1]}, []float64{1, 1}, 0.005)
	}
}

func TestEqualsTheReference(t *testing.T) {
	const file = "data/highfrequency-misc/SPYRM.csv.gz"
	rv := realdata.Column(t, file, "RV5")
	for day := range rv {
		rv[day] *= 1e4
	}
	in := table.Of(table.FloatColumn("close", realdata.Column(t, file, "CLOSE")), table.FloatColumn("rv", rv))
	compared := 0
	for _, row := range realdata.Rows(t, "reference/field/har.csv") {
		if row["sample"] == "all" || row["source"] == "package" {
			continue
		}
		with := "{column: close, prices: true, measure: rv}"
		if row["measure"] == "garch" {
			with = "{column: close, prices: true}"
		}
		result := stagetest.Run(t, stagetest.Call{Stage: "estimate.garch", In: in, With: with})
		name, isError := strings.CutPrefix(row["item"], "se_")
		if row["measure"] == "heavy_measure" {
			name += "_measure"
		}
		want := row.Float(t, "value")
		what := row["measure"] + " " + row["item"]
		place := slices.Index(result.Out.Find("name").Strings(), name)
		switch {
		case place < 0:
			testkit.Near(t, what, result.Outputs["summary"].Find(name).Floats()[0], want, 1e-5)
		case isError:
			testkit.Near(t, what, result.Out.Find("se").Floats()[place], want, 1e-3*want)
		default:
			testkit.Near(t, what, result.Out.Find("value").Floats()[place], want, 1e-3*want)
		}
		if len(result.Warnings) > 0 {
			t.Errorf("%s: notices %q", what, result.Warnings)
		}
		compared++
	}
	testkit.Near(t, "values compared", float64(compared), 21, 0)
}

func TestPricesAndUnits(t *testing.T) {
	drawn := draw(t, newProcess(heavy, []float64{0.1, 0.7, 0.3, 0.1, 0.3, 0.6}), 3, 500)
	prices := []float64{50}
	raw := []float64{math.NaN()}
	for day, r := range drawn.returns {
		prices = append(prices, prices[day]*math.Exp(r/100))
		raw = append(raw, drawn.measures[day]/1e4)
	}
	in := table.Of(table.FloatColumn("close", prices), table.FloatColumn("rv", raw))
	call := stagetest.Call{Stage: "estimate.garch", In: in, With: "{measure: rv}"}
	if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), "prices: true") {
		t.Errorf("prices taken as returns gave %v", err)
	}
	call.With = "{measure: rv, actual: rv, prices: true, window: 400}"
	got := stagetest.Run(t, call)
	if len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "units seem to differ") {
		t.Errorf("notices %q", got.Warnings)
	}
	testkit.AllNear(t, "returns", got.Outputs["fitted"].Find("return").Floats(), drawn.returns, 1e-10)
	testkit.AllNear(t, "actual", got.Outputs["forecasts"].Find("actual").Floats(), raw[401:], 0)
	testkit.Near(t, "first origin", got.Outputs["forecasts"].Find("origin").Floats()[0], 401, 0)
}
