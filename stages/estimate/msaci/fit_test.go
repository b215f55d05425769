package msaci

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

var background = context.Background()

// recovers checks every estimate against the truth, within four standard errors.
func (d design) recovers(t *testing.T, r *Result) {
	t.Helper()
	if r.Reason != "" {
		t.Errorf("%s did not converge: %s", d.name, r.Reason)
	}
	for _, e := range r.Estimates {
		testkit.Near(t, d.name+": "+e.Name, e.Value, d.truth[e.Name], 4*e.SE)
	}
}

func TestCompleteFitsRecoverTheTruth(t *testing.T) {
	weibull := design{name: "ACI(1,2)", model: Model{Regimes: 1, P: 1, Q: 2, Baseline: Weibull},
		truth: named{"alpha": 0.2, "alpha_lag2": -0.1, "beta": 0.9, "w": -2, "a": 0.8}}
	for _, d := range []design{burr, weibull, stockLike, threeRegimes, higherLags} {
		data, regimes := d.draw(t, 4000, 1)
		r := must(FitComplete(background, d.model, data, regimes, nil))
		d.recovers(t, r)
		for _, e := range r.Estimates {
			if d.model.Regimes == 1 {
				testkit.Near(t, d.name+": robust over plain error of "+e.Name, e.RobustSE/e.SE, 1, 0.2)
			}
		}
	}
}

func TestAutomaticStartsFindTheRegimes(t *testing.T) {
	for _, c := range []struct {
		design
		n      int
		labels Labelling
	}{{stockLike, 1500, ByShare}, {specification(3), 1000, ByW}, {threeRegimes, 600, ByW}, {higherLags, 300, ByW}} {
		data, regimes := c.draw(t, c.n, 2)
		o := Options{Schedule: PaperSchedule(), Labels: c.labels, Seed: seed(3)}
		if c.model.Regimes > 2 || c.model.P > 1 { // these have no kernels
			o.Tries, o.Chains, o.Sweeps, o.Tolerance = 1, 4, 100, 0.02
		}
		r := must(Fit(background, c.model, data, o))
		s := must(newSample(c.model, data))
		if atTruth := s.filter(s.working(must(s.read(c.truth, 0))), 200, rng.New(seed(1))); !(r.LogLik > atTruth) || r.Reason != "" {
			t.Errorf("%s: log-likelihood %.1f, but %.1f at the truth. %s", c.name, r.LogLik, atTruth, r.Reason)
		}
		right := 0.0
		for i, regime := range regimes {
			if r.Path[i] == regime {
				right++
			}
		}
		testkit.Near(t, c.name+": share of regimes found", right/float64(c.n), 1, 0.12)
	}
}

// With series of 10 durations the likelihood can be summed over all 1,024 paths. One Newton step
// on it from SAEM's estimate shows how far that is from the maximum, and its Hessian checks Louis's.
func TestSAEMFindsTheEnumeratedMaximum(t *testing.T) {
	data, _ := shortSeries.draw(t, 600, 3)
	o := shortSeries.paperOptions(1)
	o.Tolerance, o.Sweeps, o.Particles = 0.0002, 4000, 2000
	r := must(Fit(background, shortSeries.model, data, o))
	var estimate []float64
	for _, e := range r.Estimates {
		estimate = append(estimate, e.Value)
	}
	logLik := func(at []float64) float64 {
		values := named{}
		for j, e := range r.Estimates {
			values[e.Name] = at[j]
		}
		return enumeratedLogLik(values, data)
	}
	var hessian mat.SymDense
	var covariance mat.Dense
	var step mat.VecDense
	fd.Hessian(&hessian, logLik, estimate, &fd.Settings{Step: 1e-4})
	hessian.ScaleSym(-1, &hessian)
	if err := covariance.Inverse(&hessian); err != nil {
		t.Fatal(err)
	}
	gradient := mat.NewVecDense(len(estimate), fd.Gradient(nil, logLik, estimate, &fd.Settings{Formula: fd.Central}))
	step.MulVec(&covariance, gradient)
	for j, e := range r.Estimates {
		se := math.Sqrt(covariance.At(j, j))
		t.Logf("%s: SAEM %.4f (%.4f), enumerated %.4f (%.4f)", e.Name, e.Value, e.SE, e.Value+step.AtVec(j), se)
		testkit.Near(t, "distance of "+e.Name+" in standard errors", step.AtVec(j)/se, 0, 0.1)
		testkit.Near(t, "Louis's over the exact error of "+e.Name, e.SE/se, 1, 0.1)
	}
	t.Logf("log-likelihood short of the maximum by %.4f", mat.Dot(gradient, &step)/2)
	testkit.Near(t, "filtered log-likelihood", r.LogLik, logLik(estimate), 0.1)
}

