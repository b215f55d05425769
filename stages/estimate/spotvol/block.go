package spotvol

import "context"

// blockSampler leans on a Gaussian approximation of the path's posterior, and
// corrects every proposal by Metropolis-Hastings. A sweep
//
//  1. redraws the path and its jumps, a long stretch at a time;
//  2. moves the parameters and carries the path along, so that the path is
//     all but integrated out;
//  3. trades few large jumps against many small ones (see ridge);
//  4. redraws the parameters given the path, which interweaves the two forms.
type blockSampler struct {
	*chain
	sites           []site
	fitted, trialed gaussian
	trial           point
	walkers         []*walker
	odds, spread    []float64 // scratch of moveJump
	ridge           *ridge    // nil if that move does not apply

	stretch         float64 // blocks redrawn at once
	tried, accepted int     // stretches since the last tuning
	sweeps          int
}

const (
	// A stretch changes at most one jump a sweep, so with jumps stretches stay short.
	longestStretchWithJumps = 24
	shortestStretch         = 4
	// Every so often a sweep uses stretches this many times shorter, which frees a path that sits in a tail.
	shortSweepEvery = 8
)

func newBlockSampler(c *chain) *blockSampler {
	n := c.len()
	return &blockSampler{
		chain: c, sites: c.startPath(), fitted: make(gaussian, n), trialed: make(gaussian, n),
		trial: newPoint(c.params, n), walkers: c.newWalkers([]role{rolePhi, roleSigma, roleB}),
		odds: make([]float64, n+1), spread: make([]float64, n+1), stretch: 32, ridge: newRidge(c.problem),
	}
}

func (s *blockSampler) sweep() {
	s.updatePath()
	if sliding := s.ridge != nil && s.ridge.active; sliding || len(s.walkers) > 0 {
		current := s.moveWithPath(s.refit())
		if sliding {
			s.moveAlongRidge(current)
		}
	}
	s.updateGivenPath()
}

// warmUp refits the sites, the stretch and the walkers at the end of each window.
func (s *blockSampler) warmUp(ctx context.Context, sweeps int) {
	n := s.len()
	logVariance, ratio := make([]float64, n), make([]float64, n)
	for _, window := range tuningWindows(sweeps) {
		clear(logVariance)
		clear(ratio)
		for range window {
			if ctx.Err() != nil {
				return
			}
			s.sweep()
			for t := range n {
				logVariance[t] += s.state[t] + s.offset[t]
				ratio[t] += s.ratio[t]
			}
			for _, w := range s.walkers {
				w.observe(&s.params)
			}
			if s.ridge != nil {
				s.ridge.observe(s.steps)
			}
		}
		for t := range n {
			s.sites[t] = newSite(logVariance[t]/float64(window), ratio[t]/float64(window), s.halfK[t])
		}
		s.tuneStretch()
		if s.ridge != nil {
			s.ridge.tune()
		}
		for _, w := range s.walkers {
			w.tune()
		}
	}
}

func (s *blockSampler) tuneStretch() {
	// The rate of rejection grows about as the square root of the length.
	const wantedRejection = 0.2
	rejection := float64(s.tried-s.accepted+1) / float64(s.tried+1)
	change := max(0.25, min(4, wantedRejection*wantedRejection/(rejection*rejection)))
	longest := float64(s.len())
	if s.model.Jumps {
		longest = min(longest, longestStretchWithJumps)
	}
	s.stretch = max(shortestStretch, min(longest, s.stretch*change))
	s.tried, s.accepted = 0, 0
}

func (s *blockSampler) updatePath() {
	length := int(s.stretch)
	s.sweeps++
	short := s.sweeps%shortSweepEvery == 0
	if short {
		length = max(shortestStretch, length/shortSweepEvery)
	}
	n, d := s.len(), s.params.dynamics()
	s.random.Normals(s.trial.state[:n])
	for lo, hi := 0, 1+s.random.IntN(length); lo < n; lo, hi = hi, hi+length {
		moved := s.updateStretch(&d, lo, min(hi, n))
		if !short {
			s.tried++
			if moved {
				s.accepted++
			}
		}
	}
}

