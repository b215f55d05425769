package spotvol

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/vecmath"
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
	count := 0
	for _, kind := range steps {
		if kind == stepJump {
			count++
		}
	}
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
			if target -= weight; target <= 0 {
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
// factor of a jump there, divided by exp(logScale). One backward pass gives the
// smoothed shock's mean and variance, and from them the score and information of
// a shift in that shock, which is then integrated over the law of a jump.
func (s *blockSampler) jumpEvidence(evidence []float64, d *dynamics, lo, hi int) (logScale float64) {
	phi, drift, precision := d.phi, d.drift[stepPlain], d.precision[stepPlain]
	muEta, sigmaEta2 := s.params.MuEta, s.params.SigmaEta*s.params.SigmaEta
	spread, steps := s.spread[lo:hi+1], s.steps[lo:hi+1]
	next, nextVariance := s.state[hi], 0.0
	for i := len(evidence) - 1; i >= 0; i-- {
		var l link
		if i > 0 {
			l = s.fitted[lo+i-1]
		} else if lo > 0 {
			l.intercept = s.state[lo-1]
		}
		mean := l.intercept + l.pull*next
		if steps[i] == stepPlain {
			free := 1 - phi*l.pull
			score := (next - phi*mean - drift) * precision
			information := precision * (1 - precision*(free*free*nextVariance+phi*phi*l.variance))
			shrink := 1 / (1 + information*sigmaEta2)
			exponent := 0.5 * shrink * (score*(score*sigmaEta2+2*muEta) - information*muEta*muEta)
			evidence[i], spread[i] = exponent, shrink
			if exponent > logScale {
				logScale = exponent
			}
		} else {
			evidence[i], spread[i] = 0, 0
		}
		next, nextVariance = mean, l.variance+l.pull*l.pull*nextVariance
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
