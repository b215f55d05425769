package msaci

import (
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
)

// Each model nests the one before, so on real durations its maximum can be no lower.
func TestNestedModelsOnRealDurations(t *testing.T) {
	data := Data{Durations: realdata.Column(t, "data/ibm-1990/ibm1to5.dur.csv", "adjusted.duration")}
	var logLik []float64
	for _, m := range []Model{firstOrder(1, Exponential), firstOrder(1, Weibull), firstOrder(1, Burr), firstOrder(2, Weibull)} {
		o := Options{Schedule: PaperSchedule()}
		o.Tries, o.Sweeps = 1, 100
		r := must(Fit(background, m, data, o))
		if r.Reason != "" {
			t.Errorf("%+v did not converge: %s", m, r.Reason)
		}
		logLik = append(logLik, r.LogLik)
	}
	if !(logLik[0] < logLik[1] && logLik[1] < logLik[2] && logLik[1] < logLik[3]) {
		t.Errorf("exponential, Weibull, Burr and two regimes have the log-likelihoods %.1f", logLik)
	}
}
