// Package intervals cuts trading days into equal intervals, each with its return
// and order flow (Chen, Li and Yu, sections 6.1 and 6.2.2).
package intervals

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
)

// ticks are one symbol's trades, mid-quotes or bars. A trade or quote is a bar of no length.
type ticks struct {
	*ticktable.Ticks
	close            []float64
	open, size, sign []float64 // nil where unknown
	barLength        int64
}

// interval is (start, end]. The first after an opening also holds its start.
type interval struct {
	day         *ticktable.Day
	from, end   int64   // its first and last instant
	price       float64 // the day's latest so far
	logReturn   float64 // NaN if nothing traded
	span        int64   // the time that logReturn covers
	volume, net float64 // shares traded, and shares bought less shares sold
	buys, sells int64
}

// cutStretch appends the intervals of a period without a break. No return spans a night or a break.
func (t *ticks) cutStretch(out []interval, day *ticktable.Day, stretch market.Period, every int64) []interval {
	rows := t.Between(*day, stretch)
	next := rows.From
	price := math.NaN()    // the latest
	priced := stretch.From // the end of its interval
	for start := stretch.From; start < stretch.To; start += every {
		v := interval{day: day, from: start + 1, end: min(start+every, stretch.To), logReturn: math.NaN()}
		if start == stretch.From {
			v.from = start
		}
		first := next
		for next < rows.To && t.Times[next] <= v.end {
			next++
		}
		if next > first {
			if math.IsNaN(price) {
				price = t.opening(first, next, stretch.From)
				priced = max(stretch.From, min(start, v.end-t.barLength))
			}
			v.logReturn = vecmath.Log1(t.close[next-1] / price)
			v.span = v.end - priced
			t.addFlow(&v, first, next)
			price = t.close[next-1]
			priced = v.end
		}
		v.price = price
		out = append(out, v)
	}
	return out
}

// opening is the price from which the first return starts, given the ticks [first, end) of
// its interval. It is NaN if they hold just one price, which would fake a zero return.
func (t *ticks) opening(first, end int, opened int64) float64 {
	if t.open != nil && t.Times[first] > opened && t.open[first] > 0 {
		return t.open[first]
	}
	if t.Times[first] == t.Times[end-1] && t.close[first] == t.close[end-1] {
		return math.NaN()
	}
	return t.close[first]
}

// takeFlow gives intervals of mid-quotes the volume and order flow of the trades in them.
func (t *ticks) takeFlow(cut []interval, trades *ticks) {
	t.size = trades.size
	t.sign = trades.sign
	for i := range cut {
		v := &cut[i]
		d, traded := ticktable.FindDay(trades.Days, v.day.Date)
		if traded {
			rows := trades.Between(trades.Days[d], market.Period{From: v.from, To: v.end})
			trades.addFlow(v, rows.From, rows.To)
		}
	}
}

// addFlow sets an interval's volume and order flow from the ticks [first, end).
func (t *ticks) addFlow(v *interval, first, end int) {
	if t.size != nil {
		v.volume = ticktable.Volume(t.size[first:end])
	}
	if t.sign == nil {
		return
	}
	decimal := ticktable.DecimalFor(v.volume)
	net := 0.0
	for i := first; i < end; i++ {
		size := 0.0
		if t.size != nil && t.size[i] > 0 {
			size = decimal.Units(t.size[i])
		}
		switch {
		case t.sign[i] > 0:
			v.buys++
			net += size
		case t.sign[i] < 0:
			v.sells++
			net -= size
		}
	}
	v.net = decimal.Quantity(net)
}

// imbalance is equation 36. It is NaN without a signed trade.
func (v *interval) imbalance() float64 {
	return float64(v.buys-v.sells) / float64(v.buys+v.sells)
}
