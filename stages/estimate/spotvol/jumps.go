package spotvol

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

const noJump = -1

// moveJump gives birth to, kills or relocates one jump among the transitions that
// touch blocks [lo, hi), with those blocks integrated out of the Gaussian approximation.
//
// It takes out one of the jumps at random, or none (see spareChance), and then
// draws what to put back from its conditional law: a Gibbs step, hence reversible.
// It leaves the stretch factored without the added jump.
func (s *blockSampler) moveJump(d *dynamics, lo, hi int) (removed, added int) {
	steps := s.steps[lo : hi+1]
	count := countJumps(steps)
	removed = noJump
	if count > 0 && s.random.Uniform() > spareChance(count) {
		removed = lo + nthJump(steps, s.random.IntN(count))
		s.steps[removed] = stepPlain
		count--
	}
	s.fitted.factor(d, s.steps, s.sites, s.state, s.offset, lo, hi)

	odds := s.odds[lo : hi+1]
	logScale := s.jumpEvidence(odds, d, lo, hi)
	none := spareChance(count) * float64(count+1) / (1 - spareChance(count+1)) * vecmath.Exp1(-logScale-s.logOddsOfJump())
	target := s.random.Uniform()*(none+vecmath.Sum(odds)) - none
	if !(target > 0) {
		return removed, noJump
	}
	added = noJump
	for i, weight := range odds {
		if weight > 0 {
			added = lo + i
			target -= weight
			if target <= 0 {
				break
			}
		}
	}
	if added != noJump {
		s.steps[added] = stepJump
	}
	return removed, added
}

// spareChance is the probability of taking out none of count jumps. Any value is exact;
// a low one lets the number of jumps, and so kappa, wander faster.
func spareChance(count int) float64 {
	if count == 0 {
		return 1
	}
	return 0.15
}

func countJumps(steps []step) (count int) {
	for _, kind := range steps {
		if kind == stepJump {
			count++
		}
	}
	return count
}

func nthJump(steps []step, n int) int {
	for t, kind := range steps {
		if kind == stepJump {
			if n == 0 {
				return t
			}
			n--
		}
	}
	return noJump
}

// jumpEvidence writes, for each plain transition into blocks lo to hi, the Bayes
// factor of a jump there, divided by exp(logScale).
func (s *blockSampler) jumpEvidence(evidence []float64, d *dynamics, lo, hi int) (logScale float64) {
	spread, steps := s.spread[lo:hi+1], s.steps[lo:hi+1]
	before := 0.0
	if lo > 0 {
		before = s.state[lo-1]
	}
	s.fitted[lo:hi].flipEvidence(evidence, spread, d, steps, before, s.state[hi])
	for i, kind := range steps {
		if kind != stepPlain {
			evidence[i], spread[i] = 0, 0
		} else if evidence[i] > logScale {
			logScale = evidence[i]
		}
	}
	for i := range evidence {
		evidence[i] -= logScale
	}
	vecmath.Exp(evidence, evidence)
	for i, shrink := range spread {
		evidence[i] *= math.Sqrt(shrink)
	}
	return logScale
}

// flipEvidence gives the Bayes factor exp(exponent) sqrt(shrink) of adding a jump to each
// transition that touches g's blocks, or of removing the one it has, given the states before and
// after them. One backward pass gives the smoothed shock's mean and variance, and from them the
// score and information of a shift in that shock, which is then integrated over the law of a jump.
func (g gaussian) flipEvidence(exponent, shrink []float64, d *dynamics, steps []step, before, next float64) {
	jumpMean, jumpVariance := d.drift[stepJump]-d.drift[stepPlain], 1/d.precision[stepJump]-1/d.precision[stepPlain]
	shifts, widenings := [4]float64{jumpMean, -jumpMean}, [4]float64{jumpVariance, -jumpVariance}
	phi, nextVariance := d.phi, 0.0
	exponent, shrink, steps = exponent[:len(g)+1], shrink[:len(g)+1], steps[:len(g)+1]
	for i := len(g); i >= 0; i-- {
		l := link{intercept: before}
		if i > 0 {
			l = g[i-1]
		}
		kind := steps[i] & 3
		mean, free, precision := l.intercept+l.pull*next, 1-phi*l.pull, d.precision[kind]
		score := (next - phi*mean - d.drift[kind]) * precision
		information := precision * (1 - precision*(free*free*nextVariance+phi*phi*l.variance))
		shift, widening := shifts[kind], widenings[kind]
		shrink[i] = 1 / (1 + information*widening)
		exponent[i] = 0.5 * shrink[i] * (score*(score*widening+2*shift) - information*shift*shift)
		next, nextVariance = mean, l.variance+l.pull*l.pull*nextVariance
	}
}
