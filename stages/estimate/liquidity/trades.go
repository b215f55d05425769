package liquidity

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// trades are one day's trades, each with the quote that prevails at it.
type trades struct {
	*book
	price []float64
	size  []float64 // nil if the data have none
	sign  []float64 // 1 for a buy, -1 for a sell, and otherwise 0
	// later is twice the midpoint one horizon after each trade, in units, or 0 if there is none.
	// It is nil if the data have no quotes.
	later []int64
}

// lookAhead sets later. A horizon that passes the close or reaches into a break has no midpoint.
// A locked quote has one; a crossed or one-sided quote leaves the one before it standing.
func (t *trades) lookAhead(all *book, session market.Session, horizon int64) {
	t.later = make([]int64, len(t.time))
	standing := int64(0)
	seen := -1
	for i, row := range all.inForce(t.time, horizon) {
		for q := row; q > seen; q-- {
			if all.state[q] == normal || all.state[q] == locked {
				standing = all.mid[q]
				break
			}
		}
		seen = row
		if horizon <= session.StretchAt(t.time[i]).To-t.time[i] {
			t.later[i] = standing
		}
	}
}

// findSizes gives each trade the sizes of the quote that is a lag old, or else of the day's first,
// if that quote has the trade's own bid and ask. It counts the trades for which it has not.
func (t *trades) findSizes(all *book, lag int64) (strangers int) {
	t.bidSize = missing(len(t.time))
	t.askSize = missing(len(t.time))
	if len(all.time) == 0 {
		return 0
	}
	for i, row := range all.inForce(t.time, -lag) {
		row = max(row, 0)
		switch {
		case !t.usable(i):
		case all.mid[row] == t.mid[i] && all.spread[row] == t.spread[i]:
			t.bidSize[i] = all.bidSize[row]
			t.askSize[i] = all.askSize[row]
		default:
			strangers++
		}
	}
	return strangers
}

// signed reports whether a trade enters the measures that need its side.
func (t *trades) signed(i int) bool { return t.usable(i) && t.sign[i] != 0 }

// hasHorizon reports whether a trade has a realized spread.
func (t *trades) hasHorizon(i int) bool { return t.later != nil && t.signed(i) && t.later[i] != 0 }

// measures returns all that the data allow, for each trade.
func (t *trades) measures() []measure {
	price := make([]int64, len(t.price)) // doubled, as the midpoints are
	for i := range price {
		price[i] = 2 * t.grid.Units(t.price[i])
	}
	all := t.quotedSpreads()
	all = append(all, t.signedMoves("effective_spread", t.mid, price)...)
	if t.later != nil {
		all = append(all, t.signedMoves("realized_spread", t.later, price)...)
		all = append(all, t.signedMoves("price_impact", t.mid, t.later)...)
	}
	if t.bidSize != nil {
		all = append(all, t.depth())
		all = append(all, t.depthShapes()...)
	}
	return all
}

// signedMoves returns 2 D (to - from), that over the prevailing midpoint, and 2 D ln(to/from),
// for a trade's sign D. from and to hold doubled prices, or 0 for none.
func (t *trades) signedMoves(name string, from, to []int64) []measure {
	n := len(t.time)
	currency, relative, logs := missing(n), missing(n), missing(n)
	for i := range n {
		if t.signed(i) && from[i] != 0 && to[i] != 0 {
			move := to[i] - from[i]
			signedMove := int64(t.sign[i]) * move
			currency[i] = t.grid.Price(signedMove)
			relative[i] = 2 * float64(signedMove) / float64(t.mid[i])
			logs[i] = float64(move) / float64(from[i])
		}
	}
	vecmath.Log1p(logs, logs)
	for i := range logs {
		if logs[i] != 0 { // a sell would make it -0
			logs[i] *= 2 * t.sign[i]
		}
	}
	return []measure{{name, currency}, {name + "_relative", relative}, {name + "_log", logs}}
}

// depthShapes compares the size on the side that a trade takes with that on the other.
func (t *trades) depthShapes() []measure {
	n := len(t.time)
	logs, imbalance, ratio := missing(n), missing(n), missing(n)
	for i := range n {
		if !t.hasDepth(i) {
			continue
		}
		taken, other := t.askSize[i], t.bidSize[i]
		if t.sign[i] < 0 {
			taken, other = other, taken
		}
		logs[i] = taken * other
		if t.sign[i] != 0 {
			imbalance[i] = (taken - other) / (taken + other)
			ratio[i] = taken / other
		}
	}
	vecmath.Log(logs, logs)
	return []measure{{"depth_log", logs}, {"depth_imbalance", imbalance}, {"depth_ratio", ratio}}
}

// keepHorizons blanks the trades that have no realized spread.
func (t *trades) keepHorizons(measures []measure) {
	for i := range t.time {
		if t.hasHorizon(i) {
			continue
		}
		for _, m := range measures {
			m.values[i] = math.NaN()
		}
	}
}

// weightings returns each trade's weight in the day's means.
func (t *trades) weightings() []measure {
	ones := make([]float64, len(t.time))
	vecmath.Fill(ones, 1)
	if t.size == nil {
		return []measure{{"mean", ones}}
	}
	return []measure{{"mean", ones}, {"share_weighted", t.size}, {"dollar_weighted", t.money()}}
}

func (t *trades) money() []float64 {
	amounts := make([]float64, len(t.size))
	vecmath.Mul(amounts, t.size, t.price)
	return amounts
}

// net adds up the amounts of buys less those of sells, whatever their quotes. It is NaN if there are none.
func (t *trades) net(amounts []float64) (sum float64, n int) {
	for i, amount := range amounts {
		if amount > 0 && t.sign[i] != 0 {
			sum += float64(t.sign[i] * amount)
			n++
		}
	}
	if n == 0 {
		return math.NaN(), 0
	}
	return sum, n
}

// count returns the number of trades that pass a test.
func (t *trades) count(test func(i int) bool) int {
	n := 0
	for i := range t.time {
		if test(i) {
			n++
		}
	}
	return n
}
