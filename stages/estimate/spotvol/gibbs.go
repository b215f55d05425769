package spotvol

import "math"

// regression holds the sums over t of before = state[t-1] - mu and after = state[t] - mu - jump.
type regression struct {
	before, after                float64
	before2, after2, beforeAfter float64
}

// updateGivenPath draws every parameter of the state's law given the path and
// where it jumps, as in appendix A. Each conjugate draw ignores the first state
// and is corrected for it by Metropolis-Hastings.
func (c *chain) updateGivenPath() {
	if c.model.Jumps {
		c.updateJumpLaw()
	}
	sums := c.regress()
	p, n := &c.params, float64(c.len()-1)
	if !c.held[roleSigma] {
		squares := sums.after2 - 2*p.Phi*sums.beforeAfter + p.Phi*p.Phi*sums.before2
		c.propose(&p.Sigma, c.rootInverseGamma(c.priors.Sigma2, n, squares), 0)
	}
	if !c.held[rolePhi] {
		phi := sums.beforeAfter/sums.before2 + p.Sigma/math.Sqrt(sums.before2)*c.random.Normal()
		if math.Abs(phi) < 1 {
			c.propose(&p.Phi, phi, c.priors.phiLogDensity(phi)-c.priors.phiLogDensity(p.Phi))
		}
	}
	if !c.held[roleMu] {
		mean, variance := p.initial()
		prior, weight := c.priors.Mu, (1-p.Phi)/(p.Sigma*p.Sigma)
		precision := 1/prior.Variance + 1/variance + n*(1-p.Phi)*weight
		score := (prior.Mean-p.Mu)/prior.Variance + (c.state[0]-mean)/variance + weight*(sums.after-p.Phi*sums.before)
		p.Mu += score/precision + c.random.Normal()/math.Sqrt(precision)
	}
}

func (c *chain) regress() regression {
	var s regression
	mu, n := c.params.Mu, c.len()
	before := c.state[0] - mu
	steps, sizes := c.steps[1:n], c.sizes[1:n]
	for t, state := range c.state[1:n] {
		after := state - mu
		if steps[t] == stepJump {
			after -= sizes[t]
		}
		s.before += before
		s.after += after
		s.before2 += before * before
		s.after2 += after * after
		s.beforeAfter += before * after
		before = state - mu
	}
	return s
}

// updateJumpLaw draws the jump sizes, then kappa, mu_eta and sigma_eta (appendix A.2).
func (c *chain) updateJumpLaw() {
	p := &c.params
	sigma2, sigmaEta2 := p.Sigma*p.Sigma, p.SigmaEta*p.SigmaEta
	variance := 1 / (1/sigma2 + 1/sigmaEta2)
	var count, sum, squares float64
	for t, s := range c.steps {
		if s != stepJump {
			continue
		}
		shock := c.state[t] - p.Mu - p.Phi*(c.state[t-1]-p.Mu)
		size := variance*(p.MuEta/sigmaEta2+shock/sigma2) + math.Sqrt(variance)*c.random.Normal()
		c.sizes[t] = size
		count, sum, squares = count+1, sum+size, squares+size*size
	}
	if !c.held[roleKappa] {
		yes := c.random.Gamma(c.priors.Kappa.A + count)
		no := c.random.Gamma(c.priors.Kappa.B + float64(c.len()-1) - count)
		c.propose(&p.Kappa, yes/(yes+no), 0)
	}
	if !c.held[roleMuEta] {
		prior := c.priors.MuEta
		precision := 1/prior.Variance + count/sigmaEta2
		c.propose(&p.MuEta, (prior.Mean/prior.Variance+sum/sigmaEta2)/precision+c.random.Normal()/math.Sqrt(precision), 0)
	}
	if !c.held[roleSigmaEta] {
		deviations := max(0, squares-2*p.MuEta*sum+count*p.MuEta*p.MuEta)
		c.propose(&p.SigmaEta, c.rootInverseGamma(c.priors.SigmaEta2, count, deviations), 0)
	}
}

// rootInverseGamma draws a standard deviation given count squared deviations that sum to squares.
func (c *chain) rootInverseGamma(prior InverseGammaPrior, count, squares float64) float64 {
	return math.Sqrt((prior.Scale + squares/2) / c.random.Gamma(prior.Shape+count/2))
}

// propose moves one of the chain's parameters to value, if the first state's density and logRatio allow it.
func (c *chain) propose(parameter *float64, value, logRatio float64) {
	old, oldDensity := *parameter, c.params.initialLogDensity(c.state[0])
	*parameter = value
	if !c.accept(logRatio + c.params.initialLogDensity(c.state[0]) - oldDensity) {
		*parameter = old
	}
}
