package msaci

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// In this file float64(a*b) keeps the compiler from fusing a product into a sum, so that the loops
// round as the kernels in asm do. Kernels serve two regimes.

const quadLanes = 4

// quad holds one number of four chains.
type quad [quadLanes]float64

// track is one duration on the paths of four chains.
type track struct {
	phi, eps, lambda quad
	state            [quadLanes]uint64
}

// lanes runs the chains of a first-order model side by side. Durations are rows 1 to n, between
// two rows of zeros, so that every duration has neighbours.
type lanes struct {
	chainSet
	rows   int
	tracks []track // rows of the first four chains, then of the next four
	tails  []tail  // likewise
	// A site holds what all chains share at one row: for each regime alpha, then beta (both zero
	// where a series begins), then l - Phi; then 1 or 0 for whether the series continues one before;
	// then, by origin and destination, the log probability of the move into the row plus ln a.
	sites  []float64
	stride int
	traced []float64 // the blocks of theta for which tracks and sites hold
	pull   []quad    // derivative of the log-likelihood by each l_i
	sums   []quad
	reach  float64 // see bound
}

func newLanes(s *sample, paths [][]uint8) *lanes {
	c := &lanes{chainSet: newChainSet(s, paths), rows: s.n + 2, stride: s.Regimes*(3+s.Regimes) + 1}
	c.tracks, c.sites = make([]track, c.rows*c.width/quadLanes), make([]float64, c.rows*c.stride)
	c.pull, c.sums = make([]quad, s.n), make([]quad, 3*s.Regimes+1)
	for k, path := range paths {
		tracks := c.bundle(k / quadLanes)
		for i, m := range path {
			tracks[i+1].state[k%quadLanes] = uint64(m)
		}
	}
	return c
}

// bundle returns the rows of chains 4g to 4g+3.
func (c *lanes) bundle(g int) []track { return c.tracks[g*c.rows:][:c.rows] }

// used is the number of chains in a bundle.
func (c *lanes) used(g int) int { return min(quadLanes, len(c.states)-g*quadLanes) }

func (c *lanes) site(row int) []float64 { return c.sites[row*c.stride:][:c.stride] }

// trace runs the recursion (3.3) along every path, unless it is current.
func (c *lanes) trace(theta []float64) {
	if slices.Equal(c.traced, theta[:c.size]) {
		return
	}
	c.traced, c.base = append(c.traced[:0], theta[:c.size]...), c.setBases(c.base, theta)
	regimes := c.Regimes
	for m := range regimes {
		block := c.regime(theta, m)
		for i, age := range c.age {
			site, continues := c.site(i+1), float64(min(age, 1))
			site[m], site[regimes+m], site[2*regimes+m] = continues*block[0], continues*block[1], c.base[m*c.n+i]
			site[3*regimes] = continues
		}
	}
	for g := range c.width / quadLanes {
		tracks := c.bundle(g)
		if regimes == 2 && traceKernel(&tracks[0].phi[0], &c.sites[0], c.n) > 0 {
			continue
		}
		for row := 1; row <= c.n; row++ {
			for k := range c.used(g) {
				t := &tracks[row]
				t.phi[k], t.eps[k], t.lambda[k] = c.step(c.site(row), &tracks[row-1], k, int(t.state[k]))
			}
		}
	}
}

// step returns Phi, eps and Lambda at a site in regime m, for lane k of the row before.
func (c *lanes) step(site []float64, before *track, k, m int) (phi, eps, lambda float64) {
	phi = float64(site[m]*before.eps[k]) + float64(site[c.Regimes+m]*before.phi[k])
	l := phi + site[2*c.Regimes+m]
	return phi, -euler - l, vecmath.Exp1(l)
}

func (c *lanes) evaluate(theta []float64) ([]float64, [][]float64) {
	c.trace(theta)
	regimes, logShapes := c.Regimes, c.logShapes(theta)
	for g := range c.width / quadLanes {
		scores := c.scores[g*quadLanes:][:c.used(g)]
		c.adjoint(g)
		for k, score := range scores {
			logLik := -c.sumLogX - euler*float64(c.n) - c.sums[3*regimes][k]
			for m := range regimes {
				block, count := c.regime(score, m), c.sums[2*regimes+m][k]
				clear(block)
				block[0], block[1], block[c.shape] = c.sums[m][k], c.sums[regimes+m][k], count/c.regime(theta, m)[c.shape]
				logLik += count * logShapes[m]
			}
			c.logLik[g*quadLanes+k] = logLik
		}
		for f, feature := range c.features {
			c.project(g, feature)
			for k, score := range scores {
				for m := range regimes {
					c.regime(score, m)[c.level+f] += c.sums[m][k]
				}
			}
		}
	}
	return c.logLik, c.scores
}

// adjoint differentiates a bundle's log-likelihoods in one backward pass. It sets pull, and in sums,
// for each regime, the derivatives by alpha, those by beta and the counts; then the sum of eps + Lambda.
func (c *lanes) adjoint(g int) {
	tracks, regimes := c.bundle(g), c.Regimes
	if regimes == 2 && adjointKernel(&tracks[0].phi[0], &c.sites[0], c.n, &c.pull[0][0], &c.sums[0][0]) > 0 {
		return
	}
	clear(c.sums)
	var viaEps, viaPhi quad
	for row := c.n; row > 0; row-- {
		t, before, site := &tracks[row], &tracks[row-1], c.site(row)
		for k := range c.used(g) {
			m := int(t.state[k])
			pull := 1 - t.lambda[k] - viaEps[k]
			byPhi := float64((pull + viaPhi[k]) * site[3*regimes])
			c.pull[row-1][k], viaEps[k], viaPhi[k] = pull, float64(site[m]*byPhi), float64(site[regimes+m]*byPhi)
			c.sums[m][k] += float64(byPhi * before.eps[k])
			c.sums[regimes+m][k] += float64(byPhi * before.phi[k])
			c.sums[2*regimes+m][k]++
			c.sums[3*regimes][k] += t.eps[k] + t.lambda[k]
		}
	}
}

// project sets sums to the sum of pull times a feature over each regime's durations.
func (c *lanes) project(g int, feature []float64) {
	tracks := c.bundle(g)
	if c.Regimes == 2 && projectKernel(&tracks[0].phi[0], &feature[0], c.n, &c.pull[0][0], &c.sums[0][0]) > 0 {
		return
	}
	clear(c.sums)
	for i, value := range feature {
		for k := range c.used(g) {
			c.sums[tracks[i+1].state[k]][k] += float64(c.pull[i][k] * value)
		}
	}
}
