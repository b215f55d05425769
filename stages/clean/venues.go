package clean

import (
	"math"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/internal/market"
)

// manyVenues reports whether quotes come from several venues, so that an NBBO can be built.
func manyVenues(s *sheet) bool {
	return slices.ContainsFunc([]string{"exchange", "market_maker"}, func(name string) bool {
		return s.source.Has(name) && !s.source.Find(name).Constant()
	})
}

// buildsBest reports whether the nbbo rule will apply.
func (c *cleaner) buildsBest(s *sheet) bool {
	return c.uses(bestQuotes, s.data) && (c.Exchange == "" || !c.uses(oneExchange, s.data)) && manyVenues(s)
}

// withdraw removes bad quotes. Where an NBBO follows they are blanked instead: deleting
// one would leave the venue's earlier quote standing (Holden and Jacobsen 2014).
func (c *cleaner) withdraw(s *sheet, bad func(row int) bool) {
	if !c.buildsBest(s) {
		s.keep(func(row int) bool { return !bad(row) })
		return
	}
	bid, ask := s.edit("bid"), s.edit("ask")
	for _, d := range s.days {
		for _, row := range d.rows {
			if (priced(bid[row]) || priced(ask[row])) && bad(row) {
				bid[row], ask[row] = math.NaN(), math.NaN()
				c.blanked++
			}
		}
	}
}

var (
	firmConditions = []string{"", "A", "B", "H", "O", "R", "W"}     // daily TAQ's QU_COND
	unusualModes   = []int{4, 7, 9, 11, 13, 14, 15, 19, 20, 27, 28} // monthly TAQ's MODE
)

// firmQuotes withdraws quotes that are cancelled or have an unusual condition.
func (c *cleaner) firmQuotes(s *sheet) string {
	unusual := s.where("condition", func(code string) bool {
		if mode, err := strconv.Atoi(code); err == nil {
			return slices.Contains(unusualModes, mode)
		}
		return !slices.Contains(firmConditions, code)
	})
	cancelled := s.where("cancel", func(code string) bool { return code == "B" })
	if unusual == nil && cancelled == nil {
		return "no column condition"
	}
	c.withdraw(s, func(row int) bool { return (unusual != nil && unusual(row)) || (cancelled != nil && cancelled(row)) })
	return ""
}

// sizedSides blanks each side whose size is missing or not positive.
func (c *cleaner) sizedSides(s *sheet) string {
	bidSize, askSize := s.read("bid_size"), s.read("ask_size")
	if bidSize == nil || askSize == nil {
		return "no column bid_size"
	}
	bid, ask := s.edit("bid"), s.edit("ask")
	for _, d := range s.days {
		for _, row := range d.rows {
			c.blankSides(bid, ask, row, !(bidSize[row] > 0), !(askSize[row] > 0))
		}
	}
	return ""
}

func (c *cleaner) blankSides(bid, ask []float64, row int, badBid, badAsk bool) {
	badBid, badAsk = badBid && priced(bid[row]), badAsk && priced(ask[row])
	if badBid {
		bid[row] = math.NaN()
	}
	if badAsk {
		ask[row] = math.NaN()
	}
	if badBid || badAsk {
		c.blanked++
	}
}

// uncrossedVenues withdraws a quote whose bid is above the same venue's ask.
func (c *cleaner) uncrossedVenues(s *sheet) string {
	if !s.source.Has("exchange") {
		return "no column exchange"
	}
	bid, ask := s.read("bid"), s.read("ask")
	c.withdraw(s, func(row int) bool { return priced(ask[row]) && bid[row] > ask[row] })
	return ""
}

