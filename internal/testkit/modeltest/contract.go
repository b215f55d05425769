package modeltest

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// outOfSample is the number of rows that the checks of forecasts leave out of the fit.
const outOfSample = 60

func (c *checker) split() (train int, with string) {
	train = c.N - outOfSample
	return train, entry("train", train) + ", horizons: [1, 3]"
}

// train checks that the parameter and the column both give the fit to the first rows alone.
func (c *checker) train(tb testing.TB) {
	train, with := c.split()
	want := c.fit(tb, c.data.Slice(0, train), "").Outputs["estimates"]
	column := table.IntColumn("train", slices.Repeat([]int64{int64(train)}, c.N))
	for what, got := range map[string]stagetest.Result{
		"the parameter train": c.fit(tb, c.data, with),
		"the column train":    c.fit(tb, c.data.With(column), "horizons: [1, 3]"),
	} {
		testkit.Near(tb, what+": n", c.summary(tb, got, "n"), float64(train), 0)
		same(tb, what, got.Outputs["estimates"], want, "value", "se")
		fitted, forecasts := got.Outputs["fitted"], got.Outputs["forecasts"]
		if !fitted.Has("sample") || slices.Index(fitted.Find("sample").Strings(), "out") != train {
			tb.Fatalf("%s: fitted is not split after row %d", what, train)
		}
		if rows := len(floats(tb, forecasts, "forecast")); rows != 2*outOfSample-2 {
			tb.Fatalf("%s: %d forecasts, want %d", what, rows, 2*outOfSample-2)
		}
		for i, mean := range floats(tb, fitted, c.mean)[train:] {
			testkit.Near(tb, what+": forecast one step ahead", floats(tb, forecasts, "forecast")[i], mean, 1e-9*mean)
		}
		held := slices.ContainsFunc(got.Warnings, func(notice string) bool { return strings.Contains(notice, "hold the regressors") })
		if held != (len(c.Regressors) > 0) {
			tb.Errorf("%s: with the regressors %q, forecasts three steps ahead have the notices %q", what, c.Regressors, got.Warnings)
		}
	}
}

// ownEstimates runs the model at its own estimates, given in another order.
func (c *checker) ownEstimates(tb testing.TB) {
	_, with := c.split()
	want := c.fit(tb, c.data, with)
	var reversed []int
	for i := range c.Truth {
		reversed = append(reversed, len(c.Truth)-1-i)
	}
	got := stagetest.Run(tb, c.estimation(c.data, want.Outputs["estimates"].Take(reversed), with))
	same(tb, "fitted", got.Outputs["fitted"], want.Outputs["fitted"], want.Outputs["fitted"].Names()...)
	same(tb, "forecasts", got.Outputs["forecasts"], want.Outputs["forecasts"], want.Outputs["forecasts"].Names()...)
	same(tb, "estimates", got.Outputs["estimates"], want.Outputs["estimates"], "name", "value")
	same(tb, "summary", got.Outputs["summary"], want.Outputs["summary"], "n", "parameters")
	testkit.Near(tb, "loglik", c.summary(tb, got, "loglik"), c.summary(tb, want, "loglik"), c.logLikTolerance())

	atTruth := stagetest.Run(tb, c.estimation(c.data, c.truth(), ""))
	same(tb, "a run at the truth", atTruth.Outputs["estimates"], c.truth(), "name", "value")
	if got, most := c.summary(tb, atTruth, "loglik"), c.summary(tb, c.base, "loglik"); !(got < most+c.logLikTolerance()) {
		tb.Errorf("the likelihood is %g at the truth, but %g at its maximum", got, most)
	}
}

