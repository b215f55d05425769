package liquidity

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
)

// measure is a value for each trade of a day, NaN where it does not apply.
type measure struct {
	name   string
	values []float64
}

// measures passes on all that the data allow, one after the other. Their values are valid only during each call.
func (t *trades) measures(use func(measure)) {
	n := len(t.time)
	mid, price := make([]int64, n), make([]int64, n) // both doubled
	for i := range n {
		mid[i] = t.matched[i].mid
		price[i] = 2 * t.grid.Units(t.price[i])
	}
	s := forms{make([]float64, n), make([]float64, n), make([]float64, n)}
	t.quotedSpreads(s)
	s.pass("quoted_spread", use)
	t.signedMoves(s, mid, price)
	s.pass("effective_spread", use)
	if t.later != nil {
		t.signedMoves(s, t.later, price)
		s.pass("realized_spread", use)
		t.signedMoves(s, mid, t.later)
		s.pass("price_impact", use)
	}
	if t.bidSize != nil {
		t.depths(s.currency, s.log)
		use(measure{"depth", s.currency})
		use(measure{"depth_log", s.log})
		t.depthShapes(s.currency, s.log)
		use(measure{"depth_imbalance", s.currency})
		use(measure{"depth_ratio", s.log})
	}
}

// forms is a spread at each trade: in currency, over the prevailing midpoint, and in logs.
type forms struct {
	currency, relative, log []float64
}

func (s forms) blank(i int) {
	s.currency[i] = math.NaN()
	s.relative[i] = math.NaN()
	s.log[i] = math.NaN()
}

func (s forms) pass(name string, use func(measure)) {
	use(measure{name, s.currency})
	use(measure{name + "_relative", s.relative})
	use(measure{name + "_log", s.log})
}

// quotedSpreads sets ask - bid, that over the midpoint, and ln(ask/bid).
func (t *trades) quotedSpreads(s forms) {
	for i, q := range t.matched {
		if !t.usable(i) {
			s.blank(i)
			continue
		}
		s.currency[i] = t.grid.Price(q.spread)
		s.relative[i] = 2 * float64(q.spread) / float64(q.mid)
		s.log[i] = s.currency[i] / t.bid[i]
	}
	vecmath.Log1p(s.log, s.log)
}

// signedMoves sets 2 D (to - from), that over the prevailing midpoint, and 2 D ln(to/from),
// for a trade's sign D. from and to hold doubled prices, or 0 for none.
func (t *trades) signedMoves(s forms, from, to []int64) {
	for i, q := range t.matched {
		if !t.signed(i) || from[i] == 0 || to[i] == 0 {
			s.blank(i)
			continue
		}
		move := to[i] - from[i]
		signedMove := int64(t.sign[i]) * move
		s.currency[i] = t.grid.Price(signedMove)
		s.relative[i] = 2 * float64(signedMove) / float64(q.mid)
		s.log[i] = float64(move) / float64(from[i])
	}
	vecmath.Log1p(s.log, s.log)
	vecmath.Mul(s.log, s.log, t.sign)
	vecmath.Affine(s.log, s.log, 2, 0) // adding 0 turns a sell's -0 into 0
}

// depths sets the mean of the two sides' sizes, and the log of their product.
func (t *trades) depths(mean, log []float64) {
	for i := range mean {
		mean[i] = math.NaN()
		log[i] = math.NaN()
		if t.usable(i) && t.hasSizes(i) {
			mean[i] = (t.bidSize[i] + t.askSize[i]) / 2
			log[i] = t.bidSize[i] * t.askSize[i]
		}
	}
	vecmath.Log(log, log)
}

// depthShapes compares the size on the side that a trade takes with that on the other.
func (t *trades) depthShapes(imbalance, ratio []float64) {
	for i := range ratio {
		imbalance[i] = math.NaN()
		ratio[i] = math.NaN()
		if !t.signed(i) || !t.hasSizes(i) {
			continue
		}
		taken, other := t.askSize[i], t.bidSize[i]
		if t.sign[i] < 0 {
			taken, other = other, taken
		}
		imbalance[i] = (taken - other) / (taken + other)
		ratio[i] = taken / other
	}
}
