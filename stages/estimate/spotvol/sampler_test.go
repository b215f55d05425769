package spotvol

import (
	"context"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/testkit"
)

func seed(n int) [32]byte { return [32]byte{byte(n), byte(n >> 8), byte(n >> 16)} }

// size gives the long size under TICKPAPER_LONG=1.
func size(quick, long int) int {
	if os.Getenv("TICKPAPER_LONG") == "1" {
		return long
	}
	return quick
}

func numbered(number int) Model {
	m, _ := Numbered(number)
	return m
}

// modelSeries draws n blocks from the model itself, with an announcement every 37 blocks.
func modelSeries(random *rng.Rand, m Model, p *Params, n, k int) (s Series, logVariance []float64) {
	s = Series{Variance: make([]float64, n), K: make([]int, n), Position: make([]float64, n), Lags: 5}
	perDay := min(78, n/3)
	var blocks []int
	for t := range n {
		s.K[t], s.Position[t] = k, float64(t%perDay+1)/float64(perDay)
		if t%37 == 5 {
			blocks = append(blocks, t)
		}
	}
	if m.Announcements {
		s.News = []News{{Blocks: blocks}}
	}
	logVariance = simulateBlocks(random, m, p, s)
	for t, v := range logVariance {
		s.Variance[t] = math.Exp(v) * 2 * random.Gamma(float64(k)/2) / float64(k)
	}
	return s, logVariance
}

func paperProcess(dgp int) Process {
	return Process{
		Model: numbered(dgp), KappaH: 0.2, MuH: -5, SigmaH: 0.4, Kappa: 0.013, MuEta: 0.8, SigmaEta: 1.2, B: 0.4,
		NewsRate: 0.013, Alpha: 0.8, Beta: 0.1, Lags: 5, PerDay: 390, K: 5,
	}
}

// processSeries is a month of one of the paper's processes, in blocks.
func processSeries(p Process, n int) (s Series, logVariance []float64) {
	sample := p.Simulate(22, seed(n))
	s = Series{News: []News{{Blocks: sample.News}}, Lags: p.Lags}
	for lo := 0; lo < len(sample.Returns); lo += p.K {
		sum := 0.0
		for _, r := range sample.Returns[lo : lo+p.K] {
			sum += r * r
		}
		s.Variance, s.K = append(s.Variance, sum*float64(p.PerDay)/float64(p.K)), append(s.K, p.K)
		s.Position = append(s.Position, float64(lo%p.PerDay+p.K)/float64(p.PerDay))
		logVariance = append(logVariance, stat.Mean(sample.LogVariance[lo:lo+p.K], nil))
	}
	return s, logVariance
}

