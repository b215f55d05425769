package tickfile

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
)

// layout describes one vendor's files: how to know them, and the settings they need.
type layout struct {
	name string

	// header lists names, as plain writes them, that the header must have.
	header string
	// names are given to the columns of a file that has no header. Their first
	// row must match shape, which has a letter a cell: see classOf.
	names, shape string
	// file must match the file's name, and cell the first value of the field cellOf.
	file, cellOf, cell string
	// holds, if set, must be true of most rows.
	holds func(value func(field string) float64) bool

	Settings
	// hours are the market's trading hours, as clean's parameter spells them, where the vendor tells them.
	hours string
	// translate rewrites a field's codes.
	translate map[string]func(string) string
	// absent is the size from which a bid or ask, before scaling, means none.
	absent float64
	// alwaysUTC says that stamps are in UTC whatever the market, so their offset tells nothing.
	alwaysUTC bool
	// oneSided says that a zero side of a quote is unchanged from the row before.
	oneSided bool
	// trailer begins the last line, whose third cell counts the rows.
	trailer string
	// partner is the part of a file's name that, exchanged with the other, names
	// the order book that goes with it row by row.
	partner [2]string
}

// always is the hours of a market that never closes.
const always = "always"

type columns = map[string]string

var (
	inNewYork = Settings{Zone: market.NewYork}
	// histData's clock is five hours behind UTC all year. Currencies have no zone of their own.
	histData = Settings{Zone: "UTC", ClockZone: "-05:00", BarStamp: "start", NamePattern: `^DAT_[A-Z]+_(?P<symbol>[A-Z]+)_`, Options: pointed}
	lean     = Settings{Zone: market.NewYork, TimeFormat: "ms", PriceScale: new(1e4), BarStamp: "start", NamePattern: `^(?P<date>\d{8})_(?:(?P<symbol>[^_]+)_)?`}
	binance  = Settings{Zone: "UTC", BarStamp: "start", NamePattern: `^(?P<symbol>[A-Z0-9_]+)-`}
	nyse     = Settings{Zone: market.NewYork, TimeFormat: "hhmmss_ns"}
	polygon  = Settings{Zone: market.NewYork, BarStamp: "start"}
	// Databento's ts_event marks the start of a bar.
	databento       = Settings{BarStamp: "start"}
	databentoTrades = Settings{Keep: map[string][]string{"action": {"T"}}, Columns: columns{"sign": "side"}}
	noVenue         = Settings{Columns: columns{"exchange": "none"}}
	pointed         = cells.Options{Decimal: "point"}
	monthFirst      = cells.Options{DateOrder: "mdy"}
)

