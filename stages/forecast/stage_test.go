package forecast

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

var allStages = []string{"forecast.losses", "test.diebold_mariano", "test.mincer_zarnowitz", "test.mcs"}

// forecasts makes one model's table, with the origins 0, 1 and so on.
func forecasts(model string, actual, forecast []float64) *table.Table {
	origins := make([]int64, len(actual))
	for i := range origins {
		origins[i] = int64(i)
	}
	return labelled(table.Of(table.IntColumn("origin", origins), table.FloatColumn("actual", actual), table.FloatColumn("forecast", forecast)),
		"model", model)
}

func labelled(in *table.Table, name, value string) *table.Table {
	return in.With(table.StringColumn(name, slices.Repeat([]string{value}, in.Len())))
}

func withCell(in *table.Table, name string, row int, value float64) *table.Table {
	values := slices.Clone(in.Find(name).Floats())
	values[row] = value
	return in.With(table.FloatColumn(name, values))
}

// rivals returns simulated forecasts of one positive series by a good model and a bad one.
func rivals(n int, seed byte) (good, bad *table.Table) {
	random := rng.New([32]byte{seed})
	actual, near, far := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range actual {
		near[i] = 1 + random.Uniform()
		actual[i] = near[i] * (0.5 + random.Uniform())
		far[i] = near[i] + 2*random.Uniform()
	}
	return forecasts("good", actual, near), forecasts("bad", actual, far)
}

func run(tb testing.TB, stage, with string, in ...*table.Table) stagetest.Result {
	tb.Helper()
	return stagetest.Run(tb, stagetest.Call{Stage: stage, With: with, In: table.Concat(in...)})
}

// noticed checks that there is one notice for each text, in order.
func noticed(tb testing.TB, got stagetest.Result, texts ...string) {
	tb.Helper()
	if !slices.EqualFunc(got.Warnings, texts, strings.Contains) {
		tb.Errorf("the notices are %q, want %q", got.Warnings, texts)
	}
}

func missing(tb testing.TB, out *table.Table, model, column string) {
	tb.Helper()
	if got := cell(tb, out, model, column); !math.IsNaN(got) {
		tb.Errorf("%s of %s is %g, want none", column, model, got)
	}
}

func sameNumbers(tb testing.TB, what string, got, want *table.Table) {
	tb.Helper()
	for _, column := range want.Columns() {
		if column.Kind() == table.Float {
			testkit.AllNear(tb, what+": "+column.Name(), got.Find(column.Name()).Floats(), column.Floats(), 0)
		}
	}
}

func TestLossesByHand(t *testing.T) {
	got := run(t, "forecast.losses", "", forecasts("a", []float64{1, 4}, []float64{2, 1}))
	noticed(t, got)
	for column, want := range map[string]float64{"horizon": 1, "n": 2, mse: 5, mae: 2, qlike: (2.5 - math.Ln2) / 2} {
		testkit.Near(t, column, cell(t, got.Out, "a", column), want, 1e-14)
	}
}

// At one step the corrected statistic is that of the paired t-test. These are Student's sleep data.
func TestDieboldMarianoIsThePairedTTest(t *testing.T) {
	zeros := make([]float64, 10)
	a := forecasts("a", zeros, []float64{2.7, 0.4, 1.8, 0.8, 1.9, 5.4, 5.7, 2.8, 2, 4})
	b := forecasts("b", zeros, []float64{3.9, 2.8, 3.1, 2.1, 1.9, 6.4, 7.5, 3.6, 6.6, 5.4})
	got := run(t, "test.diebold_mariano", "{loss: mae}", a, b)
	noticed(t, got)
	testkit.Near(t, "statistic", cell(t, got.Out, "b", "statistic"), 4.0621, 1e-4)
	testkit.Near(t, "p-value", cell(t, got.Out, "b", "p_value"), 0.002833, 1e-6)
	got = run(t, "test.diebold_mariano", "{loss: mae, baseline: b}", a, b)
	testkit.Near(t, "against the worse model", cell(t, got.Out, "a", "statistic"), -4.0621, 1e-4)
}

// The residuals are 1, -1, -1, 1 about the line 1 + 2 f, so White's covariance is the inverse of X'X,
// and Wald's statistic is the sum of the squares of 1 + f.
func TestMincerZarnowitzByHand(t *testing.T) {
	got := run(t, "test.mincer_zarnowitz", "{lags: 0}", forecasts("a", []float64{4, 4, 6, 10}, []float64{1, 2, 3, 4}))
	noticed(t, got, "so few targets")
	for column, want := range map[string]float64{
		"const": 1, "slope": 2, "se_slope": math.Sqrt(0.2), "r2": 20.0 / 24, "statistic": 54, "f_classical": 13.5, "p_value": math.Exp(-27),
	} {
		testkit.Near(t, column, cell(t, got.Out, "a", column), want, 1e-10*want)
	}
}

