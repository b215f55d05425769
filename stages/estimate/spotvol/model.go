// Package spotvol fits the Bayesian models of spot volatility of Chen, Li and
// Yu, "Alternative Parametric Models for Spot Volatility in High Frequency".
//
// The logarithm of a block's fixed-k estimate is the true log variance plus a
// log scaled chi-square error (equation 20). The true log variance is
// mu + h + s + a (equation 22): an AR(1) state h that may jump, a quadratic
// diurnal term s, and announcement effects a.
//
// Throughout, "state" is mu + h and "offset" is s + a.
package spotvol

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Model says which components of equation 22 are present.
type Model struct {
	Jumps, Diurnal, Announcements bool
}

// Numbered returns Model 1 to 6 of section 4.1.
func Numbered(number int) (Model, error) {
	if number < 1 || number > 6 {
		return Model{}, fmt.Errorf("model is %d; the models are numbered 1 to 6", number)
	}
	return Model{
		Jumps:         number == 2 || number >= 5,
		Diurnal:       number == 3 || number >= 5,
		Announcements: number == 4 || number == 6,
	}, nil
}

// Params are the parameters of section 4.1. Those of an absent component are zero.
type Params struct {
	Phi, Mu, Sigma         float64   // persistence, level and innovation s.d. of the state
	Kappa, MuEta, SigmaEta float64   // probability, mean and s.d. of a jump
	B                      float64   // the diurnal term at midday
	Alpha, Beta            []float64 // impact and decay rate of each type of announcement
}

func (p Params) clone() Params {
	p.Alpha, p.Beta = slices.Clone(p.Alpha), slices.Clone(p.Beta)
	return p
}

func (p *Params) copyFrom(q *Params) {
	alpha, beta := append(p.Alpha[:0], q.Alpha...), append(p.Beta[:0], q.Beta...)
	*p = *q
	p.Alpha, p.Beta = alpha, beta
}

// initial gives the stationary mean and variance of the first state (appendix A.1).
func (p *Params) initial() (mean, variance float64) {
	jumpVariance := p.Kappa * (p.SigmaEta*p.SigmaEta + (1-p.Kappa)*p.MuEta*p.MuEta)
	return p.Mu + p.Kappa*p.MuEta/(1-p.Phi), (jumpVariance + p.Sigma*p.Sigma) / (1 - p.Phi*p.Phi)
}

// initialLogDensity leaves out the constant.
func (p *Params) initialLogDensity(state float64) float64 {
	mean, variance := p.initial()
	return -0.5 * (vecmath.Log1(variance) + (state-mean)*(state-mean)/variance)
}

// role tells the parameters apart; news numbers the type for roleAlpha and roleBeta.
type role int

const (
	rolePhi role = iota
	roleMu
	roleSigma
	roleKappa
	roleMuEta
	roleSigmaEta
	roleB
	roleAlpha
	roleBeta
	roleCount
)

var roleNames = [roleCount]string{"phi", "mu", "sigma", "kappa", "mu_eta", "sigma_eta", "b", "alpha", "beta"}

// parameter names one number in Params.
type parameter struct {
	role role
	news int
	name string
}

func (a parameter) in(p *Params) *float64 {
	switch a.role {
	case roleAlpha:
		return &p.Alpha[a.news]
	case roleBeta:
		return &p.Beta[a.news]
	default:
		return [...]*float64{&p.Phi, &p.Mu, &p.Sigma, &p.Kappa, &p.MuEta, &p.SigmaEta, &p.B}[a.role]
	}
}

// allows reports whether value lies in the parameter's range.
func (a parameter) allows(value float64) bool {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return false
	}
	switch a.role {
	case rolePhi:
		return -1 < value && value < 1
	case roleSigma, roleSigmaEta:
		return value > 0
	case roleKappa:
		return 0 < value && value < 1
	case roleB:
		return 0 <= value && value <= 1
	case roleBeta:
		return value >= 0
	default:
		return true
	}
}

// parameters lists the model's parameters in the order of Table 5. With several
// types of announcement, alpha and beta carry the type's name.
func (m Model) parameters(news []News) []parameter {
	roles := []role{rolePhi, roleMu, roleSigma}
	if m.Jumps {
		roles = append(roles, roleKappa, roleMuEta, roleSigmaEta)
	}
	if m.Diurnal {
		roles = append(roles, roleB)
	}
	var list []parameter
	for _, r := range roles {
		list = append(list, parameter{role: r, name: roleNames[r]})
	}
	if !m.Announcements {
		return list
	}
	for q, n := range news {
		suffix := ""
		if n.Name != "" {
			suffix = "_" + n.Name
		}
		list = append(list, parameter{roleAlpha, q, "alpha" + suffix}, parameter{roleBeta, q, "beta" + suffix})
	}
	return list
}

// diurnal is the quadratic of section 4.1.3 at position r of the day, 0 to 1.
func diurnal(b, r float64) float64 {
	return 12*(1-b)*(r-0.5)*(r-0.5) + b
}

// addAnnouncements adds alpha exp(-beta l) to the block l after each of blocks (section 4.1.4).
func addAnnouncements(offset []float64, blocks []int, alpha, beta float64, lags int) {
	decay := vecmath.Exp1(-beta)
	for _, first := range blocks {
		effect := alpha
		for t := first; t <= first+lags && t < len(offset); t++ {
			offset[t] += effect
			effect *= decay
		}
	}
}
