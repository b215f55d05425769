package probit

import (
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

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
			testkit.Near(t, "value", got.Out.Find("value").Floats()[i], want.Float(t, "estimate"), 1e-7)
			testkit.Near(t, "se", got.Out.Find("se").Floats()[i], want.Float(t, "se_"+information), 1e-7)
			testkit.Near(t, "loglik", got.Outputs["summary"].Find("loglik").Floats()[0], want.Float(t, "loglik"), 1e-6)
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
	testkit.Near(t, "value", got.Out.Find("value").Floats()[1], 1, 3*se)
	testkit.Near(t, "robust_se", got.Out.Find("robust_se").Floats()[1], se, se/20)
	testkit.Near(t, "n", summary.Find("n").Floats()[0], n-1, 0)
	testkit.Near(t, "lr", summary.Find("lr").Floats()[0], ratio, 1e-5)
	testkit.Near(t, "r2_mckelvey_zavoina", summary.Find("r2_mckelvey_zavoina").Floats()[0], 0.5, 0.015)
	testkit.Near(t, "r2_aldrich_nelson", summary.Find("r2_aldrich_nelson").Floats()[0], ratio/(ratio+n-1), 1e-9)
	testkit.Near(t, "r2_mcfadden", summary.Find("r2_mcfadden").Floats()[0], -ratio/2/null, 1e-9)
	testkit.Near(t, "converged", summary.Find("converged").Floats()[0], 1, 0)
}

func TestDegenerateDesigns(t *testing.T) {
	in := table.Of(table.FloatColumn("y", []float64{0, 1, 0, 1, 0, 1, 1, 1}), table.FloatColumn("late", []float64{0, 0, 0, 0, 0, 0, 1, 1}),
		table.FloatColumn("x", []float64{1, 2, 3, 4, 5, 6, 7, 8}), table.FloatColumn("down", []float64{8, 7, 6, 5, 4, 3, 2, 1}))
	for _, regressor := range []string{"late", "y"} {
		got := stagetest.Run(t, stagetest.Call{Stage: "estimate.probit", With: "{column: y, regressors: " + regressor + "}", In: in})
		if len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "perfectly") || !got.Out.Find("robust_se").Missing(1) {
			t.Errorf("separation by %s: warnings %q", regressor, got.Warnings)
		}
	}
	for with, want := range map[string]string{"{column: y, regressors: [x, down]}": "regressor down", "{column: x}": "holds 2"} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.probit", With: with, In: in}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

// The figures are from R's glm on this simulated series. A regressor's origin and units change only their own terms.
func TestAgainstRAtAnyOffset(t *testing.T) {
	for _, c := range []struct{ offset, unit float64 }{{0, 1}, {1.7e9, 1}, {1.7e18, 1 << 40}, {0, 1e-12}} {
		var x, z []float64
		var y []bool
		for i := 1.0; i <= 200; i++ {
			x = append(x, math.Sin(i))
			z = append(z, c.offset+c.unit*math.Mod(i, 7))
			y = append(y, 0.3+math.Sin(i)-0.1*math.Mod(i, 7)+1.5*math.Cos(0.7*i) > 0)
		}
		in := table.Of(table.BoolColumn("y", y), table.FloatColumn("x", x), table.FloatColumn("z", z))
		got := stagetest.Run(t, stagetest.Call{Stage: "estimate.probit", With: "{column: y, regressors: [x, z], information: expected}", In: in})
		value, se := got.Out.Find("value").Floats(), got.Out.Find("se").Floats()
		testkit.AllNear(t, "value", []float64{value[0] + c.offset*value[2], value[1], value[2] * c.unit}, []float64{0.28437164143059, 0.72354824954569, -0.07160721411033}, 1e-6)
		testkit.AllNear(t, "se", []float64{se[1], se[2] * c.unit}, []float64{0.13508767771182, 0.04711955393174}, 1e-7)
		testkit.Near(t, "loglik", got.Outputs["summary"].Find("loglik").Floats()[0], -121.7329513338, 1e-8)
		if c.offset == 0 {
			testkit.Near(t, "the intercept's se", se[0], 0.16982604192912, 1e-7)
		}
	}
}
