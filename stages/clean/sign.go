package clean

import (
	"cmp"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// quoteBook is the quotes that trades are matched to.
type quoteBook struct {
	time     []int64
	bid, ask []float64
	days     map[int32][]int
}

// book returns the quotes as they stand. Later rules only strike rows, which the book keeps.
func (s *sheet) book() *quoteBook {
	book := &quoteBook{s.time, s.read("bid"), s.read("ask"), map[int32][]int{}}
	for _, d := range s.days {
		book.days[d.Date] = slices.Concat(d.rows, d.crossed)
		if d.crossed != nil {
			slices.Sort(book.days[d.Date])
		}
	}
	return book
}

// match gives each trade the day's last quote that is at least the lag old.
func (c *cleaner) match(s *sheet) {
	if c.book == nil || (c.QuoteLag == nil && s.source.Has("bid", "ask")) {
		return
	}
	lag := c.preset.lag
	if c.QuoteLag != nil {
		lag = *c.QuoteLag
	}
	bid, ask := make([]float64, len(s.time)), make([]float64, len(s.time))
	for _, d := range s.days {
		quotes, next := c.book.days[d.Date], 0
		for _, row := range d.rows {
			for next < len(quotes) && c.book.time[quotes[next]] <= s.time[row]-int64(lag) {
				next++
			}
			if next == 0 && c.preset.likePackage && len(quotes) > 0 && c.book.time[quotes[0]] <= s.time[row] {
				next = 1 // the package does not delay the day's first quote
			}
			bid[row], ask[row] = math.NaN(), math.NaN()
			if next > 0 {
				bid[row], ask[row] = c.book.bid[quotes[next-1]], c.book.ask[quotes[next-1]]
			}
		}
	}
	s.floats["bid"], s.floats["ask"] = bid, ask
}

// quoteRule signs a price against a bid below an ask, all in units. It returns 0
// to leave the trade to the tick rule.
type quoteRule func(price, bid, ask int64) int64

// leeReady is the rule of Lee and Ready (1991): the side of the midpoint.
func leeReady(price, bid, ask int64) int64 { return side(2*price > bid+ask, 2*price < bid+ask) }

// ellis is the rule of Ellis, Michaely and O'Hara (2000): exactly at a quote.
func ellis(price, bid, ask int64) int64 { return side(price == ask, price == bid) }

// chakrabarty is the rule of Chakrabarty, Li, Nguyen and Van Ness (2007): within
// three tenths of the spread inside a quote.
func chakrabarty(price, bid, ask int64) int64 {
	spread := ask - bid
	near := spread/10*3 + spread%10*3/10
	return side(price <= ask && ask-price <= near, price >= bid && price-bid <= near)
}

// side returns 1, -1 or 0. Like one, it compiles without branches, which prices would mispredict.
func side(buy, sell bool) int64 { return one(buy) - one(sell) }

func one(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}

var quoteRules = map[string]quoteRule{"auto": leeReady, "lee-ready": leeReady, "emo": ellis, "clnv": chakrabarty}

// signTrades sets the column sign. The data's own, if a rule replaces or completes it, becomes reported_sign.
func (c *cleaner) signTrades(s *sheet) {
	reported := s.ints["sign"]
	switch {
	case c.Sign == "none":
	case c.Sign == "auto" && reported != nil:
		c.completeSigns(s, reported)
	default:
		s.ints["sign"] = c.inferSigns(s)
		s.ints["reported_sign"] = reported
	}
}

// inferSigns signs every trade by the chosen rule, and by the tick rule where that leaves it open.
func (c *cleaner) inferSigns(s *sheet) []int64 {
	signs := c.tickSigns(s)
	rule := quoteRules[c.Sign]
	if rule == nil {
		return signs
	}
	quoted := s.quotedTrades()
	if quoted == nil {
		if c.Sign != "auto" {
			c.account.Unquoted = true
		}
		return signs
	}
	for _, d := range s.days {
		for _, row := range d.rows {
			if sign := quoted.sign(rule, d.grid, row); sign != 0 {
				signs[row] = sign
			}
		}
	}
	return signs
}

// tickSigns returns the sign of each trade's last price change on its day.
func (c *cleaner) tickSigns(s *sheet) []int64 {
	price := s.read("price")
	signs := make([]int64, len(price))
	tick := c.OpeningTick // the package carries the tick overnight
	var lastPrice float64
	var moves int64
	run := &c.account.Ticks
	for _, d := range s.days {
		if !c.preset.likePackage {
			tick = table.MissingInt
			lastPrice = 0
		}
		last := d.grid.Units(lastPrice)
		for _, row := range d.rows {
			if !priced(price[row]) {
				signs[row] = table.MissingInt
				continue
			}
			at := d.grid.Units(price[row])
			if lastPrice != 0 {
				tick = side(at > last, at < last) + tick*one(at == last)
				moves |= at ^ last
			} else if run.First == 0 {
				run.First = price[row]
				run.Level = d.level
			}
			signs[row] = tick
			last = at
			lastPrice = price[row]
		}
	}
	run.Last = lastPrice
	if moves != 0 {
		run.Tick = tick
	}
	return signs
}

// tickRun is what the tick rule saw of some days, if it is carried overnight.
type tickRun struct {
	// First and Last are prices, or 0 if there is none. Level is that of the first one's day.
	First, Last, Level float64
	// Tick is the sign of the last change, or 0 if there was none.
	Tick int64
}

// after returns the sign of the run's first trade, given the last price and tick before it.
func (r tickRun) after(lastPrice float64, tick int64) int64 {
	if lastPrice == 0 {
		return tick
	}
	grid := market.GridFor(r.Level)
	at, last := grid.Units(r.First), grid.Units(lastPrice)
	return cmp.Or(side(at > last, at < last), tick)
}

// completeSigns gives the trades that the data leave unsigned the side of the midpoint.
// Those at the midpoint stay unsigned, so that no guess by the tick rule stands among true signs.
func (c *cleaner) completeSigns(s *sheet, reported []int64) {
	signs := slices.Clone(reported)
	quoted := s.quotedTrades()
	var lacking, inferred int
	for _, d := range s.days {
		for _, row := range d.rows {
			if reported[row] != table.MissingInt {
				continue
			}
			lacking++
			if quoted == nil {
				continue
			}
			if sign := quoted.sign(leeReady, d.grid, row); sign != 0 {
				signs[row] = sign
				inferred++
			}
		}
	}
	if inferred > 0 || c.Completed {
		s.ints["sign"] = signs
		s.ints["reported_sign"] = reported
	}
	c.account.Unsigned = lacking
	c.account.Inferred = inferred
	c.account.Unquoted = quoted == nil
}

// quotedTrades is the trades' prices with their prevailing quotes.
type quotedTrades struct{ price, bid, ask []float64 }

// quotedTrades returns nil if the trades have no quotes.
func (s *sheet) quotedTrades() *quotedTrades {
	if s.read("bid") == nil || s.read("ask") == nil {
		return nil
	}
	return &quotedTrades{s.read("price"), s.read("bid"), s.read("ask")}
}

// sign applies a rule to a trade. It is 0 if the quote is missing, locked or crossed.
func (q *quotedTrades) sign(rule quoteRule, grid market.Grid, row int) int64 {
	if !priced(q.price[row]) || !priced(q.bid[row]) || !priced(q.ask[row]) {
		return 0
	}
	bid, ask := grid.Units(q.bid[row]), grid.Units(q.ask[row])
	if bid >= ask {
		return 0
	}
	return rule(grid.Units(q.price[row]), bid, ask)
}