func TestTargetsAreMatchedByDateInAnyOrder(t *testing.T) {
	good, bad := rivals(120, 1)
	dates := table.DateColumn("date", good.Find("origin").Ints())
	var reversed []int
	for row := 119; row >= 20; row-- {
		reversed = append(reversed, row)
	}
	late := bad.With(dates).Take(reversed).With(good.Find("origin").Slice(0, 100))
	for _, stage := range allStages {
		got := run(t, stage, "", good.With(dates), late)
		noticed(t, got, "no forecast by bad are left out for every model (horizon 1: 20 of 120 targets)")
		sameNumbers(t, stage, got.Out, run(t, stage, "", good.Slice(20, 120), bad.Slice(20, 120)).Out)
	}
	oneDay := table.DateColumn("date", make([]int64, 120))
	noticed(t, run(t, "forecast.losses", "", good.With(oneDay), bad.With(oneDay)))
	noticed(t, run(t, "forecast.losses", "", good.With(dates), bad), "matched by origin")
}

func TestMissingValues(t *testing.T) {
	good, bad := rivals(120, 2)
	nan := math.NaN()
	noticed(t, run(t, "forecast.losses", "", withCell(good, "actual", 119, nan), withCell(bad, "actual", 119, nan)))
	noticed(t, run(t, "forecast.losses", "", withCell(good, "actual", 5, nan), withCell(bad, "actual", 5, nan)), "actual is missing")
	got := run(t, "forecast.losses", "", good, withCell(bad, "forecast", 5, nan))
	noticed(t, got, "1 of 120")
	testkit.Near(t, "n", cell(t, got.Out, "good", "n"), 119, 0)
	for _, stage := range allStages {
		got = run(t, stage, "", good.Slice(0, 30), bad.Slice(30, 120))
		noticed(t, got, "120 of 120", "no target has")
		noticed(t, run(t, stage, "", good, withCell(bad, "forecast", 5, math.Inf(1))), "bad has no loss")
	}
}

func TestSymbolsAndAxesStayApart(t *testing.T) {
	var parts []*table.Table
	for i, group := range [][2]string{{"A", "short"}, {"A", "long"}, {"B", "short"}, {"B", "long"}} {
		good, bad := rivals(100, byte(i))
		part := table.Concat(labelled(good, "dist", "burr"), labelled(bad, "dist", "weibull"))
		parts = append(parts, labelled(labelled(part, "symbol", group[0]), "window", group[1]))
	}
	for _, stage := range allStages {
		got := stagetest.Run(t, stagetest.Call{Stage: stage, In: table.Concat(parts...), Axes: []string{"dist", "model", "window"}})
		noticed(t, got)
		if want := []string{"symbol", "window", "model", "dist", "horizon"}; !slices.Equal(got.Out.Names()[:5], want) {
			t.Errorf("%s has the columns %q", stage, got.Out.Names())
		}
		rows := got.Out.Len() / 4
		sameNumbers(t, stage, got.Out.Slice(3*rows, 4*rows), run(t, stage, "", parts[3]).Out)
	}
}

func TestQLIKEExcusesNothing(t *testing.T) {
	good, bad := rivals(100, 3)
	const notice = "good has no QLIKE, since some of its forecasts are not positive (horizon 1: 1 of 100 targets)"
	for _, value := range []float64{0, -1} {
		spoiled := withCell(good, "forecast", 7, value)
		got := run(t, "forecast.losses", "", spoiled, bad)
		noticed(t, got, notice)
		missing(t, got.Out, "good", qlike)
		testkit.Near(t, "n", cell(t, got.Out, "bad", "n"), 100, 0)
		got = run(t, "test.diebold_mariano", "{loss: qlike}", spoiled, bad)
		noticed(t, got, notice)
		missing(t, got.Out, "bad", "p_value")
		got = run(t, "test.mcs", "{loss: qlike}", spoiled, bad)
		noticed(t, got, notice)
		testkit.AllNear(t, "kept", got.Out.Find("kept").Floats(), []float64{0, 1}, 0)
	}
	withActual := func(y float64) []*table.Table {
		return []*table.Table{withCell(good, "actual", 7, y), withCell(bad, "actual", 7, y)}
	}
	noticed(t, run(t, "forecast.losses", "", withActual(-1)...), "QLIKE is not defined")
	noticed(t, run(t, "forecast.losses", "{losses: [mse]}", withActual(-1)...))
	noticed(t, run(t, "forecast.losses", "", withActual(0)...), "actual is zero")
	statistic := func(y float64) float64 {
		return cell(t, run(t, "test.diebold_mariano", "{loss: qlike}", withActual(y)...).Out, "bad", "statistic")
	}
	testkit.Near(t, "statistic with an actual of zero", statistic(0), statistic(1e-12), 1e-9)
}

