package spotvol

import (
	"context"
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Filtered is the law of each block's log variance given the data up to that block.
type Filtered struct {
	Mean, Lower, Upper []float64
}

// Filter runs the particle filter at the posterior mean of the parameters, with
// intervals of the given probability. Given those parameters, no block's value uses later data.
func (p *Posterior) Filter(ctx context.Context, particles int, level float64, seed [32]byte) (Filtered, error) {
	if particles < 2 {
		return Filtered{}, fmt.Errorf("the filter needs at least 2 particles, not %d", particles)
	}
	n := p.problem.len()
	out := Filtered{make([]float64, n), make([]float64, n), make([]float64, n)}
	filter := newParticleFilter(p.problem.observations, particles, rng.New(seed).Split("filtered"))
	filter.independentJumps = p.problem.model.Jumps
	filter.run(&p.Mean, func(t int) bool {
		shift := p.Mean.Mu + filter.offset[t]
		mean, lower, upper := weightedSummary(filter.x, filter.weight, level)
		out.Mean[t], out.Lower[t], out.Upper[t] = shift+mean, shift+lower, shift+upper
		return ctx.Err() == nil
	})
	return out, ctx.Err()
}

// weightedSummary reads the interval off a fine histogram, which spares sorting the particles.
func weightedSummary(x, weight []float64, level float64) (mean, lower, upper float64) {
	const bins = 512
	low, high := math.Inf(1), math.Inf(-1)
	for _, value := range x {
		if value < low {
			low = value
		}
		if value > high {
			high = value
		}
	}
	total := vecmath.Sum(weight)
	mean = vecmath.Dot(x, weight) / total
	if !(high > low) {
		return mean, mean, mean
	}
	var mass [bins + 1]float64
	density := bins / (high - low)
	for i, value := range x {
		mass[int((value-low)*density)] += weight[i]
	}
	quantile := func(probability float64) float64 {
		remaining := probability * total
		for bin, m := range mass {
			if m > 0 && remaining <= m {
				return low + (float64(bin)+remaining/m)/density
			}
			remaining -= m
		}
		return high
	}
	return mean, quantile((1 - level) / 2), quantile((1 + level) / 2)
}
