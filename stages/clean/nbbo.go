package clean

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
)

// bookSide is the venues' standing quotes on one side, and the best of them.
type bookSide struct {
	grid            market.Grid
	direction       int64     // 1 for bids, -1 for asks
	price, size     []float64 // the sheet's columns
	units           []int64   // by venue: the price times direction, so that larger is better
	depth           []float64 // by venue
	best            int64
	bestPrice, sums float64
}

const noQuote = math.MinInt64

func (b *bookSide) reset(venues int, grid market.Grid) {
	b.grid = grid
	b.units = slices.Repeat([]int64{noQuote}, venues)
	b.depth = make([]float64, venues)
	b.best = noQuote
	b.bestPrice = math.NaN()
	b.sums = 0
}

// update enters a venue's quote, overwrites its row with the best price and the
// size of all venues at that price, and reports whether either changed.
func (b *bookSide) update(venue uint32, row int) bool {
	var units int64 = noQuote
	var depth float64
	if priced(b.price[row]) {
		units = b.direction * b.grid.Units(b.price[row])
		if b.size != nil && b.size[row] > 0 {
			depth = b.size[row]
		}
	}
	matters := (units >= b.best || b.units[venue] == b.best) && (units != b.units[venue] || depth != b.depth[venue])
	b.units[venue], b.depth[venue] = units, depth
	changed := false
	if matters {
		best := slices.Max(b.units)
		var sums float64
		for i, standing := range b.units {
			if standing == best {
				sums += b.depth[i]
			}
		}
		changed = best != b.best || sums != b.sums
		b.best = best
		b.sums = sums
		b.bestPrice = math.NaN()
		if best != noQuote {
			b.bestPrice = b.grid.Price(b.direction * best)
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
		bids.reset(venues, s.days[i].grid)
		asks.reset(venues, s.days[i].grid)
		s.days[i].keep(func(row int) bool {
			newBid := bids.update(venue[row], row)
			newAsk := asks.update(venue[row], row)
			if (newBid || newAsk) && bids.bestPrice > asks.bestPrice {
				crossed++
			}
			return newBid || newAsk
		})
	}
	if 10*crossed > s.len() {
		c.task.Warn("over a tenth of the best quotes are crossed, so some venues' updates seem to be missing; set exchange to keep one venue")
		c.warnedOfCrosses = true
	}
	s.source = s.source.Without("exchange", "market_maker", "condition", "cancel")
	c.builtBest = true
	return ""
}