// narrowQuotes withdraws a venue's quote whose spread is over max_spread. Of a best
// quote that wide, it blanks a side more than half as far from the previous midpoint.
func (c *cleaner) narrowQuotes(s *sheet) string {
	limit := market.Units(c.MaxSpread)
	bid, ask := s.edit("bid"), s.edit("ask")
	twoSided := func(row int) bool { return priced(bid[row]) && priced(ask[row]) }
	wide := func(row int) bool { return twoSided(row) && market.Units(ask[row])-market.Units(bid[row]) > limit }
	if s.source.Has("exchange") {
		c.withdraw(s, wide)
		return ""
	}
	for _, d := range s.days {
		var twiceMid int64
		for _, row := range d.rows {
			if !twoSided(row) {
				continue
			}
			low, high, previous := market.Units(bid[row]), market.Units(ask[row]), twiceMid
			twiceMid = low + high
			if previous > 0 && wide(row) {
				c.blankSides(bid, ask, row, previous-2*low > limit, 2*high-previous > limit)
			}
		}
	}
	return ""
}

// bookSide is the venues' standing quotes on one side, and the best of them.
type bookSide struct {
	direction       int64     // 1 for bids, -1 for asks
	price, size     []float64 // the sheet's columns
	units           []int64   // by venue: the price times direction, so that larger is better
	depth           []float64 // by venue
	best            int64
	bestPrice, sums float64
}

const noQuote = math.MinInt64

func (b *bookSide) reset(venues int) {
	b.units, b.depth = slices.Repeat([]int64{noQuote}, venues), make([]float64, venues)
	b.best, b.bestPrice, b.sums = noQuote, math.NaN(), 0
}

// update enters a venue's quote, overwrites its row with the best price and the
// size of all venues at that price, and reports whether either changed.
func (b *bookSide) update(venue uint32, row int) bool {
	units, depth := int64(noQuote), 0.0
	if priced(b.price[row]) {
		units = b.direction * market.Units(b.price[row])
		if b.size != nil && b.size[row] > 0 {
			depth = b.size[row]
		}
	}
	matters := (units >= b.best || b.units[venue] == b.best) && (units != b.units[venue] || depth != b.depth[venue])
	b.units[venue], b.depth[venue] = units, depth
	changed := false
	if matters {
		best, sums := slices.Max(b.units), 0.0
		for i, standing := range b.units {
			if standing == best {
				sums += b.depth[i]
			}
		}
		changed = best != b.best || sums != b.sums
		b.best, b.sums, b.bestPrice = best, sums, math.NaN()
		if best != noQuote {
			b.bestPrice = market.Price(b.direction * best)
		}
	}
	b.price[row] = b.bestPrice
	if b.size != nil {
		b.size[row] = b.sums
	}
	return changed
}

// quoters numbers the distinct pairs of exchange and market maker.
func quoters(s *sheet) (codes []uint32, n int) {
	if !s.source.Has("market_maker") {
		codes, venues := s.codes("exchange")
		return codes, len(venues)
	}
	names := []string{"market_maker"}
	if s.source.Has("exchange") {
		names = append(names, "exchange")
	}
	groups, _ := s.source.Groups(names...) // the columns exist
	codes = make([]uint32, len(s.time))
	for code, rows := range groups {
		for _, row := range rows {
			codes[row] = uint32(code)
		}
	}
	return codes, len(groups)
}

// consolidate turns venue quotes into the national best bid and offer, and keeps
// the rows that change it. Each day starts with an empty book.
func (c *cleaner) consolidate(s *sheet) string {
	if !c.buildsBest(s) {
		return "one venue"
	}
	venue, venues := quoters(s)
	bids := bookSide{direction: 1, price: s.edit("bid"), size: s.edit("bid_size")}
	asks := bookSide{direction: -1, price: s.edit("ask"), size: s.edit("ask_size")}
	crossed := 0
	for i := range s.days {
		bids.reset(venues)
		asks.reset(venues)
		s.days[i].keep(func(row int) bool {
			newBid, newAsk := bids.update(venue[row], row), asks.update(venue[row], row)
			if (newBid || newAsk) && bids.bestPrice > asks.bestPrice {
				crossed++
			}
			return newBid || newAsk
		})
	}
	if 10*crossed > s.len() {
		c.task.Warn("over a tenth of the best quotes are crossed, so some venues' updates seem to be missing; set exchange to keep one venue")
	}
	s.source = s.source.Without("exchange", "market_maker", "condition", "cancel")
	c.builtBest = true
	return ""
}
