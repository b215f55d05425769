package msacd

import (
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// term is a free parameter with the parts of its name. A number that does not apply is 0.
type term struct {
	name, parameter       string
	lag, regime, from, to int
}

// Names lists the free parameters: each regime's mean and shapes, with the regime after an underscore,
// then p_ji, the probability of going to j from i. Variant R has one mean, and probabilities pi_j.
func (m Model) Names() []string {
	var names []string
	for _, t := range m.terms() {
		names = append(names, t.name)
	}
	return names
}

func (m Model) terms() []term {
	var terms []term
	add := func(parameter string, lag, regime int) {
		t := term{name: parameter, parameter: parameter, lag: lag}
		if lag > 0 {
			t.name += fmt.Sprint(lag)
		}
		if regime > 0 && m.Regimes > 1 {
			t.name += m.suffix(regime)
			t.regime = regime
		}
		terms = append(terms, t)
	}
	addMean := func(regime int) {
		add("omega", 0, regime)
		for lag := 1; lag <= m.P; lag++ {
			add("alpha", lag, regime)
		}
		for lag := 1; lag <= m.Q; lag++ {
			add("beta", lag, regime)
		}
	}
	if m.Variant == R {
		addMean(0)
	}
	for regime := 1; regime <= m.Regimes; regime++ {
		if m.Variant != R {
			addMean(regime)
		}
		for _, shape := range m.family().Shapes() {
			add(shape.Name, 0, regime)
		}
	}
	for to := 1; to < m.Regimes; to++ {
		if m.Variant == R {
			add("pi", 0, to)
			continue
		}
		for from := 1; from <= m.Regimes; from++ {
			terms = append(terms, term{name: fmt.Sprintf("p_%d%d", to, from), parameter: "p", from: from, to: to})
		}
	}
	return terms
}

// suffix ends the names of a regime's parameters. Regimes are counted from 1.
func (m Model) suffix(regime int) string {
	if m.Regimes == 1 {
		return ""
	}
	return fmt.Sprint("_", regime)
}

// flatten lists the regimes' values in the order of Names.
func (m Model) flatten(regimes []Regime) []float64 {
	var values []float64
	for j, r := range regimes {
		if j < m.distinct() {
			values = slices.Concat(values, []float64{r.Omega}, r.Alpha, r.Beta)
		}
		values = append(values, r.Shapes...)
	}
	for j := range m.Regimes - 1 {
		for _, from := range regimes[:m.distinct()] {
			values = append(values, from.Next[j])
		}
	}
	return values
}

// unflatten is the inverse of flatten. It refuses values that the model does not admit.
func (m Model) unflatten(values []float64) ([]Regime, error) {
	l, names := newLayout(m), m.Names()
	regimes := m.newRegimes()
	for j := range regimes {
		r := &regimes[j]
		mean := values[l.meanAt(j):][:l.meanSize]
		for k, value := range mean {
			if m.Linear && value < 0 {
				return nil, fmt.Errorf("%s is %g, but a linear mean has no negative weight", names[l.meanAt(j)+k], value)
			}
		}
		r.Omega = mean[0]
		copy(r.Alpha, mean[1:])
		copy(r.Beta, mean[1+m.P:])
		copy(r.Shapes, values[l.shapesAt(j):])
		if err := m.family().CheckShapes(r.Shapes, m.suffix(j+1)); err != nil {
			return nil, err
		}
		left := 1.0
		for to := range m.Regimes - 1 {
			at := l.shareAt(to, j)
			r.Next[to] = values[at]
			left -= values[at]
			if values[at] < 0 || left < -1e-9 {
				return nil, fmt.Errorf("%s is %g, but the probabilities of the next regimes must not be negative nor sum to more than 1", names[at], values[at])
			}
		}
		r.Next[m.Regimes-1] = max(left, 0)
	}
	return regimes, m.checkRegimes(regimes)
}

// at returns the model at given values, as if it had been fitted to x.
func (m Model) at(values, x []float64) (*Result, error) {
	regimes, err := m.unflatten(values)
	if err != nil {
		return nil, err
	}
	return &Result{Model: m, Regimes: regimes, Values: values, sampleMean: vecmath.Mean(x), sampleSize: len(x)}, nil
}
