package clean

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Each rule edits a sheet and returns "", or returns why it does not apply.

// snap moves the named prices to the nearest tick.
func (c *cleaner) snap(s *sheet, names ...string) {
	for _, name := range names {
		values := s.edit(name)
		for i, price := range values {
			if priced(price) {
				values[i] = market.Snap(price, c.TickSize)
			}
		}
	}
}

// nonzero is rule P2.
func (c *cleaner) nonzero(s *sheet) string {
	names := priceColumns[s.data]
	if s.data == barsPort {
		names = []string{"open", "high", "low", "close"}
	}
	for _, name := range names {
		values := s.read(name)
		if values == nil {
			continue
		}
		optional := s.data == barsPort && name != "close"
		for i := range s.days {
			d := &s.days[i]
			d.keep(func(row int) bool {
				if priced(values[row]) || (optional && math.IsNaN(values[row])) {
					return true
				}
				if d.Contains(s.time[row]) {
					d.count(values[row])
				}
				return false
			})
		}
	}
	return ""
}

// withinHours is rule P1.
func (c *cleaner) withinHours(s *sheet) string {
	for i := range s.days {
		d := &s.days[i]
		var parts [][]int
		for _, stretch := range d.Stretches() {
			parts = append(parts, s.within(d.rows, stretch))
		}
		d.rows = parts[0]
		for _, part := range parts[1:] {
			d.rows = append(d.rows, part...) // moves them forward in the same storage
		}
	}
	return ""
}

// oneVenue is rule P3.
func (c *cleaner) oneVenue(s *sheet) string {
	if c.Venue == "" {
		return "exchange is not set"
	}
	return s.keepWhere("exchange", func(venue string) bool { return venue == c.Venue })
}

func (s *sheet) keepWhere(column string, good func(text string) bool) string {
	test := s.where(column, good)
	if test == nil {
		return "no column " + column
	}
	s.keep(test)
	return ""
}

// neverCorrected is rule T1.
func (c *cleaner) neverCorrected(s *sheet) string {
	if column := s.source.Find("correction"); column != nil && column.Kind() == table.Int {
		codes := column.Ints()
		s.keep(func(row int) bool { return codes[row] == 0 || codes[row] == table.MissingInt })
		return ""
	}
	return s.keepWhere("correction", func(code string) bool { return strings.Trim(code, "0") == "" })
}

var packageConditions = []string{"", "@", "E", "@E", "F", "FI", "@F", "@FI", "I", "@I"}

// regularSale is rule T2.
func (c *cleaner) regularSale(s *sheet) string {
	return s.keepWhere("condition", func(code string) bool {
		if c.Conditions == "" && c.preset.likePackage {
			return slices.Contains(packageConditions, code)
		}
		return strings.Trim(code, cmp.Or(c.Conditions, "@*EFI")) == ""
	})
}

// insideQuotes is rule T4. A trade stays if its quote is missing, locked or crossed,
// since there is then no spread to measure with.
func (c *cleaner) insideQuotes(s *sheet) string {
	price, bid, ask := s.read("price"), s.read("bid"), s.read("ask")
	if bid == nil || ask == nil {
		return "no quotes"
	}
	for i := range s.days {
		d := &s.days[i]
		d.keep(func(row int) bool {
			inside := price[row] >= bid[row] && price[row] <= ask[row]
			if inside || !priced(bid[row]) || !priced(ask[row]) || bid[row] >= ask[row] {
				return true
			}
			at := d.grid.Units(price[row])
			low, high := d.grid.Units(bid[row]), d.grid.Units(ask[row])
			return at >= 2*low-high && at <= 2*high-low
		})
	}
	return ""
}

// notCrossed is rule Q2.
func (c *cleaner) notCrossed(s *sheet) string { return c.keepSpreads(s, 0) }

// notLocked is rule Q2 as the highfrequency package has it.
func (c *cleaner) notLocked(s *sheet) string { return c.keepSpreads(s, 1) }

// keepSpreads removes narrower spreads. A crossed NBBO is no misprint but a state of
// the market, in which the quote before it no longer holds, so trades still meet it.
func (c *cleaner) keepSpreads(s *sheet, leastUnits int64) string {
	bid, ask := s.read("bid"), s.read("ask")
	for i := range s.days {
		d := &s.days[i]
		d.keep(func(row int) bool {
			good := !priced(bid[row]) || !priced(ask[row]) || d.grid.Units(ask[row])-d.grid.Units(bid[row]) >= leastUnits
			if !good && c.builtBest {
				d.crossed = append(d.crossed, row)
			}
			return good
		})
	}
	return ""
}

// usualSpread is rule Q3. A day whose median spread is zero is left alone.
func (c *cleaner) usualSpread(s *sheet) string {
	bid, ask := s.read("bid"), s.read("ask")
	var spreads []float64
	for i := range s.days {
		d := &s.days[i]
		spread := func(row int) float64 {
			if !priced(bid[row]) || !priced(ask[row]) {
				return 0
			}
			return float64(d.grid.Units(ask[row]) - d.grid.Units(bid[row]))
		}
		spreads = spreads[:0]
		for _, row := range d.rows {
			spreads = append(spreads, spread(row))
		}
		limit := c.SpreadMedians * median(spreads)
		if limit > 0 && slices.Max(spreads) >= limit {
			d.keep(func(row int) bool { return spread(row) < limit || (spread(row) == limit && !c.preset.likePackage) })
		}
	}
	return ""
}
