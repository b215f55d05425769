package clean

import (
	"math"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/internal/market"
)

// buildsBest reports whether the nbbo rule will apply.
func (c *cleaner) buildsBest(s *sheet) bool {
	return c.uses(bestQuotes, s.data) && (c.Venue == "" || !c.uses(oneExchange, s.data)) && s.manyVenues
}

// withdraw removes bad quotes. Where an NBBO follows they are blanked instead: deleting
// one would leave the venue's earlier quote standing (Holden and Jacobsen 2014).
func (c *cleaner) withdraw(s *sheet, bad func(row int) bool) {
	if !c.buildsBest(s) {
		s.keep(func(row int) bool { return !bad(row) })
		return
	}
	sides := s.editSides()
	for i := range s.days {
		d := &s.days[i]
		for _, row := range d.rows {
			if bad(row) {
				sides.blank(d, row, true, true)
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

// notEmpty deletes a quote that lacks both prices or both sizes, so that the one
// before it stands. A venue's empty quote stays where an NBBO follows, since it
// takes that venue out of the book.
func (c *cleaner) notEmpty(s *sheet) string {
	if c.buildsBest(s) {
		return "several venues"
	}
	bid, ask := s.read("bid"), s.read("ask")
	bidSize, askSize := s.read("bid_size"), s.read("ask_size")
	s.keep(func(row int) bool {
		hasPrice := priced(bid[row]) || priced(ask[row])
		hasSize := bidSize == nil || askSize == nil || bidSize[row] > 0 || askSize[row] > 0
		return hasPrice && hasSize
	})
	return ""
}

// sizedSides blanks each side whose size is missing or not positive.
func (c *cleaner) sizedSides(s *sheet) string {
	bidSize, askSize := s.read("bid_size"), s.read("ask_size")
	if bidSize == nil || askSize == nil {
		return "no column bid_size"
	}
	sides := s.editSides()
	for i := range s.days {
		d := &s.days[i]
		for _, row := range d.rows {
			sides.blank(d, row, !(bidSize[row] > 0), !(askSize[row] > 0))
		}
	}
	return ""
}

// quoteSides is a sheet's bids and asks, ready to be written to.
type quoteSides struct {
	sheet    *sheet
	bid, ask []float64
}

func (s *sheet) editSides() quoteSides { return quoteSides{s, s.edit("bid"), s.edit("ask")} }

// blank empties the bad sides of a row, and counts it if one of them had a price.
func (q quoteSides) blank(d *day, row int, badBid, badAsk bool) {
	badBid = badBid && priced(q.bid[row])
	badAsk = badAsk && priced(q.ask[row])
	if badBid {
		q.bid[row] = math.NaN()
	}
	if badAsk {
		q.ask[row] = math.NaN()
	}
	if badBid || badAsk {
		q.sheet.noteBlank(d, row)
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
	sides := s.editSides()
	bid, ask := sides.bid, sides.ask
	twoSided := func(row int) bool { return priced(bid[row]) && priced(ask[row]) }
	if s.source.Has("exchange") {
		c.withdraw(s, func(row int) bool { return twoSided(row) && market.Spread(bid[row], ask[row]) > c.MaxSpread })
		return ""
	}
	for i := range s.days {
		d := &s.days[i]
		limit := d.grid.Units(c.MaxSpread)
		var twiceMid int64 // of the quote before
		for _, row := range d.rows {
			if !twoSided(row) {
				continue
			}
			low, high := d.grid.Units(bid[row]), d.grid.Units(ask[row])
			if twiceMid > 0 && high-low > limit {
				sides.blank(d, row, twiceMid-2*low > limit, 2*high-twiceMid > limit)
			}
			twiceMid = low + high
		}
	}
	return ""
}
