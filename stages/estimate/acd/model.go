// Package acd fits, forecasts and simulates autoregressive conditional duration models
// (Engle and Russell 1998). Equation numbers are those of Hujer, Vuletic and Kokot (2002),
// whose section 2 sets the model out.
//
// A duration is x[i] = psi[i] e[i], with independent errors e of mean one (equation 2). Every mean equation is
//
//	h[i] = omega + sum alpha_j s[i-j] + sum beta_j h[i-j] + sum c_k z_k[i]
//
// for a state h, a shock s and regressors z; see [Mean].
package acd

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Mean names a mean equation.
type Mean string

// The mean equations, with their states and shocks. Log1 is equation 4, whose beta is ours less
// alpha, since ln x = ln psi + ln e. Log2 and BoxCox put other shocks into it (footnote 8).
const (
	Linear Mean = "linear" // h = psi, s = x: equation 3
	Log1   Mean = "log1"   // h = ln psi, s = ln e
	Log2   Mean = "log2"   // h = ln psi, s = e
	BoxCox Mean = "boxcox" // h = ln psi, s = e^delta
	Power  Mean = "power"  // h = psi^lambda, s = x^lambda: the power ACD of Fernandes and Grammig (2006)
)

func (m Mean) logarithmic() bool { return m == Log1 || m == Log2 || m == BoxCox }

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
}

// The range of the power ACD's lambda. Towards zero the model becomes Log1.
const minLambda, maxLambda = 0.01, 4

func (m *Model) family() errdist.Family { return errdist.Family(m.Dist) }
func (m *Model) lags() int              { return max(m.P, m.Q) }
func (m *Model) hasExponent() bool      { return m.Mean == BoxCox || m.Mean == Power }

// Names lists the parameters in the order of every slice of values: omega, the alphas, the betas,
// delta or lambda, the regressors' coefficients, and the shapes of the distribution.
func (m *Model) Names() []string {
	var names []string
	for _, parameter := range m.parameters() {
		names = append(names, parameter.Name)
	}
	return names
}

func (m *Model) parameters() []mle.Parameter {
	floor := math.Inf(-1)
	if m.Positive {
		floor = 0
	}
	all := []mle.Parameter{mle.Above("omega", floor)}
	if m.Mean.logarithmic() {
		all[0] = mle.Free("omega")
	}
	for j := range m.P {
		all = append(all, mle.Above(fmt.Sprint("alpha", j+1), floor))
	}
	for j := range m.Q {
		all = append(all, mle.Above(fmt.Sprint("beta", j+1), floor))
	}
	if m.Mean == BoxCox {
		all = append(all, mle.Parameter{Name: "delta", Lower: 0.01, Upper: 4, MaxStep: 0.5})
	}
	if m.Mean == Power {
		all = append(all, mle.Parameter{Name: "lambda", Lower: minLambda, Upper: maxLambda, MaxStep: 0.5})
	}
	for _, regressor := range m.Regressors {
		all = append(all, mle.Free(regressor.Name))
	}
	all = append(all, m.family().Shapes()...)
	for i := range all {
		_, all[i].Fixed = m.Fixed[all[i].Name]
	}
	return all
}

// check refuses a model that is not well formed, or whose regressors do not cover n durations.
func (m *Model) check(n int) error {
	switch {
	case m.Mean != Linear && m.Mean != Power && !m.Mean.logarithmic():
		return fmt.Errorf("unknown mean equation %q", m.Mean)
	case !m.family().Known():
		return fmt.Errorf("unknown distribution %q", m.Dist)
	case m.Startup != "" && m.Startup != StartAtMean && m.Startup != StartAtOne:
		return fmt.Errorf("unknown start-up %q", m.Startup)
	case m.P < 1 || m.Q < 0 || m.lags() > blockSize:
		return errors.New("the order needs p of at least 1 and q of at least 0, and neither above 512")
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
		case m.hasExponent() && i == 1+m.P+m.Q && value == 0:
			return fmt.Errorf("%s must not be zero", p.Name)
		}
	}
	return m.family().CheckShapes(c.shapes, "")
}

// coefficients are views of a slice of parameter values.
type coefficients struct {
	omega, exponent             float64
	alpha, beta, slopes, shapes []float64
}

func (m *Model) split(theta []float64) coefficients {
	c := coefficients{omega: theta[0], exponent: 1, alpha: theta[1 : 1+m.P], beta: theta[1+m.P : 1+m.P+m.Q]}
	rest := theta[1+m.P+m.Q:]
	if m.hasExponent() {
		c.exponent, rest = rest[0], rest[1:]
	}
	c.slopes, c.shapes = rest[:len(m.Regressors)], rest[len(m.Regressors):]
	return c
}

// state returns h for a conditional mean psi.
func (m *Model) state(psi, exponent float64) float64 {
	switch {
	case m.Mean.logarithmic():
		return vecmath.Log1(psi)
	case m.Mean == Power:
		return power(psi, exponent)
	}
	return psi
}

// mean is the inverse of state.
func (m *Model) mean(h, exponent float64) float64 {
	switch {
	case m.Mean.logarithmic():
		return vecmath.Exp1(h)
	case m.Mean == Power:
		return power(h, 1/exponent)
	}
	return h
}

// shock returns s for a duration x and its conditional mean psi.
func (m *Model) shock(x, psi, exponent float64) float64 {
	switch m.Mean {
	case Log1:
		return vecmath.Log1(x / psi)
	case Log2:
		return x / psi
	case BoxCox:
		return power(x/psi, exponent)
	case Power:
		return power(x, exponent)
	}
	return x
}

func power(x, exponent float64) float64 { return vecmath.Exp1(exponent * vecmath.Log1(x)) }
