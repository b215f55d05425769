package acd

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
)

var allMeans = []Mean{Linear, Log1, Log2, BoxCox, Power}

func typical(m Model) []float64 {
	omega := map[Mean]float64{Linear: 0.2, Log1: 0.1, Log2: -0.1, BoxCox: -0.1, Power: 0.15}[m.Mean]
	return m.arrange(map[string]float64{
		"omega": omega, "alpha1": 0.12, "alpha2": 0.02, "alpha3": 0.01, "beta1": 0.7, "beta2": 0.05,
		"delta": 0.7, "lambda": 0.6, "z": 0.1, "gamma": 0.8, "kappa": 1.5, "sigma2": 0.3,
	})
}

func simulate(tb testing.TB, m Model, n int, seed byte) []float64 {
	x, _, err := m.Simulate(tb.Context(), typical(m), n, 100, [32]byte{seed})
	if err != nil {
		tb.Fatal(err)
	}
	return x
}

func regressor(n int) []Regressor {
	z := make([]float64, n)
	rng.New([32]byte{9}).Uniforms(z)
	return []Regressor{{"z", z}}
}

// plainLogLik is the likelihood as a textbook writes it.
func plainLogLik(m Model, theta, x []float64) float64 {
	c, psi, total := m.split(theta), make([]float64, len(x)), 0.0
	errors, _ := errdist.New(m.family(), c.shapes)
	for i := range x {
		switch {
		case i < m.lags() && m.Startup == StartAtOne:
			psi[i] = 1
			continue
		case i < m.lags():
			psi[i] = vecmath.Mean(x)
		default:
			h := c.omega
			for j, alpha := range c.alpha {
				h += alpha * m.shock(x[i-1-j], psi[i-1-j], c.exponent)
			}
			for j, beta := range c.beta {
				h += beta * m.state(psi[i-1-j], c.exponent)
			}
			for k, slope := range c.slopes {
				h += slope * m.Regressors[k].Values[i]
			}
			psi[i] = m.mean(h, c.exponent)
		}
		logDensity, _ := errors.At(math.Log(x[i] / psi[i]))
		total += logDensity - math.Log(x[i])
	}
	return total
}

func TestLikelihoodEqualsItsPlainTwinAndDifferences(t *testing.T) {
	const n = 2*blockSize + 2
	for _, mean := range allMeans {
		for _, dist := range []string{"exponential", "weibull", "burr", "gengamma"} {
			for _, m := range []Model{{P: 1, Q: 1}, {P: 1, Startup: StartAtOne}, {P: 3, Q: 1, Regressors: regressor(n)}, {P: 1, Q: 2, Startup: StartAtOne}} {
				m.Mean, m.Dist = mean, dist
				name, x, theta := fmt.Sprint(mean, " ", dist, " ", m.P, m.Q), simulate(t, m, n, 1), typical(m)
				problem := newLikelihood(&m, x, vecmath.Mean(x)).problem()
				testkit.Near(t, name, problem.LogLik(theta, make([]float64, len(theta))), plainLogLik(m, theta, x), 1e-8)
				if worst, parameter := mle.GradientError(problem, theta); !(worst <= 1e-5) {
					t.Errorf("%s: the derivative in %s is off by %g", name, parameter, worst)
				}
			}
		}
	}
}

func TestFitRecoversTheParameters(t *testing.T) {
	const n = 8000
	for i, mean := range allMeans {
		m := Model{Mean: mean, Dist: []string{"burr", "gengamma", "weibull", "exponential", "weibull"}[i], P: 1, Q: 1, Regressors: regressor(n)}
		r := mustFit(t, m, simulate(t, m, n, 2))
		for k, want := range typical(m) {
			testkit.Near(t, string(mean)+" "+m.Names()[k], r.Values[k], want, 3.5*r.SE[k])
			testkit.Near(t, "robust over ordinary error", r.RobustSE[k]/r.SE[k], 1, 0.25)
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, mean := range allMeans {
		m := Model{Mean: mean, Dist: "weibull", P: 1, Q: 1}
		x := simulate(t, m, 3000, 3)
		want := mustFit(t, m, x)
		for _, unit := range []float64{1e-6, 1e9} {
			scaled := make([]float64, len(x))
			vecmath.Scale(scaled, x, unit)
			got := mustFit(t, m, scaled)
			testkit.Near(t, fmt.Sprint(mean, " loglik in units of ", unit), got.LogLik+float64(len(x))*math.Log(unit), want.LogLik, 1e-4)
			testkit.Near(t, fmt.Sprint(mean, " se of alpha in units of ", unit), got.SE[1]/want.SE[1], 1, 0.01)
		}
	}
}

func TestMoreLagsNeverFitWorse(t *testing.T) {
	x, last := simulate(t, Model{Mean: Linear, Dist: "weibull", P: 1, Q: 1}, 600, 4), math.Inf(-1)
	for _, order := range [][2]int{{1, 0}, {1, 1}, {2, 1}, {2, 2}, {3, 2}} {
		r := mustFit(t, Model{Mean: Linear, Dist: "weibull", P: order[0], Q: order[1], Positive: true}, x)
		if !(slices.Min(r.Values) >= 0 && r.LogLik >= last-0.5) { // the start-up grows by a duration
			t.Errorf("order %v: %v, loglik %g after %g", order, r.Values, r.LogLik, last)
		}
		last = r.LogLik
	}
}

func TestForecastsAverageSimulatedFutures(t *testing.T) {
	const n, steps, paths = 4000, 6, 40000
	for _, mean := range allMeans {
		m := Model{Mean: mean, Dist: "weibull", P: 2, Q: 1}
		x := simulate(t, m, n+2, 5)
		x[n] *= 30
		r := mustFit(t, m, x[:n])
		f, _ := r.Filter(x)
		got, err := r.Forecast(t.Context(), x, []int{1, steps})
		if err != nil {
			t.Fatal(err)
		}
		testkit.Near(t, "one step", got[0][1]/f.Mean[n+1], 1, 1e-12)
		c, random, sum := m.split(r.Values), rng.New([32]byte{6}), 0.0
		for range paths {
			psi := f.Mean[n+1]
			older := m.shock(x[n], f.Mean[n], c.exponent)
			for range steps - 1 {
				i := random.IntN(n)
				s := m.shock(psi*x[i]/f.Mean[i], psi, c.exponent)
				psi = m.mean(c.omega+c.alpha[0]*s+c.alpha[1]*older+c.beta[0]*m.state(psi, c.exponent), c.exponent)
				older = s
			}
			sum += psi
		}
		testkit.Near(t, string(mean)+" forecast over simulation", got[1][1]/(sum/paths), 1, 0.01)
	}
}

func TestPowerStartIsTheMaximum(t *testing.T) {
	m := Model{Mean: Power, Dist: "exponential", P: 1, Q: 1}
	x := simulate(t, m, 5000, 7)
	vecmath.Scale(x, x, 60)
	start, err := powerStart(t.Context(), x, vecmath.Mean(x))
	if err != nil {
		t.Fatal(err)
	}
	testkit.Near(t, "loglik", plainLogLik(m, m.arrange(start), x), mustFit(t, m, x).LogLik, 1e-5)
}
