package clean

import (
	"math"
	"slices"
	"strings"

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

// quoters numbers the distinct pairs of exchange and market maker in the order of their
// names, so that sizes are added in the same order whichever days are cleaned together.
func quoters(s *sheet) (codes []uint32, n int) {
	codes, names := s.codes("exchange")
	if s.source.Has("market_maker") {
		codes, names = marketMakers(s)
	}
	order := count(len(names))
	slices.SortStableFunc(order, func(i, j int) int { return strings.Compare(names[i], names[j]) })
	ranks := make([]uint32, len(names))
	for rank, code := range order {
		ranks[code] = uint32(rank)
	}
	ranked := make([]uint32, len(codes))
	for row, code := range codes {
		ranked[row] = ranks[code]
	}
	return ranked, len(names)
}

func marketMakers(s *sheet) (codes []uint32, names []string) {
	columns := []string{"market_maker"}
	if s.source.Has("exchange") {
		columns = append(columns, "exchange")
	}
	groups, _ := s.source.Groups(columns...) // the columns exist
	codes = make([]uint32, len(s.time))
	names = make([]string, len(groups))
	for code, rows := range groups {
		for _, row := range rows {
			codes[row] = uint32(code)
		}
		for _, column := range columns {
			names[code] += s.source.Find(column).Text(rows[0]) + "\x00"
		}
	}
	return codes, names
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
	for i := range s.days {
		bids.reset(venues, s.days[i].grid)
		asks.reset(venues, s.days[i].grid)
		s.days[i].keep(func(row int) bool {
			newBid := bids.update(venue[row], row)
			newAsk := asks.update(venue[row], row)
			if (newBid || newAsk) && bids.bestPrice > asks.bestPrice {
				c.account.Crossed++
			}
			return newBid || newAsk
		})
	}
	s.manyVenues = false
	s.source = s.source.Without("exchange", "market_maker", "condition", "cancel")
	c.builtBest = true
	return ""
}
