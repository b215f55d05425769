// Package acd fits, forecasts and simulates autoregressive conditional duration models
// (Engle and Russell 1998). Equation numbers are those of Hujer, Vuletic and Kokot (2002),
// whose section 2 sets the model out.
//
// A duration is x[i] = psi[i] e[i], with independent errors e of mean one (equation 2). Every mean equation is
//
//	h[i] = omega + sum alpha_j s[i-j] + sum beta_j h[i-j] + sum c_k z_k[i]
//
// for a state h, a shock s and regressors z. Some add a second shock, or switch their weights; see [Mean].
package acd

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
)

// Startup says how the recursion begins.
type Startup string

const (
	// StartAtMean sets the first max(P, Q) values of psi to the sample mean, and counts every duration.
	StartAtMean Startup = "mean"
	// StartAtOne sets them to 1, and leaves those durations out of the likelihood, as Tsay's textbook does.
	StartAtOne Startup = "one"
)

// Regressor is a variable of the mean equation. Values[i] enters the mean of duration i.
type Regressor struct {
	Name   string
	Values []float64
}

// Model is an ACD model without its parameters' values.
type Model struct {
	Mean       Mean
	Dist       string  // exponential, weibull, burr or gengamma
	P, Q       int     // lags of the shock (at least 1) and of the state
	Startup    Startup // empty means StartAtMean
	Regressors []Regressor
	// Positive keeps every alpha and beta at or above zero, and omega too unless the state is a logarithm.
	Positive bool
	// Fixed holds the named parameters at the given values.
	Fixed map[string]float64
	// Starts is the number of starting points that a fit tries besides its own.
	Starts int

	freeOmega bool // exempts omega from Positive, while the regressors are centred
	// Thresholds, in rising order, divide the regimes of TACD. A duration on one belongs to the lower regime.
	Thresholds []float64
	// Restarts are the durations, in rising order and counted from 0, at which the recursion begins afresh,
	// such as each day's first. They need StartAtMean. A simulation ignores them.
	Restarts []int

	resume []float64 // the estimates from which a refit starts, or nil
}

func (m *Model) family() errdist.Family { return errdist.Family(m.Dist) }
func (m *Model) lags() int              { return max(m.P, m.Q) }
func (m *Model) regimes() int           { return len(m.Thresholds) + 1 }

// regimeAfter returns the regime, counted from 0, that follows a duration.
func (m *Model) regimeAfter(x float64) int {
	regime := 0
	for regime < len(m.Thresholds) && x > m.Thresholds[regime] {
		regime++
	}
	return regime
}

// stretch returns the first duration of the unbroken recursion that holds duration i, and the first after it.
func (m *Model) stretch(i int) (first, end int) {
	next, _ := slices.BinarySearch(m.Restarts, i+1)
	end = math.MaxInt
	if next > 0 {
		first = m.Restarts[next-1]
	}
	if next < len(m.Restarts) {
		end = m.Restarts[next]
	}
	return first, end
}

// check refuses a model that is not well formed, or whose regressors do not cover n durations.
func (m *Model) check(n int) error {
	switch {
	case !slices.Contains(knownMeans, m.Mean):
		return fmt.Errorf("unknown mean equation %q", m.Mean)
	case !m.family().Known():
		return fmt.Errorf("unknown distribution %q", m.Dist)
	case m.Startup != "" && m.Startup != StartAtMean && m.Startup != StartAtOne:
		return fmt.Errorf("unknown start-up %q", m.Startup)
	case m.P < 1 || m.Q < 0 || m.lags() > blockSize:
		return errors.New("the order needs p of at least 1 and q of at least 0, and neither above 512")
	case !slices.IsSorted(m.Restarts):
		return errors.New("the restarts must be in rising order")
	case len(m.Restarts) > 0 && m.Startup == StartAtOne:
		return errRestartAtOne
	}
	if err := m.checkThresholds(); err != nil {
		return err
	}
	names := m.Names()
	for i, name := range names {
		if slices.Index(names, name) < i {
			return fmt.Errorf("the regressor %s repeats the name of another parameter", name)
		}
	}
	for _, z := range m.Regressors {
		if len(z.Values) < n {
			return fmt.Errorf("regressor %s has %d values for %d durations", z.Name, len(z.Values), n)
		}
		if i := slices.IndexFunc(z.Values[:n], func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); i >= 0 {
			return fmt.Errorf("regressor %s: row %d is missing or infinite; drop or fill such rows", z.Name, i+1)
		}
	}
	return nil
}

var errRestartAtOne = errors.New("a restart sets psi to the sample mean, so it needs the start-up mean")

func (m *Model) checkThresholds() error {
	if m.Mean == TACD && len(m.Thresholds) == 0 {
		return errors.New("the mean tacd needs thresholds, such as [0.5, 1.5]")
	}
	if m.Mean != TACD && len(m.Thresholds) > 0 {
		return errors.New("only the mean tacd has thresholds")
	}
	previous := 0.0
	for _, threshold := range m.Thresholds {
		if !(threshold > previous) {
			return errors.New("the thresholds must be positive and rise")
		}
		previous = threshold
	}
	return nil
}

// checkValues refuses values for which the model is not defined, or which break its constraints.
func (m *Model) checkValues(values []float64) error {
	parameters := m.parameters()
	if len(values) != len(parameters) {
		return fmt.Errorf("%d values for the parameters %v", len(values), m.Names())
	}
	c := m.split(values)
	for i, p := range parameters {
		switch value := values[i]; {
		case p.Fixed && value != m.Fixed[p.Name]:
			return fmt.Errorf("%s is %g, but is fixed at %g", p.Name, value, m.Fixed[p.Name])
		case !p.Fixed && p.Lower == 0 && value < 0:
			return fmt.Errorf("%s is %g, but positive is set", p.Name, value)
		case i >= m.exponentAt() && i < m.exponentAt()+len(m.Mean.exponents()) && value == 0:
			return fmt.Errorf("%s must not be zero", p.Name)
		}
	}
	return m.family().CheckShapes(c.shapes, "")
}