func TestDegenerateComparisonsAreSaid(t *testing.T) {
	good, bad := rivals(100, 4)
	twin := labelled(good, "model", "twin")
	got := run(t, "test.diebold_mariano", "", good, twin)
	noticed(t, got, "identical losses")
	missing(t, got.Out, "twin", "statistic")

	ones := slices.Repeat([]float64{1}, 100)
	twos := slices.Repeat([]float64{2}, 100)
	exact, off := forecasts("exact", ones, ones), forecasts("off", ones, twos)
	noticed(t, run(t, "test.diebold_mariano", "", exact, off), "differ by a constant")
	noticed(t, run(t, "test.mincer_zarnowitz", "", off), "constant")
	noticed(t, run(t, "test.mincer_zarnowitz", "", good.With(good.Find("actual").Renamed("forecast"))), "straight line")
	for _, with := range []string{"{statistic: range}", "{statistic: max}"} {
		got = run(t, "test.mcs", with, good, bad, twin)
		noticed(t, got, "identical losses")
		testkit.AllNear(t, "p-values with a twin", got.Out.Find("p_value").Floats(), []float64{1, 0, 1}, 0)
		got = run(t, "test.mcs", with, off, exact)
		noticed(t, got, "differ by a constant")
		testkit.AllNear(t, "p-values with no variance", got.Out.Find("p_value").Floats(), []float64{0, 1}, 0)
	}
	for _, stage := range allStages[1:] {
		got = run(t, stage, "", good.Slice(0, 2), bad.Slice(0, 2))
		noticed(t, got, "too few targets")
		missing(t, got.Out, "bad", "p_value")
		noticed(t, run(t, stage, "", good.Slice(0, 9), bad.Slice(0, 9)), "unreliable")
	}
	atTwo := bad.With(table.IntColumn("horizon", slices.Repeat([]int64{2}, 100)))
	atOne := table.IntColumn("horizon", slices.Repeat([]int64{1}, 100))
	noticed(t, run(t, "test.diebold_mariano", "", good.With(atOne), atTwo), "only the baseline", "baseline good has no forecasts (horizon 2)")
	noticed(t, run(t, "test.mcs", "", good.With(atOne), bad.With(atOne), atTwo), "without good")
}

func TestNegativeVarianceFallsBackOnBartlett(t *testing.T) {
	zeros := make([]float64, 40)
	in := []*table.Table{forecasts("a", zeros, zeros), forecasts("b", zeros, slices.Repeat([]float64{1, 3}, 20))}
	got := run(t, "test.diebold_mariano", "{lags: 1}", in...)
	noticed(t, got, "negative")
	sameNumbers(t, "fallback", got.Out, run(t, "test.diebold_mariano", "{lags: 1, kernel: bartlett}", in...).Out)
}

func TestUnitsDoNotMatter(t *testing.T) {
	good, bad := rivals(100, 5)
	in := table.Concat(good, bad, labelled(withCell(good, "forecast", 3, 2), "model", "close"))
	for _, unit := range []float64{1e-12, 1e12} {
		scaled := in
		for _, name := range []string{"actual", "forecast"} {
			values := make([]float64, in.Len())
			vecmath.Scale(values, in.Find(name).Floats(), unit)
			scaled = scaled.With(table.FloatColumn(name, values))
		}
		for _, stage := range allStages[1:] {
			got := run(t, stage, "", scaled)
			noticed(t, got)
			testkit.AllNear(t, stage, got.Out.Find("p_value").Floats(), run(t, stage, "", in).Out.Find("p_value").Floats(), 1e-9)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	good, bad := rivals(50, 6)
	both := table.Concat(good, bad)
	refused := func(stage, with string, in *table.Table, words string) {
		t.Helper()
		_, err := stagetest.Try(t, stagetest.Call{Stage: stage, With: with, In: in})
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: got the error %v, want one with %q", stage, err, words)
		}
	}
	for _, stage := range allStages {
		refused(stage, "", table.Concat(both, bad.Slice(3, 4)), "rows 54 and 101 are both forecasts by bad for origin 3")
		refused(stage, "", withCell(both, "actual", 53, 9), "but 9 under bad (row 54)")
		refused(stage, "", withCell(both, "actual", 53, math.Inf(1)), "row 54: actual is infinite")
		refused(stage, "", table.Concat(good, bad.Without("model")), "row 51 has no model")
		refused(stage, "", both.Without("origin"), "a time, a date or an origin")
		refused(stage, "", both.With(both.Find("origin").Renamed("horizon")), "row 1: horizon")
		refused(stage, "", both.Slice(0, 0), "no forecasts")
		refused(stage, "", withCell(good.Slice(0, 1), "actual", 0, math.NaN()), "train")
	}
	refused("test.mcs", "", good.Without("model"), "no column model")
	refused("test.mcs", "", good, "needs two models")
	refused("test.mcs", "{level: 0.9}", both, "write 0.1 for a 90 % set")
	refused("test.diebold_mariano", "{baseline: goood}", both, "good")
}
