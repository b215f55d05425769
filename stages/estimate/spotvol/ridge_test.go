package spotvol

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// The evidence for a flip, from one pass, must be the ratio of the two approximate marginal likelihoods.
func TestFlipEvidenceAgainstRefactoring(t *testing.T) {
	const n = 12
	random := rng.New(seed(1))
	d := (&Params{Phi: 0.9, Mu: -1, Sigma: 0.3, Kappa: 0.1, MuEta: 1, SigmaEta: 0.7}).dynamics()
	steps, sites, offset, g := make([]step, n+1), make([]site, n), make([]float64, n), make(gaussian, n)
	steps[0], steps[4], steps[5], steps[n] = stepFirst, stepJump, stepJump, stepNone
	for i := range sites {
		sites[i] = site{random.Normal(), random.Normal(), random.Exp()}
	}
	logMarginal := func() float64 {
		mode := make([]float64, n)
		sum := -g.factor(&d, steps, sites, nil, offset, 0, n) / 2
		g.draw(mode, 0)
		for i, s := range sites {
			sum += (mode[i] - s.centre) * (s.slope - s.weight*(mode[i]-s.centre)/2)
		}
		return sum + d.logDensity(mode, steps)
	}
	base, exponent, shrink := logMarginal(), make([]float64, n+1), make([]float64, n+1)
	g.flipEvidence(exponent, shrink, &d, steps, 0, 0)
	for i := 1; i < n; i++ {
		steps[i] ^= stepJump
		if got, want := exponent[i]+math.Log(shrink[i])/2, logMarginal()-base; !(math.Abs(got-want) < 1e-9) {
			t.Errorf("transition %d: log Bayes factor %v, want %v", i, got, want)
		}
		steps[i] ^= stepJump
	}
}

// A chain that starts at the truth is in its stationary law, so after any number
// of ridge moves alone the parameters must still follow the prior, and the jumps kappa.
func TestRidgeMoveKeepsThePosterior(t *testing.T) {
	const blocks = 40
	m, priors, samples := numbered(2), calibrationPriors(), size(4000, 40_000)
	priors.Kappa = BetaPrior{3, 25}
	changes, travelled := map[string][]float64{}, 0.0
	for i := range samples {
		random := rng.New(seed(i)).Split("ridge")
		truth := drawFromPrior(random, m, priors)
		mean, variance := truth.initial()
		state, steps := []float64{mean + math.Sqrt(variance)*random.Normal()}, []step{stepFirst}
		series, d := Series{}, truth.dynamics()
		for j := range blocks {
			series.Variance, series.K = append(series.Variance, math.Exp(state[j])*random.Gamma(2.5)/2.5), append(series.K, 5)
			kind := stepPlain
			if random.Uniform() < truth.Kappa {
				kind = stepJump
			}
			state, steps = append(state, d.phi*state[j]+d.drift[kind]+random.Normal()/math.Sqrt(d.precision[kind])), append(steps, kind)
		}
		p, err := newProblem(series, m, priors, nil)
		if err != nil {
			t.Fatal(err)
		}
		s := newBlockSampler(newChain(p, random))
		s.params = truth
		copy(s.state[:blocks], state)
		copy(s.steps[:blocks], steps)
		s.ratios(s.ratio, s.state, s.offset, 0)
		features := func() map[string]float64 {
			return map[string]float64{"kappa": math.Log(s.params.Kappa), "sigma": math.Log(s.params.Sigma), "jumps": float64(countJumps(s.steps))}
		}
		before := features()
		s.ridge.stride = 0.5 * float64(2*random.IntN(2)-1)
		for range 25 {
			s.moveAlongRidge(s.refit())
		}
		for name, after := range features() {
			changes[name] = append(changes[name], after-before[name])
		}
		travelled += math.Abs(changes["kappa"][i]) / float64(samples)
	}
	for name, change := range changes {
		mean, sd := stat.MeanStdDev(change, nil)
		z := mean / sd * math.Sqrt(float64(samples))
		t.Logf("%s drifts by %.4f (z = %.2f)", name, mean, z)
		if !(math.Abs(z) < 3.5) || !(travelled > 0.2) {
			t.Errorf("%s drifts, or the move does not move (%v)", name, travelled)
		}
	}
}
