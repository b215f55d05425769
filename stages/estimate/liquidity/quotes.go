// Package liquidity measures spreads, price impact and depth, as Holden and Jacobsen (2014) define them.
package liquidity

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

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

// book is quotes with their states, in the day's exact units of price.
type book struct {
	quotes
	grid   market.Grid
	state  []state
	counts [states]int
	// mid is twice the midpoint, and spread the ask less the bid. Both are 0 for a one-sided quote.
	mid, spread []int64
	keepLocked  bool
}

func validPrice(price float64) bool { return price > 0 && price <= market.MaxPrice }

func newBook(q quotes, grid market.Grid, keepLocked bool) *book {
	n := len(q.time)
	b := &book{quotes: q, grid: grid, keepLocked: keepLocked, state: make([]state, n), mid: make([]int64, n), spread: make([]int64, n)}
	for i := range n {
		if !validPrice(q.bid[i]) || !validPrice(q.ask[i]) {
			b.state[i] = oneSided
			continue
		}
		bid := grid.Units(q.bid[i])
		ask := grid.Units(q.ask[i])
		b.mid[i] = bid + ask
		b.spread[i] = ask - bid
		if bid == ask {
			b.state[i] = locked
		} else if bid > ask {
			b.state[i] = crossed
		}
	}
	for _, s := range b.state {
		b.counts[s]++
	}
	return b
}

// usable reports whether a quote enters the measures.
func (b *book) usable(i int) bool {
	return b.state[i] == normal || b.state[i] == locked && b.keepLocked
}

// measure is a value for each trade or quote of a day, NaN where it does not apply.
type measure struct {
	name   string
	values []float64
}

func missing(n int) []float64 {
	values := make([]float64, n)
	vecmath.Fill(values, math.NaN())
	return values
}

// quotedSpreads returns ask - bid, that over the midpoint, and ln(ask/bid).
func (b *book) quotedSpreads() []measure {
	n := len(b.time)
	currency, relative, logs := missing(n), missing(n), missing(n)
	for i, spread := range b.spread {
		if b.usable(i) {
			currency[i] = b.grid.Price(spread)
			relative[i] = 2 * float64(spread) / float64(b.mid[i])
			logs[i] = currency[i] / b.bid[i]
		}
	}
	vecmath.Log1p(logs, logs)
	return []measure{{"quoted_spread", currency}, {"quoted_spread_relative", relative}, {"quoted_spread_log", logs}}
}

// hasDepth reports whether a quote is usable and has a size on both sides.
func (b *book) hasDepth(i int) bool { return b.usable(i) && b.bidSize[i] > 0 && b.askSize[i] > 0 }

// depth returns the mean of the two sides' sizes.
func (b *book) depth() measure {
	values := missing(len(b.time))
	for i := range values {
		if b.hasDepth(i) {
			values[i] = (b.bidSize[i] + b.askSize[i]) / 2
		}
	}
	return measure{"depth", values}
}

// lifetimes returns the trading seconds for which each quote stands: until the next, or the close.
func (q quotes) lifetimes(session market.Session) []float64 {
	seconds := make([]float64, len(q.time))
	for _, stretch := range session.Stretches() {
		for i, from := range q.time {
			to := stretch.To
			if i+1 < len(q.time) {
				to = min(to, q.time[i+1])
			}
			seconds[i] += market.Seconds(max(to-max(from, stretch.From), 0))
		}
	}
	return seconds
}

// inForce returns, for each of some rising times moved by a shift, the last quote at or before it, or -1.
func (q quotes) inForce(times []int64, shift int64) []int {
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

// weightedMean leaves out values that are NaN and weights that are not positive, and counts the rest.
func weightedMean(values, weights []float64) (mean float64, n int) {
	var sum, total float64
	for i, value := range values {
		if weights[i] > 0 && !math.IsNaN(value) {
			sum += float64(weights[i] * value)
			total += weights[i]
			n++
		}
	}
	return sum / total, n
}
