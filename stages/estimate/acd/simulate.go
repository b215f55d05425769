package acd

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// Simulate draws n durations and their conditional means, given values in the order of [Model.Names].
// It starts from psi = 1 and discards burn durations, during which regressors keep their first values.
func (m Model) Simulate(ctx context.Context, values []float64, n, burn int, seed [32]byte) (x, psi []float64, err error) {
	if n < 1 || burn < 0 {
		return nil, nil, errors.New("n must be at least 1, and burn at least 0")
	}
	if err := m.check(n); err != nil {
		return nil, nil, err
	}
	m.Positive = false // these two concern only a fit
	m.Fixed = nil
	if err := m.checkValues(values); err != nil {
		return nil, nil, err
	}
	c := m.split(values)
	errorLaw, _ := errdist.New(m.family(), c.shapes)
	// The latest comes first.
	states := slices.Repeat([]float64{m.state(1, c.exponent)}, m.lags())
	shocks := slices.Repeat([]float64{m.shock(1, 1, c.shockExponent)}, m.lags())
	seconds := slices.Repeat([]float64{m.secondShock(1)}, m.lags())
	e := c.equations[m.regimeAfter(1)]
	random := rng.New(seed)
	x, psi = make([]float64, n), make([]float64, n)
	for i := -burn; i < n; i++ {
		if i%(1<<16) == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		row := max(i, 0)
		h := e.omega
		for j, alpha := range e.alpha {
			h += alpha * shocks[j]
		}
		for j, beta := range e.beta {
			h += beta * states[j]
		}
		for j, weight := range e.second {
			h += weight * seconds[j]
		}
		for k, slope := range c.slopes {
			h += slope * m.Regressors[k].Values[row]
		}
		psi[row] = m.mean(h, c.exponent)
		x[row] = psi[row] * errorLaw.Draw(random)
		if !(x[row] > 0 && x[row] <= math.MaxFloat64) {
			return nil, nil, errors.New("the durations left the positive numbers: the model is explosive, or lets its mean turn negative")
		}
		push(states, h)
		push(shocks, m.shock(x[row], psi[row], c.shockExponent))
		push(seconds, m.secondShock(x[row]/psi[row]))
		e = c.equations[m.regimeAfter(x[row])]
	}
	return x, psi, nil
}

// push puts a value first, and drops the last.
func push(lagged []float64, value float64) {
	copy(lagged[1:], lagged)
	lagged[0] = value
}
