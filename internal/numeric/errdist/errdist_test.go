package errdist

import (
	"math"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/testkit"
)

var cases = []struct {
	family Family
	shapes []float64
}{
	{Exponential, nil}, {Weibull, []float64{0.7}}, {Burr, []float64{3.1, 1.6}}, {Burr, []float64{0.9, 1e-3}},
	{GenGamma, []float64{4, 0.4}}, {GenGamma, []float64{0.6, 2}},
}

func TestDensityIntegratesToItsCDFAndMean(t *testing.T) {
	const h = 1e-3
	for _, c := range cases {
		l, _ := New(c.family, c.shapes)
		var mass, mean float64
		for i := -40000; i < 40000; i++ {
			if i == 500 {
				testkit.Near(t, string(c.family)+" CDF", l.CDF(0.5), mass, 1e-6)
			}
			u := (float64(i) + 0.5) * h
			logDensity, _ := l.At(u)
			mass += h * math.Exp(logDensity)
			mean += h * math.Exp(logDensity+u)
		}
		testkit.Near(t, string(c.family)+" mass", mass, 1, 1e-9)
		testkit.Near(t, string(c.family)+" mean", mean, 1, 1e-9)
	}
}

func TestSlicesEqualScalarsAndDifferences(t *testing.T) {
	const h = 1e-6
	u := []float64{-6, -1, 0, 0.3, 1.5}
	for _, c := range cases {
		l, _ := New(c.family, c.shapes)
		terms := NewTerms(len(u))
		l.Evaluate(terms, u)
		for i, v := range u {
			logDensity, slope := l.At(v)
			testkit.Near(t, "log density", terms.Log[i], logDensity, 1e-12)
			testkit.Near(t, "slope", terms.Slope[i], slope, 1e-12)
			up, _ := l.At(v + h)
			down, _ := l.At(v - h)
			testkit.Near(t, "slope by differences", slope, (up-down)/(2*h), 1e-7)
			for j := range c.shapes {
				at := func(step float64) float64 {
					shapes := slices.Clone(c.shapes)
					shapes[j] += step
					moved, _ := New(c.family, shapes)
					value, _ := moved.At(v)
					return value
				}
				testkit.Near(t, string(c.family)+" shape", terms.Shape[j][i], (at(h)-at(-h))/(2*h), 1e-5)
			}
		}
	}
}

func TestDrawsFollowTheCDF(t *testing.T) {
	r := rng.New([32]byte{1})
	for _, c := range cases {
		l, _ := New(c.family, c.shapes)
		u := make([]float64, 20000)
		for i := range u {
			u[i] = math.Log(l.Draw(r))
		}
		if test := stats.KS(u, l.CDF); !(test.P >= 0.001) {
			t.Errorf("%v: %+v", c, test)
		}
	}
}

func TestBurrNeedsAFiniteMean(t *testing.T) {
	if _, ok := New(Burr, []float64{1, 1}); ok {
		t.Error("accepted sigma2 = kappa")
	}
}
