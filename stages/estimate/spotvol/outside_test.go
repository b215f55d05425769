package spotvol

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/pipeline/stage/stagetest"
	_ "github.com/tickpaper/tickpaper/stages/read"
)

// testdata/README.md says how the stored values were made.
func TestModel5AgreesWithStoredQuadrature(t *testing.T) {
	want := stagetest.Run(t, stagetest.Call{Stage: "read.table", With: "{path: testdata/model5.csv}"}).Out
	result := stagetest.Run(t, fitCall(`{model: 5, chains: 2, min_draws: 2000, max_draws: 2000, filter_particles: 40000, dic_particles: 1000, dic_draws: 16,
		fixed: {phi: 0.95, mu: -9, sigma: 0.2, kappa: 0.03, mu_eta: 0.8, sigma_eta: 0.7, b: 0.5}}`, want.Without("filtered", "smoothed"), nil))
	testkit.Near(t, "loglik", result.Outputs["summary"].Find("loglik").Floats()[0], floats.Sum(want.Find("logdensity").Floats()), 0.15)
	for name, tolerance := range map[string]float64{"filtered": 0.005, "smoothed": 0.015} {
		got := result.Outputs["fitted"].Find(name).Floats()
		testkit.AllNear(t, name, got, want.Find(name).Floats(), 6*tolerance)
		testkit.Near(t, "RMSE of "+name, rmse(got, want.Find(name).Floats()), 0, tolerance)
	}
}
