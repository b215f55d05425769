package clean

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
)

// The rules' names, with their labels in Barndorff-Nielsen et al. (2009).
const (
	nonzeroPrice    = "nonzero_price"   // P2
	nonzeroQuotes   = "nonzero_quotes"  // P2
	exchangeHours   = "exchange_hours"  // P1
	oneExchange     = "one_exchange"    // P3
	uncorrected     = "uncorrected"     // T1
	saleCondition   = "sale_condition"  // T2
	mergeSameTime   = "merge_same_time" // T3, Q1
	withinQuotes    = "within_quotes"   // T4
	negativeSpread  = "negative_spread" // Q2
	positiveSpread  = "positive_spread" // Q2, and locked quotes too
	largeSpread     = "large_spread"    // Q3
	outliers        = "outliers"        // Q4
	quoteCondition  = "quote_condition" // this and the rest: Holden and Jacobsen (2014)
	emptyQuote      = "empty_quote"
	positiveSize    = "positive_size"
	crossedVenue    = "crossed_venue"
	wideSpread      = "wide_spread"
	bestQuotes      = "nbbo"
	interpolateTime = "interpolate_time"
)

var (
	tradeOrder = []string{nonzeroPrice, exchangeHours, oneExchange, uncorrected, saleCondition, interpolateTime, mergeSameTime, withinQuotes, outliers}
	barOrder   = []string{nonzeroPrice, exchangeHours, mergeSameTime, outliers}
	venueRules = []string{quoteCondition, emptyQuote, positiveSize, crossedVenue, wideSpread, bestQuotes}
	quoteOrder = slices.Concat(venueRules, []string{nonzeroQuotes, exchangeHours, oneExchange, interpolateTime,
		mergeSameTime, negativeSpread, positiveSpread, largeSpread, outliers})
	basicRules = []string{nonzeroPrice, nonzeroQuotes, exchangeHours, oneExchange, bestQuotes, mergeSameTime}
)

// preset is a published set of rules.
type preset struct {
	on         []string
	quoteOrder []string
	// matchBefore names the quote rule before which trades take their quotes. Holden and
	// Jacobsen match to quotes from before the open and to one-sided ones, which the output omits.
	matchBefore string
	// lastQuote keeps the last of the quotes that share a stamp, whichever venues they are from.
	lastQuote bool
	// likePackage selects the highfrequency package's conditions, outlier scale and start-up.
	likePackage bool
	lag         market.Span
}

func presetNamed(name string) preset {
	switch name {
	case "bnhls":
		return preset{quoteOrder: quoteOrder,
			on: slices.Concat(basicRules, []string{uncorrected, saleCondition, withinQuotes, negativeSpread, largeSpread, outliers})}
	case "highfrequency":
		return preset{likePackage: true,
			on: slices.Concat(basicRules, []string{uncorrected, saleCondition, withinQuotes, positiveSpread, largeSpread, outliers}),
			quoteOrder: slices.Concat(venueRules, []string{nonzeroQuotes, exchangeHours, oneExchange,
				negativeSpread, positiveSpread, largeSpread, interpolateTime, mergeSameTime, outliers})}
	case "holden-jacobsen":
		return preset{matchBefore: exchangeHours, lastQuote: true, lag: 1,
			on: slices.Concat(venueRules, []string{nonzeroPrice, nonzeroQuotes, exchangeHours, oneExchange, uncorrected}),
			quoteOrder: slices.Concat([]string{oneExchange, interpolateTime}, venueRules, []string{mergeSameTime,
				negativeSpread, positiveSpread, largeSpread, outliers, exchangeHours, nonzeroQuotes})}
	case "holden-jacobsen-monthly":
		monthly := presetNamed("holden-jacobsen")
		monthly.on = slices.DeleteFunc(monthly.on, func(rule string) bool { return rule == emptyQuote })
		monthly.on = append(monthly.on, interpolateTime)
		monthly.lag = market.Second / 1000
		return monthly
	}
	return preset{on: append(slices.Clone(basicRules), negativeSpread), quoteOrder: quoteOrder}
}

// uses reports whether a rule is switched on for one kind of data.
func (c *cleaner) uses(rule, data string) bool {
	if slices.Contains(c.Without, rule) {
		return false
	}
	if rule == mergeSameTime && (data != tradesPort || c.MergeWithin > 0) {
		return true
	}
	return slices.Contains(c.preset.on, rule) || slices.Contains(c.Also, rule)
}

// order returns all rules for one kind of data, in the order in which they apply.
func (p preset) order(data string) []string {
	switch data {
	case tradesPort:
		return tradeOrder
	case quotesPort:
		return p.quoteOrder
	}
	return barOrder
}
