package montecarlo

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func floats(name string, values ...float64) *table.Column { return table.FloatColumn(name, values) }

func summary(t *testing.T, with string, columns ...*table.Column) stagetest.Result {
	t.Helper()
	return stagetest.Run(t, stagetest.Call{Stage: "montecarlo.summary", With: with, In: table.Of(columns...)})
}

func expect(t *testing.T, out *table.Table, column string, want ...float64) {
	t.Helper()
	testkit.AllNear(t, column, out.Find(column).Floats(), want, 1e-12)
}

func TestStatisticsByHand(t *testing.T) {
	result := summary(t, "{values: x, truth: t, se: se, size: 0.5, stats: [mean, bias, rmse, sd, coverage, rejection]}",
		floats("rep", 1, 2, 3, 4, 5), floats("x", 0, 2, 4, 6, math.NaN()), floats("t", 2, 2, 2, 2, 2), floats("se", 1, 1, 1.1, 1, 1))
	expect(t, result.Out, "value", 3, 1, math.Sqrt(6), math.Sqrt(20.0/3), 0.5, 0.25)
	expect(t, result.Out.Slice(0, 1), "mcse", math.Sqrt(20.0/3/4))
	expect(t, result.Out.Slice(0, 1), "reps", 4)
	expect(t, result.Out.Slice(0, 1), "left_out", 1)
	if len(result.Warnings) != 1 {
		t.Errorf("warnings: %q", result.Warnings)
	}
	far := summary(t, "{values: [x, ok], stats: sd}", floats("rep", 1, 2, 3), floats("x", 1e9+1, 1e9+2, 1e9+3), table.BoolColumn("ok", []bool{true, false, true}))
	expect(t, far.Out, "value", 1, math.Sqrt(1.0/3))
}

func TestAggregatedRowsGiveTheSame(t *testing.T) {
	raw := summary(t, "{values: x, stats: [me, rmse, sd]}", floats("rep", 1, 1, 2, 2, 2, 3), floats("x", 1, 3, 0, 3, 6, -2)).Out
	short := summary(t, "{values: x, count: k, mean_square: q, stats: [me, rmse, sd]}",
		floats("rep", 1, 2, 3), floats("x", 2, 3, -2), floats("q", 5, 15, 4), floats("k", 2, 3, 1)).Out
	for _, column := range []string{"value", "mcse", "observations", "reps"} {
		expect(t, short, column, raw.Find(column).Floats()...)
	}
}

// Rows share a shock within a replication, so errors that ignored the clusters would be far off.
func TestStandardErrorsMatchTheSpreadOfStudies(t *testing.T) {
	random := rng.New([32]byte{1})
	for _, with := range []string{
		"{values: x, stats: [bias, rmse, sd]}",
		"{values: x, stats: rmse, groups: [a, b], contrast: {column: a, baseline: 0}, average_over: b}",
	} {
		var values, errs [3][]float64
		for range 300 {
			var rep, a, b, x []float64
			for r := range 60 {
				shared := random.Normal()
				for i := range 8 {
					rep, a, b = append(rep, float64(r)), append(a, float64(i%2)), append(b, float64(i/4))
					x = append(x, float64(1+i%2)*(0.5+shared+0.5*random.Normal()))
				}
			}
			out := summary(t, with, floats("rep", rep...), floats("a", a...), floats("b", b...), floats("x", x...)).Out
			for i := range out.Len() {
				values[i], errs[i] = append(values[i], out.Find("value").Floats()[i]), append(errs[i], out.Find("mcse").Floats()[i])
			}
		}
		for i := range values {
			if ratio := stat.Mean(errs[i], nil) / stat.StdDev(values[i], nil); values[i] != nil && !testkit.Within(ratio, 1, 0.13) {
				t.Errorf("%s, row %d: mcse is %.2f of the true spread", with, i, ratio)
			}
		}
	}
}

func TestContrastsAreAveragedCellByCell(t *testing.T) {
	out := summary(t, "{values: x, stats: mean, groups: [scheme, k], contrast: {column: scheme, baseline: b}, average_over: k}",
		floats("rep", 1, 1, 1, 1), table.StringColumn("scheme", []string{"a", "b", "a", "b"}), floats("k", 1, 1, 2, 2), floats("x", 2, 1, 6, 4)).Out
	expect(t, out, "value", 1.5, 75)
}

func TestSummaryRefusals(t *testing.T) {
	for with, want := range map[string]string{
		"{values: x, stats: coverage}":       "needs either se",
		"{values: x, count: x}":              "need mean_square",
		"{values: x, stats: mean, count: x}": "row 1: column x is -1",
		"{values: x, groups: value}":         "two columns",
		"{values: x, average_over: x}":       "not one of groups",
		"{values: y}":                        "y",
		"{values: x, groups: rep, contrast: {column: rep, baseline: 9}}": "no baseline",
	} {
		_, err := stagetest.Try(t, stagetest.Call{Stage: "montecarlo.summary", With: with, In: table.Of(floats("rep", 1), floats("x", -1))})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", with, err, want)
		}
	}
}
