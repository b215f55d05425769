package durations

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// spells lists durations by the rows of the ticks that start and end them.
type spells struct {
	source     *ticks
	start, end []int
	threshold  []float64
}

// table returns the times and prices of the durations.
func (s *spells) table(price []float64) *table.Table {
	n, in := len(s.end), s.source.Table
	duration, last, change, before := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i, end := range s.end {
		duration[i] = market.Seconds(s.source.Times[end] - s.source.Times[s.start[i]])
		last[i], before[i] = price[end], price[s.start[i]]
	}
	vecmath.Div(change, last, before)
	vecmath.Log(change, change)
	return table.Of(in.Find("date").Take(s.end), in.Find("time").Take(s.end), in.Find("clock").Take(s.end),
		in.Find("clock").Take(s.start).Renamed("start"), table.FloatColumn("duration", duration),
		table.FloatColumn("price", last), table.FloatColumn("return", change))
}

// within returns, for each duration, the rows of other ticks after its start and up to its end.
func (s *spells) within(other *ticks) []market.Rows {
	rows := make([]market.Rows, len(s.end))
	seen := 0
	for i, end := range s.end {
		if other == s.source {
			rows[i] = market.Rows{From: s.start[i] + 1, To: end + 1}
			continue
		}
		from := other.through(s.source.Times[s.start[i]], seen)
		seen = other.through(s.source.Times[end], from)
		rows[i] = market.Rows{From: from, To: seen}
	}
	return rows
}

// tradeMarks returns each duration's volume, its number of trades, and the sign of its last trade.
func (s *spells) tradeMarks(trades *ticks) []*table.Column {
	n := len(s.end)
	volume, count, last := make([]float64, n), make([]int64, n), make([]int, n)
	for i, rows := range s.within(trades) {
		count[i] = int64(rows.Len())
		last[i] = rows.To - 1
		if rows.Len() == 0 {
			last[i] = -1
		}
		if trades.merged != nil {
			count[i] = int64(ticktable.Volume(trades.merged[rows.From:rows.To]))
		}
		if trades.size != nil {
			volume[i] = ticktable.Volume(trades.size[rows.From:rows.To])
		}
	}
	var columns []*table.Column
	if trades.size != nil {
		columns = append(columns, table.FloatColumn("volume", volume))
	}
	columns = append(columns, table.IntColumn("trades", count))
	if sign := trades.Table.Find("sign"); sign != nil {
		columns = append(columns, sign.Take(last))
	}
	return columns
}

// quoteMarks returns the bid, ask and spread at each duration's end, and the mean
// spread of the quotes within it, or if there are none the spread at its end.
func (s *spells) quoteMarks(quotes *ticks) []*table.Column {
	n := len(s.end)
	spread, mean, last := make([]float64, n), make([]float64, n), make([]int, n)
	for i, rows := range s.within(quotes) {
		last[i] = rows.To - 1
		if last[i] >= 0 && quotes.date[last[i]] != s.source.date[s.end[i]] {
			last[i] = -1
		}
		spread[i] = quotes.spread(last[i])
		var sum, count float64
		for row := rows.From; row < rows.To; row++ {
			if width := quotes.spread(row); !math.IsNaN(width) {
				sum += width
				count++
			}
		}
		mean[i] = spread[i]
		if count > 0 {
			mean[i] = sum / count
		}
	}
	return []*table.Column{quotes.Table.Find("bid").Take(last), quotes.Table.Find("ask").Take(last),
		table.FloatColumn("spread", spread), table.FloatColumn("mean_spread", mean)}
}
