package spotvol

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// Options control a fit. Start from DefaultOptions.
type Options struct {
	Priors     Priors
	Fixed      map[string]float64 // parameters held at a value, by name
	SingleSite bool               // use the paper's sampler instead of the block sampler

	Chains   int
	WarmUp   int     // sweeps a chain that tune the proposals and are dropped
	MinDraws int     // sweeps a chain before convergence is first judged
	MaxDraws int     // sweeps a chain after which the fit gives up
	MinESS   float64 // wanted of every parameter and of the deviance, over all chains
	MaxRHat  float64
	// DevianceOnly asks convergence of the deviance alone, which is all that a DIC rests on.
	DevianceOnly bool
	Paths        int // the least number of draws of the path to keep for credible bands; 0 keeps none
}

// DefaultOptions samples until every parameter has 400 effective draws and an R-hat under 1.01.
func DefaultOptions() Options {
	return Options{
		Priors: DefaultPriors(), Chains: 4, WarmUp: 400, MinDraws: 500, MaxDraws: 50000,
		MinESS: 400, MaxRHat: 1.01, Paths: 500,
	}
}

func (o *Options) check() error {
	switch {
	case o.Chains < 1:
		return fmt.Errorf("chains is %d; it must be at least 1", o.Chains)
	case o.WarmUp < 0:
		return fmt.Errorf("warmup is %d; it must not be negative", o.WarmUp)
	case o.MinDraws < 10 || o.MaxDraws < o.MinDraws:
		return fmt.Errorf("min_draws is %d and max_draws %d; they must satisfy 10 <= min_draws <= max_draws", o.MinDraws, o.MaxDraws)
	case !(o.MinESS >= 0):
		return fmt.Errorf("min_ess is %v; it must not be negative", o.MinESS)
	case !(o.MaxRHat > 1):
		return fmt.Errorf("max_rhat is %v; it must exceed 1", o.MaxRHat)
	}
	return o.Priors.check()
}

func newProblem(s Series, m Model, priors Priors, fixed map[string]float64) (*problem, error) {
	o, err := observe(s, m)
	if err != nil {
		return nil, err
	}
	p := &problem{observations: o, priors: priors, parameters: m.parameters(o.News), fixed: fixed}
	var names []string
	for _, a := range p.parameters {
		names = append(names, a.name)
	}
	for _, name := range slices.Sorted(maps.Keys(fixed)) {
		i := slices.Index(names, name)
		if i < 0 {
			return nil, fmt.Errorf("cannot fix %q: this model's parameters are %s", name, strings.Join(names, ", "))
		}
		if !p.parameters[i].allows(fixed[name]) {
			return nil, fmt.Errorf("cannot fix %s at %v, which is outside its range", name, fixed[name])
		}
		p.held[p.parameters[i].role] = true
	}
	return p, nil
}

func (c *chain) newSampler(singleSite bool) sampler {
	if singleSite {
		return newSingleSiteSampler(c)
	}
	return newBlockSampler(c)
}

// Fit samples the posterior until the chains have converged or reached MaxDraws;
// Posterior.Problem tells which. The result depends only on the arguments.
func Fit(ctx context.Context, s Series, m Model, o Options, seed [32]byte) (*Posterior, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	p, err := newProblem(s, m, o.Priors, o.Fixed)
	if err != nil {
		return nil, err
	}
	random := rng.New(seed)
	chains, samplers := make([]*chain, o.Chains), make([]sampler, o.Chains)
	for i := range chains {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		chains[i] = newChain(p, random.Split("chain "+strconv.Itoa(i+1)))
		samplers[i] = chains[i].newSampler(o.SingleSite)
		samplers[i].warmUp(ctx, o.WarmUp)
	}
	record := newRecord(p, o.Chains, o.Paths)
	for draws, wanted := 0, o.MinDraws; ; {
		for ; draws < wanted; draws++ {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			for _, s := range samplers {
				s.sweep()
			}
			record.add(chains)
		}
		estimates := record.judge(&o)
		monitored := estimates
		if o.DevianceOnly {
			monitored = estimates[len(estimates)-1:]
		}
		if draws == o.MaxDraws || !slices.ContainsFunc(monitored, func(e Estimate) bool { return !e.Converged }) {
			return record.posterior(estimates, monitored, chains[0].params), nil
		}
		growth := 1.1
		for _, e := range monitored {
			if !e.Fixed {
				growth = max(growth, min(2, o.MinESS/max(e.ESS, 1)))
			}
		}
		wanted = min(o.MaxDraws, int(growth*float64(draws)))
	}
}
