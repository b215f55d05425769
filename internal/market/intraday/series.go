// Package intraday holds a tick series cut into trading days, and the clocks on
// which it is sampled: calendar, tick and business time. Equation and section
// numbers are those of Dong and Tse (2017).
package intraday

import "math"

// Day is one trading day of one asset. It has at least one tick.
type Day struct {
	Clock    []float64 // trading seconds since the open, not decreasing
	LogPrice []float64
	Length   float64 // trading seconds from open to close, at least the last Clock
	// Start places the open within the longest day, in trading seconds, where days are
	// pooled by the time of day. It is 0 unless the day opens late.
	Start float64
}

// Instantaneous reports whether all of the day's ticks share one time, so that it has no return.
func (d Day) Instantaneous() bool { return d.Clock[0] == d.Clock[len(d.Clock)-1] }

// Series is the days of one asset, in order.
type Series []Day

// Ticks counts the ticks of all days.
func (s Series) Ticks() int {
	n := 0
	for _, day := range s {
		n += len(day.Clock)
	}
	return n
}

// Length returns the trading seconds of all days, the paper's T.
func (s Series) Length() float64 {
	total := 0.0
	for _, day := range s {
		total += day.Length
	}
	return total
}

// Longest returns the position of the first of the longest days.
func (s Series) Longest() int {
	longest := 0
	for d, day := range s {
		if day.Length > s[longest].Length {
			longest = d
		}
	}
	return longest
}

// MeanDuration returns the trading seconds per tick.
func (s Series) MeanDuration() float64 {
	return s.Length() / float64(s.Ticks())
}

// Stride returns the whole number of ticks, at least 1, that on average comes
// nearest to spanning the given seconds.
func (s Series) Stride(seconds float64) int { return StrideFor(seconds, s.MeanDuration()) }

// StrideFor is Stride for a series with the given mean duration.
func StrideFor(seconds, meanDuration float64) int {
	return int(max(1, min(math.Round(seconds/meanDuration), math.MaxInt32)))
}

// WithoutTies keeps the last of the ticks that share a time, to the nanosecond.
func (s Series) WithoutTies() Series {
	merged := make(Series, len(s))
	for d, day := range s {
		merged[d] = Day{Length: day.Length, Start: day.Start}
		for i, clock := range day.Clock {
			if i+1 == len(day.Clock) || day.Clock[i+1]-clock > 0.5e-9 {
				merged[d].Clock = append(merged[d].Clock, clock)
				merged[d].LogPrice = append(merged[d].LogPrice, day.LogPrice[i])
			}
		}
	}
	return merged
}

// Grid is a sample of a series: for each day, positions among its ticks.
type Grid [][]int32

// Points counts the sampled ticks of all days.
func (g Grid) Points() int {
	n := 0
	for _, picks := range g {
		n += len(picks)
	}
	return n
}

// Gather sets dst to x at the picked positions, growing it if need be, and returns it.
func Gather(dst, x []float64, picks []int32) []float64 {
	dst = Resize(dst, len(picks))
	for i, pick := range picks {
		dst[i] = x[pick]
	}
	return dst
}

// Returns gives the differences of the picked log prices, in the room of buffer if that is enough.
func Returns(buffer, logPrice []float64, picks []int32) []float64 {
	returns := Resize(buffer, max(len(picks)-1, 0))
	for i := range returns {
		returns[i] = logPrice[picks[i+1]] - logPrice[picks[i]]
	}
	return returns
}

// Resize returns a scratch slice of length n, reusing buffer if it is large enough.
func Resize[T float64 | int32 | int64](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n, n+n/4)
	}
	return buffer[:n]
}

// AnnualPercent turns a daily variance into an annualised standard deviation in percent.
func AnnualPercent(variance, daysPerYear float64) float64 {
	return 100 * math.Sqrt(daysPerYear*variance)
}
