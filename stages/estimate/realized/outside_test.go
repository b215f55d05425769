package realized

import (
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
)

// The values are for the first two days of tickstest.Portable. They come from a separate script in
// base R 4.2.2, which drew the days again and applied the published formulas. It used no package.
func TestValuesComputedInR(t *testing.T) {
	s := tickstest.Portable()[:2]
	for _, c := range []struct {
		stage, with string
		want        [2]float64
	}{
		{"estimate.realized", "{estimators: rv}", [2]float64{0.000369227268969, 0.000711715240549}},
		{"estimate.realized", "{estimators: bipower}", [2]float64{0.000384271509699, 0.0006870629265}},
		{"estimate.realized", "{estimators: tripower}", [2]float64{0.000351193243946, 0.000717779038066}},
		{"estimate.realized", "{estimators: minrv}", [2]float64{0.000381405985655, 0.000687293197101}},
		{"estimate.realized", "{estimators: medrv}", [2]float64{0.00039078343107, 0.000712854065699}},
		{"estimate.realized", "{estimators: quarticity}", [2]float64{1.24142535263e-07, 4.98297583805e-07}},
		{"estimate.realized", "{estimators: tripower_quarticity}", [2]float64{9.31689359902e-08, 4.89376139288e-07}},
		{"estimate.kernel", "{bandwidth: 30}", [2]float64{0.000395790152481, 0.000800835066522}},
		{"estimate.kernel", "{bandwidth: 30, form: flat_top}", [2]float64{0.000395971819802, 0.000800715431313}},
		{"estimate.kernel", "{bandwidth: 30, form: flat_top_dof}", [2]float64{0.000395955098187, 0.000800640495507}},
	} {
		got := stagetest.Run(t, tickstest.Call(c.stage, c.with, s)).Out.Find("value").Floats()
		for d, want := range c.want {
			tickstest.Near(t, c.stage+c.with, got[d], want, 1e-9)
		}
	}
	returns := stagetest.Run(t, tickstest.Call("sample.grid", "{}", s)).Out
	for form, statistics := range map[string][2]float64{"log": {-0.569008738806, 0.391831923273}, "ratio": {-0.46112364106, 0.38500593792}} {
		daily := stagetest.Run(t, stagetest.Call{Stage: "test.jumps", With: "{form: " + form + "}", In: returns}).Outputs["daily"]
		for d, want := range statistics {
			tickstest.Near(t, "the "+form+" statistic", daily.Find("statistic").Floats()[d], want, 1e-8)
		}
	}
}
