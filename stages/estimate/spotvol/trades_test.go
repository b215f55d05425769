package spotvol

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	_ "github.com/tickpaper/tickpaper/stages/clean"
	_ "github.com/tickpaper/tickpaper/stages/estimate/kyle"
	_ "github.com/tickpaper/tickpaper/stages/sample/intervals"
)

// With a constant variance c and n trades a minute, the dirty trades must give back c,
// and lambda is about the mean move for each signed trade, times n.
func TestTradesGiveBackTheirVarianceAndLambda(t *testing.T) {
	month := table.Of(fit.Text("month", "2015-11"), fit.Float("phi", 0.5), fit.Float("mu", -10), fit.Float("sigma", 1e-6),
		fit.Float("kappa", 1e-9), fit.Float("mu_eta", 0), fit.Float("sigma_eta", 1), fit.Float("b", 1))
	raw := stagetest.Run(t, stagetest.Call{Stage: "simulate.spotvol_trades", In: month})
	cleaned := stagetest.Run(t, stagetest.Call{Stage: "clean", In: raw.Out, With: "{sign: clnv}"})
	minutes := stagetest.Run(t, stagetest.Call{Stage: "sample.intervals", Ports: cleaned.Outputs}).Out
	blocks := stagetest.Run(t, stagetest.Call{Stage: "estimate.fixedk", In: minutes})
	if got := stat.Mean(blocks.Out.Find("variance").Floats(), nil) / math.Exp(-9); !testkit.Within(got, 1, 0.05) {
		t.Errorf("the variance is %v of the true one", got)
	}
	if counts := blocks.Outputs["counts"]; counts.Len() != 20 || slices.Index(counts.Find("short").Ints(), 1) != 18 {
		t.Errorf("November 2015 has 20 trading days, and the 19th is short: %v", counts.Find("intervals").Ints())
	}
	daily := stagetest.Run(t, stagetest.Call{Stage: "estimate.kyle", In: minutes, With: "{flow: imbalance}"}).Out
	perTrade := math.Sqrt(0.3*math.Exp(-9)/3900) * math.Gamma(1.5) // the mean root of an exponential gap
	if got := stat.Mean(daily.Find("lambda").Floats(), nil) / (10 * perTrade); !(got > 0.85 && got < 1.1) {
		t.Errorf("lambda is %v of the expected one", got)
	}
}
