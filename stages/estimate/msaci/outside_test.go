package msaci

import (
	"fmt"
	"math"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	"github.com/tickpaper/tickpaper/pipeline/table"
	_ "github.com/tickpaper/tickpaper/stages/read"
)

// stored reads a file of testdata, whose README says how it was made.
func stored(t *testing.T, name string) *table.Table {
	return stagetest.Run(t, stagetest.Call{Stage: "read.table", With: "{path: testdata/" + name + "}"}).Out
}

func TestACIAgreesWithStoredMaxima(t *testing.T) {
	series, maxima := stored(t, "aci_series.csv"), stored(t, "aci_estimates.csv")
	for _, rows := range must(maxima.Groups("dist")) {
		want := maxima.Take(rows)
		dist := want.Find("dist").Text(0)
		got := stagetest.Run(t, stagetest.Call{Stage: "estimate.aci", With: fmt.Sprintf("{dist: %s, regressors: [z]}", dist), In: series})
		for _, column := range []string{"value", "se"} {
			testkit.AllNear(t, dist+": "+column, got.Out.Find(column).Floats(), want.Find(column).Floats(), 5e-5)
		}
		testkit.Near(t, dist+": loglik", got.Outputs["summary"].Find("loglik").Floats()[0], want.Find("loglik").Floats()[0], 1e-7)
	}
}

func TestFilterAgreesWithStoredEnumeration(t *testing.T) {
	want := stored(t, "msaci_paths.csv")
	column := func(name string) []float64 { return want.Find(name).Floats() }
	p := must(newProcess(firstOrder(2, Weibull),
		Data{Durations: column("duration"), Intensity: []Covariate{{"z", column("z")}}, Transition: []Covariate{{"q", column("q")}}},
		named{"alpha1": 0.3, "alpha2": 0.15, "beta1": 0.5, "beta2": 0.85, "w1": 0, "w2": -1.5, "a1": 0.9, "a2": 1.8,
			"eta1": 0.4, "eta2": -0.3, "c11": 0.5, "c22": 1, "gamma11": 1, "gamma22": -0.8}))
	for particles, tolerance := range map[int]float64{200: 0.02, 20000: 0.001} {
		p.particles = particles
		got := must(p.predict(background))
		third := must(p.forecast(background, got, 0, want.Len(), []int{3}))[0]
		for i := range want.Len() {
			what := fmt.Sprintf("%d particles, row %d: ", particles, i+1)
			testkit.Near(t, what+"mean", math.Log(got.mean[i]/column("mean")[i]), 0, tolerance)
			testkit.Near(t, what+"pit", got.pit[i], column("pit")[i], tolerance/2)
			testkit.Near(t, what+"log density", got.logDensity[i], column("logdensity")[i], tolerance)
			testkit.Near(t, what+"forecast", math.Log(third[i]/column("third")[i]), 0, 2*tolerance)
		}
	}
}
