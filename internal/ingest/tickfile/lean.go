package tickfile

import (
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
)

// LEAN's files are named DATE_SYMBOL_RESOLUTION_KIND, then what tells contracts
// apart. Those of hours and days have no date in their name, and one in each row.
const (
	leanTrades    = `(?i)^\d{8}_(.+_)?trade[_.]`
	leanQuotes    = `(?i)^\d{8}_(.+_)?quote[_.]`
	leanTradeTick = `(?i)^\d{8}_(.+_)?(trade_tick|tick_trade)[_.]`
	leanQuoteTick = `(?i)^\d{8}_(.+_)?(quote_tick|tick_quote)[_.]`
	leanLongStamp = `^\d{8} \d\d:00$`
	// leanQuoteBar has a bar of the bids and one of the asks, of which the closes are read.
	leanQuoteBar = "time - - - bid bid_size - - - ask ask_size"
)

var (
	leanSettings = Settings{TimeFormat: "ms", BarStamp: "start", NamePattern: `^(?P<date>\d{8})_(?:.+_(?P<length>second|minute)_)?`}
	lean         = layout{name: "lean", refine: refineLean, Settings: leanSettings}
	// LEAN's quotes are the best bid and offer, whichever venue gave them.
	leanSides     = layout{name: "lean", refine: refineLean, Settings: leanSettings, oneSided: true, translate: translations{"cancel": leanSuspicious}}
	leanQuoteBars = layout{name: "lean", refine: refineLean, Settings: leanSettings, quoteBars: true}
)

var leanLayouts = []layout{
	lean.shaped("time price size exchange condition correction", `^[if]{3}...$`).named(leanTrades).where("exchange", `^\D*$`).translating("condition", leanConditions),
	lean.shaped("time price size correction", `^[if]{3}i?$`).named(leanTradeTick),
	leanSides.shaped("time bid bid_size ask ask_size - - cancel", `^[if].{7}$`).named(leanQuotes),
	leanSides.shaped("time bid bid_size ask ask_size - cancel", `^[if].{6}$`).named(leanQuoteTick),
	leanSides.shaped("time bid bid_size ask ask_size cancel", `^[if].{4}i?$`).named(leanQuoteTick),
	lean.shaped("time bid ask", `^[if]{3}$`).named(leanQuoteTick),
	lean.shaped(barNames, `^i[if]{4,5}$`).named(leanTrades).holding(isBar),
	lean.shaped(barNames, `^t[if]{5}$`).where("time", leanLongStamp).holding(isBar),
	leanQuoteBars.shaped(leanQuoteBar, `^i.{9,10}$`).named(leanQuotes),
	leanQuoteBars.shaped(leanQuoteBar, `^t.{9,10}$`).where("time", leanLongStamp),
}

// leanMarket is how LEAN writes one of its markets.
type leanMarket struct {
	zone, clockZone, hours string
	scale                  float64
	// assumed words a guess, which setting settles.
	setting, assumed string
}

var (
	leanUS      = leanMarket{zone: market.NewYork, scale: 1e4}
	leanIndia   = leanMarket{zone: "Asia/Kolkata", scale: 1e4}
	leanAllDay  = leanMarket{zone: "UTC", clockZone: "UTC", hours: always, scale: 1}
	leanFXCM    = leanMarket{zone: "UTC", clockZone: "-05:00", hours: always, scale: 1}
	leanFutures = leanMarket{zone: "UTC", clockZone: "UTC", scale: 1}.guessed("zone", "futures do not tell their exchange's zone, so days are counted in UTC")
	leanIndex   = leanMarket{zone: market.NewYork, scale: 1}.guessed("zone", "files are taken to be of a US index, stamped in America/New_York")
	leanOther   = leanMarket{zone: "UTC", scale: 1}.guessed("zone", "files do not tell their market, and are taken to be stamped in UTC with prices as written")
)

func (k leanMarket) guessed(setting, assumed string) leanMarket {
	k.setting, k.assumed = setting, assumed
	return k
}

func refineLean(m *mapping) {
	symbol := leanSymbol(m.reader.Source)
	stamps := m.stamps()
	hasLongStamps := len(stamps) > 0 && stamps[0].HasDate
	if m.given.NamePattern == "" && (hasLongStamps || m.fromName("date", m.reader.Source) != "") {
		m.Symbol = strings.ToUpper(symbol)
	}
	switch {
	case !hasLongStamps:
	case share(stamps, between(0, 1)) == 1:
		m.BarLength = market.Span(24 * time.Hour)
	default:
		m.BarLength = market.Span(time.Hour)
	}
	k := leanMarketOf(m, symbol, stamps)
	m.Zone, m.ClockZone, m.hours, m.PriceScale = k.zone, k.clockZone, k.hours, &k.scale
	if k.assumed != "" {
		m.assume(k.setting, "LEAN's "+k.assumed)
	}
}

// leanSymbol keeps all of a name that tells contracts apart, as in es_201312.
func leanSymbol(source cells.Source) string {
	name := extensions.ReplaceAllString(strings.ToLower(source.Base()), "")
	name = pattern(`^\d{8}_`).ReplaceAllString(name, "")
	words := slices.DeleteFunc(strings.Split(name, "_"), pattern(`^(tick|second|minute|trade|quote)$`).MatchString)
	return strings.Join(words, "_")
}

// leanMarketOf goes by LEAN's folders where they are in view, and otherwise by the symbol, the prices and the hours.
func leanMarketOf(m *mapping, symbol string, stamps []cells.Stamp) leanMarket {
	under := func(folders string) bool {
		return pattern(`(^|/)(` + folders + `)(/|$)`).MatchString(m.reader.Source.Folder)
	}
	is := func(expression string) bool { return pattern(expression).MatchString(symbol) }
	decimal := share(m.prices(), isFractional) > 0.1
	isPair := is(`^[a-z0-9]{3,}(usd[tc]?|busd|btc|eth|eur|gbp|jpy|chf|cad|aud|nzd|krw|try|brl|mxn|zar|sek|nok|dkk|hkd|sgd|cnh|pln|czk|huf)$`)
	isDaily := share(stamps, between(0, 1)) == 1 && stamps[0].HasDate
	switch {
	case is(`_(call|put)_`) && !decimal && !under("futureoption") && (isDaily || share(stamps, inUSHours) == 1):
		return leanUS
	case is(`_\d{6,8}$`):
		return leanFutures
	case under("fxcm"):
		return leanFXCM
	case under("crypto|cryptofuture|oanda"), is(`_perp$`), isPair && (!m.has("bid") || is(`btc|eth|usd[tc]$|busd$`)):
		return leanAllDay
	case isPair:
		return leanAllDay.guessed("clock_zone", "currencies are taken to be stamped in UTC, as Oanda's are, and not at -05:00, as FXCM's")
	case decimal && (under("index") || m.opensInNewYork()):
		return leanIndex
	case decimal:
		return leanOther
	case under("india"):
		return leanIndia
	case under("usa"), m.opensInNewYork(), m.has("exchange"), m.has("cancel"): // only US stocks have such ticks
		return leanUS
	case len(stamps) > 0 && between(market.At(9, 15), market.At(9, 16))(stamps[0]):
		return leanIndia.guessed("zone", "files begin at 09:15, and are taken to be of an Indian stock, stamped in Asia/Kolkata with prices times 10,000")
	case !isDaily && share(stamps, inUSHours) < 0.9:
		return leanOther
	}
	return leanUS.guessed("zone", "files do not tell their market, and are taken to be of a US stock, stamped in America/New_York with prices times 10,000")
}