func TestKeepingPathsGivesTheSameEstimates(t *testing.T) {
	d := specification(2)
	data, _ := d.draw(t, 1000, 4)
	o := d.paperOptions(1)
	o.Sweeps = 200
	quick := must(Fit(background, d.model, data, o))
	o.KeepPaths = true
	for j, e := range must(Fit(background, d.model, data, o)).Estimates {
		t.Logf("%s: %.4f, with all paths %.4f (%.4f)", e.Name, quick.Estimates[j].Value, e.Value, e.SE)
		testkit.Near(t, e.Name, quick.Estimates[j].Value, e.Value, 0.1*e.SE)
	}
}

func TestFitHasTheSameBitsWithoutKernels(t *testing.T) {
	data, _ := stockLike.draw(t, 400, 5)
	o := Options{Schedule: PaperSchedule(), Seed: seed(1)}
	o.Tries, o.Chains, o.Sweeps, o.MaxIterations = 1, 6, 60, 15
	var plain []uint64
	vecmath.EachLevel(func(level vecmath.Kernels) {
		r := must(Fit(background, stockLike.model, data, o))
		numbers := slices.Concat(r.Residuals, r.Probability, []float64{r.LogLik})
		for _, e := range r.Estimates {
			numbers = append(numbers, e.Value, e.SE)
		}
		var bits []uint64
		for _, number := range numbers {
			bits = append(bits, math.Float64bits(number))
		}
		if level == vecmath.Plain {
			plain = bits
		} else if !reflect.DeepEqual(bits, plain) {
			t.Errorf("%v gives another fit", level)
		}
	})
}

func TestLabelsOnlyPermuteTheFit(t *testing.T) {
	d := specification(3)
	data, _ := d.draw(t, 1000, 6)
	o := Options{Schedule: PaperSchedule(), Start: named{"w1": -3.5, "w2": 0.5}, Labels: ByStart}
	o.Sweeps = 40
	started := must(Fit(background, d.model, data, o))
	o.Labels = ByW
	for j, e := range must(Fit(background, d.model, data, o)).Estimates {
		testkit.Near(t, e.Name, e.Value, started.Estimates[j^1].Value, 1e-4)
	}
}

func TestSeparationIsFlagged(t *testing.T) {
	d := stockLike
	d.truth = with(d.truth, named{"c11": 0, "gamma11": 40})
	data, regimes := d.draw(t, 1500, 7)
	for _, e := range must(FitComplete(background, d.model, data, regimes, nil)).Estimates {
		if want := e.Name == "c11" || e.Name == "gamma11"; (e.Note == noteSeparated) != want || math.IsNaN(e.SE) != want {
			t.Errorf("%s = %g (%g) has the note %q", e.Name, e.Value, e.SE, e.Note)
		}
	}
}

func TestIntervalsCoverOnSpecification1(t *testing.T) {
	long(t)
	const reps = 300
	d, covered := specification(1), named{}
	for n := range reps {
		data, _ := d.draw(t, 1000, n)
		for _, e := range must(Fit(background, d.model, data, d.paperOptions(n))).Estimates {
			if math.Abs(e.Value-d.truth[e.Name]) < 1.96*e.SE {
				covered[e.Name] += 1.0 / reps
			}
		}
	}
	t.Log(covered)
	for _, name := range []string{"w1", "w2", "p11", "p22"} {
		testkit.Near(t, "coverage of "+name, covered[name], 0.94, 0.04)
	}
}

func TestAFitDoesNotFollowAnExplosiveRecursion(t *testing.T) {
	s, theta, path := specification(4).arrange(t, 400)
	for m := range 2 {
		copy(s.regime(theta, m), []float64{-0.015, 0.9999})
	}
	counts := s.newMoves()
	s.tally(counts, path, 1)
	held, gradient := s.occupancy(counts), make([]float64, s.size)
	s.penalty(theta, held, gradient)
	numerical := fd.Gradient(nil, func(at []float64) float64 { return s.penalty(at, held, nil) }, theta[:s.size], &fd.Settings{Formula: fd.Central})
	testkit.Near(t, "error of the penalty's gradient", relativeGap(gradient, numerical), 0, 1e-6)

	top := must(s.climb(background, path, [][]float64{theta[:s.size]}))
	if from, to := s.growth(theta, held, nil), s.growth(top.Theta, held, nil); !(from > 5 && to < 2) {
		t.Errorf("the log growth went from %.1f to %.1f", from, to)
	}
}
