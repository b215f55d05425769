package acd

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
)

func adjDur(tb testing.TB) []float64 {
	return realdata.Column(tb, "data/acdm/adjDurData.csv.gz", "adjDur")
}

func ibm(tb testing.TB) []float64 {
	return realdata.Column(tb, "data/ibm-1990/ibm1to5.dur.csv", "adjusted.duration")
}

func mustFit(tb testing.TB, m Model, x []float64) *Result {
	tb.Helper()
	r, err := m.Fit(tb.Context(), x)
	if err != nil {
		tb.Fatal(err)
	}
	if !r.Converged {
		tb.Errorf("%s %s(%d,%d) did not converge: %s", m.Dist, m.Mean, m.P, m.Q, r.Reason)
	}
	return r
}

func TestFitsEqualACDm(t *testing.T) {
	means := map[string]Mean{"ACD": Linear, "LACD1": Log1, "LACD2": Log2, "BCACD": BoxCox, "BACD": BACD}
	for file, x := range map[string][]float64{"acd": adjDur(t), "ibm": ibm(t)} {
		estimates := realdata.Rows(t, "reference/"+file+"_estimates.csv")
		for _, want := range realdata.Rows(t, "reference/"+file+"_loglik.csv") {
			t.Run(file+"/"+want["model"]+want["p"]+"/"+want["dist"], func(t *testing.T) {
				m := Model{Mean: means[want["model"]], Dist: want["dist"], P: int(want.Float(t, "p")), Q: int(want.Float(t, "q"))}
				r := mustFit(t, m, x)
				testkit.Near(t, "loglik", r.LogLik, want.Float(t, "loglik"), 1e-5)
				f, _ := r.Filter(x)
				testkit.Near(t, "last psi", f.Mean[len(x)-1], want.Float(t, "psi_last"), 1e-4)
				residuals := make([]float64, len(x))
				for i := range x {
					residuals[i] = x[i] / f.Mean[i]
				}
				testkit.Near(t, "Ljung-Box", stats.LjungBox(residuals, 10).Statistic, want.Float(t, "resid_ljung_box_10"), 0.01)
				compared, worst := 0, 0.0
				for _, row := range estimates {
					if row["model"] != want["model"] || row["dist"] != want["dist"] || row["p"] != want["p"] {
						continue
					}
					name := row["parameter"]
					if m.Mean == BoxCox {
						name = strings.Replace(name, "delta1", "delta", 1)
					}
					se := row.Float(t, "se")
					i := slices.Index(m.Names(), name)
					testkit.Near(t, name, r.Values[i], row.Float(t, "estimate"), se/100)
					testkit.Near(t, "se of "+name, r.SE[i], se, se/100)
					if robust := row.Float(t, "robust_se"); !math.IsNaN(robust) {
						testkit.Near(t, "robust se of "+name, r.RobustSE[i], robust, robust/100)
					}
					compared, worst = compared+1, max(worst, math.Abs(r.SE[i]/se-1))
				}
				if compared != len(r.Values) {
					t.Errorf("compared %d of %d parameters", compared, len(r.Values))
				}
				t.Logf("loglik off by %.1e, standard errors by at most %.1e", r.LogLik-want.Float(t, "loglik"), worst)
			})
		}
	}
}

func TestTsaysTextbookEstimates(t *testing.T) {
	x := ibm(t)
	for _, want := range realdata.Rows(t, "reference/ibm_published.csv") {
		if want["source"] != "tsay_textbook" {
			continue
		}
		m := Model{Mean: Linear, Dist: want["dist"], P: 1, Q: 1, Startup: StartAtOne}
		r := mustFit(t, m, x)
		if m.Dist == "gengamma" {
			// The book stops short on a ridge in kappa and gamma: the maximum is at kappa = 4.069, 0.02 higher.
			// At the book's kappa the other four estimates are the book's.
			best := r.LogLik
			m.Fixed = map[string]float64{"kappa": want.Float(t, "kappa")}
			r = mustFit(t, m, x)
			testkit.Near(t, "height of the maximum above the book's point", best-r.LogLik, 0.025, 0.025)
			t.Log(best - r.LogLik)
		}
		for i, name := range m.Names() {
			testkit.Near(t, want["dist"]+" "+name, r.Values[i], want.Float(t, name), 0.0005)
		}
		if m.Dist == "weibull" {
			testkit.Near(t, "loglik", r.LogLik, -7633.6540, 1e-4)
		}
	}
}

func TestGeneralizedGammaWithoutAnOptimum(t *testing.T) {
	x, m := adjDur(t), Model{Mean: Linear, Dist: "gengamma", P: 1, Q: 1}
	if r, err := m.Fit(t.Context(), x); err != nil || r.Converged || !strings.Contains(r.Reason, "kappa") {
		t.Errorf("want a fit that blames kappa, got %+v, %v", r, err)
	}
	for _, want := range realdata.Rows(t, "reference/acd_gengamma_profile.csv")[1:] {
		m.Fixed = map[string]float64{"kappa": want.Float(t, "kappa")}
		testkit.Near(t, "loglik at kappa "+want["kappa"], mustFit(t, m, x).LogLik, want.Float(t, "loglik"), 1e-4)
	}
}
