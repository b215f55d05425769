// Package liquidity measures spreads, price impact and depth, as Holden and Jacobsen (2014) define them.
package liquidity

import "github.com/tickpaper/tickpaper/internal/market"

// quotes are one day's quotes in time order, or those that prevail at its trades.
type quotes struct {
	time             []int64
	bid, ask         []float64
	bidSize, askSize []float64 // nil if the data have none
}

// state says how a quote's sides stand to each other.
type state uint8

const (
	normal   state = iota
	locked         // the bid equals the ask
	crossed        // the bid is above the ask
	oneSided       // the bid or the ask is missing
	states
)

// rules say how a day's quotes are read.
type rules struct {
	grid       market.Grid // the exact unit of price
	keepLocked bool
}

// quote is a bid and an ask in units. mid is twice the midpoint, and 0 if the quote is one-sided.
type quote struct {
	mid, spread int64
}

func (r rules) read(bid, ask float64) quote {
	if !validPrice(bid) || !validPrice(ask) {
		return quote{}
	}
	low := r.grid.Units(bid)
	high := r.grid.Units(ask)
	return quote{mid: low + high, spread: high - low}
}

func validPrice(price float64) bool { return price > 0 && price <= market.MaxPrice }

func (q quote) state() state {
	switch {
	case q.spread > 0:
		return normal
	case q.mid == 0:
		return oneSided
	case q.spread == 0:
		return locked
	}
	return crossed
}

// admits reports whether a quote enters the measures.
func (r rules) admits(q quote) bool { return q.spread > 0 || r.keepLocked && q.state() == locked }

// hasSizes reports whether a quote has a size on both sides.
func (q *quotes) hasSizes(i int) bool {
	return q.bidSize != nil && q.bidSize[i] > 0 && q.askSize[i] > 0
}

// inForce returns, for each of some rising times moved by a shift, the last quote at or before it, or -1.
func (q *quotes) inForce(times []int64, shift int64) []int {
	rows := make([]int, len(times))
	next := 0
	for i, time := range times {
		for next < len(q.time) && q.time[next]-time <= shift {
			next++
		}
		rows[i] = next - 1
	}
	return rows
}
