package msaci

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// byRegime holds a number for each regime.
type byRegime [maxRegimes]float64

// cloud is a particle filter's set of equally likely histories. At each duration a particle has
// a child in every regime, and systematic resampling picks the next particles among the children.
// So the particles are always in the order of their latest regimes.
type cloud struct {
	*layout
	blocks    []float64 // of the parameters; the cloud reads only alpha, beta and a
	logShapes byRegime
	particles int

	// Particles first[m] to first[m+1]-1 were last in regime m.
	first [maxRegimes + 1]int
	// A row of past holds one lag of all particles: the Q of eps, then the P of Phi.
	past, spare []float64
	picks       []int

	// The child of particle k in regime m is at [m*particles+k].
	phi, l, lambda, weight []float64
}

func newCloud(y *layout, blocks []float64, particles int) *cloud {
	c := &cloud{layout: y, blocks: blocks, logShapes: y.logShapes(blocks), particles: particles}
	c.past = make([]float64, (y.P+y.Q)*particles)
	c.spare = make([]float64, len(c.past))
	c.picks = make([]int, particles)
	for _, children := range []*[]float64{&c.phi, &c.l, &c.lambda, &c.weight} {
		*children = make([]float64, y.Regimes*particles)
	}
	for m := range y.Regimes {
		c.first[m+1] = particles
	}
	return c
}

// of returns row m of a matrix with a column for each particle.
func (c *cloud) of(matrix []float64, m int) []float64 {
	return matrix[m*c.particles:][:c.particles]
}

// moving returns the values of the children that move from one regime to another.
func (c *cloud) moving(children []float64, from, to int) []float64 {
	return c.of(children, to)[c.first[from]:c.first[from+1]]
}

// restart forgets the past, as at the start of a series.
func (c *cloud) restart() { clear(c.past) }

// branch sets each child's Phi (3.3).
func (c *cloud) branch() {
	clear(c.phi)
	for m := range c.Regimes {
		phi := c.of(c.phi, m)
		for lag, coefficient := range c.regime(c.blocks, m)[:c.P+c.Q] {
			vecmath.AddScaled(phi, phi, c.of(c.past, lag), coefficient)
		}
	}
}

// weigh sets each child's l, Lambda and weight, given l - Phi in each regime and the matrix of
// log transition probabilities. The greatest weight is 1; weigh returns the log of their divisor.
func (c *cloud) weigh(base byRegime, logMoves []float64) float64 {
	for m := range c.Regimes {
		vecmath.Shift(c.of(c.l, m), c.of(c.phi, m), base[m])
	}
	vecmath.Exp(c.lambda, c.l)
	vecmath.Sub(c.weight, c.l, c.lambda)
	for from := range c.Regimes {
		for to := range c.Regimes {
			logWeight := c.moving(c.weight, from, to)
			vecmath.Shift(logWeight, logWeight, logMoves[from*c.Regimes+to]+c.logShapes[to])
		}
	}
	top := math.Inf(-1)
	for _, logWeight := range c.weight {
		if logWeight > top {
			top = logWeight
		}
	}
	vecmath.Shift(c.weight, c.weight, -top)
	vecmath.Exp(c.weight, c.weight)
	return top
}

// weighBlindly sets each child's weight to the probability of its move.
func (c *cloud) weighBlindly(moves []float64) {
	for from := range c.Regimes {
		for to := range c.Regimes {
			vecmath.Fill(c.moving(c.weight, from, to), moves[from*c.Regimes+to])
		}
	}
}

// expect returns the mean of the children's values before the duration is seen.
func (c *cloud) expect(children, moves []float64) float64 {
	sum := 0.0
	for from := range c.Regimes {
		for to := range c.Regimes {
			sum += moves[from*c.Regimes+to] * vecmath.Sum(c.moving(children, from, to))
		}
	}
	return sum / float64(c.particles)
}

// accumulate turns the weights into their cumulative sums, and returns the total.
func (c *cloud) accumulate() float64 {
	vecmath.CumSum(c.weight, c.weight)
	return c.weight[len(c.weight)-1]
}

// advance picks the next particles by the accumulated weights.
func (c *cloud) advance(random *rng.Rand) {
	random.Resample(c.picks, c.weight)
	k := 0
	for m := range c.Regimes {
		for ; k < c.particles && c.picks[k] < (m+1)*c.particles; k++ {
			c.inherit(k, c.picks[k], c.picks[k]-m*c.particles)
		}
		c.first[m+1] = k
	}
	c.past, c.spare = c.spare, c.past
}

// inherit gives the next particle k the past of a child: its own eps and Phi, and its parent's as older lags.
func (c *cloud) inherit(k, child, parent int) {
	for lag := 1; lag < c.P+c.Q; lag++ {
		c.spare[lag*c.particles+k] = c.past[(lag-1)*c.particles+parent]
	}
	c.spare[k] = -euler - c.l[child] // (3.4)
	if c.P > 0 {
		c.spare[c.Q*c.particles+k] = c.phi[child]
	}
}

// filter estimates the log-likelihood with the regimes summed out (3.14).
func (s *sample) filter(theta []float64, particles int, random *rng.Rand) float64 {
	bases := s.setBases(nil, theta)
	logMoves := s.logMoves(theta)
	c := newCloud(&s.layout, theta, particles)
	logLik := -s.sumLogX
	for i, class := range s.class {
		if class == 0 {
			c.restart()
		}
		var base byRegime
		for m := range s.Regimes {
			base[m] = bases[m*s.n+i]
		}
		c.branch()
		logScale := c.weigh(base, logMoves[class*s.Regimes*s.Regimes:])
		total := c.accumulate()
		if !finite(total) {
			return math.Inf(-1)
		}
		logLik += logScale + math.Log(total/float64(particles))
		c.advance(random)
	}
	return logLik
}
