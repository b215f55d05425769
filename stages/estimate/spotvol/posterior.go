package spotvol

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Estimate summarises one parameter's draws.
type Estimate struct {
	Name      string
	Mean, SD  float64
	ESS, RHat float64 // NaN for a fixed parameter
	Fixed     bool
	Converged bool
	Draws     [][]float64 // by chain
}

// Interval is the equal-tailed credible interval of the given probability.
func (e Estimate) Interval(level float64) (lower, upper float64) {
	draws := slices.Concat(e.Draws...)
	slices.Sort(draws)
	return interval(draws, level)
}

func interval(sorted []float64, level float64) (lower, upper float64) {
	tail := (1 - level) / 2
	return stats.Quantile(sorted, tail), stats.Quantile(sorted, 1-tail)
}

// DIC is the deviance information criterion of equation 29.
type DIC struct {
	Deviance float64 // at the posterior mean
	PD       float64 // the mean deviance less Deviance
	MCSE     float64 // the Monte Carlo standard error of Value
}

// Value is Deviance + 2 PD.
func (d DIC) Value() float64 { return d.Deviance + 2*d.PD }

// Posterior is the result of Fit.
type Posterior struct {
	Estimates []Estimate
	Deviance  Estimate // of the conditional likelihood, over the draws
	Mean      Params

	// Conditional is the paper's DIC, which counts the path among the parameters.
	Conditional DIC
	// Constant is the part of every deviance that the paper's tables leave out.
	Constant float64

	LogVariance     []float64 // smoothed: the posterior mean, by block
	Variance        []float64 // the posterior mean of the variance itself
	JumpProbability []float64

	problem   *problem
	monitored []Estimate
	sites     []site
	paths     [][]float32
}

// Problem is empty if the chains converged, and otherwise names what is poor.
func (p *Posterior) Problem() string {
	var poor []string
	for _, e := range p.monitored {
		if !e.Converged {
			poor = append(poor, fmt.Sprintf("%s (ESS %.0f, R-hat %.3f)", e.Name, e.ESS, e.RHat))
		}
	}
	if len(poor) == 0 {
		return ""
	}
	return "the chains did not converge: " + strings.Join(poor, ", ")
}

// Band gives pointwise credible intervals of the log variance, or nil if Options.Paths was 0.
func (p *Posterior) Band(level float64) (lower, upper []float64) {
	if len(p.paths) == 0 {
		return nil, nil
	}
	lower, upper = make([]float64, len(p.LogVariance)), make([]float64, len(p.LogVariance))
	draws := make([]float64, len(p.paths))
	for t := range lower {
		for i, path := range p.paths {
			draws[i] = float64(path[t])
		}
		slices.Sort(draws)
		lower[t], upper[t] = interval(draws, level)
	}
	return lower, upper
}

// record accumulates the draws of all chains.
type record struct {
	*problem
	traces             [][][]float64 // by parameter (the deviance last), chain and draw
	logVariance, ratio []float64     // sums over draws
	variance, jumps    []float64
	path, scratch      []float64 // one draw's log variance and variance
	draws              int

	paths            [][]float32 // every thinning-th draw of each chain
	wanted, thinning int
}

func newRecord(p *problem, chains, paths int) *record {
	n := p.len()
	r := &record{
		problem: p, traces: make([][][]float64, len(p.parameters)+1), wanted: paths, thinning: 1,
		logVariance: make([]float64, n), ratio: make([]float64, n), jumps: make([]float64, n),
		variance: make([]float64, n), path: make([]float64, n), scratch: make([]float64, n),
	}
	for i := range r.traces {
		r.traces[i] = make([][]float64, chains)
	}
	return r
}

func (r *record) add(chains []*chain) {
	last := len(r.parameters)
	for j, c := range chains {
		for i, a := range r.parameters {
			r.traces[i][j] = append(r.traces[i][j], *a.in(&c.params))
		}
		r.traces[last][j] = append(r.traces[last][j], -2*c.logLikelihood(c.state, c.offset, c.ratio))
		vecmath.Add(r.path, c.state[:r.len()], c.offset)
		vecmath.Exp(r.scratch, r.path)
		vecmath.Add(r.logVariance, r.logVariance, r.path)
		vecmath.Add(r.variance, r.variance, r.scratch)
		vecmath.Add(r.ratio, r.ratio, c.ratio)
		if !r.model.Jumps {
			continue
		}
		for t, kind := range c.steps {
			if kind == stepJump {
				r.jumps[t]++
			}
		}
	}
	if r.wanted > 0 && r.draws%r.thinning == 0 {
		r.keepPaths(chains)
	}
	r.draws++
}

// keepPaths holds between wanted and twice as many paths, evenly spaced however long the run.
func (r *record) keepPaths(chains []*chain) {
	for _, c := range chains {
		path := make([]float32, r.len())
		for t := range path {
			path[t] = float32(c.state[t] + c.offset[t])
		}
		r.paths = append(r.paths, path)
	}
	if len(r.paths) < 2*r.wanted {
		return
	}
	kept := r.paths[:0]
	for i, path := range r.paths {
		if i/len(chains)%2 == 0 {
			kept = append(kept, path)
		}
	}
	r.paths, r.thinning = kept, 2*r.thinning
}

// judge summarises each parameter, and last the deviance.
func (r *record) judge(o *Options) []Estimate {
	scores := scoreTable(o.Chains, r.draws)
	estimates := make([]Estimate, len(r.traces))
	for i, trace := range r.traces {
		e := Estimate{Name: "deviance", Draws: trace}
		if i < len(r.parameters) {
			e.Name, e.Fixed = r.parameters[i].name, r.isFixed(r.parameters[i])
		}
		if e.Fixed {
			e.Mean, e.ESS, e.RHat, e.Converged = trace[0][0], math.NaN(), math.NaN(), true
		} else {
			e.Mean, e.SD = stat.MeanStdDev(slices.Concat(trace...), nil)
			e.ESS, e.RHat = convergence(trace, scores)
			e.Converged = e.ESS >= o.MinESS && e.RHat <= o.MaxRHat
		}
		estimates[i] = e
	}
	return estimates
}

// posterior ends the record. The shape of the mean parameters is taken from like.
func (r *record) posterior(estimates, monitored []Estimate, like Params) *Posterior {
	last, n := len(r.parameters), r.len()
	p := &Posterior{
		Estimates: estimates[:last], Deviance: estimates[last], Mean: like.clone(), Constant: 2 * r.normaliser,
		LogVariance: r.logVariance, JumpProbability: r.jumps, Variance: r.variance,
		problem: r.problem, monitored: monitored, sites: make([]site, n), paths: r.paths,
	}
	for i, a := range r.parameters {
		*a.in(&p.Mean) = estimates[i].Mean
	}
	total := float64(r.draws * len(r.traces[0]))
	for t := range n {
		p.LogVariance[t] /= total
		p.Variance[t] /= total
		p.JumpProbability[t] /= total
		p.sites[t] = newSite(p.LogVariance[t], r.ratio[t]/total, r.halfK[t])
	}
	none, ratio := make([]float64, n), make([]float64, n)
	r.ratios(ratio, p.LogVariance, none, 0)
	deviance := -2 * r.logLikelihood(p.LogVariance, none, ratio)
	p.Conditional = DIC{deviance, p.Deviance.Mean - deviance, 2 * p.Deviance.SD / math.Sqrt(p.Deviance.ESS)}
	return p
}
