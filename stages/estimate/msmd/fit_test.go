package msmd

import (
	"context"
	"errors"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/testkit"
	"github.com/tickpaper/tickpaper/internal/testkit/realdata"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
)

func TestFitRecoversParametersWithTheHessiansErrors(t *testing.T) {
	truth := Model{Kbar: 3, M0: 1.45, Lambda: 2, Gamma: 0.3, B: 4}
	x := simulated(t, truth, 8000, 7)
	r := must(Fit(t.Context(), x, truth.Kbar, Options{}))
	values := r.values()
	var hessian, covariance = mat.NewSymDense(parameterCount, nil), mat.Dense{}
	fd.Hessian(hessian, func(v []float64) float64 { return -must(Model{3, v[0], v[1], v[2], v[3]}.LogLik(x)) },
		values[:], &fd.Settings{Formula: fd.Central, Step: 1e-3})
	if err := covariance.Inverse(hessian); err != nil || !r.Converged {
		t.Fatal(err, r.Reason)
	}
	for i, e := range r.Estimates {
		testkit.Near(t, e.Name, e.Value, truth.values()[i], 3.5*e.SE)
		testkit.Near(t, "the standard error of "+e.Name, e.SE, math.Sqrt(covariance.At(i, i)), 0.005*e.SE)
		testkit.Near(t, "the robust standard error of "+e.Name, e.RobustSE, e.SE, 0.25*e.SE)
	}
}

func TestFitReachesTheHighestKnownMaximumOfIBM(t *testing.T) {
	x := realdata.Column(t, "data/ibm-1990/ibm1to5.dur.csv", "adjusted.duration")
	r := must(Fit(t.Context(), x, 5, Options{}))
	t.Logf("%+v", r)
	if !(r.MaxLogLik >= -7602.2) || !r.Converged {
		t.Errorf("log-likelihood %f, converged %v", r.MaxLogLik, r.Converged)
	}
	if gamma := r.Estimates[fastest]; gamma.Value != 0.999 || !math.IsNaN(gamma.SE) || gamma.Note != "at its upper bound" || r.White.DF != 6 {
		t.Errorf("gamma is %+v, with %d degrees of freedom in White's test", gamma, r.White.DF)
	}
}

func TestFitBeatsAClimbFromTheTruthWhenComponentsAreStuck(t *testing.T) {
	truth := Model{Kbar: 5, M0: 1.45, Lambda: 2, Gamma: 0.9, B: 15}
	for seed := range 4 {
		x, at := simulated(t, truth, 2000, seed), truth.point()
		local := must(mle.Maximize(newFilter(x, truth.Kbar).problem(), at[:], mle.Options{}))
		if r := must(Fit(t.Context(), x, truth.Kbar, Options{})); !(r.MaxLogLik >= local.LogLik-1e-6) {
			t.Errorf("seed %d: the search ends at %f, below %f", seed, r.MaxLogLik, local.LogLik)
		}
	}
}

// Maxima with different numbers of active components are nearly equally high. The likelihood
// ratio then accepts the truth, although the standard errors of one maximum often do not.
func TestLikelihoodRatioAcceptsTheTruthAmongRivalMaxima(t *testing.T) {
	wellsFargo, reps := Model{Kbar: 7, M0: 1.36, Lambda: 0.86, Gamma: 0.99, B: 5.88}, 2
	if os.Getenv("TICKPAPER_LONG") != "" {
		reps = 50
	}
	const fivePercent, tenthOfAPerMille = 9.488, 23.51 // of chi-squared with 4 degrees of freedom
	var covered, accepted int
	for seed := range reps {
		x := simulated(t, wellsFargo, 4047, seed)
		r := must(Fit(t.Context(), x, wellsFargo.Kbar, Options{}))
		ratio := 2 * (r.MaxLogLik - must(wellsFargo.LogLik(x)))
		if !(ratio >= 0 && ratio <= tenthOfAPerMille) {
			t.Errorf("seed %d: twice the log-likelihood ratio to the truth is %g", seed, ratio)
		}
		if ratio <= fivePercent {
			accepted++
		}
		if math.Abs(r.M0-wellsFargo.M0) <= 1.96*r.Estimates[spread].SE {
			covered++
		}
	}
	t.Logf("of %d samples, the interval for m0 covers the truth in %d, and the likelihood ratio accepts it in %d", reps, covered, accepted)
}

func TestFitWithoutSwitchingIsTheExponential(t *testing.T) {
	x := make([]float64, 500)
	for i := range x {
		x[i] = 1 + float64(i*7%11)/5 // less dispersed than any mixture
	}
	for _, kbar := range []int{1, 3} {
		r := must(Fit(t.Context(), x, kbar, Options{}))
		testkit.Near(t, "m0", r.M0, 1, 1e-3)
		testkit.Near(t, "lambda", r.Lambda, 0.5, 1e-3)
		if gamma := r.Estimates[fastest]; gamma.Note == "" && !(gamma.SE >= 1) {
			t.Errorf("gamma has no effect, but is %+v", gamma)
		}
	}
}

func TestFitStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fit(ctx, simulated(t, citigroup, 500, 1), 7, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// whiteP climbs from a model and tests the maximum.
func whiteP(x []float64, from Model) float64 {
	f, at := newFilter(x, from.Kbar), from.point()
	return f.describe(must(mle.Maximize(f.problem(), at[:], mle.Options{Tolerance: 1e-6}))).White.P
}

func TestWhiteHasSizeAndPower(t *testing.T) {
	truth, reps := Model{Kbar: 2, M0: 1.5, Lambda: 1, Gamma: 0.3, B: 3}, 40
	if os.Getenv("TICKPAPER_LONG") != "" {
		reps = 400
	}
	var p []float64
	for seed := range reps {
		p = append(p, whiteP(simulated(t, truth, 20_000, seed), truth))
	}
	slices.Sort(p)
	rejected, _ := slices.BinarySearch(p, 0.05)
	t.Logf("%d of %d true models are rejected at 5 %%; the median p-value is %.2f", rejected, reps, p[reps/2])
	if rejected > reps/4 || !(p[reps/2] <= 0.7) {
		t.Error("the p-values are far from uniform")
	}
	x := simulated(t, truth, 20_000, 0)
	for i := range x {
		x[i] += 0.1 // no longer exponential
	}
	if p := whiteP(x, truth); !(p < 1e-4) {
		t.Errorf("a false model has p = %g", p)
	}
}

func BenchmarkFit(b *testing.B) {
	x := simulated(b, citigroup, 22988, 1)
	for b.Loop() {
		must(Fit(b.Context(), x, citigroup.Kbar, Options{}))
	}
}