// updateStretch redraws blocks [lo, hi) given their neighbours, from the normals in the
// trial state. The proposal is reversible under the Gaussian approximation, so
// only the sites' remainders enter the acceptance ratio.
func (s *blockSampler) updateStretch(d *dynamics, lo, hi int) bool {
	removed, added := noJump, noJump
	if s.model.Jumps {
		removed, added = s.moveJump(d, lo, hi)
	}
	if !s.model.Jumps || added != noJump {
		s.fitted.factor(d, s.steps, s.sites, s.state, s.offset, lo, hi)
	}
	newState, newRatio := s.trial.state[lo:hi], s.trial.ratio[lo:hi]
	state, ratio, offset, sites := s.state[lo:hi], s.ratio[lo:hi], s.offset[lo:hi], s.sites[lo:hi]
	s.fitted[lo:hi].draw(newState, s.state[hi])
	s.ratios(newRatio, newState, offset, lo)
	logRatio := 0.0
	for t := range sites {
		logRatio += sites[t].remainder(newState[t]+offset[t], newRatio[t]) - sites[t].remainder(state[t]+offset[t], ratio[t])
	}
	if s.accept(logRatio) {
		copy(state, newState)
		copy(ratio, newRatio)
		return true
	}
	if added != noJump {
		s.steps[added] = stepPlain
	}
	if removed != noJump {
		s.steps[removed] = stepJump
	}
	return false
}

// logTarget is the log density of a point's standardised shocks and the data, given its parameters and
// jumps. The change of variables from the path has the Jacobian det(precision)^(-1/2).
func (s *blockSampler) logTarget(at *point, d *dynamics, steps []step, logDet float64) float64 {
	return s.logLikelihood(at.state, at.offset, at.ratio) + d.logDensity(at.state, steps) - logDet/2
}

// refit factors s.fitted whole, and returns the chain's logTarget.
func (s *blockSampler) refit() float64 {
	d := s.params.dynamics()
	return s.logTarget(&s.point, &d, s.steps, s.fitted.factor(&d, s.steps, s.sites, s.state, s.offset, 0, s.len()))
}

// carryPath gives the trial parameters and these jumps the path that has the
// present one's standardised shocks, and returns its logTarget. It needs s.fitted whole.
func (s *blockSampler) carryPath(steps []step) float64 {
	trial := &s.trial
	d := trial.params.dynamics()
	logDet := s.trialed.factor(&d, steps, s.sites, trial.state, trial.offset, 0, s.len())
	s.trialed.transport(trial.state, s.fitted, s.state)
	s.ratios(trial.ratio, trial.state, trial.offset, 0)
	return s.logTarget(trial, &d, steps, logDet)
}

// keepMean shifts mu so that the state's mean, which the data pin down, survives a change of phi.
// The shift has a unit Jacobian. It returns the log ratio of mu's priors.
func (s *blockSampler) keepMean(p *Params) float64 {
	p.Mu += p.Kappa * p.MuEta * (1/(1-s.params.Phi) - 1/(1-p.Phi))
	return s.priors.Mu.logDensity(p.Mu) - s.priors.Mu.logDensity(s.params.Mu)
}

func (s *blockSampler) adoptTrial() {
	s.point, s.trial = s.trial, s.point
	s.fitted, s.trialed = s.trialed, s.fitted
}

// moveWithPath proposes parameters and carries the path along. It takes and returns the chain's logTarget.
func (s *blockSampler) moveWithPath(current float64) float64 {
	for _, w := range s.walkers {
		s.trial.params.copyFrom(&s.params)
		logRatio, ok := w.propose(&s.trial.params, &s.priors, s.random)
		if !ok {
			continue
		}
		if s.model.Jumps && !s.held[roleMu] {
			logRatio += s.keepMean(&s.trial.params)
		}
		s.offsets(s.trial.offset, &s.trial.params)
		if proposed := s.carryPath(s.steps); s.accept(logRatio + proposed - current) {
			w.accepted()
			s.adoptTrial()
			current = proposed
		}
	}
	return current
}
