// Package intervals cuts trading days into equal intervals, each with its return
// and order flow (Chen, Li and Yu, sections 6.1 and 6.2.2).
package intervals

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// ticks are one day's trades or bars, in time order. A trade is a bar of no length.
type ticks struct {
	time             []int64
	close            []float64
	open, size, sign []float64 // nil where unknown
	barLength        int64
}

func (day *ticks) slice(rows market.Rows) ticks {
	t := *day
	t.time = t.time[rows.From:rows.To]
	for _, column := range []*[]float64{&t.close, &t.open, &t.size, &t.sign} {
		if *column != nil {
			*column = (*column)[rows.From:rows.To]
		}
	}
	return t
}

// interval is (start, end]. The first after an opening also holds its start.
type interval struct {
	end         int64
	price       float64 // the day's latest so far
	logReturn   float64 // NaN if nothing traded
	span        int64   // the time that logReturn covers
	volume, net float64 // shares traded, and shares bought less shares sold
	buys, sells int64
}

// cutDay appends a session's intervals. No return spans the night or the lunch break.
func cutDay(out []interval, day ticks, s market.Session, every int64) []interval {
	for _, stretch := range s.Stretches() {
		out = cutStretch(out, day, stretch.From, stretch.To, every)
	}
	return out
}

func cutStretch(out []interval, day ticks, from, to, every int64) []interval {
	i := 0
	for i < len(day.time) && day.time[i] < from {
		i++
	}
	price, priced := math.NaN(), from // the latest price, and the end of its interval
	for start := from; start < to; start += every {
		v := interval{end: min(start+every, to), logReturn: math.NaN()}
		first := i
		for ; i < len(day.time) && day.time[i] <= v.end; i++ {
			v.add(&day, i)
		}
		if i > first {
			if math.IsNaN(price) {
				price, priced = day.opening(first, i, from), max(from, min(start, v.end-day.barLength))
			}
			v.logReturn, v.span = vecmath.Log1(day.close[i-1]/price), v.end-priced
			price, priced = day.close[i-1], v.end
		}
		v.price = price
		out = append(out, v)
	}
	return out
}

// opening is the price from which the first return starts, given the ticks [first, end) of
// its interval. It is NaN if they hold just one price, which would fake a zero return.
func (day *ticks) opening(first, end int, opened int64) float64 {
	if day.open != nil && day.time[first] > opened && day.open[first] > 0 {
		return day.open[first]
	}
	if end-first == 1 {
		return math.NaN()
	}
	return day.close[first]
}

func (v *interval) add(day *ticks, i int) {
	size := 0.0
	if day.size != nil && day.size[i] > 0 {
		size = day.size[i]
	}
	v.volume += size
	switch {
	case day.sign == nil:
	case day.sign[i] > 0:
		v.buys, v.net = v.buys+1, v.net+size
	case day.sign[i] < 0:
		v.sells, v.net = v.sells+1, v.net-size
	}
}

// imbalance is equation 36. It is NaN without a signed trade.
func (v *interval) imbalance() float64 {
	return float64(v.buys-v.sells) / float64(v.buys+v.sells)
}

// shortestGap is the length of bars with these stamps, or 1 if they do not tell.
func shortestGap(times []int64) int64 {
	gap := int64(0)
	for i := 1; i < len(times); i++ {
		if d := times[i] - times[i-1]; d > 0 && (gap == 0 || d < gap) {
			gap = d
		}
	}
	return max(gap, 1)
}
