package clean

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// collapse replaces runs of rows by one each. Given the rest of a day's rows, length
// says how many make the next run, and merge returns the row that stands for a run.
func (s *sheet) collapse(length func(d *day, rest []int) int, merge func(run []int) int) {
	for i := range s.days {
		d := &s.days[i]
		kept := d.rows[:0]
		for rest := d.rows; len(rest) > 0; {
			n := length(d, rest)
			row := rest[0]
			if n > 1 {
				row = merge(rest[:n])
			}
			kept = append(kept, row)
			rest = rest[n:]
		}
		d.rows = kept
	}
}

// sameStamp returns how many rows share the stamp of the first.
func (s *sheet) sameStamp(_ *day, rows []int) int {
	n := 1
	for n < len(rows) && s.time[rows[n]] == s.time[rows[0]] {
		n++
	}
	return n
}

// sameOrder returns how many trades count as fills of the first one's order: those
// of its stamp, and those that follow within a window and before a break, up to a
// stamp that the data give the other side. The window starts at the first trade and
// does not move on, so that steady trading cannot chain into one trade.
func (s *sheet) sameOrder(d *day, rows []int, window int64) int {
	signs, sizes := s.ints["sign"], s.read("size")
	start := s.time[rows[0]]
	window = min(window, d.StretchAt(start).To-start)
	n := s.sameStamp(d, rows)
	orderSide := netSign(signs, sizes, rows[:n])
	for n < len(rows) && s.time[rows[n]]-start <= window {
		stamp := rows[n : n+s.sameStamp(d, rows[n:])]
		stampSide := netSign(signs, sizes, stamp)
		if orderSide == table.MissingInt {
			orderSide = stampSide
		}
		if stampSide != table.MissingInt && stampSide != orderSide {
			break
		}
		n += len(stamp)
	}
	return n
}

// mergeStamps is rules T3 and Q1. Of repeated bars the last stands.
func (c *cleaner) mergeStamps(s *sheet) string {
	switch {
	case s.data == tradesPort:
		c.mergeTrades(s)
	case s.data == quotesPort && c.mergesByMedian(s):
		c.mergeQuotes(s)
	default:
		s.collapse(s.sameStamp, func(run []int) int { return run[len(run)-1] })
	}
	return ""
}

// mergesByMedian reports whether rule Q1 applies. It was written for one venue's
// quotes picked from a consolidated tape. In a stream of best quotes each row replaces
// the one before, so the last of a stamp is the market's state and a median never was.
func (c *cleaner) mergesByMedian(s *sheet) bool {
	if c.MergeQuotes != "auto" {
		return c.MergeQuotes == "median"
	}
	if c.preset.lastQuote || !s.source.Has("exchange") {
		return false
	}
	return c.Venue != "" || c.preset.likePackage || s.manyVenues
}

// mergeQuotes gives the last row of each stamp the median bid and ask, and the total sizes.
func (c *cleaner) mergeQuotes(s *sheet) {
	bid, ask := s.edit("bid"), s.edit("ask")
	bidSize, askSize := s.edit("bid_size"), s.edit("ask_size")
	s.collapse(s.sameStamp, func(run []int) int {
		last := run[len(run)-1]
		bid[last] = c.backOnTicks(c.medianPrice(bid, run), bid[last])
		ask[last] = c.backOnTicks(c.medianPrice(ask, run), ask[last])
		addUp(bidSize, run, last)
		addUp(askSize, run, last)
		return last
	})
}

// mergeTrades keeps the first row of each order, whose quote is the one that the
// order met. It gets the merged price, the total size, and the sign of the net size.
func (c *cleaner) mergeTrades(s *sheet) {
	price, size := s.edit("price"), s.edit("size")
	if s.ints["trades"] == nil {
		s.ints["trades"] = slices.Repeat([]int64{1}, len(price))
	}
	sign, merged := s.ints["sign"], s.ints["trades"]
	if c.Merge == "vwap" && size == nil {
		c.warning = "trades have no size, so those that share a stamp were merged at their mean price"
	}
	length := s.sameStamp
	if c.MergeWithin > 0 {
		length = func(d *day, rest []int) int { return s.sameOrder(d, rest, int64(c.MergeWithin)) }
	}
	s.collapse(length, func(run []int) int {
		first := run[0]
		price[first] = c.mergedPrice(price, size, run)
		if sign != nil {
			sign[first] = netSign(sign, size, run)
		}
		addUp(size, run, first)
		for _, row := range run[1:] {
			merged[first] += merged[row]
		}
		return first
	})
}

func (c *cleaner) mergedPrice(price, size []float64, run []int) float64 {
	last := price[run[len(run)-1]]
	merged := last
	switch c.Merge {
	case "median":
		merged = c.medianPrice(price, run)
	case "vwap":
		merged = weightedPrice(price, size, run)
	}
	if c.SnapTrades {
		return c.backOnTicks(merged, last)
	}
	return merged
}

// backOnTicks moves a merged price to the nearest multiple of tick_size, if that is
// set. From halfway it goes towards the last price, which favours neither side.
func (c *cleaner) backOnTicks(merged, last float64) float64 {
	if c.TickSize == 0 || !priced(merged) {
		return merged
	}
	nudge := c.TickSize / 1000
	if last < merged {
		nudge = -nudge
	}
	return market.Snap(merged+nudge, c.TickSize)
}

// addUp stores the sum of the known values of some rows in one of them.
func addUp(values []float64, rows []int, into int) {
	if values == nil {
		return
	}
	total := math.NaN()
	for _, row := range rows {
		if math.IsNaN(total) {
			total = values[row]
		} else if !math.IsNaN(values[row]) {
			total += values[row]
		}
	}
	values[into] = total
}

func (c *cleaner) medianPrice(price []float64, rows []int) float64 {
	if !slices.ContainsFunc(rows[1:], func(row int) bool { return price[row] != price[rows[0]] }) {
		return price[rows[0]]
	}
	c.scratch = c.scratch[:0]
	for _, row := range rows {
		if priced(price[row]) {
			c.scratch = append(c.scratch, price[row])
		}
	}
	if len(c.scratch) == 0 {
		return math.NaN()
	}
	return market.Mid(middlePair(c.scratch))
}

// weight is a trade's size, or 1 if that is not known.
func weight(size []float64, row int) float64 {
	if size == nil || !(size[row] > 0) {
		return 1
	}
	return size[row]
}

func weightedPrice(price, size []float64, rows []int) float64 {
	base := price[rows[0]]
	var excess, total float64
	for _, row := range rows {
		excess += float64(weight(size, row) * (price[row] - base))
		total += weight(size, row)
	}
	mean := base + excess/total
	if excess == 0 || !priced(mean) {
		return base
	}
	grid := market.GridFor(mean)
	return grid.Price(grid.Units(mean))
}

// netSign returns the side with more volume, or on a tie the first that is known.
// It is missing if no row has a sign.
func netSign(sign []int64, size []float64, rows []int) int64 {
	var first int64 = table.MissingInt
	var net float64
	for _, row := range rows {
		if sign == nil || sign[row] == table.MissingInt {
			continue
		}
		if first == table.MissingInt {
			first = sign[row]
		}
		net += float64(float64(sign[row]) * weight(size, row))
	}
	if net == 0 {
		return first
	}
	return side(net > 0, net < 0)
}
