package icv

import (
	"testing"

	"github.com/tickpaper/tickpaper/internal/market/priceevent"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/tickstest"
)

// The values come from a separate script in base R 4.2.2. It drew tickstest.Portable again, took the
// price events of 0.002, put them on the clock of trades, and maximised the likelihood by optim's
// Nelder-Mead from three starts, which agreed to 1e-8.
func TestValuesComputedInR(t *testing.T) {
	s := tickstest.Portable()
	grid := make(Grid, len(s))
	for d, day := range s {
		for _, event := range priceevent.Scan([]int{0}, day.LogPrice, 0.002) {
			grid[d] = append(grid[d], int32(event))
		}
	}
	var durations Durations
	durations.Measure(s, grid, NewActivityClock(s))
	got, err := Integrate(t.Context(), new(Fitter), &durations)
	if err != nil || got.Durations != 876 {
		t.Fatalf("%d durations, %v", got.Durations, err)
	}
	testkit.Near(t, "the log-likelihood", got.LogLik, -5691.40036589, 2*Tolerance)
	testkit.AllNear(t, "omega, alpha, beta and lambda", []float64{got.Omega, got.Alpha, got.Beta, got.Lambda}, []float64{0.212104, 0.101662, 0.881329, 0.392097}, 0.005)
	testkit.AllNear(t, "the sums of (6)", got.Sums, []float64{80.2624, 113.7806, 111.8942, 82.3525, 50.4762, 40.1146, 61.6510, 105.9443, 119.0464, 109.3826}, 0.05)
}
