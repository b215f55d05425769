package spotvol

import (
	"context"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// problem is what all the chains of a fit share.
type problem struct {
	*observations
	priors     Priors
	parameters []parameter
	fixed      map[string]float64
	held       [roleCount]bool // fixed parameters, other than alpha and beta
}

func (p *problem) isFixed(a parameter) bool {
	_, ok := p.fixed[a.name]
	return ok
}

// point is a value of the parameters and the path, with what follows from them.
type point struct {
	params Params
	state  []float64 // with a zero after the last block
	offset []float64
	ratio  []float64
}

func newPoint(p Params, n int) point {
	return point{p.clone(), make([]float64, n+1), make([]float64, n), make([]float64, n)}
}

// chain is the state of one Markov chain, whichever sampler moves it.
type chain struct {
	*problem
	point
	random *rng.Rand
	steps  []step    // with stepNone after the last block
	sizes  []float64 // of the jumps, where steps has one
}

// sampler is a Markov kernel whose stationary distribution is the posterior.
type sampler interface {
	// warmUp runs the given number of sweeps and tunes the proposals, which are frozen afterwards.
	// warmUp ends early if the context does.
	warmUp(ctx context.Context, sweeps int)
	sweep()
}

// newChain starts from parameters that are spread more widely than a posterior, as R-hat assumes.
func newChain(p *problem, random *rng.Rand) *chain {
	between := func(low, high float64) float64 { return low + (high-low)*random.Uniform() }
	start := Params{Phi: between(0.8, 0.99), Mu: p.level + between(-0.5, 0.5), Sigma: between(0.1, 0.4)}
	if p.model.Jumps {
		start.Kappa, start.MuEta, start.SigmaEta = between(0.002, 0.02), between(-0.5, 1.5), between(0.6, 1.5)
	}
	if p.model.Diurnal {
		start.B = between(0.3, 0.9)
		start.Mu-- // the diurnal term averages one
	}
	for range p.News {
		start.Alpha, start.Beta = append(start.Alpha, between(-0.5, 1)), append(start.Beta, between(0.1, 1))
	}
	for _, a := range p.parameters {
		if p.isFixed(a) {
			*a.in(&start) = p.fixed[a.name]
		}
	}
	n := p.len()
	c := &chain{problem: p, point: newPoint(start, n), random: random, steps: make([]step, n+1), sizes: make([]float64, n)}
	c.steps[0], c.steps[n] = stepFirst, stepNone
	c.offsets(c.offset, &c.params)
	return c
}

// startPath draws a first path from the Laplace approximation at the starting
// parameters, and returns that approximation's sites.
func (c *chain) startPath() []site {
	n := c.len()
	sites, g, mode := make([]site, n), make(gaussian, n), make([]float64, n)
	d := c.params.dynamics()
	for t := range n {
		c.state[t] = c.level - c.offset[t]
	}
	for range 50 {
		c.ratios(c.ratio, c.state, c.offset, 0)
		for t := range sites {
			sites[t] = newSite(c.state[t]+c.offset[t], c.ratio[t], c.halfK[t])
		}
		g.factor(&d, c.steps, sites, c.state, c.offset, 0, n)
		clear(mode)
		g.draw(mode, 0)
		largest := 0.0
		for t, target := range mode {
			move := max(-1, min(1, target-c.state[t])) // Newton overshoots from above
			c.state[t] += move
			largest = max(largest, math.Abs(move))
		}
		if largest < 0.01 {
			break
		}
	}
	c.random.Normals(c.state[:n])
	g.draw(c.state, 0)
	c.ratios(c.ratio, c.state, c.offset, 0)
	return sites
}

// accept is the Metropolis-Hastings decision. It refuses NaN.
func (c *chain) accept(logRatio float64) bool {
	return logRatio >= 0 || logRatio > -c.random.Exp()
}

func (c *chain) logOddsOfJump() float64 {
	return vecmath.Log1(c.params.Kappa / (1 - c.params.Kappa))
}
