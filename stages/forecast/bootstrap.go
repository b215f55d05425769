package forecast

import (
	"context"
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/rng"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// stationary is the bootstrap of Politis and Romano (1994) on n targets. Its blocks start anywhere,
// have geometric lengths, and wrap round from the last target to the first.
type stationary struct {
	n      int
	scale  float64 // turns an exponential draw into a block's length beyond 1
	random *rng.Rand
}

func newStationary(n int, meanBlock float64, seed [32]byte) stationary {
	return stationary{n: n, scale: -1 / vecmath.Log1(1-1/meanBlock), random: rng.New(seed)}
}

// block draws the next block of a sample that still needs some targets.
func (s stationary) block(needed int) (start, length int) {
	start = s.random.IntN(s.n)
	beyond := s.scale * s.random.Exp()
	if beyond >= float64(needed) {
		return start, needed
	}
	return start, 1 + int(beyond)
}

// deviations returns, for each model and draw, the resampled mean loss less the sample's.
// A block's sum is a difference of running sums, so a draw costs its blocks and not its targets.
func (s stationary) deviations(ctx context.Context, losses [][]float64, draws int) ([][]float64, error) {
	models := len(losses)
	running := runningSums(losses)
	deviations := make([][]float64, models)
	for model := range deviations {
		deviations[model] = make([]float64, draws)
	}
	sums := make([]float64, models)
	for draw := range draws {
		if draw%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		clear(sums)
		for needed := s.n; needed > 0; {
			start, length := s.block(needed)
			before := running[start*models:][:models]
			after := running[(start+length)*models:][:models]
			for model := range sums {
				sums[model] += after[model] - before[model]
			}
			needed -= length
		}
		for model, sum := range sums {
			deviations[model][draw] = sum / float64(s.n)
		}
	}
	return deviations, nil
}

// runningSums goes twice round the targets. Element t*models + m is the sum of model m's first t centred losses.
func runningSums(losses [][]float64) []float64 {
	models := len(losses)
	n := len(losses[0])
	running := make([]float64, (2*n+1)*models)
	for model, series := range losses {
		mean := vecmath.Mean(series)
		sum := 0.0
		for t := range 2 * n {
			sum += series[t%n] - mean
			running[(t+1)*models+model] = sum
		}
	}
	return running
}

// defaultBlock grows with the cube root of the sample, and spans twice the overlap of the forecasts.
func defaultBlock(n, horizon int) float64 {
	return max(math.Ceil(math.Cbrt(float64(n))), float64(2*horizon))
}
