package acd

import (
	"fmt"
	"maps"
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

// withMean returns a model with a mean equation, and the thresholds that it may need.
func withMean(m Model, mean Mean) Model {
	m.Mean = mean
	if mean == TACD {
		m.Thresholds = []float64{0.5, 1.5}
	}
	return m
}

func typical(m Model) []float64 {
	omega := map[Mean]float64{Linear: 0.2, Log1: 0.1, Log2: -0.1, BoxCox: -0.1, Power: 0.15, EXACD: -0.05, AMACD: 0.1, BACD: 0.2, TACD: 0.2}
	values := m.inEveryRegime(map[string]float64{
		"omega": omega[m.Mean], "alpha1": 0.12, "alpha2": 0.02, "alpha3": 0.01, "beta1": 0.7, "beta2": 0.05,
		"delta": 0.7, "lambda": 0.6, "z": 0.1, "gamma": 0.8, "kappa": 1.5, "sigma2": 0.3, "nu1": 0.1, "nu2": 0.02,
	})
	maps.Copy(values, map[Mean]map[string]float64{
		EXACD: {"delta1": -0.08, "delta2": 0.02},
		BACD:  {"delta1": 0.6, "delta2": 0.8},
		TACD:  {"omega_1": 0.1, "alpha1_2": 0.2, "beta1_3": 0.6},
	}[m.Mean])
	return m.arrange(values)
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

// plainMean is the conditional mean that follows some durations and their means.
func plainMean(m Model, c coefficients, x, psi []float64) float64 {
	i := len(x)
	e := c.equations[m.regimeAfter(x[i-1])]
	h := e.omega
	for j, alpha := range e.alpha {
		h += alpha * m.shock(x[i-1-j], psi[i-1-j], c.shockExponent)
	}
	for j, beta := range e.beta {
		h += beta * m.state(psi[i-1-j], c.exponent)
	}
	for j, weight := range e.second {
		h += weight * m.secondShock(x[i-1-j]/psi[i-1-j])
	}
	for k, slope := range c.slopes {
		h += slope * m.Regressors[k].Values[i]
	}
	return m.mean(h, c.exponent)
}

// plainLogLik is the likelihood as a textbook writes it.
func plainLogLik(m Model, theta, x []float64) float64 {
	c, psi, total := m.split(theta), make([]float64, len(x)), 0.0
	errors, _ := errdist.New(m.family(), c.shapes)
	age := 0 // durations since the recursion began
	for i := range x {
		if slices.Contains(m.Restarts, i) {
			age = 0
		}
		age++
		switch {
		case age <= m.lags() && m.Startup == StartAtOne:
			psi[i] = 1
			continue
		case age <= m.lags():
			psi[i] = vecmath.Mean(x)
		default:
			psi[i] = plainMean(m, c, x[:i], psi[:i])
		}
		logDensity, _ := errors.At(math.Log(x[i] / psi[i]))
		total += logDensity - math.Log(x[i])
	}
	return total
}

func TestLikelihoodEqualsItsPlainTwinAndDifferences(t *testing.T) {
	const n = 2*blockSize + 2
	restarts := []int{1, 100, 101, blockSize - 1, 2 * blockSize, n - 1}
	for _, mean := range knownMeans {
		for _, dist := range []string{"exponential", "weibull", "burr", "gengamma"} {
			for _, m := range []Model{
				{P: 1, Q: 1},
				{P: 1, Startup: StartAtOne},
				{P: 3, Q: 1, Regressors: regressor(n)},
				{P: 1, Q: 2, Startup: StartAtOne},
				{P: 1, Q: 1, Restarts: restarts},
				{P: 2, Q: 1, Restarts: restarts},
			} {
				m = withMean(m, mean)
				m.Dist = dist
				name, x, theta := fmt.Sprint(mean, " ", dist, " ", m.P, m.Q), simulate(t, m, n, 1), typical(m)
				l := newLikelihood(&m, x, vecmath.Mean(x))
				problem := l.problem()
				testkit.Near(t, name, problem.LogLik(theta, make([]float64, len(theta))), plainLogLik(m, theta, x), 1e-8)
				l.holdSides = true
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
	for _, mean := range knownMeans {
		m := withMean(Model{Dist: "weibull", P: 2, Q: 1}, mean)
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
			durations := append(make([]float64, 0, steps), x[n])
			psi := append(make([]float64, 0, steps+1), f.Mean[n:]...)
			for step := 1; step < steps; step++ {
				i := random.IntN(n)
				durations = append(durations, psi[step]*x[i]/f.Mean[i])
				psi = append(psi, plainMean(m, c, durations, psi))
			}
			sum += psi[steps]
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
