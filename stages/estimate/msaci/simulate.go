package msaci

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// Simulate overwrites d.Durations with a draw from the model, given d's covariates, and returns the
// regimes, counted from 1. Every w must be named. Other parameters default to a = 1, equal transition
// probabilities, and zero.
func Simulate(m Model, d Data, parameters map[string]float64, seed [32]byte) ([]int, error) {
	if err := m.check(d); err != nil {
		return nil, err
	}
	y := newLayout(m, d)
	values, err := y.read(parameters, 0)
	if err != nil {
		return nil, err
	}
	values = y.withLogits(values)
	random, regimes := rng.New(seed), make([]int, len(d.Durations))
	logP, design := make([]float64, m.Regimes), make([]float64, y.logit)
	var past memory
	state := 0
	for i, age := range ages(d) {
		if age == 0 {
			past, state = memory{}, random.IntN(m.Regimes)
		} else if m.Regimes > 1 {
			design[0] = 1
			for j, c := range d.Transition {
				design[1+j] = c.Values[i-1]
			}
			y.logProbabilities(logP, y.row(values, state), design, state)
			for to := range logP {
				logP[to] -= math.Log(random.Exp())
			}
			state = floats.MaxIdx(logP)
		}
		block := y.regime(values, state)
		phi, l := past.next(&y, block), math.Log(random.Exp()) // (2.2)
		past.push(&y, phi, l)
		u := l - phi // the logarithm of the integrated baseline, and then a (w + ln x)
		for j, c := range d.Intensity {
			u -= block[y.eta+j] * c.Values[i]
		}
		if m.Baseline == Burr {
			soft := math.Exp(u - block[y.kappa])
			u = soft + math.Log(-math.Expm1(-soft))
		}
		d.Durations[i], regimes[i] = math.Exp(u/block[y.shape]-block[y.level]), state+1
		if x := d.Durations[i]; !finite(x) || x == 0 {
			return nil, fmt.Errorf("duration %d is %g: the parameters are explosive or too extreme", i+1, x)
		}
	}
	return regimes, nil
}
