package msaci

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
)

// Simulate overwrites d.Durations with a draw from the model, given d's covariates, and returns the
// regimes, counted from 1. Every w must be named. Other parameters default to a = 1, equal transition
// probabilities, and zero.
func Simulate(m Model, d Data, parameters map[string]float64, seed [32]byte) ([]int, error) {
	p, err := newProcess(m, d, parameters)
	if err != nil {
		return nil, err
	}
	return p.simulate(context.Background(), rng.New(seed))
}

func (p *process) simulate(ctx context.Context, random *rng.Rand) ([]int, error) {
	regimes := make([]int, len(p.data.Durations))
	moves := p.evenTransitions()
	var past memory
	state := 0
	for i := range regimes {
		if i%contextRows == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if p.Regimes > 1 {
			p.updateTransitions(moves, i)
		}
		if p.starts(i) {
			past = memory{}
			state = random.IntN(p.Regimes)
		} else if p.Regimes > 1 {
			state = drawRegime(moves.logP[state*p.Regimes:][:p.Regimes], random)
		}
		phi := past.next(&p.layout, p.regime(p.values, state))
		l := math.Log(random.Exp()) // (2.2)
		past.push(&p.layout, phi, l)
		x := p.duration(state, l-phi-p.shift(state, i))
		if !finite(x) || x == 0 {
			return nil, fmt.Errorf("duration %d is %g: the parameters are explosive or too extreme", i+1, x)
		}
		p.data.Durations[i] = x
		regimes[i] = state + 1
	}
	return regimes, nil
}

// drawRegime picks the regime whose log probability plus a Gumbel variable is greatest.
func drawRegime(logP []float64, random *rng.Rand) int {
	var scores byRegime
	for m := range logP {
		scores[m] = logP[m] - math.Log(random.Exp())
	}
	return floats.MaxIdx(scores[:len(logP)])
}

// duration inverts the integrated baseline of regime m, given its logarithm.
func (p *process) duration(m int, logIntegral float64) float64 {
	block := p.regime(p.values, m)
	u := logIntegral // a (w + ln x)
	if p.Baseline == Burr {
		soft := math.Exp(logIntegral - block[p.kappa])
		u = soft + math.Log(-math.Expm1(-soft))
	}
	return math.Exp(u/block[p.shape] - block[p.level])
}
