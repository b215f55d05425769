package spotvol

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/testkit"
)

// quadrature filters on a grid of states from low to high, and shares no code with the
// particle filter. It returns the log-likelihood and the filtered mean of log variance.
func quadrature(s Series, m Model, p Params, low, high float64) (logLikelihood float64, means []float64) {
	grid := floats.Span(make([]float64, int((high-low)/p.Sigma*1.5)), low, high)
	width := grid[1] - grid[0]
	second := p.Kappa*(p.SigmaEta*p.SigmaEta+p.MuEta*p.MuEta) - math.Pow(p.Kappa*p.MuEta, 2)
	first := distuv.Normal{Mu: p.Mu + p.Kappa*p.MuEta/(1-p.Phi), Sigma: math.Sqrt((second + p.Sigma*p.Sigma) / (1 - p.Phi*p.Phi))}
	plain, jump := distuv.Normal{Sigma: p.Sigma}, distuv.Normal{Mu: p.MuEta, Sigma: math.Hypot(p.Sigma, p.SigmaEta)}
	mass, next, into := make([]float64, len(grid)), make([]float64, len(grid)), make([][]float64, len(grid))
	for i, to := range grid {
		mass[i] = width * first.Prob(to)
		for _, from := range grid {
			shock := to - p.Mu - p.Phi*(from-p.Mu)
			into[i] = append(into[i], max(1e-100, width*((1-p.Kappa)*plain.Prob(shock)+p.Kappa*jump.Prob(shock))))
		}
	}
	for t, variance := range s.Variance {
		offset := 0.0
		if m.Diurnal {
			offset = 12*(1-p.B)*math.Pow(s.Position[t]-0.5, 2) + p.B
		}
		for i, state := range grid {
			if k := float64(s.K[t]); variance > 0 {
				z := k * variance / math.Exp(state+offset)
				mass[i] = max(1e-100, mass[i]*z*distuv.ChiSquared{K: k}.Prob(z))
			}
		}
		total := floats.Sum(mass)
		logLikelihood += math.Log(total)
		means = append(means, offset+floats.Dot(mass, grid)/total)
		for i := range next {
			next[i] = floats.Dot(into[i], mass) / total
		}
		mass, next = next, mass
	}
	return logLikelihood, means
}

func fixedAt(p Params, m Model) Options {
	o := DefaultOptions()
	o.Fixed, o.Chains, o.WarmUp, o.MaxDraws = map[string]float64{}, 1, 200, 500
	for _, a := range m.parameters(nil) {
		o.Fixed[a.name] = *a.in(&p)
	}
	return o
}

func TestParticleFilterAgainstQuadrature(t *testing.T) {
	for _, c := range []struct {
		name       string
		dgp, model int
		params     Params
		maxSD      float64
	}{
		{"Model 1", 1, 1, Params{Phi: 0.997, Mu: -5, Sigma: 0.05}, 0.2},
		{"Model 1 on data with jumps", 2, 1, Params{Phi: 0.99, Mu: -2, Sigma: 0.18}, 0.5},
		{"Model 5", 5, 5, Params{Phi: 0.997, Mu: -5, Sigma: 0.06, Kappa: 0.013, MuEta: 0.8, SigmaEta: 1.2, B: 0.4}, 1.5},
	} {
		m := numbered(c.model)
		series, truth := processSeries(paperProcess(c.dgp), 3)
		series.Variance[100], series.Variance[101] = 0, math.NaN()
		want, wantMeans := quadrature(series, m, c.params, floats.Min(truth)-3.5, floats.Max(truth)+2.5)
		posterior := mustFit(t, series, m, fixedAt(c.params, m), 1)
		filter := newParticleFilter(posterior.problem.observations, 128, rng.New(seed(2)))
		filter.lookAhead(&c.params, posterior.sites, posterior.JumpProbability)
		runs := make([]float64, size(20, 400))
		for i := range runs {
			runs[i] = filter.run(&c.params, nil)
		}
		got, sd := floats.LogSumExp(runs)-math.Log(float64(len(runs))), stat.StdDev(runs, nil)
		t.Logf("%s: quadrature %.3f, particles %.3f (s.d. of one run %.3f)", c.name, want, got, sd)
		if !testkit.Within(got, want, 4*math.Sqrt(math.Expm1(sd*sd)/float64(len(runs)))) || !(sd < c.maxSD) {
			t.Errorf("%s: the likelihoods disagree, or the filter is noisy", c.name)
		}
		if c.dgp != c.model {
			continue
		}
		filtered, err := posterior.Filter(t.Context(), 4000, 0.9, seed(3))
		if err != nil {
			t.Fatal(err)
		}
		covered := 0.0
		for i, v := range truth {
			if filtered.Lower[i] < v && v < filtered.Upper[i] {
				covered += 1 / float64(len(truth))
			}
		}
		if gap := rmse(filtered.Mean, wantMeans); !(gap < 0.04) || !testkit.Within(covered, 0.9, 0.07) {
			t.Errorf("%s: filtered means are %v from quadrature's, and the 90%% band covers %v", c.name, gap, covered)
		}
	}
}

// With the path integrated out, pD counts the parameters.
func TestObservedPDCountsParameters(t *testing.T) {
	series, _ := modelSeries(rng.New(seed(1)), numbered(3), &Params{Phi: 0.9, Mu: -9, Sigma: 0.3, B: 0.5}, 800, 5)
	dic, err := mustFit(t, series, numbered(3), DefaultOptions(), 1).ObservedDIC(context.Background(), 64, 120, seed(2))
	if err != nil || !testkit.Within(dic.PD, 4, 1) || !(dic.MCSE < 1) {
		t.Errorf("%+v, %v", dic, err)
	}
}

func TestConditionalDevianceIsTheLogChiSquareDensity(t *testing.T) {
	series, _ := processSeries(paperProcess(1), 1)
	posterior := mustFit(t, series, Model{}, fixedAt(Params{Phi: 0.997, Mu: -5, Sigma: 0.05}, Model{}), 1)
	want := 0.0
	for i, variance := range series.Variance {
		z := 5 * variance / math.Exp(posterior.LogVariance[i])
		want -= 2 * math.Log(z*distuv.ChiSquared{K: 5}.Prob(z))
	}
	if !testkit.Within(posterior.Conditional.Deviance, want, 1e-6) || !testkit.Within(posterior.Constant, 6924.2, 0.05) {
		t.Errorf("deviance %v, want %v; constant %v", posterior.Conditional.Deviance, want, posterior.Constant)
	}
}
