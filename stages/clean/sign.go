package clean

import (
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
		if book.days[d.Date] = slices.Concat(d.rows, d.crossed); d.crossed != nil {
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

// signTrades sets the column sign. The data's own, if a rule replaces it, becomes reported_sign.
func (c *cleaner) signTrades(s *sheet) {
	reported := s.ints["sign"]
	if c.Sign == "none" || (c.Sign == "auto" && reported != nil) {
		return
	}
	price, bid, ask := s.read("price"), s.read("bid"), s.read("ask")
	rule := quoteRules[c.Sign]
	if bid == nil || ask == nil {
		if rule != nil && c.Sign != "auto" {
			c.task.Warn("there are no quotes, so trades were signed by the tick rule and not by %s", c.Sign)
		}
		rule = nil
	}
	sign := make([]int64, len(price))
	tick, last := int64(1), int64(0) // the package starts with a buy, and carries the tick overnight
	for _, d := range s.days {
		if !c.preset.likePackage {
			tick, last = table.MissingInt, 0
		}
		for _, row := range d.rows {
			sign[row] = table.MissingInt
			if !priced(price[row]) {
				continue
			}
			at := market.Units(price[row])
			if last != 0 {
				tick = side(at > last, at < last) + tick*one(at == last)
			}
			last, sign[row] = at, tick
			if rule != nil && priced(bid[row]) && priced(ask[row]) {
				if low, high := market.Units(bid[row]), market.Units(ask[row]); low < high {
					if quoted := rule(at, low, high); quoted != 0 {
						sign[row] = quoted
					}
				}
			}
		}
	}
	s.ints["reported_sign"], s.ints["sign"] = reported, sign
}
