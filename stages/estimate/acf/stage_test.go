package acf

import (
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestAutocorrelationsByHand(t *testing.T) {
	in := table.Of(table.FloatColumn("x", []float64{math.NaN(), 1, 2, 3, 4}))
	got := stagetest.Run(t, stagetest.Call{Stage: "estimate.acf", With: "{}", In: in})
	testkit.AllNear(t, "acf", got.Out.Find("acf").Floats(), []float64{0.25, -0.3, -0.45}, 1e-15)
	if len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "left out") {
		t.Errorf("47 lags are left out with the notices %q", got.Warnings)
	}
}

func TestRefusals(t *testing.T) {
	for want, in := range map[string]*table.Table{
		"row 2 is missing": table.Of(table.FloatColumn("x", []float64{1, math.NaN(), 3, 4})),
		"constant":         table.Of(table.FloatColumn("x", []float64{1, 1, 1, 1})),
		"is constant":      table.Of(table.FloatColumn("x", []float64{0.3, math.Nextafter(0.3, 1), 0.3, 0.3})),
		"floating point":   table.Of(table.FloatColumn("x", []float64{1e200, 3e200, 2e200, 0})),
		"several series":   table.Of(table.FloatColumn("x", []float64{1, 2, 3, 4}), table.TimeColumn("time", []int64{1, 2, 1, 2}, "")),
	} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.acf", With: "{}", In: in}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
