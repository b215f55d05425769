package msacd

import (
	"context"
	"errors"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/errdist"
	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// walker steps a model through durations one at a time.
type walker struct {
	Model
	regimes []Regime
	laws    []errdist.Law
	chain   chain
	filters bool // the model is coupled, so predicted must be kept up

	h         vector    // each regime's state for the coming duration
	predicted vector    // each regime's probability for it
	shocks    []float64 // the latest first
	states    []vector  // what each regime lags, the latest first
}

// newWalker starts from durations and means of 1, for regimes that checkRegimes accepts.
func newWalker(m Model, regimes []Regime) *walker {
	w := &walker{Model: m, regimes: regimes, filters: m.coupled(), laws: make([]errdist.Law, len(regimes)), shocks: make([]float64, m.P), states: make([]vector, m.Q)}
	w.chain.set(regimes)
	w.predicted = w.chain.ergodic
	vecmath.Fill(w.h[:], m.firstState())
	vecmath.Fill(w.shocks, m.firstState())
	for k := range w.states {
		w.states[k] = w.h
	}
	for j, r := range regimes {
		w.laws[j], _ = errdist.New(m.family(), r.Shapes)
	}
	return w
}

// psi turns a state into a conditional mean, or a shock into a duration.
func (m *Model) psi(h float64) float64 {
	if m.Linear {
		return h
	}
	return vecmath.Exp1(h)
}

// state is the inverse of psi.
func (m *Model) state(psi float64) float64 {
	if m.Linear {
		return psi
	}
	return vecmath.Log1(psi)
}

// shock returns the shock of a duration in regime j, whose error has the given state.
func (w *walker) shock(j int, errorState float64) float64 {
	if w.Linear {
		return w.h[j] * errorState
	}
	return w.h[j] + errorState
}

// mean weighs the regimes' conditional means.
func (w *walker) mean(probabilities *vector) (mean float64) {
	for j := range w.regimes {
		mean += probabilities[j] * w.psi(w.h[j])
	}
	return mean
}

// observe moves on past a duration with the given shock.
func (w *walker) observe(shock float64) {
	for k := len(w.states) - 1; k > 0; k-- {
		w.states[k] = w.states[k-1]
	}
	for k := len(w.shocks) - 1; k > 0; k-- {
		w.shocks[k] = w.shocks[k-1]
	}
	w.shocks[0] = shock
	if w.filters {
		vecmath.Fill(w.states[0][:], w.state(w.mean(&w.predicted)))
		w.filter(shock)
	} else if w.Q > 0 {
		for j := range w.regimes {
			w.states[0][j] = w.h[j]
		}
	}
	w.advance()
}

// filter advances predicted.
func (w *walker) filter(shock float64) {
	var density, filtered vector
	for j := range w.regimes {
		u := shock - w.h[j]
		if w.Linear {
			u = vecmath.Log1(shock / w.h[j])
		}
		density[j], _ = w.laws[j].At(u)
	}
	exponentiate(density[:len(w.regimes)])
	w.chain.update(&w.predicted, &density, &filtered)
}

// advance computes h from the shocks and states.
func (w *walker) advance() {
	for j := range w.regimes {
		r := &w.regimes[j]
		h := r.Omega
		for k, alpha := range r.Alpha {
			h += alpha * w.shocks[k]
		}
		for k, beta := range r.Beta {
			h += beta * w.states[k][j]
		}
		w.h[j] = h
	}
}

// pick returns the regime whose share of the unit interval holds u.
func (w *walker) pick(probabilities *vector, u float64) int {
	last := len(w.regimes) - 1
	for j, p := range probabilities[:last] {
		u -= p
		if u < 0 {
			return j
		}
	}
	return last
}

// Simulate draws n durations and their regimes, counted from 0, after discarding burn of them.
func (m Model) Simulate(ctx context.Context, regimes []Regime, n, burn int, seed [32]byte) (x []float64, path []int, err error) {
	if n < 1 || burn < 0 {
		return nil, nil, errors.New("n must be at least 1, and burn at least 0")
	}
	if err := m.checkRegimes(regimes); err != nil {
		return nil, nil, err
	}
	w, random := newWalker(m, regimes), rng.New(seed)
	x, path = make([]float64, n), make([]int, n)
	probabilities := &w.chain.ergodic
	for i := -burn; i < n; i++ {
		if i%(1<<16) == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		row, j := max(i, 0), w.pick(probabilities, random.Uniform())
		shock := w.shock(j, w.state(w.laws[j].Draw(random)))
		x[row], path[row], probabilities = w.psi(shock), j, &w.chain.next[j]
		if !(x[row] > 0 && x[row] <= math.MaxFloat64) {
			return nil, nil, errors.New("the durations left the positive numbers: the model is explosive, or lets a mean turn negative")
		}
		w.observe(shock)
	}
	return x, path, nil
}
