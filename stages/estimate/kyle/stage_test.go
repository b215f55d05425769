package kyle

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func threeDays() *table.Table {
	return table.Of(table.DateColumn("date", []int64{1, 1, 1, 1, 2, 2, 2, 3}),
		table.FloatColumn("return", []float64{3, -1, 4, 9, -1, 1, -1, 1}),
		table.FloatColumn("imbalance", []float64{1, -1, 2, math.NaN(), 1, -1, 1, 1}))
}

func TestByHand(t *testing.T) {
	blocks := table.Of(table.DateColumn("date", []int64{1, 2, 3, 4}),
		table.FloatColumn("smoothed_variance", []float64{0.5, 1, 1, 1}), table.FloatColumn("open", []float64{100, 1, 1, 1}))
	result := stagetest.Run(t, stagetest.Call{Stage: "estimate.kyle", With: "{min_intervals: 3}", In: threeDays(), Ports: map[string]*table.Table{"blocks": blocks}})
	// On the first day lambda = 12 / 6, and the residuals are 1, 1 and 0.
	for name, want := range map[string]float64{"lambda": 2, "se": math.Sqrt(1.0 / 6), "robust_se": math.Sqrt(3) / 6, "r2": 24.0 / 26, "n": 3} {
		testkit.Near(t, name, result.Out.Find(name).Floats()[0], want, 1e-12)
	}
	if lambda := result.Out.Find("lambda").Floats(); !testkit.Within(lambda[1], -1, 1e-12) || !math.IsNaN(lambda[2]) {
		t.Errorf("lambda = %v", lambda)
	}
	value := result.Outputs["information"].Find("information_value")
	if !testkit.Within(value.Floats()[0], 25, 1e-12) || !value.Missing(1) || !value.Missing(2) || !value.Missing(3) {
		t.Errorf("the value of information is %v; only a positive lambda gives one", value.Floats())
	}
}

func TestSkipsWithoutEnoughFlow(t *testing.T) {
	for _, in := range []*table.Table{threeDays().Without("imbalance"), threeDays()} {
		_, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.kyle", In: in})
		if _, skipped := errors.AsType[*stage.SkipError](err); !skipped {
			t.Errorf("columns %v: %v", in.Names(), err)
		}
	}
}

// The figures are from R's lm without an intercept, and from the HC1 formula in R, on this simulated day.
func TestAgainstR(t *testing.T) {
	var flows, returns []float64
	for i := 1.0; i <= 60; i++ {
		flow := math.Round(10 * math.Sin(i))
		flows = append(flows, flow)
		returns = append(returns, 0.002*flow+0.01*math.Cos(0.7*i)*(1+math.Abs(math.Sin(i))))
	}
	in := table.Of(table.DateColumn("date", make([]int64, 60)), table.FloatColumn("return", returns), table.FloatColumn("imbalance", flows))
	result := stagetest.Run(t, stagetest.Call{Stage: "estimate.kyle", In: in})
	for name, want := range map[string]float64{"lambda": 0.0020583599934656, "se": 0.0002158404434463, "robust_se": 0.0002439015005063, "r2": 0.6065213958675} {
		testkit.Near(t, name, result.Out.Find(name).Floats()[0], want, 1e-11*want)
	}
	if len(result.Warnings) > 0 {
		t.Errorf("warned %q", result.Warnings)
	}
}

func TestExactAndShortDaysGetNotices(t *testing.T) {
	result := stagetest.Run(t, stagetest.Call{Stage: "estimate.kyle", With: "{min_intervals: 3}", In: threeDays()})
	warnings := strings.Join(result.Warnings, "; ")
	if !result.Out.Find("se").Missing(1) || !strings.Contains(warnings, "exactly") || !strings.Contains(warnings, "no lambda") {
		t.Errorf("se %v, warnings %q", result.Out.Find("se").Floats(), warnings)
	}
}

func TestDaysAreOneSymbolsInAnyOrder(t *testing.T) {
	call := stagetest.Call{Stage: "estimate.kyle", With: "{min_intervals: 3}", In: threeDays().Take([]int{7, 0, 4, 1, 5, 2, 6, 3})}
	result := stagetest.Run(t, call)
	testkit.AllNear(t, "lambda", result.Out.Find("lambda").Floats()[:2], []float64{2, -1}, 1e-12)
	if !strings.HasSuffix(result.Warnings[0], "1970-01-04") {
		t.Errorf("%q does not name the short day", result.Warnings[0])
	}

	call.In = threeDays().With(table.StringColumn("symbol", strings.Fields("A B A B A B A B")))
	if _, err := stagetest.Try(t, call); err == nil || !strings.Contains(err.Error(), "several symbols") {
		t.Errorf("two symbols in one regression: %v", err)
	}
}
