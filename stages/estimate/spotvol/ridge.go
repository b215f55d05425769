package spotvol

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// ridge is the state of a move along the posterior's longest direction. Data barely tell few
// large jumps from many small ones with a calmer diffusion, and updates that hold either the
// jumps or the parameters still cross that ridge by a slow random walk. This move changes both.
type ridge struct {
	stride       float64 // in log kappa; its sign persists until a rejection (Gustafson 1998)
	active       bool
	tried, taken int
	counts       []float64 // of the jumps, since the last tuning

	steps                  []step
	from, to, shrink, draw []float64
	scratch                gaussian
}

// Any values of these leave the posterior exact.
const (
	// sizePower shrinks jumps as they become more frequent, so that the shocks' third and fourth cumulants change little.
	sizePower = 0.3
	// flipDamping allows for neighbouring jumps being substitutes, which their odds, taken one at a time, ignore.
	flipDamping = 0.5
	// The move doubles a sweep's cost, and pays only if the number of jumps has about this variance or more.
	leastCountVariance = 16
)

func newRidge(p *problem) *ridge {
	if !p.model.Jumps || p.held[roleMu] || p.held[roleSigma] || p.held[roleKappa] || p.held[roleMuEta] || p.held[roleSigmaEta] {
		return nil
	}
	n := p.len()
	r := &ridge{stride: 0.3, steps: make([]step, n+1), scratch: make(gaussian, n)}
	for _, slice := range []*[]float64{&r.from, &r.to, &r.shrink, &r.draw} {
		*slice = make([]float64, n+1)
	}
	return r
}

func (r *ridge) observe(steps []step) { r.counts = append(r.counts, float64(countJumps(steps))) }

func (r *ridge) tune() {
	const wantedRejection = 0.45
	rejection := (float64(r.tried-r.taken) + wantedRejection) / float64(r.tried+1)
	r.stride = min(1.5, math.Abs(r.stride)*max(0.5, min(2, wantedRejection/rejection)))
	r.active = stat.Variance(r.counts, nil) >= leastCountVariance
	r.tried, r.taken, r.counts = 0, 0, r.counts[:0]
}

// slide multiplies kappa by exp(distance) and keeps the mean and variance of the state. Sliding
// back undoes it. In log kappa, mu_eta, log sigma_eta, sigma^2 and mu its Jacobian is the scale of the jumps.
func (p *Params) slide(distance float64) (logJacobian float64, ok bool) {
	moments := func() (mean, square float64) {
		return p.Kappa * p.MuEta, p.Kappa * (p.MuEta*p.MuEta + p.SigmaEta*p.SigmaEta)
	}
	oldMean, oldSquare := moments()
	scale := vecmath.Exp1(-sizePower * distance)
	p.Kappa, p.MuEta, p.SigmaEta = p.Kappa*vecmath.Exp1(distance), p.MuEta*scale, p.SigmaEta*scale
	mean, square := moments()
	p.Mu += (oldMean - mean) / (1 - p.Phi)
	p.Sigma = math.Sqrt(p.Sigma*p.Sigma + oldSquare - square)
	return -sizePower * distance, p.Kappa < 1 && p.Sigma > 0
}

// logPriorOfSlide is the log prior of the jumps' places and of what slide changes, in slide's coordinates.
func (s *blockSampler) logPriorOfSlide(p *Params, steps []step) float64 {
	jumps := float64(countJumps(steps))
	priors := &s.priors
	return (priors.Kappa.A+jumps)*vecmath.Log1(p.Kappa) + (priors.Kappa.B+float64(s.len()-2)-jumps)*vecmath.Log1(1-p.Kappa) +
		priors.MuEta.logDensity(p.MuEta) + priors.Mu.logDensity(p.Mu) +
		priors.SigmaEta2.logDensityOfLog(p.SigmaEta) + priors.Sigma2.logDensityOfLog(p.Sigma) - 2*vecmath.Log1(p.Sigma)
}

// moveAlongRidge slides the parameters, adds and removes the few jumps that this makes likelier
// or less likely, and carries the path along. It needs s.fitted whole, and the chain's logTarget.
func (s *blockSampler) moveAlongRidge(current float64) {
	r, trial := s.ridge, &s.trial
	r.tried++
	trial.params.copyFrom(&s.params)
	logRatio, ok := trial.params.slide(r.stride * (0.5 + s.random.Uniform()))
	if !ok {
		r.stride = -r.stride
		return
	}
	s.flipChances(s.fitted, &s.params, &trial.params, s.steps)
	s.random.Uniforms(r.draw)
	copy(r.steps, s.steps)
	for t, chance := range r.to {
		if r.draw[t] < chance {
			r.steps[t] ^= stepJump
		}
	}
	logRatio -= r.logChanceOfFlips(s.steps)
	copy(trial.offset, s.offset)
	logRatio += s.carryPath(r.steps) - current + s.logPriorOfSlide(&trial.params, r.steps) - s.logPriorOfSlide(&s.params, s.steps)
	s.flipChances(s.trialed, &trial.params, &s.params, r.steps)
	if !s.accept(logRatio + r.logChanceOfFlips(s.steps)) {
		r.stride = -r.stride
		return
	}
	r.taken++
	s.adoptTrial()
	copy(s.steps, r.steps)
}

// flipChances writes to ridge.to the chance of flipping each transition, which takes its conditional
// law towards that under other parameters. g is factored under from.
func (s *blockSampler) flipChances(g gaussian, from, to *Params, steps []step) {
	r, n := s.ridge, s.len()
	r.flipOdds(r.from, g, from, steps)
	d := to.dynamics()
	r.scratch.factor(&d, steps, s.sites, s.state, s.offset, 0, n)
	r.flipOdds(r.to, r.scratch, to, steps)
	for t, odds := range r.to {
		chance := flipDamping * (odds - r.from[t]) / (1 + odds)
		if !(chance > 0) {
			chance = 0
		}
		r.to[t] = chance
	}
	r.to[0], r.to[n] = 0, 0
}

// flipOdds writes the odds that each transition is of the other kind, given the rest.
func (r *ridge) flipOdds(odds []float64, g gaussian, p *Params, steps []step) {
	d := p.dynamics()
	g.flipEvidence(odds, r.shrink, &d, steps, 0, 0)
	vecmath.Exp(odds, odds)
	vecmath.Sqrt(r.shrink, r.shrink)
	prior := [4]float64{p.Kappa / (1 - p.Kappa), (1 - p.Kappa) / p.Kappa}
	for t, root := range r.shrink {
		odds[t] *= root * prior[steps[t]&3]
	}
}

// logChanceOfFlips is the log probability, under the chances in r.to, of flipping just where steps and r.steps differ.
func (r *ridge) logChanceOfFlips(steps []step) float64 {
	const tiny = 1e-200
	logChance, product := 0.0, 1.0
	for t, chance := range r.to {
		if steps[t] == r.steps[t] {
			chance = 1 - chance
		}
		product *= chance
		if product < tiny {
			logChance, product = logChance+vecmath.Log1(product), 1
		}
	}
	return logChance + vecmath.Log1(product)
}
