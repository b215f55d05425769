package liquidity

import (
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// tally counts what became of a day's trades and quotes.
type tally struct {
	trades              int
	tradesAt            [states]int
	unsigned, noHorizon int // among the trades at a usable quote
	unsized             int
	lag                 lagFit
	quotes              overTime
}

func (c *tally) countTrades(t *trades) {
	c.trades = len(t.time)
	for i, q := range t.matched {
		c.tradesAt[q.state()]++
		if t.size != nil && !(t.size[i] > 0) {
			c.unsized++
		}
		switch {
		case !t.usable(i):
		case !t.signed(i):
			c.unsigned++
		case !t.hasHorizon(i):
			c.noHorizon++
		}
	}
}

func (c tally) quoteCount() int {
	total := 0
	for _, count := range c.quotes.counts {
		total += count
	}
	return total
}

func countTable(days []ticktable.Day, tallies []tally) *table.Table {
	column := func(name string, count func(tally) int) *table.Column {
		counts := make([]int64, len(tallies))
		for d, c := range tallies {
			counts[d] = int64(count(c))
		}
		return table.IntColumn(name, counts)
	}
	return table.Of(
		ticktable.DateColumn(days),
		column("trades", func(c tally) int { return c.trades }),
		column("unmatched", func(c tally) int { return c.tradesAt[oneSided] }),
		column("locked", func(c tally) int { return c.tradesAt[locked] }),
		column("crossed", func(c tally) int { return c.tradesAt[crossed] }),
		column("unsigned", func(c tally) int { return c.unsigned }),
		column("no_horizon", func(c tally) int { return c.noHorizon }),
		column("quotes", tally.quoteCount),
		column("locked_quotes", func(c tally) int { return c.quotes.counts[locked] }),
		column("crossed_quotes", func(c tally) int { return c.quotes.counts[crossed] }),
		column("one_sided_quotes", func(c tally) int { return c.quotes.counts[oneSided] }),
	)
}

// usualLoss is the share of a day that may be left out for one reason without a notice. Trading is
// heaviest before the close, so far more trades than that lack a horizon on ordinary days.
const usualLoss, usualLossToHorizon = 0.05, 0.25

// warn names the days on which an unusual share was left out.
func (p params) warn(t *stage.Task, days []ticktable.Day, tallies []tally, in *inputs) {
	onDays := func(text string, test func(c tally) bool) {
		ticktable.WarnOfDays(t, text, days, func(d int) bool { return test(tallies[d]) })
	}
	many := func(c tally, trades int) bool { return float64(trades) > usualLoss*float64(c.trades) }
	onDays("over 5 % of the trades have no quote or a crossed one, and are left out", func(c tally) bool {
		return many(c, c.tradesAt[oneSided]+c.tradesAt[crossed])
	})
	onDays("over 5 % of the trades are at a locked quote, and are left out unless locked is keep", func(c tally) bool {
		return p.Locked == "drop" && many(c, c.tradesAt[locked])
	})
	onDays("over 5 % of the trades have no sign, and so no effective spread", func(c tally) bool { return many(c, c.unsigned) })
	onDays("over 5 % of the trades have no size, and so no weight by shares or money", func(c tally) bool { return many(c, c.unsized) })
	onDays("depth at trades is left out, since their quotes are not those in force; give quote_lag as clean had it", func(c tally) bool {
		return c.lag == otherLag
	})
	onDays("depth at trades rests on a guess at the lag of their quotes; give quote_lag as clean had it", func(c tally) bool {
		return c.lag == doubtfulLag
	})
	if in.quotes == nil {
		t.Warn("without the input quotes there are no realized spreads, price impacts or means over time")
		return
	}
	onDays("over 25 % of the trades have no mid-quote a horizon later, and so no realized spread", func(c tally) bool {
		return float64(c.noHorizon) > usualLossToHorizon*float64(c.trades)
	})
	onDays("for over 5 % of the time the quote is locked, crossed or one-sided, and is left out", func(c tally) bool {
		return c.quotes.spread.weight < (1-usualLoss)*c.quotes.quoted
	})
	onDays("days with quotes but no trades have only means over time", func(c tally) bool { return in.trades != nil && c.trades == 0 })
	in.quotes.WarnOfPartialDays(t, 0)
}
