// Package msacd fits, forecasts and simulates the Markov-switching ACD model of Hujer, Vuletic and
// Kokot (2002). Equation numbers are theirs.
//
// In regime j a duration is psi_j times an error of mean one, and
//
//	h_j[n] = omega_j + sum alpha_jk s[n-k] + sum beta_jk h[n-k]
//
// where h = ln psi and s = ln x (equation 4), or h = psi and s = x (equation 3).
// The [Variant] says whose past h is used.
package msacd

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
)

//go:generate go run -tags avo ./asm

// MaxRegimes is the largest number of regimes.
const MaxRegimes = 6

// Variant says what switches, and how the means feed back.
type Variant string

// The variants of section 4.3.
const (
	R   Variant = "r"   // one mean for all regimes, which are drawn independently
	SUR Variant = "sur" // each regime lags its own mean
	UR  Variant = "ur"  // all lag the mean weighted by the regimes' probabilities (equation 11)
)

// Model is a Markov-switching ACD model without its parameters' values.
type Model struct {
	Regimes int
	Variant Variant
	Linear  bool   // equation 3 in place of equation 4
	Dist    string // exponential, weibull, burr or gengamma
	P, Q    int    // lags of the duration (at least 1) and of the mean; the paper swaps these letters
}

// Regime holds one regime's parameters.
type Regime struct {
	Omega       float64
	Alpha, Beta []float64
	Shapes      []float64 // Weibull: gamma. Burr: kappa, sigma2. Generalized gamma: kappa, gamma.
	Next        []float64 // the probability of each regime after this one
}

func (m Model) family() errdist.Family { return errdist.Family(m.Dist) }
func (m Model) lags() int              { return max(m.P, m.Q) }

// coupled reports whether the means depend on the regimes' probabilities.
func (m Model) coupled() bool { return m.Variant == UR && m.Q > 0 && m.Regimes > 1 }

// distinct is the number of mean equations, and of columns of the transition matrix, that differ.
func (m Model) distinct() int {
	if m.Variant == R {
		return 1
	}
	return m.Regimes
}

func (m Model) check() error {
	switch {
	case m.Regimes < 1 || m.Regimes > MaxRegimes:
		return fmt.Errorf("the number of regimes must be from 1 to %d", MaxRegimes)
	case m.Variant != R && m.Variant != SUR && m.Variant != UR:
		return fmt.Errorf("unknown variant %q", m.Variant)
	case !m.family().Known():
		return fmt.Errorf("unknown distribution %q", m.Dist)
	case m.P < 1 || m.Q < 0:
		return errors.New("the order needs p of at least 1 and q of at least 0")
	case m.Variant == R && m.Regimes > 1 && m.family() == errdist.Exponential:
		return errors.New("under variant r only the shapes switch, and the exponential has none")
	}
	return nil
}

func (m Model) checkRegimes(regimes []Regime) error {
	if err := m.check(); err != nil {
		return err
	}
	if len(regimes) != m.Regimes {
		return fmt.Errorf("values for %d of %d regimes", len(regimes), m.Regimes)
	}
	for j, r := range regimes {
		if len(r.Alpha) != m.P || len(r.Beta) != m.Q || len(r.Shapes) != len(m.family().Start()) || len(r.Next) != m.Regimes {
			return fmt.Errorf("regime %d needs %d alphas, %d betas, %d shapes and %d next probabilities", j+1, m.P, m.Q, len(m.family().Start()), m.Regimes)
		}
		if _, ok := errdist.New(m.family(), r.Shapes); !ok {
			return fmt.Errorf("regime %d: %w", j+1, errdist.ErrShapes)
		}
		if total := sum(r.Next); slices.Min(r.Next) < 0 || !(math.Abs(total-1) < 1e-6) {
			return fmt.Errorf("regime %d: the next probabilities must not be negative and must sum to 1, not %.7g", j+1, total)
		}
	}
	_, err := Ergodic(regimes)
	return err
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// newRegimes returns regimes whose values are all zero.
func (m Model) newRegimes() []Regime {
	regimes := make([]Regime, m.Regimes)
	for j := range regimes {
		regimes[j] = Regime{Alpha: make([]float64, m.P), Beta: make([]float64, m.Q),
			Shapes: make([]float64, len(m.family().Start())), Next: make([]float64, m.Regimes)}
	}
	return regimes
}

func clone(regimes []Regime) []Regime {
	copied := make([]Regime, len(regimes))
	for j, r := range regimes {
		copied[j] = Regime{r.Omega, slices.Clone(r.Alpha), slices.Clone(r.Beta), slices.Clone(r.Shapes), slices.Clone(r.Next)}
	}
	return copied
}

// rescaled returns the regimes that describe the same durations multiplied by factor.
func (m Model) rescaled(regimes []Regime, factor float64) []Regime {
	regimes = clone(regimes)
	for j, r := range regimes {
		if m.Linear {
			regimes[j].Omega *= factor
		} else {
			regimes[j].Omega += (1 - sum(r.Alpha) - sum(r.Beta)) * math.Log(factor)
		}
	}
	return regimes
}
