package ticktable

import (
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// ShortestGap is the length of bars with these stamps, or 0 if they do not tell.
func ShortestGap(times []int64) int64 {
	shortest := int64(0)
	for i := 1; i < len(times); i++ {
		gap := times[i] - times[i-1]
		if gap > 0 && (shortest == 0 || gap < shortest) {
			shortest = gap
		}
	}
	return shortest
}

// barLength is the length of a day's bars. A lone bar is taken to start at the open.
func (t *Ticks) barLength(day Day) int64 {
	length := ShortestGap(t.Times[day.From:day.To])
	if length == 0 {
		return t.Times[day.From] - day.Session.Open
	}
	return length
}

// firstBarStart returns when a day's first bar begins, within the day.
func (t *Ticks) firstBarStart(day Day) int64 {
	start := t.Times[day.From] - t.barLength(day)
	if day.Listed {
		start = max(start, day.Session.Open)
	}
	if day.From > 0 {
		start = max(start, t.Times[day.From-1])
	}
	return start
}

// barPrices returns the bars' closes. Before each day's first comes that bar's open, at the bar's start.
func (t *Ticks) barPrices(task *stage.Task, sessions *table.Table) (*Prices, error) {
	closes, err := t.Table.Floats("close")
	if err != nil {
		return nil, err
	}
	if err := t.CheckPrices("close", closes); err != nil {
		return nil, err
	}
	opens, _ := t.Table.Floats("open") // it is optional
	var rows []int
	var times []int64
	var prices, lengths []float64
	lacksOpen := make([]bool, len(t.Days))
	for d, day := range t.Days {
		lengths = append(lengths, market.Seconds(t.barLength(day)))
		start := t.firstBarStart(day)
		switch {
		case start >= t.Times[day.From]: // the bar ends at the open, so its close is the first price
		case opens == nil || !ValidPrice(opens[day.From]):
			lacksOpen[d] = true
		default:
			rows = append(rows, day.From)
			times = append(times, start)
			prices = append(prices, opens[day.From])
		}
		for row := day.From; row < day.To; row++ {
			rows = append(rows, row)
		}
		times = append(times, t.Times[day.From:day.To]...)
		prices = append(prices, closes[day.From:day.To]...)
	}
	WarnOfDays(task, "the first bar's return is left out on days when it has no open", t.Days, func(d int) bool { return lacksOpen[d] })
	ticks, err := Read(t.name, t.restamped(rows, times), sessions)
	if err != nil {
		return nil, err
	}
	return &Prices{Ticks: ticks, Values: prices, BarLengths: lengths}, nil
}

// restamped returns the symbol, date, time and clock of some rows, which are moved to other times.
func (t *Ticks) restamped(rows []int, times []int64) *table.Table {
	stamps := table.Of(t.Table.Find("date").Take(rows), table.TimeColumn("time", times, t.Table.Find("time").Zone()))
	clocks, err := t.Table.Floats("clock")
	if err == nil {
		moved := make([]float64, len(rows))
		for i, row := range rows {
			moved[i] = clocks[row] - market.Seconds(t.Times[row]-times[i])
		}
		stamps = stamps.With(table.FloatColumn("clock", moved))
	}
	return Label(stamps, t.Table)
}

// longestBar is in seconds, and 0 for trades and quotes.
func (p *Prices) longestBar() float64 {
	if p.BarLengths == nil {
		return 0
	}
	return slices.Max(p.BarLengths)
}

// FromBars reports whether the prices are those of bars.
func (t *Tape) FromBars() bool { return t.barLengths != nil }

// WarnOfFineSampling names the days whose bars are longer than the returns, in seconds, that are asked of them.
func (t *Tape) WarnOfFineSampling(task *stage.Task, seconds float64) {
	if !t.FromBars() {
		return
	}
	text := fmt.Sprintf("returns of %s are shorter than the bars, so they are zero or span a whole bar", market.Span(market.Nanoseconds(seconds)))
	WarnOfDays(task, text, t.Days, func(d int) bool { return seconds < t.barLengths[d] })
}
