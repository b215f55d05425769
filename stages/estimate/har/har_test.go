package har

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

var truth = []float64{0.1, 0.4, 0.3, 0.2}

// simulated draws from the plain model with gamma errors. One day in ten has a third of its variance in a jump.
func simulated(n int) *table.Table {
	random := rng.New([32]byte{1})
	rv := slices.Repeat([]float64{1}, 22)
	var dates []int64
	var bv, rq []float64
	for day := range n {
		mean := truth[0] + truth[1]*rv[day+21] + truth[2]*vecmath.Mean(rv[day+17:]) + truth[3]*vecmath.Mean(rv[day:])
		rv = append(rv, mean*random.Gamma(10)/10)
		share := 0.9 + 0.2*random.Uniform()
		if random.Uniform() < 0.1 {
			share = 0.66
		}
		dates = append(dates, int64(15000+day))
		bv = append(bv, share*rv[day+22])
		rq = append(rq, bv[day]*bv[day]*(1+random.Uniform()))
	}
	return table.Of(table.DateColumn("date", dates), table.FloatColumn("rv", rv[22:]), table.FloatColumn("bipower", bv), table.FloatColumn("quarticity", rq))
}

func estimate(tb testing.TB, in *table.Table, with string) stagetest.Result {
	tb.Helper()
	return stagetest.Run(tb, stagetest.Call{Stage: "estimate.har", In: in, With: "{" + with + "}"})
}

func changed(in *table.Table, name string, from, to int, f func(float64) float64) *table.Table {
	values := slices.Clone(in.Find(name).Floats())
	for row := from; row < to; row++ {
		values[row] = f(values[row])
	}
	return in.With(table.FloatColumn(name, values))
}

func wantNotice(t *testing.T, result stagetest.Result, words string) {
	t.Helper()
	if !strings.Contains(strings.Join(result.Warnings, "\n"), words) {
		t.Errorf("the notices %q lack %q", result.Warnings, words)
	}
}

func forecastsOf(result stagetest.Result) []float64 {
	return result.Outputs["forecasts"].Find("forecast").Floats()
}

func TestRecoversTheTruth(t *testing.T) {
	result := estimate(t, simulated(20000), "")
	for j, want := range truth {
		testkit.Near(t, result.Out.Find("name").Text(j), result.Out.Find("value").Floats()[j], want, 4*result.Out.Find("se").Floats()[j])
	}
}

func TestADirectForecastEqualsOneWrittenOut(t *testing.T) {
	const horizon, window, origin = 3, 60, 150
	in := simulated(200)
	rv := in.Find("rv").Floats()
	logMean := func(from, to int) float64 { return math.Log(vecmath.Mean(rv[from:to])) }
	var y []float64
	x := make([][]float64, 4)
	for seen := origin - horizon - window + 1; seen <= origin-horizon; seen++ {
		y = append(y, logMean(seen, seen+horizon))
		for j, value := range []float64{1, logMean(seen-1, seen), logMean(seen-5, seen), logMean(seen-22, seen)} {
			x[j] = append(x[j], value)
		}
	}
	fit, err := lsq.Regress(y, x)
	if err != nil {
		t.Fatal(err)
	}
	mean := vecmath.Dot(fit.Coefficients, []float64{1, logMean(origin-1, origin), logMean(origin-5, origin), logMean(origin-22, origin)})
	got := estimate(t, in, "transform: log, horizons: 3, window: 60, refit: 1").Outputs["forecasts"]
	row := slices.Index(got.Find("origin").Ints(), origin)
	testkit.Near(t, "first origin", got.Find("origin").Floats()[0], window+21+horizon, 0)
	testkit.Near(t, "forecast", got.Find("forecast").Floats()[row], math.Exp(mean+fit.SumOfSquares()/(window-4)/2), 1e-11)
	testkit.Near(t, "actual", got.Find("actual").Floats()[row], vecmath.Mean(rv[origin:origin+horizon]), 1e-14)
	testkit.Near(t, "date", got.Find("date").Floats()[row], 15000+origin+horizon-1, 0)
}

func TestNoForecastLooksAhead(t *testing.T) {
	const n, origin = 500, 400
	in := simulated(n)
	later := in
	for _, name := range []string{"rv", "bipower", "quarticity"} {
		later = changed(later, name, origin, n, func(x float64) float64 { return 3 * x })
	}
	for _, model := range []string{"har", "harj", "harcj", "char", "harq"} {
		for _, transform := range []string{"none", "log", "sqrt"} {
			for _, sampling := range []string{"train: 400", "window: 100, refit: 1", "train: 190, refit: 7"} {
				with := fmt.Sprintf("model: %s, transform: %s, %s, horizons: [1, 5], filter: true", model, transform, sampling)
				want := estimate(t, in, with)
				got := forecastsOf(estimate(t, later, with))
				for i, seen := range want.Outputs["forecasts"].Find("origin").Ints() {
					if unmoved := got[i] == forecastsOf(want)[i]; seen <= origin && !unmoved {
						t.Fatalf("%s: the forecast from origin %d moved", with, seen)
					}
				}
				if slices.Equal(got, forecastsOf(want)) {
					t.Errorf("%s: no forecast moved", with)
				}
			}
		}
	}
}

