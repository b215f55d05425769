package spotvol

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// NormalPrior is a normal distribution.
type NormalPrior struct {
	// Mean of the distribution.
	Mean float64 `yaml:"mean"`
	// Variance of the distribution, positive.
	Variance float64 `yaml:"variance"`
}

// logDensity leaves out the constant.
func (p NormalPrior) logDensity(x float64) float64 {
	return -0.5 * (x - p.Mean) * (x - p.Mean) / p.Variance
}

// BetaPrior is a beta distribution with mean a / (a + b).
type BetaPrior struct {
	// A is the first shape, positive.
	A float64 `yaml:"a"`
	// B is the second shape, positive.
	B float64 `yaml:"b"`
}

// InverseGammaPrior is an inverse gamma distribution with mean scale / (shape - 1).
type InverseGammaPrior struct {
	// Shape of the distribution, positive.
	Shape float64 `yaml:"shape"`
	// Scale of the distribution, positive.
	Scale float64 `yaml:"scale"`
}

// logDensityOfLog is the log density of ln sd, without its constant, when sd squared has this distribution.
func (p InverseGammaPrior) logDensityOfLog(sd float64) float64 {
	return -2*p.Shape*vecmath.Log1(sd) - p.Scale/(sd*sd)
}

// ExponentialPrior is an exponential distribution.
type ExponentialPrior struct {
	// Rate is one over the mean, positive.
	Rate float64 `yaml:"rate"`
}

// Priors are the prior distributions of section 4.1. The diurnal b is uniform on [0, 1].
type Priors struct {
	// Phi is the prior of (phi + 1) / 2.
	Phi BetaPrior `yaml:"phi"`
	// Mu is the prior of the level of log variance.
	Mu NormalPrior `yaml:"mu"`
	// Sigma2 is the prior of sigma squared.
	Sigma2 InverseGammaPrior `yaml:"sigma2"`
	// Kappa is the prior of the probability of a jump in a block.
	Kappa BetaPrior `yaml:"kappa"`
	// MuEta is the prior of the mean jump.
	MuEta NormalPrior `yaml:"mu_eta"`
	// SigmaEta2 is the prior of the variance of a jump.
	SigmaEta2 InverseGammaPrior `yaml:"sigma_eta2"`
	// Alpha is the prior of each announcement's impact.
	Alpha NormalPrior `yaml:"alpha"`
	// Beta is the prior of each announcement's rate of decay.
	Beta ExponentialPrior `yaml:"beta"`
}

// DefaultPriors keeps the paper's prior for mu. The paper gives no other hyperparameter.
func DefaultPriors() Priors {
	return Priors{
		Phi:       BetaPrior{20, 1.5},
		Mu:        NormalPrior{0, 100},
		Sigma2:    InverseGammaPrior{2.5, 0.025},
		Kappa:     BetaPrior{1, 100},
		MuEta:     NormalPrior{0, 4},
		SigmaEta2: InverseGammaPrior{2.5, 1.5},
		Alpha:     NormalPrior{0, 4},
		Beta:      ExponentialPrior{1},
	}
}

func (p *Priors) check() error {
	for _, h := range []struct {
		name  string
		value float64
	}{
		{"phi.a", p.Phi.A}, {"phi.b", p.Phi.B}, {"mu.variance", p.Mu.Variance},
		{"sigma2.shape", p.Sigma2.Shape}, {"sigma2.scale", p.Sigma2.Scale},
		{"kappa.a", p.Kappa.A}, {"kappa.b", p.Kappa.B}, {"mu_eta.variance", p.MuEta.Variance},
		{"sigma_eta2.shape", p.SigmaEta2.Shape}, {"sigma_eta2.scale", p.SigmaEta2.Scale},
		{"alpha.variance", p.Alpha.Variance}, {"beta.rate", p.Beta.Rate},
	} {
		if !(h.value > 0) || math.IsInf(h.value, 0) {
			return fmt.Errorf("priors.%s is %v; it must be positive and finite", h.name, h.value)
		}
	}
	if sum := p.Mu.Mean + p.MuEta.Mean + p.Alpha.Mean; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return fmt.Errorf("the means of priors.mu, priors.mu_eta and priors.alpha must be finite")
	}
	return nil
}

func (p *Priors) phiLogDensity(phi float64) float64 {
	return (p.Phi.A-1)*vecmath.Log1(1+phi) + (p.Phi.B-1)*vecmath.Log1(1-phi)
}

// straighten maps phi, sigma, b, alpha or beta to a scale on which its posterior is near
// normal. The square roots serve posteriors that pile up at b = 1 or beta = 0.
func straighten(r role, value float64) float64 {
	switch r {
	case rolePhi:
		return vecmath.Log1((1 + value) / (1 - value))
	case roleB:
		return math.Sqrt(1 - value)
	case roleBeta:
		return math.Sqrt(value)
	case roleSigma:
		return vecmath.Log1(value)
	default:
		return value
	}
}

// unstraighten is the inverse of straighten. A z that straighten cannot give yields a value out of range.
func unstraighten(r role, z float64) float64 {
	switch r {
	case rolePhi:
		return 2/(1+vecmath.Exp1(-z)) - 1
	case roleB:
		return 1 - z*math.Abs(z)
	case roleBeta:
		return z * math.Abs(z)
	case roleSigma:
		return vecmath.Exp1(z)
	default:
		return z
	}
}

// straightLogDensity is the log prior density of straighten(r, value), without its constant.
func (p *Priors) straightLogDensity(r role, value float64) float64 {
	switch r {
	case rolePhi:
		return p.phiLogDensity(value) + vecmath.Log1(1-value*value)
	case roleSigma:
		return p.Sigma2.logDensityOfLog(value)
	case roleB:
		return 0.5 * vecmath.Log1(1-value)
	case roleBeta:
		return 0.5*vecmath.Log1(value) - p.Beta.Rate*value
	default:
		return p.Alpha.logDensity(value)
	}
}
