package msaci

import (
	"math"
	"math/bits"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// The sweep in linear time.
//
// Given the regimes the recursion is linear: a shift d in Phi_j shifts Phi_(j+1) by r d, with
// r = beta - alpha in the regime of duration j+1. So the log-likelihood of durations j to n changes by
//
//	G_j(d) = slope_j d - S_j2 d^2/2! - S_j3 d^3/3! - ...,   S_jk = Lambda_j + r^k S_(j+1),k,
//
// and one backward pass over the stored path gives every coefficient. A draw needs only to know which
// regime's perturbed weight is greatest. The cubic with a bound on its remainder nearly always tells.
// Where it does not, the candidates take exact steps, which shrink d, until it does. No draw is approximate.

// tail holds the coefficients of G at one row, for four chains.
type tail struct{ slope, s2, s3, s4 quad }

const (
	// Where |x| <= cubicReach, e^x is within x^4/12 of its cubic.
	cubicReach = 2.5
	// margin widens the bounds beyond rounding, so that kernels and plain code cannot draw differently.
	margin = 1e-9
	// Conditional probabilities are computed to this error in their logarithm, unless they are below e^-negligible.
	resolution, negligible = 1e-13, 45
)

func (c *lanes) sweep(theta []float64, random *rng.Rand) {
	c.drawNoise(random)
	c.prepare(theta)
	bundles := c.width / quadLanes
	for row := 1; row <= c.n; row++ {
		// The kernel stops after a row in which it left lanes open, four bits a bundle, the first highest.
		open := uint64(1)<<c.width - 1
		if c.Regimes == 2 {
			row = max(row, drawKernel(&c.tracks[0].phi[0], &c.tails[0].slope[0], &c.sites[0], &c.noise[0], c.n, bundles, row, c.reach, &open))
		}
		for ; open != 0; open &= open - 1 {
			bit := bits.TrailingZeros64(open)
			if chain := (bundles-1-bit/quadLanes)*quadLanes + bit%quadLanes; chain < len(c.states) {
				c.draw(row, chain)
			}
		}
	}
	for k, path := range c.states {
		tracks := c.bundle(k / quadLanes)[1:][:len(path)]
		for i := range path {
			path[i] = uint8(tracks[i].state[k%quadLanes])
		}
	}
}

func (c *lanes) conditionals(theta []float64) []float64 {
	c.prepare(theta)
	p := make([]float64, c.n*c.Regimes)
	for i := range c.n {
		c.probabilities(p[i*c.Regimes:], i+1, 0)
	}
	return p
}

// prepare computes the moves' weights and the coefficients of G.
func (c *lanes) prepare(theta []float64) {
	c.trace(theta)
	regimes, logP, logShapes := c.Regimes, c.logMoves(theta), c.logShapes(theta)
	for j := range logP {
		logP[j] += logShapes[j%regimes]
	}
	for i, class := range c.class {
		copy(c.site(i + 1)[3*regimes+1:], logP[class*regimes*regimes:])
	}
	if c.tails == nil {
		c.tails = make([]tail, len(c.tracks))
	}
	for g := range c.width / quadLanes {
		tracks, tails := c.bundle(g), c.tails[g*c.rows:][:c.rows]
		if regimes == 2 && expandKernel(&tracks[0].phi[0], &c.sites[0], c.n, &tails[0].slope[0]) > 0 {
			continue
		}
		for row := c.n; row > 0; row-- {
			t, later := &tails[row], &tails[row+1]
			for k := range c.used(g) {
				lambda, r := tracks[row].lambda[k], c.ratio(row+1, tracks[row+1].state[k])
				r2 := r * r
				t.slope[k] = 1 - lambda + float64(r*later.slope[k])
				t.s2[k] = lambda + float64(r2*later.s2[k])
				t.s3[k] = lambda + float64(r2*r*later.s3[k])
				t.s4[k] = lambda + float64(r2*r2*later.s4[k])
			}
		}
	}
	c.reach = cubicReach / c.gain(theta)
}

// ratio is r, the share of a shift in Phi that reaches a row in regime m from the row before.
func (c *lanes) ratio(row int, m uint64) float64 {
	site := c.site(row)
	return site[c.Regimes+int(m)] - site[m]
}

// gain is the most that any path magnifies a shift in Phi: 1, unless a regime has |r| > 1.
func (c *lanes) gain(theta []float64) float64 {
	most, magnifies := 1.0, false
	for m := range c.Regimes {
		block := c.regime(theta, m)
		magnifies = magnifies || math.Abs(block[1]-block[0]) > 1
	}
	for k := 0; magnifies && k < len(c.states); k++ {
		run := 1.0
		for i, m := range c.states[k] {
			run = max(1, min(run*math.Abs(c.ratio(i+1, uint64(m))), math.MaxFloat64))
			most = max(most, run)
		}
	}
	return most
}

// contest holds the candidate regimes of one duration of one chain.
type contest struct {
	row, lane, first int // row is the first whose terms are not yet in weight; first is the bundle's row 0
	weight, shift    [maxRegimes]float64
	low, high        [maxRegimes]float64 // bounds on the weight with the later durations included
}

// open enters the candidates of a row: the log of (3.15) up to that row, and the shift of the next Phi.
func (c *lanes) open(x *contest, row, chain int) {
	regimes, k := c.Regimes, chain%quadLanes
	x.row, x.lane, x.first = row+1, k, chain/quadLanes*c.rows
	before, after := &c.tracks[x.first+row-1], &c.tracks[x.first+row+1]
	site, next := c.site(row), c.site(row+1)
	from, to := int(before.state[k]), int(after.state[k])
	for m := range regimes {
		phi, eps, lambda := c.step(site, before, k, m)
		x.weight[m] = site[3*regimes+1+from*regimes+m] + next[3*regimes+1+m*regimes+to] - (eps + lambda)
		x.shift[m] = float64(next[to]*eps) + float64(next[regimes+to]*phi) - after.phi[k]
	}
}

// bound brackets each candidate's whole weight, and returns the one that may be greatest. It reports
// true if no duration is left to step over. Beyond the cubic's reach, G is still below its tangent.
func (c *lanes) bound(x *contest) (leader int, exact bool) {
	t, k := &c.tails[x.first+x.row], x.lane
	exact = x.row > c.n || c.age[x.row-1] == 0
	for m, d := range x.shift[:c.Regimes] {
		low, high := math.Inf(-1), x.weight[m]+t.slope[k]*d
		if exact {
			low, high = x.weight[m], x.weight[m]
		} else if math.Abs(d) < c.reach {
			cubic, remainder := high-d*d*(t.s2[k]/2+d*t.s3[k]/6), d*d*d*d*t.s4[k]/12
			low, high = cubic-remainder, cubic+remainder
		}
		switch {
		case !(x.weight[m] > math.Inf(-1)): // the candidate overflowed
			low, high = math.Inf(-1), math.Inf(-1)
		case math.IsNaN(low) || math.IsNaN(high):
			low, high = math.Inf(-1), math.Inf(1)
		}
		x.low[m], x.high[m] = low, high
		if high > x.high[leader] {
			leader = m
		}
	}
	return leader, exact
}

// advance moves one more duration's exact term into the weights.
func (c *lanes) advance(x *contest) {
	stored := -euler - c.tracks[x.first+x.row].eps[x.lane]
	x.row++
	r := c.ratio(x.row, c.tracks[x.first+x.row].state[x.lane])
	for m, d := range x.shift[:c.Regimes] {
		x.weight[m] += d - math.Exp(stored+d)
		x.shift[m] = d * r
	}
}

// draw redraws the regime of one row of one chain.
func (c *lanes) draw(row, chain int) {
	var x contest
	c.open(&x, row, chain)
	c.perturb(x.weight[:], row-1, chain)
	for {
		leader, exact := c.bound(&x)
		decided := true
		for m, high := range x.high[:c.Regimes] {
			decided = decided && (m == leader || x.low[leader] > high+margin)
		}
		if decided || exact {
			t, k := &c.tracks[x.first+row], x.lane
			t.phi[k], t.eps[k], t.lambda[k] = c.step(c.site(row), &c.tracks[x.first+row-1], k, leader)
			t.state[k] = uint64(leader)
			return
		}
		c.advance(&x)
	}
}

// probabilities sets dst to (3.15) at one row of one chain.
func (c *lanes) probabilities(dst []float64, row, chain int) {
	var x contest
	c.open(&x, row, chain)
	for {
		leader, exact := c.bound(&x)
		resolved := true
		for m, high := range x.high[:c.Regimes] {
			resolved = resolved && (high-x.low[m] < resolution || high < x.low[leader]-negligible)
		}
		if resolved || exact {
			normalise(dst, x.high[:c.Regimes])
			return
		}
		c.advance(&x)
	}
}
