package liquidity

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// trades are one day's trades, each with the quote that prevails at it.
type trades struct {
	quotes
	rules
	matched []quote
	price   []float64
	size    []float64 // nil if the data have none
	sign    []float64 // 1 for a buy, -1 for a sell, and otherwise 0
	// later is twice the midpoint one horizon after each trade, in units, or 0 if there is none.
	// It is nil if the data have no quotes.
	later []int64
}

// newTrades takes any positive sign for a buy, and any negative one for a sell. size and signs may be nil.
func newTrades(r rules, prevailing quotes, price, size, signs []float64) *trades {
	t := &trades{quotes: prevailing, rules: r, price: price, size: size, matched: make([]quote, len(price)), sign: make([]float64, len(price))}
	for i := range t.matched {
		t.matched[i] = r.read(t.bid[i], t.ask[i])
	}
	for i, sign := range signs {
		if math.Abs(sign) > 0 {
			t.sign[i] = math.Copysign(1, sign)
		}
	}
	return t
}

// lookAhead sets later. A horizon that passes the close or reaches into a break has no midpoint.
// A locked quote has one; a crossed or one-sided quote leaves the one before it standing.
func (t *trades) lookAhead(all *quotes, session market.Session, horizon int64) {
	t.later = make([]int64, len(t.time))
	standing := int64(0)
	seen := -1
	for i, last := range all.inForce(t.time, horizon) {
		for row := last; row > seen; row-- {
			q := t.read(all.bid[row], all.ask[row])
			if q.state() == normal || q.state() == locked {
				standing = q.mid
				break
			}
		}
		seen = last
		if horizon <= session.StretchAt(t.time[i]).To-t.time[i] {
			t.later[i] = standing
		}
	}
}

// usable reports whether a trade's quote enters the measures.
func (t *trades) usable(i int) bool { return t.admits(t.matched[i]) }

// signed reports whether a trade enters the measures that need its side.
func (t *trades) signed(i int) bool { return t.usable(i) && t.sign[i] != 0 }

// hasHorizon reports whether a trade has a realized spread.
func (t *trades) hasHorizon(i int) bool { return t.later != nil && t.signed(i) && t.later[i] != 0 }

// weightings returns each trade's weight in the day's means. With onlyHorizons, those that lack a realized spread have none.
func (t *trades) weightings(onlyHorizons bool) []weighting {
	ones := make([]float64, len(t.time))
	vecmath.Fill(ones, 1)
	all := []weighting{{"mean", ones, ones}}
	if t.size != nil {
		all = append(all, newWeighting("share_weighted", t.size), newWeighting("dollar_weighted", t.money()))
	}
	if !onlyHorizons || t.later == nil {
		return all
	}
	for i := range t.time {
		if t.hasHorizon(i) {
			continue
		}
		for _, w := range all {
			w.weights[i] = 0
			w.counted[i] = 0
		}
	}
	return all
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
