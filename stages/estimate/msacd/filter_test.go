package msacd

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

// tableIV is the paper's fit to the total sample.
var tableIV = []Regime{
	{-0.0165, []float64{0.0262}, []float64{0.9511}, []float64{2.1955, 0.8665}, []float64{0.3889, 0.4290, 0.1821}},
	{0.0187, []float64{0.0188}, []float64{0.9812}, []float64{1.6577, 0.4080}, []float64{0.2211, 0.6065, 0.1724}},
	{-0.0399, []float64{0.0077}, []float64{0.9741}, []float64{3.0937, 1.6414}, []float64{0.3279, 0.5410, 0.1311}},
}

func simulate(tb testing.TB, m Model, regimes []Regime, n int, seed byte) []float64 {
	tb.Helper()
	x, _, err := m.Simulate(tb.Context(), regimes, n, 1000, [32]byte{seed})
	if err != nil {
		tb.Fatal(err)
	}
	return x
}

func boeing(tb testing.TB, n int, seed byte) []float64 {
	return simulate(tb, Model{Regimes: 3, Variant: SUR, Dist: "burr", P: 1, Q: 1}, tableIV, n, seed)
}

// eachModel calls f with every kind of model and a random point for it.
func eachModel(f func(name string, m Model, theta []float64)) {
	random := rng.New([32]byte{1})
	for _, variant := range []Variant{R, SUR, UR} {
		for _, dist := range []string{"exponential", "weibull", "burr", "gengamma"} {
			for _, m := range []Model{{Regimes: 1, P: 1, Q: 1}, {Regimes: 2, P: 1}, {Regimes: 3, P: 1, Q: 1}, {Regimes: 2, P: 3, Q: 2},
				{Regimes: 4, P: 1, Q: 1}, {Regimes: 2, P: 1, Q: 1, Linear: true}, {Regimes: 5, P: 1, Q: 2, Linear: true}} {
				m.Variant, m.Dist = variant, dist
				l := newLayout(m)
				theta := make([]float64, l.size())
				for i := range theta {
					theta[i] = 0.1 + 0.3*random.Uniform()
				}
				for j := 0; j < m.Regimes && l.shapeSize > 0; j++ {
					theta[l.shapesAt(j)] += 0.7
				}
				for j := 0; j < m.distinct() && m.P > 1; j++ {
					for k := range l.meanSize {
						theta[l.meanAt(j)+k] /= 3
					}
				}
				f(fmt.Sprintf("%+v", m), m, theta)
			}
		}
	}
}

// enumerate sums over all paths of regimes. It returns the density of x, and the probability of each regime at each
// duration and at the next. States come from the definition; under UR, from the enumerations of shorter series.
func enumerate(m Model, regimes []Regime, x []float64) (density float64, probability []vector) {
	states, weighted := make([]vector, len(x)), make([]float64, len(x))
	for n := range x {
		for j, r := range regimes {
			if states[n][j] = m.firstState(); n < m.lags() {
				continue
			}
			states[n][j] = r.Omega
			for k, alpha := range r.Alpha {
				states[n][j] += alpha * m.state(x[n-1-k])
			}
			for k, beta := range r.Beta {
				if m.Variant == UR {
					states[n][j] += beta * m.state(weighted[n-1-k])
				} else {
					states[n][j] += beta * states[n-1-k][j]
				}
			}
		}
		if m.Variant == UR {
			_, earlier := enumerate(m, regimes, x[:n])
			for j := range regimes {
				weighted[n] += earlier[n][j] * m.psi(states[n][j])
			}
		}
	}
	densities := make([]vector, len(x))
	for j, r := range regimes {
		errors, _ := errdist.New(m.family(), r.Shapes)
		for n := range x {
			logDensity, _ := errors.At(math.Log(x[n] / m.psi(states[n][j])))
			densities[n][j] = math.Exp(logDensity) / x[n]
		}
	}
	probability = make([]vector, len(x)+1)
	var walk func(n int, next []float64, weight float64) float64
	walk = func(n int, next []float64, weight float64) (total float64) {
		for j, p := range next {
			below := weight * p
			if n < len(x) {
				below = walk(n+1, regimes[j].Next, below*densities[n][j])
			}
			probability[n][j] += below
			total += below
		}
		return total
	}
	ergodic, _ := Ergodic(regimes)
	density = walk(0, ergodic, 1)
	for n := range probability {
		for j := range regimes {
			probability[n][j] /= density
		}
	}
	return density, probability
}

