package acf

import (
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestAutocorrelationsByHand(t *testing.T) {
	in := table.Of(table.FloatColumn("x", []float64{math.NaN(), 1, 2, 3, 4}))
	out := stagetest.Run(t, stagetest.Call{Stage: "estimate.acf", With: "{}", In: in}).Out
	want := []float64{0.25, -0.3, -0.45}
	if out.Len() != len(want) {
		t.Fatalf("%d lags", out.Len())
	}
	for i, got := range out.Find("acf").Floats() {
		if !(math.Abs(got-want[i]) < 1e-15) {
			t.Errorf("lag %d: %g, want %g", i+1, got, want[i])
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, in := range map[string]*table.Table{
		"row 2 is missing": table.Of(table.FloatColumn("x", []float64{1, math.NaN(), 3, 4})),
		"constant":         table.Of(table.FloatColumn("x", []float64{1, 1, 1, 1})),
		"several series":   table.Of(table.FloatColumn("x", []float64{1, 2, 3, 4}), table.TimeColumn("time", []int64{1, 2, 1, 2}, "")),
	} {
		if _, err := stagetest.Try(t, stagetest.Call{Stage: "estimate.acf", With: "{}", In: in}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