func mustFit(tb testing.TB, s Series, m Model, o Options, n int) *Posterior {
	tb.Helper()
	p, err := Fit(context.Background(), s, m, o, seed(n))
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func rmse(x, y []float64) float64 {
	sum := 0.0
	for i := range x {
		sum += (x[i] - y[i]) * (x[i] - y[i])
	}
	return math.Sqrt(sum / float64(len(x)))
}

// calibrationPriors make jumps frequent and keep log variances where floats can hold them.
func calibrationPriors() Priors {
	priors := DefaultPriors()
	priors.Phi, priors.Mu, priors.Sigma2 = BetaPrior{20, 2}, NormalPrior{-5, 1}, InverseGammaPrior{3, 0.1}
	priors.Kappa, priors.MuEta, priors.Alpha = BetaPrior{2, 50}, NormalPrior{0.5, 0.5}, NormalPrior{0, 1}
	return priors
}

func drawFromPrior(r *rng.Rand, m Model, priors Priors) Params {
	beta := func(p BetaPrior) float64 { a := r.Gamma(p.A); return a / (a + r.Gamma(p.B)) }
	normal := func(p NormalPrior) float64 { return p.Mean + math.Sqrt(p.Variance)*r.Normal() }
	root := func(p InverseGammaPrior) float64 { return math.Sqrt(p.Scale / r.Gamma(p.Shape)) }
	p := Params{Phi: 2*beta(priors.Phi) - 1, Mu: normal(priors.Mu), Sigma: root(priors.Sigma2)}
	if m.Jumps {
		p.Kappa, p.MuEta, p.SigmaEta = beta(priors.Kappa), normal(priors.MuEta), root(priors.SigmaEta2)
	}
	if m.Diurnal {
		p.B = r.Uniform()
	}
	if m.Announcements {
		p.Alpha, p.Beta = []float64{normal(priors.Alpha)}, []float64{r.Exp() / priors.Beta.Rate}
	}
	return p
}

// calibration is simulation-based calibration (Talts and others 2018): with the truth drawn
// from the prior, its rank among posterior draws is uniform. It returns the p-value of that
// for each parameter, one block's log variance and the log-likelihood.
func calibration(t *testing.T, m Model, singleSite bool, samples, thinning int, assumed Priors) map[string]float64 {
	const blocks, kept = 90, 19
	ranks := map[string][]float64{}
	for i := range samples {
		random := rng.New(seed(i)).Split("calibration")
		truth := drawFromPrior(random, m, calibrationPriors())
		series, path := modelSeries(random, m, &truth, blocks, 5)
		series.Variance[20], series.Variance[blocks-1] = 0, math.NaN()
		p, err := newProblem(series, m, assumed, nil)
		if err != nil {
			t.Fatal(err)
		}
		none, ratio := make([]float64, blocks), make([]float64, blocks)
		p.ratios(ratio, path, none, 0)
		trueLikelihood := p.logLikelihood(path, none, ratio)
		c := newChain(p, random)
		s := c.newSampler(singleSite)
		s.warmUp(t.Context(), max(200, 5*thinning))
		if block, ok := s.(*blockSampler); ok && block.ridge != nil {
			block.ridge.active = true // series this short would never switch it on
		}
		below := map[string]int{}
		count := func(name string, draw, truth float64) {
			below[name] += 0
			if draw < truth {
				below[name]++
			}
		}
		for range kept {
			for range thinning {
				s.sweep()
			}
			for _, a := range p.parameters {
				count(a.name, *a.in(&c.params), *a.in(&truth))
			}
			count("missing block", c.state[20]+c.offset[20], path[20])
			count("likelihood", c.logLikelihood(c.state, c.offset, c.ratio), trueLikelihood)
		}
		jitter := random.Uniform()
		for name, rank := range below {
			ranks[name] = append(ranks[name], (float64(rank)+jitter)/(kept+1))
		}
	}
	pValues := map[string]float64{}
	for name, u := range ranks {
		pValues[name] = stats.AndersonDarling(u, func(x float64) float64 { return x }).P
	}
	return pValues
}

func TestCalibration(t *testing.T) {
	for _, c := range []struct {
		name              string
		model             int
		singleSite        bool
		samples, thinning int
	}{
		{"block, Model 1", 1, false, size(200, 3000), 6},
		{"block, Model 6", 6, false, size(120, 3000), 16},
		{"single-site, Model 1", 1, true, size(20, 500), 100},
		{"single-site, Model 6", 6, true, size(15, 500), 150},
	} {
		t.Run(c.name, func(t *testing.T) {
			pValues := calibration(t, numbered(c.model), c.singleSite, c.samples, c.thinning, calibrationPriors())
			for name, p := range pValues {
				t.Logf("%d samples, %s: p = %.3f", c.samples, name, p)
				if !(p > 0.01/float64(len(pValues))) {
					t.Errorf("ranks of %s are not uniform: p = %.2g", name, p)
				}
			}
		})
	}
}

func TestCalibrationNoticesAWrongPrior(t *testing.T) {
	wrong := calibrationPriors()
	wrong.Sigma2.Scale *= 1.5
	if p := calibration(t, numbered(1), false, 100, 6, wrong)["sigma"]; !(p < 0.001) {
		t.Errorf("p = %v under a wrong prior", p)
	}
}

func TestSamplersAgree(t *testing.T) {
	truth := Params{Phi: 0.9, Mu: -8, Sigma: 0.25, Kappa: 0.02, MuEta: 1, SigmaEta: 0.6, B: 0.6, Alpha: []float64{0.8}, Beta: []float64{0.3}}
	for _, number := range []int{1, 6} {
		m, params := numbered(number), truth
		if number == 1 {
			params = Params{Phi: 0.9, Mu: -8, Sigma: 0.25}
		}
		series, _ := modelSeries(rng.New(seed(number)), m, &params, size(120, 400), 5)
		o := DefaultOptions()
		o.Priors, o.Paths, o.MinESS, o.MaxDraws = calibrationPriors(), 0, float64(size(200, 2000)), 1_000_000
		block := mustFit(t, series, m, o, 1)
		o.SingleSite, o.WarmUp = true, 2000
		single := mustFit(t, series, m, o, 2)
		if problem := block.Problem() + single.Problem(); problem != "" {
			t.Fatal(problem)
		}
		others := append(single.Estimates, single.Deviance)
		for i, a := range append(block.Estimates, block.Deviance) {
			b := others[i]
			// Distributions are compared rather than moments, since mu's tails are very heavy as phi nears 1.
			distance := stats.KSTwoSample(slices.Concat(a.Draws...), slices.Concat(b.Draws...)).Statistic
			t.Logf("Model %d %-9s block %.4f (%.4f), single-site %.4f (%.4f), KS distance %.4f", number, a.Name, a.Mean, a.SD, b.Mean, b.SD, distance)
			if !(distance < 1.95*math.Sqrt(1/a.ESS+1/b.ESS)) { // the 0.1% point
				t.Errorf("Model %d: the samplers disagree on %s", number, a.Name)
			}
		}
		if gap := rmse(block.LogVariance, single.LogVariance); !(gap < 0.02) {
			t.Errorf("Model %d: the smoothed paths differ by %v", number, gap)
		}
		if gap := rmse(block.JumpProbability, single.JumpProbability); !(gap < 0.02) {
			t.Errorf("Model %d: the jump probabilities differ by %v", number, gap)
		}
	}
}

func TestFactorAgainstDenseAlgebra(t *testing.T) {
	const n = 150 // long enough for the minors to be rescaled
	random := rng.New(seed(1))
	p := Params{Phi: 0.97, Mu: -3, Sigma: 0.05, Kappa: 0.1, MuEta: 1, SigmaEta: 0.7}
	d := p.dynamics()
	steps, sites, offset := make([]step, n+1), make([]site, n), make([]float64, n)
	steps[0], steps[7], steps[8], steps[n] = stepFirst, stepJump, stepJump, stepNone
	precision, right := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		sites[i], offset[i] = site{random.Normal(), random.Normal(), random.Exp()}, random.Uniform()
		row := mat.NewVecDense(n, nil)
		row.SetVec(i, 1)
		precision.SymRankOne(precision, sites[i].weight, row)
		right.AddScaledVec(right, sites[i].slope+sites[i].weight*(sites[i].centre-offset[i]), row)
		if i > 0 {
			row.SetVec(i-1, -p.Phi)
		}
		precision.SymRankOne(precision, d.precision[steps[i]], row)
		right.AddScaledVec(right, d.precision[steps[i]]*d.drift[steps[i]], row)
	}
	var cholesky mat.Cholesky
	var want mat.VecDense
	if !cholesky.Factorize(precision) || cholesky.SolveVecTo(&want, right) != nil {
		t.Fatal("the dense precision is singular")
	}
	g, mean := make(gaussian, n), make([]float64, n)
	logDet := g.factor(&d, steps, sites, nil, offset, 0, n)
	g.draw(mean, 0)
	if !testkit.Within(logDet, cholesky.LogDet(), 1e-8) || !(rmse(mean, want.RawVector().Data) < 1e-9) {
		t.Errorf("log determinant %v, want %v; the means differ by %v", logDet, cholesky.LogDet(), rmse(mean, want.RawVector().Data))
	}
}