func TestFilterAndSmootherEqualEnumeration(t *testing.T) {
	x := []float64{0.4, 2.5, 0.1, 1.2, 3.3, 0.7}
	eachModel(func(name string, m Model, theta []float64) {
		f := newFilter(m, x)
		f.unpack(f.regimes, theta)
		density, smoothed := enumerate(m, f.regimes, x)
		testkit.Near(t, name, f.run(), math.Log(density), 1e-11)
		f.smooth()
		for n := range x {
			_, sofar := enumerate(m, f.regimes, x[:n+1])
			for j, track := range f.tracks {
				testkit.Near(t, name+" smoothed", track.weight[n], smoothed[n][j], 1e-12)
				testkit.Near(t, name+" filtered", track.filtered[n], sofar[n][j], 1e-12)
			}
		}
	})
}

func TestGradientsEqualDifferences(t *testing.T) {
	x := boeing(t, 150, 1)
	eachModel(func(name string, m Model, theta []float64) {
		f := newFilter(m, x)
		for i, value := range f.pack(f.regimesAt(theta)) {
			testkit.Near(t, name+" packed again", value, theta[i], 1e-14)
		}
		if worst, parameter := mle.GradientError(mle.Problem{Parameters: f.box(Options{MaxSharpness: 20}), LogLik: f.logLik}, theta); !(worst <= 1e-5) {
			t.Errorf("%s: the derivative in %s is off by %g", name, parameter, worst)
		}
		if m.coupled() {
			return
		}
		e, _ := f.expect(theta)
		theta[0] += 0.05
		if worst, parameter := mle.GradientError(mle.Problem{Parameters: f.box(Options{MaxSharpness: 20}), LogLik: e.value}, theta); !(worst <= 1e-5) {
			t.Errorf("%s: the derivative of equation (15) in %s is off by %g", name, parameter, worst)
		}
	})
}

func TestWalkerFollowsTheFilter(t *testing.T) {
	x := boeing(t, 60, 2)
	eachModel(func(name string, m Model, theta []float64) {
		f := newFilter(m, x)
		f.unpack(f.regimes, theta)
		f.run()
		w := newWalker(m, f.regimes)
		w.resume(f, 10)
		for _, shock := range f.shock[10:59] {
			w.observe(shock)
		}
		for j, track := range f.tracks {
			testkit.Near(t, name, w.h[j], track.h[59], 1e-10)
		}
	})
}

func TestRepeatingARegimeKeepsTheLikelihood(t *testing.T) {
	x := boeing(t, 100, 3)
	eachModel(func(name string, m Model, theta []float64) {
		f := newFilter(m, x)
		f.unpack(f.regimes, theta)
		m.Regimes++
		more := newFilter(m, x)
		more.regimes = duplicate(f.regimes, 0, 0.3, 0.6)
		testkit.Near(t, name, more.run(), f.run(), 1e-9)
	})
}

func TestVeryLongDurationDoesNotUnderflow(t *testing.T) {
	f := newFilter(Model{Regimes: 2, Variant: SUR, Dist: "exponential", P: 1}, []float64{1, 5000})
	f.regimes = []Regime{{0, []float64{0}, nil, nil, []float64{0.5, 0.5}}, {math.Ln2, []float64{0}, nil, nil, []float64{0.5, 0.5}}}
	testkit.Near(t, "loglik", f.run(), -1-2500-2*math.Ln2, 1e-9)
}

func TestPublishedErgodicProbabilities(t *testing.T) {
	got, err := Ergodic(tableIV)
	if err != nil {
		t.Fatal(err)
	}
	for j, want := range []float64{0.2873, 0.5445, 0.1682} {
		testkit.Near(t, "ergodic probability", got[j], want, 0.00005)
	}
}

func TestKernelsGiveThePlainBits(t *testing.T) {
	x := boeing(t, 101, 4)
	eachModel(func(name string, m Model, theta []float64) {
		var plain []float64
		vecmath.EachLevel(func(level vecmath.Kernels) {
			f, got := newFilter(m, x), make([]float64, len(theta))
			undefined := slices.Clone(theta)
			undefined[0] = math.NaN()
			f.logLik(undefined, got) // must leave nothing behind
			logLik := f.logLik(theta, got)
			if got = append(got, logLik); level == vecmath.Plain {
				plain = got
			}
			if !slices.Equal(got, plain) {
				t.Errorf("%s under %v:\n%v\n%v", name, level, got, plain)
			}
		})
	})
}
