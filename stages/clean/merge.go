package clean

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// collapse replaces each run of rows that share a stamp by the row that merge returns.
func (s *sheet) collapse(merge func(rows []int) int) {
	time := s.time
	for i := range s.days {
		rows := s.days[i].rows
		kept := rows[:0]
		for from := 0; from < len(rows); {
			row, to := rows[from], from+1
			for to < len(rows) && time[rows[to]] == time[row] {
				to++
			}
			if to > from+1 {
				row = merge(rows[from:to])
			}
			kept, from = append(kept, row), to
		}
		s.days[i].rows = kept
	}
}

// mergeStamps is rules T3 and Q1. Of repeated bars the last stands.
func (c *cleaner) mergeStamps(s *sheet) string {
	switch {
	case s.data == tradesPort:
		c.mergeTrades(s)
	case s.data == barsPort, c.MergeQuotes == "last", c.MergeQuotes == "auto" && (c.preset.lastQuote || c.builtBest):
		s.collapse(func(rows []int) int { return rows[len(rows)-1] })
	default:
		bid, ask, bidSize, askSize := s.edit("bid"), s.edit("ask"), s.edit("bid_size"), s.edit("ask_size")
		s.collapse(func(rows []int) int {
			last := rows[len(rows)-1]
			bid[last], ask[last] = c.medianPrice(bid, rows), c.medianPrice(ask, rows)
			addUp(bidSize, rows, last)
			addUp(askSize, rows, last)
			return last
		})
	}
	return ""
}

// mergeTrades keeps the first row of each stamp, whose quote is the one that the
// order met. It gets the merged price, the total size, and the sign of the net size.
func (c *cleaner) mergeTrades(s *sheet) {
	price, size, sign, merged := s.edit("price"), s.edit("size"), s.ints["sign"], s.ints["trades"]
	if merged == nil {
		merged = slices.Repeat([]int64{1}, len(price))
		s.ints["trades"] = merged
	}
	if c.Merge == "vwap" && size == nil {
		c.task.Warn("trades have no size, so those that share a stamp were merged at their mean price")
	}
	s.collapse(func(rows []int) int {
		first := rows[0]
		switch c.Merge {
		case "median":
			price[first] = c.medianPrice(price, rows)
		case "vwap":
			price[first] = weightedPrice(price, size, rows)
		default:
			price[first] = price[rows[len(rows)-1]]
		}
		if sign != nil {
			sign[first] = netSign(sign, size, rows)
		}
		addUp(size, rows, first)
		for _, row := range rows[1:] {
			merged[first] += merged[row]
		}
		return first
	})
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
		excess, total = excess+float64(weight(size, row)*(price[row]-base)), total+weight(size, row)
	}
	if mean := base + excess/total; excess != 0 && priced(mean) {
		return market.Price(market.Units(mean))
	}
	return base
}

// netSign returns the side with more volume, or on a tie the first row's.
func netSign(sign []int64, size []float64, rows []int) int64 {
	var net float64
	for _, row := range rows {
		if sign[row] != table.MissingInt {
			net += float64(float64(sign[row]) * weight(size, row))
		}
	}
	switch {
	case net > 0:
		return 1
	case net < 0:
		return -1
	}
	return sign[rows[0]]
}

// interpolate gives row i of the N within second s the time s + (2i - 1)/(2N), as
// Holden and Jacobsen do for monthly TAQ.
func (c *cleaner) interpolate(s *sheet) string {
	if slices.ContainsFunc(s.time, func(instant int64) bool { return instant%market.Second != 0 }) {
		return "stamps are finer than seconds"
	}
	spread := slices.Clone(s.time)
	for _, d := range s.days {
		for from, to := 0, 0; from < len(d.rows); from = to {
			for to < len(d.rows) && s.time[d.rows[to]] == s.time[d.rows[from]] {
				to++
			}
			for i, row := range d.rows[from:to] {
				spread[row] += int64(2*i+1) * market.Second / int64(2*(to-from))
			}
		}
	}
	s.time = spread
	return ""
}
