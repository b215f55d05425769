package liquidity

import (
	"cmp"
	"math"
)

// sizes are those of the quotes that are some lag older than the trades.
type sizes struct {
	lag      int64
	bid, ask []float64
	// strangers counts the trades with another bid or ask than that quote's, which get no sizes.
	strangers int
}

// findSizes takes the sizes at the first of the lags that leaves the fewest strangers.
func (t *trades) findSizes(all *quotes, lags []int64) sizes {
	best := sizes{strangers: math.MaxInt}
	for _, lag := range lags {
		found := t.sizesAt(all, lag)
		if found.strangers < best.strangers {
			best = found
		}
		if best.strangers == 0 {
			break
		}
	}
	return best
}

// sizesAt returns, for each trade, the sizes of the quote that is a lag old, or else of the day's first.
func (t *trades) sizesAt(all *quotes, lag int64) sizes {
	s := sizes{lag: lag, bid: make([]float64, len(t.time)), ask: make([]float64, len(t.time))}
	if len(all.time) == 0 {
		return s
	}
	for i, row := range all.inForce(t.time, -lag) {
		row = max(row, 0)
		switch {
		case !t.usable(i):
		case t.isAt(i, all, row):
			s.bid[i] = all.bidSize[row]
			s.ask[i] = all.askSize[row]
		default:
			s.strangers++
		}
	}
	return s
}

// isAt reports whether a trade has the bid and ask of a quote.
func (t *trades) isAt(i int, all *quotes, row int) bool {
	return all.bid[row] == t.bid[i] && all.ask[row] == t.ask[i]
}

// fittingLags returns the ends of the range of lags, around one and up to a limit, that give the trades the same bids and asks.
func (t *trades) fittingLags(all *quotes, lag, limit int64) (shortest, longest int64) {
	longest = limit
	for i, row := range all.inForce(t.time, -lag) {
		if row < 0 || !t.usable(i) || !t.isAt(i, all, row) {
			continue
		}
		age := func(row int) int64 { return t.time[i] - all.time[row] }
		for older := row; older > 0 && age(older) < longest; older-- {
			if !t.isAt(i, all, older-1) {
				longest = age(older)
			}
		}
		for newer := row + 1; newer < len(all.time) && age(newer) >= shortest; newer++ {
			if !t.isAt(i, all, newer) {
				shortest = age(newer) + 1
			}
		}
	}
	return shortest, longest
}

// settles reports whether the trades' bids and asks leave no doubt of their sizes. They do leave some if more than
// a stray trade does not fit the lag, or if another lag fits the same trades and gives many of them other sizes.
func (t *trades) settles(all *quotes, found sizes, longestLag int64) bool {
	const stray, tolerated = 0.001, 0.01
	if float64(found.strangers) > max(1, stray*float64(len(t.time))) {
		return false
	}
	shortest, longest := t.fittingLags(all, found.lag, longestLag)
	for _, lag := range []int64{shortest, longest} {
		if lag == found.lag {
			continue
		}
		rival := t.sizesAt(all, lag)
		differing := t.count(func(i int) bool {
			return found.bid[i] > 0 && (differ(rival.bid[i], found.bid[i]) || differ(rival.ask[i], found.ask[i]))
		})
		if float64(differing) > tolerated*float64(len(t.time)) {
			return false
		}
	}
	return true
}

// differ takes two missing sizes to be the same.
func differ(a, b float64) bool { return cmp.Compare(a, b) != 0 }
