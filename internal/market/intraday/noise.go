package intraday

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// The usual mean lengths, in seconds, of the two kinds of return in NoiseRatio.
const (
	NoiseSeconds    = 120
	VarianceSeconds = 180
)

// NoiseRatio is xi^2, the noise's variance over the day's, for choosing tuning constants. The noise's is taken as half
// the mean squared return over noiseStride ticks, which errs upwards, and the day's as the subsampled realized
// variance at varianceStride ticks (footnote 15). On a day too short or too flat for either, the ratio takes
// its value without noise, noiseStride/(2n).
func NoiseRatio(logPrice []float64, noiseStride, varianceStride int) float64 {
	n := float64(len(logPrice) - 1)
	withoutNoise := float64(noiseStride) / (2 * n)
	if len(logPrice) < 2*max(noiseStride, varianceStride) {
		return withoutNoise
	}
	meanSquare := func(stride int) float64 {
		return LagProducts(logPrice, logPrice, stride) / float64(len(logPrice)-stride)
	}
	variance := meanSquare(varianceStride) * n / float64(varianceStride)
	if variance == 0 {
		return withoutNoise
	}
	return meanSquare(noiseStride) / 2 / variance
}

// NoiseRatio is the function of that name, at the usual lengths on this day alone. The day needs two ticks.
func (d Day) NoiseRatio() float64 {
	alone := Series{d}
	return NoiseRatio(d.LogPrice, alone.Stride(NoiseSeconds), alone.Stride(VarianceSeconds))
}

// longestMemory bounds NoiseMemory, and so its work.
const longestMemory = 100

// NoiseMemory is the number of ticks after which the noise is taken to be uncorrelated, from 1 up to a limit. Noise that is
// correlated over m - 1 ticks makes the returns so over m, so it is the last lag in the first run of
// the returns' autocorrelations that exceed 2/sqrt(n).
func NoiseMemory(logPrice []float64, limit int) int {
	limit = min(limit, longestMemory, len(logPrice)-2)
	if limit <= 1 {
		return 1
	}
	returns := make([]float64, len(logPrice)-1)
	vecmath.Diff(returns, logPrice)
	critical := 2 * vecmath.SumSquares(returns) / math.Sqrt(float64(len(returns)))
	memory := 1
	for memory < limit && math.Abs(vecmath.LagDot(returns, memory+1)) > critical {
		memory++
	}
	return memory
}

// Parzen is the kernel's weight function, for z from 0 to 1.
func Parzen(z float64) float64 {
	if z <= 0.5 {
		return 1 - float64(6*z*z*(1-z))
	}
	return 2 * (1 - z) * (1 - z) * (1 - z)
}

// KernelWeight is the weight of lag h in a realized kernel of n returns, whose form is non_negative, flat_top or flat_top_dof.
func KernelWeight(form string, h, bandwidth, n int) float64 {
	if form == "non_negative" {
		return Parzen(float64(h) / float64(bandwidth+1))
	}
	weight := Parzen(float64(h-1) / float64(bandwidth))
	if form == "flat_top_dof" {
		weight *= float64(n) / float64(n-h)
	}
	return weight
}

// ParzenBandwidth is the rule H = 3.5134 xi^(4/5) n^(3/5) for n returns and a NoiseRatio xi^2, rounded up, and between 1 and n.
func ParzenBandwidth(n int, noiseRatio float64) int {
	count := float64(n)
	return int(max(1, min(count, math.Ceil(3.5134*math.Pow(noiseRatio, 0.4)*math.Pow(count, 0.6)))))
}
