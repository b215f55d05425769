package msacd

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"github.com/tickpaper/tickpaper/stages/estimate/acd"
)

var weibull2 = Model{Regimes: 2, Variant: SUR, Dist: "weibull", P: 1, Q: 1}

// distinctRegimes are easy to tell apart.
var distinctRegimes = []Regime{
	{-0.3, []float64{0.15}, []float64{0.6}, []float64{2}, []float64{0.9, 0.1}},
	{0.5, []float64{0.2}, []float64{0.5}, []float64{1.2}, []float64{0.2, 0.8}},
}

func mustFit(tb testing.TB, m Model, x []float64, o Options) *Result {
	tb.Helper()
	r, err := m.Fit(tb.Context(), x, o)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func TestOneRegimeEqualsACD(t *testing.T) {
	x := boeing(t, 2500, 1)
	vecmath.Scale(x, x, 48)
	for _, dist := range []string{"exponential", "weibull", "burr", "gengamma"} {
		for _, mean := range []acd.Mean{acd.Linear, acd.Log1} {
			got := mustFit(t, Model{Regimes: 1, Variant: UR, Linear: mean == acd.Linear, Dist: dist, P: 1, Q: 1}, x, Options{})
			want, err := acd.Model{Mean: mean, Dist: dist, P: 1, Q: 1}.Fit(t.Context(), x)
			if err != nil {
				t.Fatal(err)
			}
			name := fmt.Sprint(mean, " ", dist)
			testkit.Near(t, name+" loglik", got.LogLik, want.LogLik, 1e-6)
			if mean == acd.Log1 { // which weighs ln e where we weigh ln x
				want.Values[2] -= want.Values[1]
			}
			for i, value := range want.Values {
				testkit.Near(t, name+" value", got.Values[i], value, want.SE[i]/100)
				if i != 2 || mean == acd.Linear {
					testkit.Near(t, name+" se", got.SE[i]/want.SE[i], 1, 0.002)
				}
				if dist != "exponential" && mean == acd.Linear {
					testkit.Near(t, name+" robust se", got.RobustSE[i]/want.RobustSE[i], 1, 0.002)
				}
			}
		}
	}
}

func TestFitRecoversTheParameters(t *testing.T) {
	linear := clone(distinctRegimes)
	linear[0].Omega, linear[0].Beta[0], linear[1].Omega = 0.05, 0.1, 2
	mixture := []Regime{
		{0.05, []float64{0.1}, []float64{0.8}, []float64{0.7}, []float64{0.4, 0.6}},
		{0.05, []float64{0.1}, []float64{0.8}, []float64{3}, []float64{0.4, 0.6}},
	}
	for _, c := range []struct {
		variant Variant
		linear  bool
		truth   []Regime
	}{{SUR, false, distinctRegimes}, {UR, false, distinctRegimes}, {SUR, true, linear}, {UR, true, linear}, {R, false, mixture}} {
		m := weibull2
		m.Variant, m.Linear = c.variant, c.linear
		r := mustFit(t, m, simulate(t, m, c.truth, 4000, 2), Options{Starts: 3})
		if !r.Converged {
			t.Errorf("%+v: %s", m, r.Reason)
		}
		for i, want := range m.flatten(c.truth) {
			name := fmt.Sprint(m, " ", m.Names()[i])
			testkit.Near(t, name, r.Values[i], want, 3.5*r.SE[i])
			testkit.Near(t, name+" robust over ordinary error", r.RobustSE[i]/r.SE[i], 1, 0.25)
		}
	}
}

func TestEMClimbsToTheDirectFit(t *testing.T) {
	x := simulate(t, weibull2, distinctRegimes, 1500, 3)
	for _, variant := range []Variant{SUR, R} {
		m := weibull2
		m.Variant = variant
		direct := mustFit(t, m, x, Options{Starts: 3})
		testkit.Near(t, "method em", mustFit(t, m, x, Options{Starts: 3, EM: true}).LogLik, direct.LogLik, 1e-6)

		// EM alone, with no quasi-Newton finish.
		single := mustFit(t, Model{Regimes: 1, Variant: variant, Dist: m.Dist, P: 1, Q: 1}, x, Options{})
		f := newFilter(m, direct.normalised(x))
		start := f.splitStart(m.rescaled(single.Regimes, 1/direct.sampleMean), 0, splits[0])
		theta, path, err := f.em(t.Context(), f.box(Options{MaxSharpness: 20}), start, 1e-8, 3000)
		if err != nil {
			t.Fatal(err)
		}
		for i := 1; i < len(path); i++ {
			if !(path[i] >= path[i-1]-1e-10) {
				t.Errorf("%s: iteration %d lowered the likelihood by %g", variant, i, path[i-1]-path[i])
			}
		}
		testkit.Near(t, "EM's loglik", path[len(path)-1]-float64(len(x))*math.Log(direct.sampleMean), direct.LogLik, 1e-5)
		for i, value := range m.flatten(m.rescaled(f.regimesAt(f.ordered(theta)), direct.sampleMean)) {
			testkit.Near(t, "EM's "+m.Names()[i], value, direct.Values[i], direct.SE[i]/100)
		}
	}
}

func TestMoreRegimesNeverFitWorse(t *testing.T) {
	x := boeing(t, 400, 4)
	for _, variant := range []Variant{R, SUR, UR} {
		last := math.Inf(-1)
		for _, regimes := range []int{1, 2, 3, 4, 6} {
			if regimes == 6 && variant != R {
				continue // slow, and 400 durations are too few
			}
			r := mustFit(t, Model{Regimes: regimes, Variant: variant, Dist: "weibull", P: 1, Q: 1}, x, Options{Starts: 2})
			if !(r.LogLik >= last-1e-6) {
				t.Errorf("%s: %d regimes give %f after %f", variant, regimes, r.LogLik, last)
			}
			last = r.LogLik
		}
	}
}

func TestTiesAreReported(t *testing.T) {
	x := boeing(t, 1000, 5)
	for i := range x {
		x[i] = math.Ceil(2 * x[i])
	}
	if r := mustFit(t, Model{Regimes: 2, Variant: SUR, Dist: "burr", P: 1, Q: 1}, x, Options{}); !r.PassedSpike && !strings.Contains(r.Reason, "collapsed") {
		t.Errorf("no word of a spike in %+v", r)
	}
}

func TestTiesHiddenByAdjustmentAreFound(t *testing.T) {
	measured, random := boeing(t, 1500, 5), rng.New([32]byte{8})
	x := make([]float64, len(measured))
	for i := range x {
		if measured[i] = math.Ceil(100 * measured[i]); random.Uniform() < 0.15 {
			measured[i] = 1
		}
		x[i] = measured[i] / (1 + random.Uniform())
	}
	if r := mustFit(t, weibull2, x, Options{Starts: 3}); !r.Converged || r.PassedSpike {
		t.Fatalf("the adjusted durations alone should show no ties: %+v", r)
	}
	if r := mustFit(t, weibull2, x, Options{Starts: 3, Unadjusted: measured}); !r.PassedSpike && !strings.Contains(r.Reason, "collapsed") {
		t.Errorf("no word of a spike in %+v", r)
	}
}

func TestTsaysDurations(t *testing.T) {
	x := realdata.Column(t, "data/ibm-1990/ibm1to5.dur.csv", "adjusted.duration")
	for _, em := range []bool{false, true} {
		r := mustFit(t, Model{Regimes: 2, Variant: SUR, Dist: "burr", P: 1, Q: 1}, x, Options{EM: em, Starts: 4})
		testkit.Near(t, "loglik", r.LogLik, -7499.857, 0.001)
	}
}

func TestForecastsAverageSimulatedFutures(t *testing.T) {
	const n, steps, paths = 300, 5, 60000
	for _, variant := range []Variant{SUR, UR} {
		m := weibull2
		m.Variant = variant
		x := simulate(t, m, distinctRegimes, n+1, 6)
		r := &Result{Model: m, Regimes: distinctRegimes, sampleMean: 1, sampleSize: n}
		filtered, err := r.Filter(x)
		if err != nil {
			t.Fatal(err)
		}
		got, _ := r.Forecast(t.Context(), filtered, []int{1, steps})
		testkit.Near(t, "one step", got[0][0], filtered.Mean[n], 1e-12)
		w, random, total := newWalker(m, distinctRegimes), rng.New([32]byte{7}), 0.0
		for range paths {
			w.resume(filtered.filter, n)
			probabilities, shock := &w.predicted, 0.0
			for range steps {
				j := w.pick(probabilities, random.Uniform())
				shock, probabilities = w.shock(j, math.Log(w.laws[j].Draw(random))), &w.chain.next[j]
				w.observe(shock)
			}
			total += math.Exp(shock) / paths
		}
		testkit.Near(t, "forecast over simulation", got[1][0]/total, 1, 0.03)
	}
}

// BenchmarkTableII fits the 17 models of the paper's Table II, each on its own, to 6,060 durations.
func BenchmarkTableII(b *testing.B) {
	x := boeing(b, 6060, 1)
	models := []Model{{Regimes: 1, Variant: SUR}, {Regimes: 1, Variant: SUR, Q: 1}}
	for j := 2; j <= 4; j++ {
		models = append(models, Model{Regimes: j, Variant: R}, Model{Regimes: j, Variant: SUR},
			Model{Regimes: j, Variant: R, Q: 1}, Model{Regimes: j, Variant: SUR, Q: 1}, Model{Regimes: j, Variant: UR, Q: 1})
	}
	for b.Loop() {
		for _, m := range models {
			m.Dist, m.P = "burr", 1
			mustFit(b, m, x, Options{})
		}
	}
}

// BenchmarkGradient shows that the time for each duration does not grow with their number.
func BenchmarkGradient(b *testing.B) {
	for _, variant := range []Variant{SUR, UR} {
		for _, n := range []int{6060, 60600, 606000} {
			b.Run(fmt.Sprint(variant, "/", n), func(b *testing.B) {
				regimes := clone(tableIV)
				regimes[1].Beta[0] = 0.95
				f := newFilter(Model{Regimes: 3, Variant: variant, Dist: "burr", P: 1, Q: 1}, boeing(b, n, 1))
				theta := f.pack(regimes)
				gradient := make([]float64, len(theta))
				for b.Loop() {
					if math.IsNaN(f.logLik(theta, gradient)) {
						b.Fatal("undefined")
					}
				}
				b.ReportMetric(float64(b.Elapsed())/float64(n*b.N), "ns/duration")
			})
		}
	}
}

func BenchmarkForecastTwentySteps(b *testing.B) {
	r := &Result{Model: Model{Regimes: 3, Variant: SUR, Dist: "burr", P: 1, Q: 1}, Regimes: tableIV, sampleMean: 1, sampleSize: 100}
	filtered, err := r.Filter(boeing(b, 1100, 1))
	for err == nil && b.Loop() {
		_, err = r.Forecast(b.Context(), filtered, []int{1, 5, 20})
	}
	if err != nil {
		b.Fatal(err)
	}
}
