package msaci

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

func sweepDesigns() []design {
	vary := func(name string, changes named) design {
		d := specification(4)
		d.name, d.truth = name, with(d.truth, changes)
		return d
	}
	return []design{specification(1), specification(6), stockLike, threeRegimes, shortSeries,
		vary("near a unit root", named{"alpha1": 0.002, "alpha2": 0.001, "beta1": 0.9999, "beta2": 0.999}),
		vary("one regime magnifies", named{"alpha1": -0.08, "beta1": 0.99, "p11": 0.9}),
		vary("both magnify", named{"alpha1": -0.02, "alpha2": -0.01, "beta1": 0.995, "beta2": 0.999}),
		vary("alternating", named{"alpha1": 1.15, "beta1": 0.1, "alpha2": 0.9, "beta2": 0.1}),
	}
}

// Midway through a sweep the stored future is stale, so the test compares at every step of one.
func TestSweepProbabilitiesEqualBruteForce(t *testing.T) {
	for _, d := range sweepDesigns() {
		s, theta, path := d.arrange(t, 300)
		fast, brute := newLanes(s, [][]uint8{path}), newWalkers(s, [][]uint8{path}, never)
		random, worst, changes := rng.New(seed(2)), 0.0, 0
		got, want := make([]float64, s.Regimes), make([]float64, s.Regimes)
		for range 3 {
			fast.drawNoise(random)
			fast.prepare(theta)
			brute.visit(theta, path, func(i int, weights []float64) {
				normalise(want, weights)
				fast.probabilities(got, i+1, 0)
				worst = max(worst, floats.Distance(got, want, math.Inf(1)))
				fast.draw(i+1, 0)
				if drawn := uint8(fast.tracks[i+1].state[0]); drawn != path[i] {
					path[i] = drawn
					changes++
				}
			})
			copy(fast.states[0], path)
		}
		t.Logf("%s: largest difference %.1e, %d regimes changed", d.name, worst, changes)
		if !(worst < 1e-9) || changes == 0 {
			t.Errorf("%s: probabilities differ by %g, with %d regimes changed", d.name, worst, changes)
		}
	}
}

func TestSweepDrawsTheBruteForcePaths(t *testing.T) {
	for _, d := range sweepDesigns() {
		s, theta, path := d.arrange(t, 200)
		paths := append(tosses(s, 2), path, path, path, path)
		if s.gainOf(theta) > 1 { // tossed paths would overflow
			paths = paths[2:]
		}
		brute, random := newWalkers(s, paths, never), rng.New(seed(3))
		for range 4 {
			brute.sweep(theta, random)
		}
		vecmath.EachLevel(func(level vecmath.Kernels) {
			fast, random := newLanes(s, paths), rng.New(seed(3))
			for range 4 {
				fast.sweep(theta, random)
			}
			if !reflect.DeepEqual(fast.paths(), brute.paths()) || reflect.DeepEqual(fast.paths(), paths) {
				t.Errorf("%s, %v: the paths differ from brute force, or did not move", d.name, level)
			}
		})
	}
}

func (s *sample) gainOf(theta []float64) float64 {
	c := newLanes(s, tosses(s, 1))
	c.trace(theta)
	return c.gain(theta)
}

func TestHigherLagsStopWhereBruteForceChangesNothing(t *testing.T) {
	s, theta, path := higherLags.arrange(t, 400)
	got, want := newEnsemble(s, [][]uint8{path}).conditionals(theta), newWalkers(s, [][]uint8{path}, never).conditionals(theta)
	testkit.Near(t, "largest difference", floats.Distance(got, want, math.Inf(1)), 0, 1e-9)
}

// enumerate returns the joint log density of the data with each path, numbered in base Regimes.
// It follows the paper's formulas in its own parameters, and shares no code with the fit.
func enumerate(values named, x []float64) []float64 {
	var joint []float64
	var descend func(i, from int, phi, eps, sum float64)
	digit := []string{"1", "2"}
	var alpha, beta, w, stay [2]float64
	for m, d := range digit {
		alpha[m], beta[m], w[m], stay[m] = values["alpha"+d], values["beta"+d], values["w"+d], values["p"+d+d]
	}
	logP := [3][2]float64{{math.Log(stay[0]), math.Log(1 - stay[0])}, {math.Log(1 - stay[1]), math.Log(stay[1])}, {-math.Ln2, -math.Ln2}}
	descend = func(i, from int, phi, eps, sum float64) {
		if i == len(x) {
			joint = append(joint, sum)
			return
		}
		for m := range 2 {
			next := alpha[m]*eps + beta[m]*phi
			integrated := math.Exp(next+w[m]) * x[i]
			descend(i+1, m, next, -euler-math.Log(integrated), sum+logP[from][m]+next+w[m]-integrated)
		}
	}
	descend(0, 2, 0, 0, 0)
	return joint
}

func TestSamplerMatchesEnumeration(t *testing.T) {
	d := shortSeries
	d.truth = with(d.truth, named{"w2": -1})
	s, theta, path := d.arrange(t, 10)
	data, _ := d.draw(t, 10, 1)
	exact := enumerate(d.truth, data.Durations)
	normalise(exact, slices.Clone(exact))

	const chains, draws, thinning = 20, 10000, 5
	c, random, seen := newEnsemble(s, slices.Repeat([][]uint8{path}, chains)), rng.New(seed(4)), make([]float64, len(exact))
	for n := -50; n < draws*thinning; n++ {
		c.sweep(theta, random)
		for _, path := range c.paths() {
			number := 0
			for _, m := range path {
				number = 2*number + int(m)
			}
			if n >= 0 && n%thinning == 0 {
				seen[number]++
			}
		}
	}
	chi2, cells, restSeen, restExpected := 0.0, 0.0, 0.0, 1e-9
	for number, p := range exact {
		if expected := p * chains * draws; expected >= 5 {
			chi2 += math.Pow(seen[number]-expected, 2) / expected
			cells++
		} else {
			restSeen, restExpected = restSeen+seen[number], restExpected+expected
		}
	}
	chi2 += math.Pow(restSeen-restExpected, 2) / restExpected
	t.Logf("chi-square %.0f on %.0f degrees of freedom", chi2, cells)
	testkit.Near(t, "chi-square", chi2, cells, 3.5*math.Sqrt(2*cells))
}

func TestFilterMatchesEnumeration(t *testing.T) {
	s, theta, _ := shortSeries.arrange(t, 200)
	data, _ := shortSeries.draw(t, 200, 1)
	testkit.Near(t, "log-likelihood", s.filter(theta, 5000, rng.New(seed(5))), enumeratedLogLik(shortSeries.truth, data), 0.02)

	s, theta, _ = higherLags.arrange(t, 10)
	var joint []float64
	for number := range 1 << 10 {
		path, counts := make([]uint8, 10), s.newMoves()
		for i := range path {
			path[i] = uint8(number >> i & 1)
		}
		s.tally(counts, path, 1)
		joint = append(joint, newTracer(s).logLik(theta, path, wanted{})+floats.Dot(counts, s.logMoves(theta)))
	}
	testkit.Near(t, "log-likelihood with higher lags", s.filter(theta, 5000, rng.New(seed(5))), floats.LogSumExp(joint), 0.01)
}

func enumeratedLogLik(values named, d Data) (logLik float64) {
	for x := range slices.Chunk(d.Durations, shortSeries.length) {
		logLik += floats.LogSumExp(enumerate(values, x))
	}
	return logLik
}
