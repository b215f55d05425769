package covariance

import (
	"context"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// hayashiYoshida sums the products of all pairs of returns whose intervals overlap (Hayashi and Yoshida 2005).
// The returns of b that overlap one of a add up to b's move from its last tick at or before the
// start to its first at or after the end.
func hayashiYoshida(a, b asset) entry {
	last := len(b.time) - 1
	if a.time[0] >= b.time[last] || b.time[0] >= a.time[len(a.time)-1] {
		return noEntry
	}
	sum := 0.0
	before, after := 0, 0
	for i, time := range a.time {
		for after < last && b.time[after] < time {
			after++
		}
		if i > 0 {
			sum += float64((a.logPrice[i] - a.logPrice[i-1]) * (b.logPrice[after] - b.logPrice[before]))
		}
		before = after
		if before > 0 && b.time[before] > time {
			before--
		}
	}
	return entry{value: sum, returns: min(len(a.time), len(b.time)) - 1}
}

// day returns one asset's refreshed prices, for the rules that choose tuning constants from a day of some trading seconds.
func (r refreshed) day(k int, seconds float64) intraday.Day {
	return intraday.Day{Clock: make([]float64, len(r.time)), LogPrice: r.logPrice[k], Length: seconds}
}

// bandwidth is the mean of the assets' own, rounded up.
func (r refreshed) bandwidth(seconds float64) int {
	sum := 0
	for k := range r.logPrice {
		sum += intraday.ParzenBandwidth(r.returns(), r.day(k, seconds).NoiseRatio())
	}
	return ceilingOf(sum, len(r.logPrice))
}

func ceilingOf(numerator, denominator int) int { return (numerator + denominator - 1) / denominator }

// jittered returns the returns of log prices whose first m, and last m, are replaced by their means.
func jittered(logPrice []float64, m int) []float64 {
	n := len(logPrice)
	prices := slices.Clone(logPrice[m-1 : n-m+1])
	prices[0] = vecmath.Mean(logPrice[:m])
	prices[len(prices)-1] = vecmath.Mean(logPrice[n-m:])
	return differences(prices)
}

// kernel is G(0) + the sum of weights[h-1] (G(h) + G(h)'), for the autocovariances G(h) of the returns
// (Barndorff-Nielsen, Hansen, Lunde and Shephard 2011). Each asset's lags are weighed once, and not for every pair.
func kernel(ctx context.Context, returns [][]float64, weights []float64) matrix {
	n := len(returns[0])
	lagged := each(returns, func(r []float64) []float64 {
		sums := make([]float64, n)
		vecmath.Scale(sums, r, 0.5)
		for h := 1; h <= len(weights) && ctx.Err() == nil; h++ {
			vecmath.AddScaled(sums[h:], sums[h:], r[:n-h], weights[h-1])
		}
		return sums
	})
	return newMatrix(len(returns), func(i, j int) entry {
		return entry{value: vecmath.Dot(returns[i], lagged[j]) + vecmath.Dot(lagged[i], returns[j]), returns: n}
	})
}

// preaveraged is the estimator of Christensen, Kinnebrock and Podolskij (2010), in one of the forms of the parameter preaveraging.
func preaveraged(r refreshed, theta float64, form string) matrix {
	scheme := intraday.NewPreaveraging(r.returns(), theta)
	if form == "psd" {
		scheme.K = int(theta * math.Pow(float64(scheme.N), 0.6))
	}
	if !scheme.Fit() {
		return missingMatrix(len(r.logPrice))
	}
	averaged := each(r.logPrice, func(logPrice []float64) []float64 { return scheme.Returns(nil, logPrice) })
	returns := each(r.logPrice, differences)
	scale := scheme.Scale()
	noiseShare := scheme.NoiseShare()
	return newMatrix(len(returns), func(i, j int) entry {
		value := scale * vecmath.Dot(averaged[i], averaged[j])
		if form != "psd" {
			value = float64(value) - float64(noiseShare*vecmath.Dot(returns[i], returns[j]))
		}
		if form == "scaled" {
			value /= 1 - noiseShare
		}
		return entry{value: value, returns: scheme.N, window: scheme.K}
	})
}

// twoScaleVariance uses all of an asset's ticks. Scales that are 0 are chosen from them.
func twoScaleVariance(a asset, scales intraday.Scales) entry {
	own := refreshed{time: a.time, logPrice: [][]float64{a.logPrice}}
	scales = scales.Choose(own.day(0, a.session.Length()))
	if !scales.Fit(own.returns()) {
		return noEntry
	}
	return entry{value: scales.Variance(a.logPrice), returns: own.returns(), window: scales.Slow}
}

// twoScaleCovariance is Zhang's (2011) estimator, on the pair's own refresh times. A slow scale
// that is 0 is the mean of those chosen for the two assets, and a fast one the longer.
func twoScaleCovariance(a, b asset, scales intraday.Scales) entry {
	pair := refresh([]asset{a, b})
	n := pair.returns()
	if n == 0 {
		return noEntry
	}
	first := scales.Choose(pair.day(0, a.session.Length()))
	second := scales.Choose(pair.day(1, a.session.Length()))
	scales = intraday.Scales{Slow: ceilingOf(first.Slow+second.Slow, 2), Fast: max(first.Fast, second.Fast)}
	if !scales.Fit(n) {
		return noEntry
	}
	x, y := pair.logPrice[0], pair.logPrice[1]
	difference := intraday.ScaleSum(x, y, scales.Slow) - float64(scales.NoiseShare(n)*intraday.ScaleSum(x, y, scales.Fast))
	kept := float64(scales.Slow-scales.Fast) * intraday.SubgridReturns(n, scales.Slow) / float64(n)
	return entry{value: difference / kept, returns: n, window: scales.Slow}
}
