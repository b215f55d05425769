package probit

import (
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func check(t *testing.T, out *table.Table, column string, row int, want, tolerance float64) {
	t.Helper()
	if got := out.Find(column).Floats()[row]; !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s[%d] = %.10g, want %.10g", column, row, got, want)
	}
}

// unroundedPrices recomputes the volume-weighted price of each duration's last second. The reference counts
// 321 changes in the last bit of these prices as moves, and the 15 digits of the file hide them.
func unroundedPrices(t *testing.T, n int) []float64 {
	seconds := map[string][]realdata.Row{}
	for _, trade := range realdata.Rows(t, "data/acdm/transData.csv.gz") {
		seconds[trade["time"]] = append(seconds[trade["time"]], trade)
	}
	prices := make([]float64, n)
	for i, row := range realdata.Rows(t, "data/acdm/durData.csv.gz")[:n] {
		trades, value, volume := seconds[row["time"]], 0.0, 0.0
		for _, trade := range trades {
			value += float64(trade.Float(t, "price") * trade.Float(t, "volume"))
			volume += trade.Float(t, "volume")
		}
		if prices[i] = value / volume; len(trades) == 1 {
			prices[i] = trades[0].Float(t, "price")
		}
	}
	return prices
}

func TestEqualsGLM(t *testing.T) {
	rows := realdata.Rows(t, "data/acdm/adjDurData.csv.gz")[:3552]
	prices := unroundedPrices(t, len(rows))
	var moved []bool
	var duration, volume, trades []float64
	for i, row := range rows[1:] {
		moved, trades = append(moved, prices[i+1] != prices[i]), append(trades, row.Float(t, "Ntrans"))
		duration, volume = append(duration, math.Log(row.Float(t, "adjDur"))), append(volume, math.Log(row.Float(t, "volume")))
	}
	in := table.Of(table.BoolColumn("y", moved), table.FloatColumn("a", duration), table.FloatColumn("b", volume), table.FloatColumn("c", trades))
	for _, information := range []string{"observed", "expected"} {
		got := stagetest.Run(t, stagetest.Call{Stage: "estimate.probit", With: "{column: y, regressors: [a, b, c], information: " + information + "}", In: in})
		for i, want := range realdata.Rows(t, "reference/probit.csv") {
			check(t, got.Out, "value", i, want.Float(t, "estimate"), 1e-7)
			check(t, got.Out, "se", i, want.Float(t, "se_"+information), 1e-7)
			check(t, got.Outputs["summary"], "loglik", 0, want.Float(t, "loglik"), 1e-6)
		}
	}
}

func TestLatentIndex(t *testing.T) {
	const n = 40000
	random, x, y := rng.New([32]byte{1}), make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = random.Normal()
		y[i] = math.Copysign(1, 0.3+x[i]+random.Normal())
	}
	x[5] = math.NaN()
	in := table.Of(table.FloatColumn("y", y), table.FloatColumn("x", x))
	got := stagetest.Run(t, stagetest.Call{Stage: "estimate.probit", With: "{column: y, regressors: x}", In: in})
	null := stagetest.Run(t, stagetest.Call{Stage: "estimate.probit", With: "{column: y}", In: got.Outputs["fitted"]}).Outputs["summary"].Find("loglik").Floats()[0]
	summary := got.Outputs["summary"]
	se, ratio := got.Out.Find("se").Floats()[1], 2*(summary.Find("loglik").Floats()[0]-null)
	check(t, got.Out, "value", 1, 1, 3*se)
	check(t, got.Out, "robust_se", 1, se, se/20)
	check(t, summary, "n", 0, n-1, 0)
	check(t, summary, "lr", 0, ratio, 1e-5)
	check(t, summary, "r2_mckelvey_zavoina", 0, 0.5, 0.015)
	check(t, summary, "r2_aldrich_nelson", 0, ratio/(ratio+n-1), 1e-9)
	check(t, summary, "r2_mcfadden", 0, -ratio/2/null, 1e-9)
	check(t, summary, "converged", 0, 1, 0)
}

func TestDegenerateDesigns(t *testing.T) {
	in := table.Of(table.FloatColumn("y", []float64{0, 1, 0, 1, 0, 1, 1, 1}), table.FloatColumn("late", []float64{0, 0, 0, 0, 0, 0, 1, 1}),
		table.FloatColumn("x", []float64{1, 2, 3, 4, 5, 6, 7, 8}), table.FloatColumn("down", []float64{8, 7, 6, 5, 4, 3, 2, 1}))
	for _, regressor := range []string{"late", "y"} {
		got := stagetest.Run(t, stagetest.Call{Stage: "estimate.probit", With: "{column: y, regressors: " + regressor + "}", In: in})
		if len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "perfectly") {
			t.Errorf("separation by %s: warnings %q", regressor, got.Warnings)
		}
	}
	for with, want := range map[string]string{"{column: y, regressors: [x, down]}": "regressor down", "{column: x}": "holds 2"} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.probit", With: with, In: in}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
