package acd

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
)

// The range of an exponent, such as the power ACD's lambda. Towards zero that model becomes Log1.
const minLambda, maxLambda = 0.01, 4

// weight identifies an intercept or a lag's weight. A number that does not apply is 0.
type weight struct {
	parameter   string
	lag, regime int
}

// name is such as omega, alpha1, or alpha1_2 in the second regime.
func (w weight) name() string {
	name := w.parameter
	if w.lag > 0 {
		name += fmt.Sprint(w.lag)
	}
	if w.regime > 0 {
		name += fmt.Sprint("_", w.regime)
	}
	return name
}

// weights lists the leading parameters, regime by regime.
func (m *Model) weights() []weight {
	var all []weight
	for r := range m.regimes() {
		regime := 0
		if m.Mean == TACD {
			regime = r + 1
		}
		lagged := func(parameter string, lags int) {
			for j := range lags {
				all = append(all, weight{parameter, j + 1, regime})
			}
		}
		all = append(all, weight{"omega", 0, regime})
		lagged("alpha", m.P)
		lagged("beta", m.Q)
		lagged(m.Mean.secondWeight(), m.secondLags())
	}
	return all
}

func (m *Model) secondLags() int {
	if m.Mean.secondWeight() == "" {
		return 0
	}
	return m.P
}

// width is the number of weights in one regime.
func (m *Model) width() int { return 1 + m.P + m.Q + m.secondLags() }

// exponentAt is the place of the first parameter after the weights.
func (m *Model) exponentAt() int { return m.regimes() * m.width() }

// Names lists the parameters in the order of every slice of values: for each regime omega, the alphas, the betas
// and the second shock's weights; then the exponents, the regressors' coefficients, and the shapes of the distribution.
func (m *Model) Names() []string {
	var names []string
	for _, parameter := range m.parameters() {
		names = append(names, parameter.Name)
	}
	return names
}

func (m *Model) parameters() []mle.Parameter {
	var all []mle.Parameter
	for _, w := range m.weights() {
		anySign := m.Mean.logarithmic() && w.parameter != "alpha" && w.parameter != "beta"
		anySign = anySign || (m.freeOmega && w.parameter == "omega")
		floor := math.Inf(-1)
		if m.Positive && !anySign {
			floor = 0
		}
		all = append(all, mle.Above(w.name(), floor))
	}
	for _, name := range m.Mean.exponents() {
		all = append(all, mle.Parameter{Name: name, Lower: minLambda, Upper: maxLambda, MaxStep: 0.5})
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

// equation holds the weights of one regime.
type equation struct {
	omega               float64
	alpha, beta, second []float64
}

// coefficients are views of a slice of parameter values.
type coefficients struct {
	equation                // of the first regime, which most means have alone
	equations               []equation
	exponent, shockExponent float64 // they differ only in BACD, where the first is the state's
	slopes, shapes          []float64
}

func (m *Model) split(theta []float64) coefficients {
	take := func(count int) []float64 {
		taken := theta[:count]
		theta = theta[count:]
		return taken
	}
	c := coefficients{equations: make([]equation, m.regimes()), exponent: 1, shockExponent: 1}
	for r := range c.equations {
		e := &c.equations[r]
		e.omega = take(1)[0]
		e.alpha = take(m.P)
		e.beta = take(m.Q)
		e.second = take(m.secondLags())
	}
	c.equation = c.equations[0]
	exponents := take(len(m.Mean.exponents()))
	if len(exponents) > 0 {
		c.exponent = exponents[0]
		c.shockExponent = exponents[len(exponents)-1]
	}
	c.slopes = take(len(m.Regressors))
	c.shapes = theta
	return c
}

// arrange puts named values in the order of Names, with zeros for the rest.
func (m *Model) arrange(values map[string]float64) []float64 {
	var theta []float64
	for _, name := range m.Names() {
		theta = append(theta, values[name])
	}
	return theta
}

// named is the inverse of arrange.
func (m *Model) named(theta []float64) map[string]float64 {
	values := map[string]float64{}
	for i, name := range m.Names() {
		values[name] = theta[i]
	}
	return values
}

// hasShocks reports whether any shock has a weight.
func (e equation) hasShocks() bool {
	return slices.ContainsFunc(slices.Concat(e.alpha, e.second), func(weight float64) bool { return weight != 0 })
}