// same checks that two tables agree in every digit of some columns.
func same(tb testing.TB, what string, got, want *table.Table, names ...string) {
	tb.Helper()
	for _, name := range names {
		if !got.Has(name) || got.Len() != want.Len() {
			tb.Errorf("%s: %d rows of %q, want %d with %s", what, got.Len(), got.Names(), want.Len(), name)
			continue
		}
		for row := range want.Len() {
			if a, b := got.Find(name).Text(row), want.Find(name).Text(row); a != b {
				tb.Errorf("%s: row %d of %s is %s, want %s", what, row+1, name, a, b)
				break
			}
		}
	}
}

// refused checks that a call fails with an error that holds all the given words.
func refused(tb testing.TB, call stagetest.Call, words ...string) {
	tb.Helper()
	_, err := stagetest.Try(tb, call)
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			tb.Errorf("%s: got the error %v, want one with %q", call.Stage, err, word)
		}
	}
}

// withCell returns a table with one value replaced.
func withCell(t *table.Table, name string, row int, value float64) *table.Table {
	values := slices.Clone(t.Find(name).Floats())
	values[row] = value
	return t.With(table.FloatColumn(name, values))
}

func (c *checker) badSeries(tb testing.TB) {
	refuse := func(data *table.Table, with string, words ...string) {
		tb.Helper()
		refused(tb, c.estimation(data, nil, with), words...)
	}
	bad := []float64{math.NaN(), math.Inf(1)}
	if !c.Returns {
		bad = append(bad, 0, -1)
	}
	for _, value := range bad {
		refuse(withCell(c.data, c.series, 6, value), "", c.series, "row 7")
		refused(tb, c.estimation(withCell(c.data, c.series, 6, value), c.truth(), ""), c.series, "row 7")
	}
	constant := func(int, float64) float64 { return 3 }
	refuse(mapped(c.data, c.series, constant), "", "constant")
	refuse(c.data.Slice(0, 5), "", "too short")
	refuse(c.data.Slice(0, 0), "", "too short")
	refuse(c.data, "train: 5", "too short")
	refuse(c.data, entry("train", c.N), "train")
	refuse(c.data, "refit: 10", "train or window")
	refuse(c.data, "window: 5, refit: 100000", "too short")
	refuse(c.data, "refit: 10, "+entry("window", c.N+1), "too short")
	refuse(c.data, "train: 100, window: 200, refit: 10", "window", "train")
	refused(tb, c.estimation(c.data, c.truth(), "train: 100, refit: 10"), "leave refit out")
	refuse(c.data, "column: absent", "absent")
	symbols := slices.Repeat([]string{"A"}, c.N)
	symbols[c.N-1] = "B"
	refuse(c.data.With(table.StringColumn("symbol", symbols)), "", "several symbols")
	for _, name := range c.Regressors {
		refuse(c.data.Without(name), "", name)
		refuse(mapped(c.data, name, constant), "", name, "constant")
		refuse(withCell(c.data, name, 6, math.NaN()), "", name, "row 7")
		refused(tb, c.estimation(withCell(c.data, name, 6, math.NaN()), c.truth(), ""), name, "row 7")
	}
}

func (c *checker) badEstimates(tb testing.TB) {
	refuse := func(estimates *table.Table, words ...string) {
		tb.Helper()
		refused(tb, c.estimation(c.data, estimates, ""), words...)
		refused(tb, c.simulation(estimates, 1), words...)
	}
	truth, first := c.truth(), c.Truth[0].Name
	stranger := table.Of(table.StringColumn("name", []string{"stranger"}), table.FloatColumn("value", []float64{1}))
	refuse(truth.Slice(1, truth.Len()), first, "missing")
	refuse(table.Concat(truth, stranger), "stranger", "unknown")
	refuse(table.Concat(truth, truth), first, "both")
	refuse(withCell(truth, "value", 0, math.NaN()), first, "finite")
	refuse(truth.Slice(0, 0), "no rows")
	refuse(truth.Without("value"), "value")
	for i, p := range c.Truth {
		if p.Inadmissible != 0 {
			refuse(withCell(truth, "value", i, p.Inadmissible), p.Name)
		}
	}
}
