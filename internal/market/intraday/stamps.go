package intraday

import "github.com/tickpaper/tickpaper/internal/market"

// RisingRun counts the leading rows that share the first one's date and whose times rise strictly.
func RisingRun(times, dates []int64) int {
	last := len(times) - 1
	if last < 0 {
		return 0
	}
	dates = dates[:len(times)]
	i := risingKernel(times[:last], dates[:last])
	for i < last && times[i] < times[i+1] && dates[i] == dates[i+1] {
		i++
	}
	return i + 1
}

// SecondsSince sets dst to the seconds from open to each instant, which must be in the 52 days from then on.
func SecondsSince(dst []float64, times []int64, open int64) {
	dst = dst[:len(times)]
	for i := sinceKernel(dst, times, open); i < len(times); i++ {
		dst[i] = market.Seconds(times[i] - open)
	}
}
