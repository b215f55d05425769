package spotvol

import (
	"context"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// singleSiteSampler is the paper's sampler (section 4.2.1 and appendix A), and
// the plain twin of blockSampler: it draws one state at a time.
type singleSiteSampler struct {
	*chain
	walkers []*walker
	trial   point
	normals []float64
}

func newSingleSiteSampler(c *chain) *singleSiteSampler {
	c.startPath()
	return &singleSiteSampler{c, c.newWalkers([]role{roleB}), newPoint(c.params, c.len()), make([]float64, c.len())}
}

func (s *singleSiteSampler) sweep() {
	s.updateStates()
	if s.model.Jumps {
		s.updateIndicators()
	}
	s.updateGivenPath()
	s.updateOffsets()
}

func (s *singleSiteSampler) warmUp(ctx context.Context, sweeps int) {
	for _, window := range tuningWindows(sweeps) {
		for range window {
			if ctx.Err() != nil {
				return
			}
			s.sweep()
			for _, w := range s.walkers {
				w.observe(&s.params)
			}
		}
		for _, w := range s.walkers {
			w.tune()
		}
	}
}

// updateStates uses the proposal of Remark 4.1: the state's law given its
// neighbours, tilted by the likelihood's tangent at that law's mean.
func (s *singleSiteSampler) updateStates() {
	p, n := &s.params, s.len()
	precision := 1 / (p.Sigma * p.Sigma)
	s.random.Normals(s.normals)
	for t := range n {
		var weight, mean float64
		if t > 0 {
			weight, mean = precision, p.Mu+p.Phi*(s.state[t-1]-p.Mu)+s.jumpInto(t)
		} else {
			first, variance := p.initial()
			weight, mean = 1/variance, first
		}
		variance := 1 / weight
		if t+1 < n {
			variance = 1 / (weight + p.Phi*p.Phi*precision)
			mean = p.Mu + variance*(weight*(mean-p.Mu)+p.Phi*precision*(s.state[t+1]-p.Mu-s.jumpInto(t+1)))
		}
		tangent := s.halfSum[t] * vecmath.Exp1(-mean-s.offset[t])
		state := mean + variance*(tangent-s.halfK[t]) + math.Sqrt(variance)*s.normals[t]
		ratio := s.halfSum[t] * vecmath.Exp1(-state-s.offset[t])
		if s.accept(s.ratio[t] - ratio + tangent*(s.state[t]-state)) {
			s.state[t], s.ratio[t] = state, ratio
		}
	}
}

func (s *singleSiteSampler) jumpInto(t int) float64 {
	if s.steps[t] == stepJump {
		return s.sizes[t]
	}
	return 0
}

// updateIndicators draws where the state jumps, with the sizes integrated out (appendix A.2).
func (s *singleSiteSampler) updateIndicators() {
	p := &s.params
	plain := p.Sigma * p.Sigma
	jumping := plain + p.SigmaEta*p.SigmaEta
	base := s.logOddsOfJump() + 0.5*vecmath.Log1(plain/jumping)
	for t := 1; t < s.len(); t++ {
		shock := s.state[t] - p.Mu - p.Phi*(s.state[t-1]-p.Mu)
		logOdds := base + 0.5*(shock*shock/plain-(shock-p.MuEta)*(shock-p.MuEta)/jumping)
		s.steps[t] = stepPlain
		if s.random.Uniform()*(1+vecmath.Exp1(-logOdds)) < 1 {
			s.steps[t] = stepJump
		}
	}
}

// updateOffsets moves b, alpha and beta given the state.
func (s *singleSiteSampler) updateOffsets() {
	for _, w := range s.walkers {
		trial := &s.trial
		trial.params.copyFrom(&s.params)
		logRatio, ok := w.propose(&trial.params, &s.priors, s.random)
		if !ok {
			continue
		}
		s.offsets(trial.offset, &trial.params)
		s.ratios(trial.ratio, s.state, trial.offset, 0)
		if s.accept(logRatio + s.logLikelihood(s.state, trial.offset, trial.ratio) - s.logLikelihood(s.state, s.offset, s.ratio)) {
			w.accepted()
			s.params.copyFrom(&trial.params)
			s.offset, trial.offset = trial.offset, s.offset
			s.ratio, trial.ratio = trial.ratio, s.ratio
		}
	}
}
