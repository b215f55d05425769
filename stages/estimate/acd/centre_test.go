package acd

import (
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func TestPositiveWithARegressorFarFromZero(t *testing.T) {
	const n, slope = 4000, 3
	m := Model{Mean: Linear, Dist: "exponential", P: 1, Q: 1, Regressors: regressor(n + 100)}
	x, _, err := m.Simulate(t.Context(), []float64{0.1, 0.1, 0.7, 0.4}, n, 0, [32]byte{5})
	if err != nil {
		t.Fatal(err)
	}
	fitAt := func(offset float64) stagetest.Result {
		z := make([]float64, n)
		vecmath.Shift(z, m.Regressors[0].Values[:n], offset)
		in := table.Of(table.FloatColumn("duration", x), table.FloatColumn("z", z))
		return stagetest.Run(t, stagetest.Call{Stage: "estimate.acd", With: "{positive: true, regressors: [z]}", In: in})
	}

	// Below zero the offset only raises omega.
	want, got := fitAt(0), fitAt(-1e6)
	for _, column := range []string{"value", "se", "robust_se"} {
		testkit.AllNear(t, column, got.Out.Find(column).Floats()[1:], want.Out.Find(column).Floats()[1:], 1e-4)
	}
	if notices := slices.Concat(want.Warnings, got.Warnings); len(notices) > 0 {
		t.Errorf("notices %q", notices)
	}

	// Above zero the bound on omega leaves no room for the slope.
	held := fitAt(1e6)
	values := held.Out.Find("value").Floats()
	testkit.Near(t, "the slope that is held", values[slope], 0, 1e-5)
	if !(values[0] >= 0) || !strings.Contains(strings.Join(held.Warnings, ";"), "subtract the regressor's mean") {
		t.Errorf("omega is %g, with the notices %q", values[0], held.Warnings)
	}
}