// layouts are tried in order. The last takes any header whose names are aliases of fields.
var layouts = []layout{
	{name: "wrds-nbbo", header: "timem bestbid bestask", Settings: noVenue.over(inNewYork)},
	{name: "wrds-daily", header: "timem", Settings: inNewYork},
	{name: "nyse-nbbo", header: "time symbol bestbidprice bestofferprice sourceofquote", Settings: noVenue.over(nyse), trailer: "END"},
	{name: "nyse-daily", header: "time exchange symbol salecondition tradevolume tradeprice", Settings: nyse, trailer: "END"},
	{name: "nyse-daily", header: "time exchange symbol bidprice offerprice quotecondition", Settings: nyse, trailer: "END"},
	{name: "wrds-monthly", header: "symbol date time price g127", Settings: inNewYork},
	{name: "wrds-monthly", header: "symbol date time price corr cond ex", Settings: inNewYork},
	{name: "wrds-monthly", header: "symbol date time bid ofr", Settings: inNewYork},
	// The package's stamps are the exchange's clock. Only TAQ's columns tell which exchange.
	{name: "highfrequency", header: "dt ex symbol", Settings: inNewYork},
	{name: "highfrequency", header: "dt symbol"},
	{name: "highfrequency", header: "dt stock market", Settings: Settings{Wide: []string{"STOCK", "MARKET"}}},
	{name: "polygon", header: "ticker conditions siptimestamp price", Settings: Settings{Columns: columns{"condition": "conditions"}}.over(polygon),
		translate: map[string]func(string) string{"condition": polygonConditions}},
	{name: "polygon", header: "ticker siptimestamp bidprice askprice", Settings: polygon},
	{name: "polygon", header: "ticker windowstart close", Settings: polygon},
	{name: "databento", alwaysUTC: true, header: "tsevent rtype action side price", cellOf: "price", cell: `^-?\d{7,}$`,
		Settings: Settings{PriceScale: new(1e9)}.over(databentoTrades), absent: 9e18},
	{name: "databento", alwaysUTC: true, header: "tsevent rtype action side price", Settings: databentoTrades},
	{name: "databento", alwaysUTC: true, header: "tsevent rtype close", cellOf: "close", cell: `^-?\d{7,}$`, Settings: Settings{PriceScale: new(1e9)}.over(databento)},
	{name: "databento", alwaysUTC: true, header: "tsevent rtype close", Settings: databento},
	{name: "binance", header: "price isbuyermaker", Settings: binance, hours: always},
	{name: "binance", header: "opentime closetime quotevolume", Settings: binance, hours: always},
	{name: "tsay", header: "hour second price", file: `^taq-`,
		Settings: Settings{Zone: market.NewYork, Options: monthFirst}},

	{name: "lobster", names: "time type - size price resting_side", shape: `^[if]iiiii.?$`, file: `_message_\d+`,
		Settings: Settings{Zone: market.NewYork, TimeFormat: "s", PriceScale: new(1e4), Keep: map[string][]string{"type": {"4", "5"}},
			NamePattern: `^(?P<symbol>[^_]+)_(?P<date>\d{4}-\d\d-\d\d)_`},
		absent: 9999999999, partner: [2]string{"_message_", "_orderbook_"}},
	// LEAN's quotes are the best bid and offer, whichever venue gave them.
	{name: "lean", names: "time price size exchange condition correction", shape: `^[if]ii...$`, file: `(?i)^\d{8}_(.+_)?trade(_tick)?\.`, cellOf: "exchange", cell: `^\D*$`,
		Settings: lean, translate: map[string]func(string) string{"condition": leanConditions}},
	{name: "lean", names: "time bid bid_size ask ask_size - - cancel", shape: `^[if]iiii...$`, file: `(?i)^\d{8}_(.+_)?quote(_tick)?\.`,
		Settings: lean, oneSided: true, translate: map[string]func(string) string{"cancel": leanSuspicious}},
	{name: "lean", names: "time open high low close volume", shape: `^i{6}$`, file: `(?i)^\d{8}_(.+_)?trade\.`, holds: isBar, Settings: lean},
	{name: "binance", names: "- price size - time resting_side", shape: `^i[if]{3}ubb?$`, Settings: binance, hours: always},
	{name: "binance", names: "- price size - - time resting_side", shape: `^i[if]{2}iiubb?$`, Settings: binance, hours: always},
	{name: "binance", names: "time open high low close volume", shape: `^u[if]{4}.u.{5}$`, Settings: binance, hours: always},
	{name: "histdata", names: "time open high low close", shape: `^t[if]{5}$`, file: `^DAT_`, Settings: histData, hours: always},
	{name: "histdata", names: "time bid ask", shape: `^t[if]{2}i$`, cellOf: "time", cell: `^\d{8} \d{9}$`, Settings: histData, hours: always},
	{name: "ninjatrader", names: "time open high low close volume", shape: `^t[if]{5}$`, cellOf: "time", cell: `^\d{8} \d{6}$`, holds: isBar,
		Settings: Settings{ClockZone: "UTC", BarStamp: "end", Options: pointed}},
	{name: "firstrate", names: "time open high low close volume", shape: `^t[if]{4,5}$`, cellOf: "time", cell: `^\d{4}-\d\d-\d\d \d\d:\d\d:00$`, holds: isBar,
		Settings: Settings{Zone: market.NewYork, BarStamp: "start"}},
	{name: "kibot", names: "date time price bid ask size", shape: `^dc[if]{3}i$`, holds: isNearQuotes, Settings: Settings{Zone: market.NewYork, Options: monthFirst}},
	{name: "bars", names: "date time open high low close volume", shape: `^dc[if]{4,5}$`, holds: isBar},
	{name: "bars", names: "time open high low close volume", shape: `^[tu][if]{4,5}$`, holds: isBar},
	{name: "tsay", names: "time size bid ask price", shape: `^ii[if]{3}$`, cellOf: "time", cell: `^[89]\d(0[1-9]|1[012])[0-3]\d[0-8]\d{4}$`, holds: isNearQuotes,
		Settings: Settings{Zone: market.NewYork, TimeFormat: "yymmdd_s"}},
	{name: "tsay", names: "day time price", shape: `^ii[if]$`, file: `^[a-z]+\d{4}-tp\.`,
		Settings: Settings{Zone: market.NewYork, TimeFormat: "s", NamePattern: `^(?P<symbol>[a-z]+)(?P<date>\d{4})-`}},

	{name: "columns"},
}

func isBar(value func(string) float64) bool {
	open, last := value("open"), value("close")
	return value("low") <= min(open, last) && value("high") >= max(open, last) && value("high") < 2*value("low")
}

func isNearQuotes(value func(string) float64) bool {
	bid, ask, price := value("bid"), value("ask"), value("price")
	return bid <= ask && price > bid/2 && price < 2*ask && ask < 2*bid
}

func layoutNames() []string {
	names := make([]string, len(layouts))
	for i, l := range layouts {
		names[i] = l.name
	}
	slices.Sort(names)
	return slices.Compact(names)
}
