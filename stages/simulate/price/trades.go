package price

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// Observer sees an efficient price through sparse, noisy and rounded trades (section 5.1).
type Observer struct {
	Random *Rand
	// MeanSteps is the mean of the exponential durations, in steps of the path,
	// before they are rounded up to whole steps. Zero trades at every step.
	MeanSteps float64
	// NoiseRatio is the variance of the noise in the log price over the day's integrated variance.
	NoiseRatio float64
	// NoiseAutocorrelation, between -1 and 1, makes the noise an AR(1) process from trade to trade with the same variance.
	NoiseAutocorrelation float64
	// Tick is the unit to which prices are rounded, or zero.
	Tick float64

	steps   []int32
	draws   [256]float64
	scratch []float64
}

// Steps draws the steps, from 1 to last, at which a day's trades fall. The
// result is valid until the next call.
func (o *Observer) Steps(last int) []int32 {
	o.steps = intraday.Resize(o.steps, last)
	limit := float64(last)
	for step, n := 0, 0; ; {
		o.Random.Exps(o.draws[:])
		for _, draw := range &o.draws {
			wait := draw * o.MeanSteps
			step += int(wait) + 1
			if wait > limit || step > last {
				return o.steps[:n]
			}
			o.steps[n] = int32(step)
			n++
		}
	}
}

// autoregress turns independent standard normals into a stationary AR(1) series of standard normals.
func autoregress(x []float64, phi float64) {
	if phi == 0 {
		return
	}
	scale := math.Sqrt(1 - float64(phi*phi))
	for i := 1; i < len(x); i++ {
		x[i] = float64(phi*x[i-1]) + float64(scale*x[i])
	}
}

// Prices sets dst to the prices traded at the given steps of a day with that integrated variance.
func (o *Observer) Prices(dst, logPrice []float64, steps []int32, variance float64) {
	intraday.Gather(dst, logPrice, steps)
	o.scratch = intraday.Resize(o.scratch, len(dst))
	if o.NoiseRatio > 0 {
		o.Random.Normals(o.scratch)
		autoregress(o.scratch, o.NoiseAutocorrelation)
		vecmath.AddScaled(dst, dst, o.scratch, math.Sqrt(o.NoiseRatio*variance))
	}
	vecmath.Exp(dst, dst)
	if o.Tick > 0 {
		// Adding the rounder leaves a whole number of ticks. Dividing that by 100
		// gives the float nearest to so many cents; multiplying by 0.01 does not.
		const rounder = 0x1p52
		vecmath.Affine(dst, dst, 1/o.Tick, rounder)
		vecmath.Shift(dst, dst, -rounder)
		vecmath.Fill(o.scratch, 1/o.Tick)
		vecmath.Div(dst, dst, o.scratch)
	}
}
