package clean

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
)

// loss is what one rule took from one day.
type loss struct {
	Data, Rule string
	Date       int32
	Rows       int // that the rule met within the session, or for exchange_hours on the whole date
	Lost       int // removed or blanked
	oddPrices
	Unusual bool
}

// tally is what the current rule did to a day's rows within the session, besides removing some.
type tally struct {
	blanked int
	oddPrices
}

// oddPrices counts the removed prices that may well be real.
type oddPrices struct{ Negative, TooLarge int }

func (o *oddPrices) count(price float64) {
	switch {
	case price < 0:
		o.Negative++
	case price > market.MaxPrice:
		o.TooLarge++
	}
}

// allowance is how much of a day a rule may take without a notice.
type allowance struct {
	share  float64
	reason string // why the rule takes rows, and what the user can do
}

// allowances has the rules that judge rows. The others merge rows, and lose nothing.
var allowances = map[string]allowance{
	nonzeroPrice:   {0.05, "their price is zero or missing"},
	nonzeroQuotes:  {0.1, "their bid or ask is zero or missing"},
	emptyQuote:     {0.1, "they have neither a bid nor an ask"},
	exchangeHours:  {0.95, "they lie outside the trading hours; check hours, and the zone of the data"},
	oneExchange:    {1, "none is from the venue that exchange names"},
	uncorrected:    {0.05, "they are marked as corrected or cancelled"},
	saleCondition:  {0.25, "their sale condition is not a regular one; set conditions, or without: [sale_condition]"},
	withinQuotes:   {0.1, "their price is over a spread outside the quote; check the quotes' times and quote_lag"},
	negativeSpread: {0.1, "their bid is above their ask"},
	positiveSpread: {0.1, "their bid is at or above their ask"},
	largeSpread:    {0.05, "their spread is far above the day's median; see spread_medians"},
	outliers:       {0.05, "their price is far from their neighbours'; see deviations"},
	quoteCondition: {0.1, "they are cancelled, or their condition is not a firm one"},
	positiveSize:   {0.1, "a side has no size"},
	crossedVenue:   {0.1, "a venue's bid is above its own ask"},
	wideSpread:     {0.25, "their spread is over max_spread"},
}

// judged returns, for each day, how many rows a rule's loss is measured against.
// What happens outside the session is of no concern, except to the rule that removes it.
func (s *sheet) judged(rule string) []int {
	counts := make([]int, len(s.days))
	for i, d := range s.days {
		if rule == exchangeHours {
			counts[i] = len(d.rows)
			continue
		}
		for _, stretch := range d.Stretches() {
			counts[i] += len(s.within(d.rows, stretch))
		}
	}
	return counts
}

// lossesTo returns the days' losses to the rule that has just been applied, given what it met.
func (c *cleaner) lossesTo(rule string, s *sheet, met []int) []loss {
	if _, judges := allowances[rule]; !judges {
		return nil
	}
	var losses []loss
	for i, left := range s.judged(rule) {
		d := &s.days[i]
		l := loss{Data: s.data, Rule: rule, Date: d.Date, Rows: met[i], Lost: met[i] - left + d.blanked, oddPrices: d.oddPrices}
		if l.Lost > 0 {
			l.Unusual = l.exceedsAllowance() && !c.expects(l, d)
			losses = append(losses, l)
		}
	}
	return losses
}

func (l loss) exceedsAllowance() bool {
	const fewRows = 4 // which any thin day can lose
	switch {
	case l.Lost == l.Rows:
		return true
	case l.Data != quotesPort && l.oddPrices != oddPrices{}: // in quotes they may stand for an empty side
		return true
	case l.Lost <= fewRows && 2*l.Lost < l.Rows:
		return false
	}
	return float64(l.Lost) > allowances[l.Rule].share*float64(l.Rows)
}

// expects reports a loss that the user asked for.
func (c *cleaner) expects(l loss, d *day) bool {
	weekday := market.Weekday(l.Date)
	weekend := weekday == time.Saturday || weekday == time.Sunday
	dropped := d.Close < d.Open && c.HalfDays == "drop"
	return l.Rule == exchangeHours && (dropped || (weekend && c.Hours.Given()))
}

// warnOfLosses gives one notice for a rule's unusual losses, if it has any.
func warnOfLosses(task *stage.Task, losses []loss) {
	unusual := slices.DeleteFunc(slices.Clone(losses), func(l loss) bool { return !l.Unusual })
	if len(unusual) == 0 {
		return
	}
	var days []string
	for _, l := range unusual {
		share := fmt.Sprintf("%d of %d", l.Lost, l.Rows)
		if l.Lost == l.Rows {
			share = fmt.Sprintf("all %d", l.Rows)
		}
		days = append(days, fmt.Sprintf("%s on %v", share, market.Date(l.Date)))
	}
	first := unusual[0]
	task.Warn("the rule %s removed an unusual share of the %s (%s): %s", first.Rule, first.Data, listDays(days, "losses"), reasonFor(first.Rule, unusual))
}

// listDays joins the first few of a list of days, and names the output that has the rest.
func listDays(days []string, output string) string {
	const shown = 5
	if len(days) <= shown {
		return strings.Join(days, ", ")
	}
	return fmt.Sprintf("%s, and %d more in clean's output %s", strings.Join(days[:shown], ", "), len(days)-shown, output)
}

// reasonFor says why a rule took rows.
func reasonFor(rule string, losses []loss) string {
	switch {
	case slices.ContainsFunc(losses, func(l loss) bool { return l.Negative > 0 }):
		return "there are negative prices, and only positive ones are kept, since returns are logarithms"
	case slices.ContainsFunc(losses, func(l loss) bool { return l.TooLarge > 0 }):
		return fmt.Sprintf("there are prices above %g, which is too large; divide them, as read.ticks does with price_scale", market.MaxPrice)
	}
	return allowances[rule].reason
}