func TestGivenEstimatesGiveTheFitsForecasts(t *testing.T) {
	in := simulated(300)
	const with = "transform: sqrt, model: harq, train: 200, horizons: [1, 5]"
	want := estimate(t, in, with)
	call := stagetest.Call{Stage: "estimate.har", In: in, With: "{" + with + "}", Ports: map[string]*table.Table{"estimates": want.Out}}
	testkit.AllNear(t, "forecasts", forecastsOf(stagetest.Run(t, call)), forecastsOf(want), 0)
	for with, words := range map[string]string{"{model: harq}": "transform: sqrt", "{horizons: 2}": "horizon 2", "{window: 50, refit: 1}": "leave refit out"} {
		call.With = with
		if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: got %v", with, err)
		}
	}
}

// stacked lays the measures out as estimate.realized does.
func stacked(in *table.Table, minutes float64) *table.Table {
	var parts []*table.Table
	for _, name := range []string{"bipower", "rv", "quarticity"} {
		parts = append(parts, table.Of(
			table.StringColumn("estimator", slices.Repeat([]string{name}, in.Len())),
			table.FloatColumn("minutes", slices.Repeat([]float64{minutes}, in.Len())),
			in.Find("date"), in.Find(name).Renamed("value"),
		))
	}
	return table.Concat(parts...)
}

func TestTakesStackedEstimators(t *testing.T) {
	in := simulated(300)
	got := estimate(t, stacked(in, 1), "model: harcj")
	wantNotice(t, got, "390 returns")
	testkit.AllNear(t, "forecast", forecastsOf(got), forecastsOf(estimate(t, in, "model: harcj, returns_per_day: 390")), 0)
}

func TestTheFilterCountsWhatItReplaces(t *testing.T) {
	in := changed(simulated(300), "rv", 298, 299, func(float64) float64 { return 1000 })
	raw := forecastsOf(estimate(t, in, "train: 250"))
	result := estimate(t, in, "train: 250, filter: true")
	wantNotice(t, result, "1 of 50 forecasts")
	raw[49] = vecmath.Mean(in.Find("rv").Floats()[22:250])
	testkit.AllNear(t, "forecasts", forecastsOf(result), raw, 1e-14)
	if result.Outputs["forecasts"].Find("note").Text(49) != "replaced" || result.Outputs["summary"].Find("replaced").Text(0) != "1" {
		t.Error("the replacement is not marked and counted")
	}
}

func TestNotices(t *testing.T) {
	in := simulated(300)
	wantNotice(t, estimate(t, changed(in, "rv", 50, 52, func(float64) float64 { return math.NaN() }), ""), "2 of 300 days")
	wantNotice(t, estimate(t, changed(in, "bipower", 0, 300, func(x float64) float64 { return x / 100 }), "model: char"), "units seem to differ")
	jumpless := changed(in, "bipower", 100, 200, func(x float64) float64 { return 2 * x })
	wantNotice(t, estimate(t, jumpless, "model: harj, window: 50, refit: 1"), "fits failed")
}

func TestRefusals(t *testing.T) {
	in := simulated(100)
	set := func(value float64) *table.Table {
		return changed(in, "rv", 6, 7, func(float64) float64 { return value })
	}
	for _, c := range []struct {
		in          *table.Table
		with, words string
	}{
		{set(-1), "", "2011-02-01"},
		{set(0), "transform: log", "no logarithm"},
		{in.Slice(0, 25), "", "too short"},
		{in.Slice(0, 0), "", "too short"},
		{in, "window: 90", "too short"},
		{in, "refit: 1", "train or window"},
		{in, "periods: [5, 1]", "periods"},
		{in.Without("bipower"), "model: harj", "needs bipower"},
		{in.Without("quarticity"), "model: harq", "needs a quarticity"},
		{table.Concat(in, in), "", "sort the rows"},
		{in.Take([]int{0, 0}), "", "one row a day"},
		{table.Concat(stacked(in, 1), stacked(in, 5)), "", "one value of minutes"},
		{changed(in, "rv", 0, 100, func(float64) float64 { return 0.1 }), "", "constant"},
		{changed(in, "bipower", 0, 100, func(x float64) float64 { return 1e4 * x }), "model: harj", "units seem to differ"},
	} {
		_, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.har", In: c.in, With: "{" + c.with + "}"})
		if err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s: got %v, want %q", c.with, err, c.words)
		}
	}
}