func TestSmoothingBeatsTheRawEstimate(t *testing.T) {
	series, truth := processSeries(paperProcess(1), 1)
	posterior := mustFit(t, series, numbered(1), DefaultOptions(), 1)
	lower, upper := posterior.Band(0.9)
	raw, covered := make([]float64, len(truth)), 0.0
	for i, v := range truth {
		raw[i] = math.Log(series.Variance[i])
		if lower[i] < v && v < upper[i] {
			covered += 1 / float64(len(truth))
		}
	}
	smoothed := rmse(posterior.LogVariance, truth)
	t.Logf("RMSE %.3f smoothed, %.3f raw; the 90%% band covers %.2f", smoothed, rmse(raw, truth), covered)
	if !(smoothed < 0.15 && covered >= 0.8 && covered <= 0.99) || posterior.Problem() != "" {
		t.Errorf("RMSE %v, coverage %v, %s", smoothed, covered, posterior.Problem())
	}
}

func TestSweepsDoNotAllocate(t *testing.T) {
	series, _ := processSeries(paperProcess(6), 1)
	p, err := newProblem(series, numbered(6), DefaultPriors(), nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, singleSite := range []bool{false, true} {
		s := newChain(p, rng.New(seed(1))).newSampler(singleSite)
		s.warmUp(t.Context(), 120)
		if block, ok := s.(*blockSampler); ok {
			block.ridge.active = true
		}
		if allocations := testing.AllocsPerRun(20, s.sweep); allocations != 0 {
			t.Errorf("%T allocates %v times a sweep", s, allocations)
		}
	}
}

func TestShortChainsSaySo(t *testing.T) {
	series, _ := processSeries(paperProcess(1), 1)
	o := DefaultOptions()
	o.SingleSite, o.WarmUp, o.MinDraws, o.MaxDraws = true, 10, 100, 100
	if problem := mustFit(t, series, numbered(1), o, 1).Problem(); !strings.Contains(problem, "sigma (ESS") {
		t.Errorf("problem = %q", problem)
	}
}

func TestBadInput(t *testing.T) {
	for want, spoil := range map[string]func(*Series, *Options){
		"row 4: the variance is -1":    func(s *Series, _ *Options) { s.Variance[3] = -1 },
		"row 2: the variance is +Inf":  func(s *Series, _ *Options) { s.Variance[1] = math.Inf(1) },
		"row 1: k is 0":                func(s *Series, _ *Options) { s.K[0] = 0 },
		"row 3: the position":          func(s *Series, _ *Options) { s.Position[2] = 2 },
		"0 have a positive variance":   func(s *Series, _ *Options) { clear(s.Variance) },
		"priors.kappa.b is 0":          func(_ *Series, o *Options) { o.Priors.Kappa.B = 0 },
		`cannot fix "rho"`:             func(_ *Series, o *Options) { o.Fixed = map[string]float64{"rho": 0} },
		"cannot fix phi at 1":          func(_ *Series, o *Options) { o.Fixed = map[string]float64{"phi": 1} },
		"10 <= min_draws <= max_draws": func(_ *Series, o *Options) { o.MaxDraws = 20 },
	} {
		series, _ := modelSeries(rng.New(seed(1)), Model{}, &Params{Phi: 0.9, Sigma: 0.2}, 60, 5)
		o := DefaultOptions()
		spoil(&series, &o)
		if _, err := Fit(context.Background(), series, numbered(5), o, seed(1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestProcessesShareTheirDiffusion(t *testing.T) {
	plain, rare := paperProcess(1), paperProcess(6)
	rare.Kappa, rare.NewsRate, rare.Model.Diurnal = 0, 0, false
	if !reflect.DeepEqual(plain.Simulate(2, seed(1)), rare.Simulate(2, seed(1))) {
		t.Error("DGP 6 without its components is not DGP 1")
	}
}

// TestBlockDynamics checks equation 30, with k terms in the variance.
func TestBlockDynamics(t *testing.T) {
	sample := paperProcess(1).Simulate(1000, seed(1))
	var shocks []float64
	for i := 5; i < len(sample.LogVariance); i += 5 {
		shocks = append(shocks, sample.LogVariance[i]+5-0.9974*(sample.LogVariance[i-5]+5))
	}
	if sd := stat.StdDev(shocks, nil); !testkit.Within(sd, 0.04524, 0.0004) {
		t.Errorf("s.d. of a block's shock = %v", sd)
	}
}
