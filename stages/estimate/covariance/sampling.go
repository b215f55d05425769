// Package covariance estimates a day's covariance matrix from prices that are seen with noise and at different times.
package covariance

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// asset is one symbol's ticks of one day, at rising times.
type asset struct {
	time     []int64
	logPrice []float64
	session  market.Session
}

// newAsset keeps the last of the ticks that share a time.
func newAsset(time []int64, logPrice []float64, session market.Session, hasTies bool) asset {
	if !hasTies {
		return asset{time, logPrice, session}
	}
	a := asset{session: session}
	for i := range time {
		if i+1 == len(time) || time[i+1] > time[i] {
			a.time = append(a.time, time[i])
			a.logPrice = append(a.logPrice, logPrice[i])
		}
	}
	return a
}

// hasReturn reports whether there are ticks at two times.
func (a asset) hasReturn() bool { return len(a.time) >= 2 }

// within keeps the ticks of some hours.
func (a asset) within(hours market.Session) asset {
	if sameHours(a.session, hours) {
		return a
	}
	kept := asset{session: hours}
	for _, stretch := range hours.Stretches() {
		from, _ := slices.BinarySearch(a.time, stretch.From)
		to, _ := slices.BinarySearch(a.time, stretch.To+1)
		kept.time = append(kept.time, a.time[from:to]...)
		kept.logPrice = append(kept.logPrice, a.logPrice[from:to]...)
	}
	return kept
}

func sameHours(a, b market.Session) bool {
	return a.Open == b.Open && a.Close == b.Close && slices.Equal(a.Breaks, b.Breaks)
}

// commonHours returns the time in which all the assets' markets are open. Its length is 0 if there is none.
func commonHours(assets []asset) market.Session {
	common := assets[0].session
	for _, a := range assets[1:] {
		var stretches []market.Period
		for _, own := range a.session.Stretches() {
			part := common.Within(own.From, own.To)
			if part.Close > part.Open {
				stretches = append(stretches, part.Stretches()...)
			}
		}
		if stretches == nil {
			return market.Session{}
		}
		common = market.Session{Open: stretches[0].From, Close: stretches[0].To}
		for _, stretch := range stretches[1:] {
			common.Breaks = append(common.Breaks, market.Period{From: common.Close, To: stretch.From})
			common.Close = stretch.To
		}
	}
	return common
}

// gridTimes returns the instants that are every so many trading seconds after the open, and the close.
func gridTimes(hours market.Session, seconds float64) []int64 {
	times := make([]int64, max(1, int(math.Ceil(hours.Length()/seconds-1e-9))))
	for j := range times {
		times[j] = min(hours.Time(float64(j+1)*seconds), hours.Close)
	}
	return times
}

// returnsUntil gives the returns from the first tick to the last at or before each of some rising times.
func (a asset) returnsUntil(times []int64) []float64 {
	returns := make([]float64, len(times))
	row := 0
	for j, time := range times {
		before := a.logPrice[row]
		for row+1 < len(a.time) && a.time[row+1] <= time {
			row++
		}
		returns[j] = a.logPrice[row] - before
	}
	return returns
}

// refreshed is several assets' log prices at their refresh times.
type refreshed struct {
	time     []int64
	logPrice [][]float64
}

// refresh samples the assets each time that all have traded anew (Barndorff-Nielsen, Hansen, Lunde and Shephard 2011).
func refresh(assets []asset) refreshed {
	most := len(assets[0].time)
	for _, a := range assets {
		most = min(most, len(a.time))
	}
	r := refreshed{time: make([]int64, 0, most), logPrice: make([][]float64, len(assets))}
	for k := range assets {
		r.logPrice[k] = make([]float64, 0, most)
	}
	next := make([]int, len(assets)) // each asset's first tick after the last refresh time
	for {
		latest := int64(math.MinInt64)
		for k := range assets {
			if next[k] == len(assets[k].time) {
				return r
			}
			latest = max(latest, assets[k].time[next[k]])
		}
		r.time = append(r.time, latest)
		for k := range assets {
			time := assets[k].time
			row := next[k] + 1
			for row < len(time) && time[row] <= latest {
				row++
			}
			next[k] = row
			r.logPrice[k] = append(r.logPrice[k], assets[k].logPrice[row-1])
		}
	}
}

// returns counts the returns between the refresh times.
func (r refreshed) returns() int { return max(len(r.time)-1, 0) }

func differences(logPrice []float64) []float64 {
	returns := make([]float64, len(logPrice)-1)
	vecmath.Diff(returns, logPrice)
	return returns
}

// each applies a function to every asset's series.
func each(series [][]float64, f func([]float64) []float64) [][]float64 {
	results := make([][]float64, len(series))
	for k, x := range series {
		results[k] = f(x)
	}
	return results
}
