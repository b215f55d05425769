// Package msmd is the Markov-switching multifractal duration model of Chen, Diebold and
// Schorfheide (2013, Journal of Econometrics 177). Equation numbers are that paper's.
//
// A duration is exponential with intensity Lambda times the product of Kbar components.
// Each component is M0 or 2 - M0, and is redrawn at its own rate. The transition matrix
// is a Kronecker product, so a step of the filter costs Kbar 2^Kbar operations, not 4^Kbar.
package msmd

//go:generate go run -tags avo ./asm

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// MaxKbar is the greatest number of components.
const MaxKbar = 13

// Model holds the parameters of equation (11).
type Model struct {
	Kbar   int     // number of components, 1 to MaxKbar
	M0     float64 // a component's high value, in [1, 2)
	Lambda float64 // mean intensity, positive
	Gamma  float64 // renewal probability of the fastest component, in (0, 1)
	B      float64 // ratio of neighbouring components' renewal rates, at least 1
}

func checkKbar(kbar int) error {
	if kbar < 1 || kbar > MaxKbar {
		return fmt.Errorf("kbar is %d, but must be 1 to %d", kbar, MaxKbar)
	}
	return nil
}

func (m Model) check() error {
	switch {
	case !(m.M0 >= 1 && m.M0 < 2):
		return fmt.Errorf("m0 is %g, but must be at least 1 and below 2 (m0 and 2 - m0 give the same model)", m.M0)
	case !(m.Lambda > 0 && m.Lambda <= math.MaxFloat64):
		return fmt.Errorf("lambda is %g, but must be positive and finite", m.Lambda)
	case !(m.Gamma > 0 && m.Gamma < 1):
		return fmt.Errorf("gamma is %g, but must lie between 0 and 1", m.Gamma)
	case !(m.B >= 1 && m.B <= math.MaxFloat64):
		return fmt.Errorf("b is %g, but must be finite and at least 1", m.B)
	}
	return checkKbar(m.Kbar)
}

// Renewals returns each component's renewal probability, slowest first: equation (10).
func (m Model) Renewals() []float64 {
	at, renewals := m.point(), make([]float64, m.Kbar)
	for j := range renewals {
		renewals[j] = -math.Expm1(-at.hazard(j, m.Kbar))
	}
	return renewals
}

// LogLik returns the log-likelihood (17) of positive durations, with the components
// starting from their stationary distribution.
func (m Model) LogLik(durations []float64) (float64, error) {
	if err := m.checkWith(durations); err != nil {
		return 0, err
	}
	return newFilter(durations, m.Kbar).logLik(m.point()), nil
}

func (m Model) checkWith(durations []float64) error {
	if err := m.check(); err != nil {
		return err
	}
	return stats.CheckPositive(durations)
}

// point is a model in the coordinates in which it is fitted. Log intensities and log
// renewal hazards are linear in them, which straightens the likelihood's ridges.
type point [parameterCount]float64

// The coordinates, in the order of the parameters that they stand for.
const (
	spread  = iota // ln(m0 / (2 - m0)) / 2
	centre         // mean log intensity
	fastest        // log hazard of the fastest component, ln(-ln(1 - gamma))
	spacing        // ln b
	parameterCount
)

func (m Model) point() point {
	high, low := vecmath.Log1(m.M0), vecmath.Log1(2-m.M0)
	return point{
		spread:  (high - low) / 2,
		centre:  math.FMA(float64(m.Kbar)/2, high+low, vecmath.Log1(m.Lambda)),
		fastest: vecmath.Log1(-math.Log1p(-m.Gamma)),
		spacing: vecmath.Log1(m.B),
	}
}

func (p point) model(kbar int) Model {
	m0 := 2 / (1 + vecmath.Exp1(-2*p[spread]))
	return Model{
		Kbar:   kbar,
		M0:     m0,
		Lambda: vecmath.Exp1(math.FMA(-float64(kbar)/2, vecmath.Log1(m0*(2-m0)), p[centre])),
		Gamma:  -math.Expm1(-vecmath.Exp1(p[fastest])),
		B:      vecmath.Exp1(p[spacing]),
	}
}

// jacobian returns the derivatives of m0, lambda, gamma and b in the coordinates.
func (m Model) jacobian() [parameterCount]point {
	return [parameterCount]point{
		{spread: m.M0 * (2 - m.M0)},
		{spread: m.Lambda * float64(m.Kbar) * (m.M0 - 1), centre: m.Lambda},
		{fastest: -(1 - m.Gamma) * math.Log1p(-m.Gamma)},
		{spacing: m.B},
	}
}

// hazard is -ln(1 - gamma_j) of component j, counted from 0.
func (p point) hazard(j, kbar int) float64 {
	return vecmath.Exp1(math.FMA(float64(j+1-kbar), p[spacing], p[fastest]))
}

// logIntensity is the logarithm of (6) when the given number of components are high.
func (p point) logIntensity(high, kbar int) float64 {
	return math.FMA(float64(2*high-kbar), p[spread], p[centre])
}
