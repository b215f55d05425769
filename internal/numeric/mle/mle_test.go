package mle

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tickpaper/tickpaper/internal/testkit"
	"gonum.org/v1/gonum/stat"
)

func normalSample(n int, mean, sd float64) []float64 {
	r := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, n)
	for i := range x {
		x[i] = mean + sd*r.NormFloat64()
	}
	return x
}

func normalScore(x float64, theta []float64) []float64 {
	z := (x - theta[0]) / theta[1]
	return []float64{z / theta[1], (z*z - 1) / theta[1]}
}

func normalProblem(x []float64) Problem {
	return Problem{
		Parameters: []Parameter{Free("mean"), Above("sd", 0)},
		LogLik: func(theta, gradient []float64) (sum float64) {
			clear(gradient)
			for _, v := range x {
				z := (v - theta[0]) / theta[1]
				sum -= z*z/2 + math.Log(theta[1])
				gradient[0] += z / theta[1]
				gradient[1] += (z*z - 1) / theta[1]
			}
			return sum
		},
	}
}

func maximize(t *testing.T, p Problem, start ...float64) Result {
	t.Helper()
	r, err := Maximize(p, start, Options{})
	if err != nil || !r.Converged {
		t.Fatalf("%+v, %v", r, err)
	}
	return r
}

func TestNormalInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-8, 1, 1e8} {
		for _, bhhh := range []bool{false, true} {
			x := normalSample(2000, 3*unit, 2*unit)
			p := normalProblem(x)
			outer := func(theta, info []float64) {
				clear(info)
				for _, v := range x {
					AddOuter(info, normalScore(v, theta))
				}
			}
			if bhhh {
				p.Information = outer
			}
			r := maximize(t, p, -5*unit, 20*unit)
			mean, sd := stat.PopMeanStdDev(x, nil)
			testkit.Near(t, "mean", r.Theta[0], mean, 1e-5*unit)
			testkit.Near(t, "sd", r.Theta[1], sd, 1e-5*unit)
			covariance, err := Covariance(p, r)
			if err != nil {
				t.Fatal(err)
			}
			se := StandardErrors(covariance)
			testkit.Near(t, "se of mean", se[0], sd/math.Sqrt(2000), 1e-6*unit)
			testkit.Near(t, "se of sd", se[1], sd/math.Sqrt(4000), 1e-6*unit)
			testkit.Near(t, "se of 2 sd", DeltaError(covariance, []float64{0, 2}), 2*se[1], 1e-12*unit)
			meat := make([]float64, 4)
			outer(r.Theta, meat)
			kurtosis := stat.Moment(4, x, nil) / math.Pow(sd, 4)
			testkit.Near(t, "robust se of sd", StandardErrors(Sandwich(covariance, meat))[1], sd*math.Sqrt((kurtosis-1)/8000), 1e-6*unit)
		}
	}
}

func TestBoundAndFixed(t *testing.T) {
	x := normalSample(500, 3, 2)
	for _, mean := range []Parameter{Between("mean", 0, 1), {Name: "mean", Fixed: true}} {
		p := normalProblem(x)
		p.Parameters[0] = mean
		start := 0.3
		if mean.Fixed {
			start = 1
		}
		r := maximize(t, p, start, 1)
		testkit.Near(t, "mean", r.Theta[0], 1, 0)
		testkit.Near(t, "sd", r.Theta[1], math.Sqrt(stat.MomentAbout(2, x, 1, nil)), 1e-5)
		covariance, err := Covariance(p, r)
		se := StandardErrors(covariance)
		if err != nil || r.AtBound[0] == mean.Fixed || !math.IsNaN(se[0]) {
			t.Errorf("at bound %v, se %v, error %v", r.AtBound, se, err)
		}
		testkit.Near(t, "se of sd", se[1], r.Theta[1]/math.Sqrt(1000), 1e-6)
	}
}

// At the maximum of a concave quadratic in a box, each slope is zero or presses on a bound.
func TestRandomBoxesMeetOptimalityConditions(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		k := 1 + random.IntN(8)
		info, pull := make([]float64, k*k), make([]float64, k)
		p := Problem{}
		for range k + 1 {
			for i := range pull {
				pull[i] = 3 * random.NormFloat64()
			}
			AddOuter(info, pull)
		}
		for range k {
			p.Parameters = append(p.Parameters, Between("x", -random.Float64()*float64(random.IntN(2)), random.Float64()))
		}
		p.LogLik = func(theta, gradient []float64) (sum float64) {
			for i, parameter := range p.Parameters {
				if !(theta[i] >= parameter.Lower && theta[i] <= parameter.Upper) {
					t.Fatal("evaluated out of bounds")
				}
				gradient[i] = 5 * pull[i]
				for j := range k {
					gradient[i] -= info[i*k+j] * theta[j]
				}
				sum += theta[i] * (5*pull[i] + gradient[i]) / 2
			}
			return sum
		}
		r := maximize(t, p, make([]float64, k)...)
		for i, g := range r.Gradient {
			if math.IsNaN(g) || g > 1e-3 && r.Theta[i] != p.Parameters[i].Upper || g < -1e-3 && r.Theta[i] != p.Parameters[i].Lower {
				t.Fatalf("%+v", r)
			}
		}
	}
}

