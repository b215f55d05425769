package msaci

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	quadrature "gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

var burr = design{name: "Burr", model: firstOrder(1, Burr), intensity: 1,
	truth: named{"alpha": 0.1, "beta": 0.9, "w": -1, "a": 1.6, "kappa": 0.4, "eta": 0.3}}

func relativeGap(got, want []float64) float64 {
	return floats.Distance(got, want, math.Inf(1)) / floats.Norm(want, math.Inf(1))
}

func TestDerivativesMatchDifferences(t *testing.T) {
	for _, d := range []design{stockLike, threeRegimes, higherLags, shortSeries, burr} {
		s, theta, path := d.arrange(t, 300)
		tr, k := newTracer(s), s.size
		gradient, info := make([]float64, k), make([]float64, k*k)
		tr.logLik(theta, path, wanted{gradient: gradient, outer: info, bend: info})
		numerical := fd.Gradient(nil, func(at []float64) float64 { return tr.logLik(at, path, wanted{}) }, theta[:k], &fd.Settings{Formula: fd.Central})
		testkit.Near(t, d.name+": error of the gradient", relativeGap(gradient, numerical), 0, 1e-6)
		if d.model.Baseline == Burr {
			continue
		}
		// The whole complete-data information, transitions included.
		counts, hessian := s.newMoves(), mat.NewDense(len(theta), len(theta), nil)
		s.tally(counts, path, 1)
		fd.Jacobian(hessian, func(score, at []float64) {
			clear(score)
			tr.logLik(at, path, wanted{gradient: score[:k]})
			p := s.logMoves(at)
			vecmath.Exp(p, p)
			s.addMoveScores(score, counts, p)
			floats.Scale(-1, score)
		}, theta, &fd.JacobianSettings{Formula: fd.Central})
		testkit.Near(t, d.name+": error of the information", relativeGap(s.completeInformation(theta, info, counts), hessian.RawMatrix().Data), 0, 1e-6)
	}
}

// The baselines of section 2.2 are integrated numerically, at the paper's parameters.
func TestBurrLikelihoodIsThatOfItsIntensity(t *testing.T) {
	s, theta, path := burr.arrange(t, 50)
	data, _ := burr.draw(t, 50, 1)
	v, phi, want := burr.truth, 0.0, 0.0
	for i, x := range data.Durations {
		intensity := func(u float64) float64 {
			return math.Exp(phi+v["eta"]*data.Intensity[0].Values[i]+v["kappa"]) * v["a"] * math.Pow(u, v["a"]-1) / (math.Exp(-v["w"]*v["a"]) + math.Pow(u, v["a"]))
		}
		integrated := quadrature.Fixed(func(logU float64) float64 { return intensity(math.Exp(logU)) * math.Exp(logU) }, math.Log(x)-25, math.Log(x), 200, nil, 0)
		want += math.Log(intensity(x)) - integrated
		phi = v["alpha"]*(-euler-math.Log(integrated)) + v["beta"]*phi
	}
	testkit.Near(t, "log-likelihood", newTracer(s).logLik(theta, path, wanted{}), want, 1e-8)
}

func TestLanesEqualThePlainEvaluation(t *testing.T) {
	for _, d := range []design{specification(6), stockLike, threeRegimes, shortSeries} {
		s, theta, _ := d.arrange(t, 200)
		paths := tosses(s, 6)
		want, wantScores := newWalkers(s, paths, never).evaluate(theta)
		var plain [][]float64
		vecmath.EachLevel(func(level vecmath.Kernels) {
			got, scores := newLanes(s, paths).evaluate(theta)
			testkit.Near(t, d.name+": error of the log-likelihoods", relativeGap(got, want), 0, 1e-11)
			testkit.Near(t, d.name+": error of the scores", relativeGap(slices.Concat(scores...), slices.Concat(wantScores...)), 0, 1e-11)
			if level == vecmath.Plain {
				plain = append(scores, got)
			} else if !reflect.DeepEqual(plain, append(scores, got)) {
				t.Errorf("%s: %v rounds differently from plain code", d.name, level)
			}
		})
	}
}

func TestNaturalUndoesWorking(t *testing.T) {
	for _, d := range []design{stockLike, threeRegimes, higherLags, burr} {
		s, theta, _ := d.arrange(t, 100)
		testkit.Near(t, d.name+": round trip", relativeGap(s.natural(theta), must(s.read(d.truth, 0))), 0, 1e-13)
	}
}

func TestExitTime(t *testing.T) {
	hazard, _ := exitHazard(1)
	testkit.Near(t, "F(1)", 1-math.Exp(-hazard), 0.6292225702, 1e-10)
	for _, x := range []float64{0.05, 0.3, 0.999, 2, 6} {
		printed := 2.0
		for k := -40.0; k <= 40; k++ {
			printed -= math.Erf((1+4*k)/math.Sqrt(2*x)) - math.Erf((4*k-1)/math.Sqrt(2*x))
		}
		hazard, _ := exitHazard(x)
		testkit.Near(t, "F", -math.Expm1(-hazard), printed, 1e-13)
	}
	for lambda := 1e-280; lambda < 1e4; lambda *= 1.7 {
		hazard, _ := exitHazard(exitTime(lambda))
		testkit.Near(t, "hazard at the inverse", hazard/lambda, 1, 1e-9)
	}
	moment := func(power float64) float64 {
		return quadrature.Fixed(func(l float64) float64 { return math.Pow(exitTime(math.Exp(l)), power) * math.Exp(l-math.Exp(l)) }, -25, 4, 300, nil, 0)
	}
	testkit.Near(t, "mean", moment(1), 1, 1e-8)
	testkit.Near(t, "variance", moment(2)-1, 2.0/3, 1e-8)
}

func TestStationarity(t *testing.T) {
	one, two := Model{Regimes: 1, P: 2, Q: 1, Baseline: Weibull}, firstOrder(2, Weibull)
	for _, c := range []struct {
		model  Model
		values named
		want   Stationarity
	}{
		{one, named{"w": 0, "alpha": 0.3, "beta": 1.2, "beta_lag2": -0.3}, Stationarity{true, true, true}},
		{one, named{"w": 0, "alpha": 0.45, "beta": 1.2, "beta_lag2": -0.3}, Stationarity{Stable: true}}, // psi_2 = 0.54
		{one, named{"w": 0, "alpha": 0.1, "beta": 0.5, "a": 0.6}, Stationarity{Stable: true}},
		{one, named{"w": 0, "alpha": 0.1, "beta": 0.6, "beta_lag2": 0.45}, Stationarity{}},
		{two, stockLike.only("alpha1", "alpha2", "beta1", "beta2", "w1", "w2", "a1", "a2"), Stationarity{Stable: true, Moments: true}},
	} {
		y := newLayout(c.model, Data{})
		if got := y.stationarity(must(y.read(c.values, 0))); got != c.want {
			t.Errorf("%v: got %+v, want %+v", c.values, got, c.want)
		}
	}
}

func (d design) only(names ...string) named {
	values := named{}
	for _, name := range names {
		values[name] = d.truth[name]
	}
	return values
}
