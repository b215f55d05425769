package spotvol

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// step is the kind of transition that leads into a block.
type step uint8

const (
	stepPlain step = iota
	stepJump
	stepFirst // from the stationary distribution
	stepNone  // past the last block
)

// dynamics is the law of the state given where it jumps, with the jump sizes
// integrated out: state[t] = phi state[t-1] + drift + noise of this precision.
type dynamics struct {
	phi              float64
	drift, precision [4]float64 // by step
}

func (p *Params) dynamics() dynamics {
	mean, variance := p.initial()
	drift, sigma2 := (1-p.Phi)*p.Mu, p.Sigma*p.Sigma
	return dynamics{
		phi:       p.Phi,
		drift:     [4]float64{drift, drift + p.MuEta, mean, 0},
		precision: [4]float64{1 / sigma2, 1 / (sigma2 + p.SigmaEta*p.SigmaEta), 1 / variance, 0},
	}
}

// logDensity of the whole path, without its constant.
func (d *dynamics) logDensity(state []float64, steps []step) float64 {
	var squares, previous float64
	var jumps int
	for t, s := range steps[:len(steps)-1] {
		shock := state[t] - d.phi*previous - d.drift[s&3]
		squares += shock * shock * d.precision[s&3]
		previous = state[t]
		jumps += int(s & stepJump)
	}
	plain := len(steps) - 2 - jumps
	return 0.5 * (float64(plain)*vecmath.Log1(d.precision[stepPlain]) + float64(jumps)*vecmath.Log1(d.precision[stepJump]) +
		vecmath.Log1(d.precision[stepFirst]) - squares)
}

// site stands in for one block's log-likelihood with the quadratic
// slope (v - centre) - weight (v - centre)^2 / 2. Sites only shape proposals:
// any values leave the posterior exact.
type site struct{ centre, slope, weight float64 }

// newSite matches the likelihood's mean slope and curvature, given the mean log variance and ratio.
func newSite(logVariance, ratio, halfK float64) site {
	return site{centre: logVariance, slope: ratio - halfK, weight: ratio}
}

// remainder is the log-likelihood less the site, up to a constant.
func (s *site) remainder(logVariance, ratio float64) float64 {
	distance := logVariance - s.centre
	return s.weight*distance*(0.5*distance-1) - ratio
}

// link is one row of the factored approximation: given the next state, a state
// is normal with mean intercept + pull next, and this variance.
type link struct{ intercept, pull, variance float64 }

// gaussian is the posterior of the path when sites replace the likelihood.
type gaussian []link

// factor eliminates the tridiagonal precision of blocks [lo, hi), given the state
// before lo, and returns its log determinant. Pivots are ratios of leading
// minors, which keeps the division out of the loop's chain of dependencies.
func (g gaussian) factor(d *dynamics, steps []step, sites []site, state, offset []float64, lo, hi int) float64 {
	const huge, logHuge = 0x1p500, 500 * math.Ln2
	phi := d.phi
	precision, drift := d.precision[steps[lo]&3], d.drift[steps[lo]&3]
	if lo > 0 {
		drift += phi * state[lo-1]
	}
	links := g[lo:hi]
	sites, offset, steps = sites[lo:hi], offset[lo:hi], steps[lo+1:hi+1]
	minor, fill, carried, rescaled := 1.0, 0.0, 0.0, 0.0
	for t := range links {
		s, next := &sites[t], steps[t]&3
		coupling := phi * d.precision[next]
		right := precision*drift - coupling*d.drift[next] + s.slope + s.weight*(s.centre-offset[t]) + carried
		nextMinor := (precision+phi*coupling+s.weight)*minor - fill
		variance := minor / nextMinor
		pull := coupling * variance
		links[t] = link{right * variance, pull, variance}
		minor, fill, carried = nextMinor, coupling*coupling*minor, pull*right
		precision, drift = d.precision[next], d.drift[next]
		if minor > huge {
			minor, fill, rescaled = minor/huge, fill/huge, rescaled+1
		} else if minor < 1/huge {
			minor, fill, rescaled = minor*huge, fill*huge, rescaled-1
		}
	}
	return vecmath.Log1(minor) + rescaled*logHuge
}

// draw turns the standard normals in path into states, given the state after them.
func (g gaussian) draw(path []float64, next float64) {
	path = path[:len(g)]
	for t := len(g) - 1; t >= 0; t-- {
		l := &g[t]
		next = l.pull*next + (l.intercept + math.Sqrt(l.variance)*path[t])
		path[t] = next
	}
}

// transport writes the path that has the same standardised shocks under g as path has under from.
func (g gaussian) transport(dst []float64, from gaussian, path []float64) {
	var next, oldNext float64
	dst, from, path = dst[:len(g)], from[:len(g)], path[:len(g)]
	for t := len(g) - 1; t >= 0; t-- {
		l, old := &g[t], &from[t]
		shock := path[t] - old.intercept - old.pull*oldNext
		next = l.pull*next + (l.intercept + math.Sqrt(l.variance/old.variance)*shock)
		dst[t], oldNext = next, path[t]
	}
}