func rosenbrock() Problem {
	return Problem{
		Parameters: []Parameter{Free("x"), Free("y")},
		LogLik: func(v, g []float64) float64 {
			a, b := 1-v[0], v[1]-v[0]*v[0]
			g[0], g[1] = 2*a+400*b*v[0], -200*b
			return -a*a - 100*b*b
		},
	}
}

func TestCurvedValley(t *testing.T) {
	testkit.Near(t, "y", maximize(t, rosenbrock(), -1.2, 1).Theta[1], 1, 1e-4)
	if worst, name := GradientError(rosenbrock(), []float64{-1.2, 1}); !(worst <= 1e-8) {
		t.Errorf("gradient of %s off by %g", name, worst)
	}
}

func TestFailuresAreReported(t *testing.T) {
	if r, _ := Maximize(rosenbrock(), []float64{-1.2, 1}, Options{MaxIterations: 3}); r.Converged || r.Reason == "" {
		t.Errorf("iteration limit: %+v", r)
	}
	one := []Parameter{Free("x")}
	wrong := Problem{Parameters: one, LogLik: func(v, g []float64) float64 { g[0] = 5 - v[0]; return -v[0] * v[0] }}
	unbounded := Problem{Parameters: one, LogLik: func(v, g []float64) float64 { g[0] = 1 / v[0]; return math.Log(v[0]) }}
	for _, p := range []Problem{wrong, unbounded} {
		if r, _ := Maximize(p, []float64{1}, Options{MaxIterations: 50}); r.Converged {
			t.Errorf("converged: %+v", r)
		}
	}
	if worst, _ := GradientError(wrong, []float64{1}); !(worst >= 1) {
		t.Errorf("wrong gradient passed with error %g", worst)
	}
	if _, err := Best(unbounded, [][]float64{{-1}}, Options{}); !errors.Is(err, ErrUndefined) {
		t.Errorf("undefined start: %v", err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := Maximize(rosenbrock(), []float64{0, 0}, Options{Context: ctx}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestRidgeHasNoStandardErrors(t *testing.T) {
	p := Problem{Parameters: []Parameter{Free("a"), Free("b")}, LogLik: func(v, g []float64) float64 {
		d := 1 - v[0] - v[1]
		g[0], g[1] = 2*d, 2*d
		return -d * d
	}}
	if _, err := Covariance(p, maximize(t, p, 3, 3)); !errors.Is(err, ErrSingular) {
		t.Errorf("got %v", err)
	}
}

func TestBestOfSeveralStarts(t *testing.T) {
	p := Problem{Parameters: []Parameter{Free("x")}, LogLik: func(v, g []float64) float64 {
		x := v[0]
		g[0] = -4*x*(x*x-1) + 0.5
		return -(x*x-1)*(x*x-1) + 0.5*x
	}}
	r, err := Best(p, [][]float64{{-1}, {math.NaN()}, {2}, {-2}}, Options{})
	if err != nil || !(r.Theta[0] >= 1) {
		t.Errorf("%+v, %v", r, err)
	}
}

func BenchmarkOverhead(b *testing.B) {
	p := rosenbrock()
	for b.Loop() {
		if _, err := Maximize(p, []float64{0.9, 0.8}, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

// Far from its maximum this likelihood's gradient grows exponentially, as a log-linear model's does.
func TestStandardErrorsDoNotDependOnUnits(t *testing.T) {
	for _, unit := range []float64{1e-9, 1, 1e6, 1e9, 1e12} {
		p := Problem{Parameters: []Parameter{Free("slope")}, LogLik: func(theta, gradient []float64) float64 {
			u := theta[0]*unit - 0.2
			gradient[0] = 100 * unit * (1 - math.Exp(u))
			return 100 * (u - math.Exp(u))
		}}
		covariance, _ := Covariance(p, Result{Theta: []float64{0.2 / unit}, Gradient: []float64{0}})
		testkit.Near(t, "standard error", StandardErrors(covariance)[0]*unit, 0.1, 1e-5)
	}
}
