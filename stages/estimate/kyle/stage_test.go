package kyle

import (
	"errors"
	"math"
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
