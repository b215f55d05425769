package tickfile

import (
	"time"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
)

var (
	inNewYork  = Settings{Zone: market.NewYork}
	inUTC      = Settings{Zone: "UTC", ClockZone: "UTC", BarStamp: "start"}
	nyse       = Settings{Zone: market.NewYork, TimeFormat: "hhmmss_ns"}
	noVenue    = Settings{Columns: columns{"exchange": "none"}}
	pointed    = cells.Options{Decimal: "point"}
	monthFirst = cells.Options{DateOrder: "mdy"}
)

// Expressions for files' names.
const (
	// pairName begins with a pair of currencies, such as XBTUSD.
	pairName      = `(?i)^[A-Z0-9]+(USD[TC]?|EUR|GBP|JPY|CAD|CHF|AUD|XBT|BTC|ETH|DAI)[-_.\d]`
	firstRateName = `(?i)_(full_(1|5|30)min|full_1hour|((1|5|30)min|1hour)_(sample|firstratedata))[_.]`
)

// What all of a vendor's layouts share.
var (
	// exported is what read.ticks and clean put out, whose bars are stamped at their end.
	exported = layout{name: "tickpaper", leading: "symbol time date", Settings: Settings{BarStamp: "end"}}

	binance = layout{name: "binance", hours: always,
		Settings: Settings{NamePattern: `^(?P<symbol>[A-Z0-9_]+)-(?:(?P<length>\d+[smhd])-)?`}.over(inUTC)}
	bybit     = layout{name: "bybit", hours: always, Settings: inUTC}
	tardis    = layout{name: "tardis", hours: always, Settings: inUTC}
	truefx    = layout{name: "truefx", hours: always, Settings: inUTC}
	freqtrade = layout{name: "freqtrade", hours: always,
		Settings: Settings{NamePattern: `^(?P<symbol>[A-Z0-9]+_[A-Z0-9_]+)-(?:(?P<length>\d+[smhd])\b)?`}.over(inUTC)}
	kraken = layout{name: "kraken", hours: always, file: pairName, cellOf: "time", cell: `^1\d{9}(\.\d+)?$`,
		Settings: Settings{NamePattern: `^(?P<symbol>[A-Z0-9]+)(?:_(?P<length>1|5|15|30|60|240|720|1440))?\.`}.over(inUTC)}
	dukascopy = layout{name: "dukascopy", hours: always, Settings: Settings{Zone: "UTC", BarStamp: "start"}}

	polygon       = layout{name: "polygon", Settings: Settings{Zone: market.NewYork, BarStamp: "start"}}
	polygonAllDay = layout{name: "polygon", hours: always, cellOf: "symbol", cell: `^[XC]:`, Settings: inUTC}

	// Databento's ts_event marks the start of a bar.
	databento       = layout{name: "databento", alwaysUTC: true, absent: 9e18, refine: refineDatabento, Settings: Settings{BarStamp: "start"}}
	databentoEvents = layout{name: "databento", alwaysUTC: true, absent: 9e18, refine: refineDatabento,
		events: &events{column: "action", trades: []string{"T"}, quotes: []string{"A", "C", "M", "R", "N"}, others: []string{"F"}}}

	refinitiv = layout{name: "refinitiv", refine: refineRefinitiv,
		events: &events{column: "type", trades: []string{"Trade"}, quotes: []string{"Quote"}, carried: true}}
	refinitivBars = layout{name: "refinitiv", refine: refineRefinitiv, emptyBars: true, Settings: Settings{BarStamp: "start"},
		assumes: map[string]string{"bar_stamp": "Refinitiv's bars are taken to be stamped at their start, though a request may ask for the end"}}

	// Of AlgoSeek's quotes the national best are read.
	algoSeek = layout{name: "algoseek", Settings: Settings{Zone: market.NewYork, Columns: columns{"condition": "conditions"}},
		translate: translations{"condition": leanConditions},
		events: &events{column: "eventtype", trades: []string{"TRADE", "TRADE NB"}, others: []string{"QUOTE BID", "QUOTE ASK"},
			bids: []string{"QUOTE BID NB"}, asks: []string{"QUOTE ASK NB"}, carried: true}}

	metaTrader = layout{name: "metatrader", refine: refineMetaTrader,
		Settings: Settings{Zone: "UTC", BarStamp: "start", NamePattern: `^(?P<symbol>[^_]+)_(?:(?P<length>[MH]\d+)[_.])?`},
		assumes:  map[string]string{"zone": "MetaTrader's stamps are on the broker's clock, which is not stated and is taken to be UTC"}}

	// HistData's currencies have no zone of their own.
	histData = layout{name: "histdata", hours: always, refine: refineHistData,
		Settings: Settings{Zone: "UTC", BarStamp: "start", BarLength: market.Span(time.Minute), NamePattern: `^DAT_[A-Z]+_(?P<symbol>[A-Z]+)_`, Options: pointed},
		assumes: map[string]string{"clock_zone": "HistData's stamps are taken to be New York time, and from 2018-12-16 Zurich time less six hours, " +
			"as its EURUSD files show, though the vendor says UTC-5 all year"}}

	firstRate = layout{name: "firstrate", refine: refineFirstRate,
		Settings: Settings{Zone: market.NewYork, BarStamp: "start", NamePattern: `_(?P<length>\d+(?:min|hour))[_.]`}}
	kibot = layout{name: "kibot", refine: refineKibot, Settings: Settings{Zone: market.NewYork, Options: monthFirst}}
)

// headedLayouts are known by their header.
var headedLayouts = []layout{
	{name: "wrds-nbbo", header: "timem bestbid bestask", Settings: noVenue.over(inNewYork), refine: refineWRDS},
	{name: "wrds-daily", header: "timem", Settings: inNewYork, refine: refineWRDS},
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
	{name: "tsay", header: "hour second price", file: `^taq-`, Settings: Settings{Zone: market.NewYork, Options: monthFirst}},

	{name: "tickpaper", leading: exported.leading, header: "markethours", cellOf: "time", cell: `T.*Z$`, Settings: Settings{Zone: "UTC", BarStamp: "end"}},
	exported.where("time", `^\d{4}-\d\d-\d\dT.*(Z|[-+]\d\d:\d\d)$`),

	polygonAllDay.as("ticker conditions participanttimestamp price").with(columns{"sign": "conditions"}).translating("sign", polygonCryptoSide),
	polygonAllDay.as("ticker participanttimestamp bidprice askprice"),
	polygonAllDay.as("ticker windowstart close"),
	polygon.as("ticker conditions siptimestamp price").with(columns{"condition": "conditions"}).translating("condition", polygonConditions),
	polygon.as("ticker siptimestamp bidprice askprice"),
	polygon.as("ticker windowstart close"),

	databentoEvents.as("tsevent action side price").with(columns{"sign": "side"}),
	databentoEvents.as("tsevent action price"),
	databentoEvents.as("tsrecv action price").with(columns{"time": "ts_recv", "sign": "side"}),
	// In BBO, price and ts_event are those of the last trade, however long ago.
	databento.as("tsrecv bidpx00 askpx00").with(columns{"time": "ts_recv", "price": "none"}),
	databento.as("tsevent rtype close"),
	databento.as("tsevent rtype refprice").refused("auction imbalances"),
	databento.as("tsevent rtype stattype").refused("a venue's statistics, such as settlement prices"),

	binance.as("price isbuyermaker"),
	binance.as("price buyermaker"),
	binance.as("opentime closetime quotevolume"),
	binance.as("updateid bestbidprice bestaskprice transactiontime").with(columns{"sequence": "update_id"}),
	binance.as("side timeinforce originalquantity price").refused("orders of liquidation"),

	tardis.as("localtimestamp issnapshot").refused("updates of an order book, of which Tardis's quotes and book_snapshot files have the best bid and ask"),
	tardis.as("localtimestamp fundingrate").refused("funding rates and mark prices"),
	tardis.as("localtimestamp side price").named(`(?i)liquidations`).refused("liquidations, which are among the rows of the trades file"),
	tardis.as("exchange localtimestamp side price amount").with(columns{"sign": "side"}),
	tardis.as("exchange localtimestamp bidprice askprice").with(columns{"price": "none"}),
	tardis.as("exchange localtimestamp bids0price asks0price"),

	bybit.as("timestamp symbol side size price tickdirection").with(columns{"sign": "side"}),
	bybit.as("id timestamp price volume side").named(pairName).with(columns{"sign": "side"}),
	freqtrade.as("timestamp id side price amount cost").with(columns{"sign": "side"}),
	freqtrade.as("date open high low close volume").named(`^[A-Z0-9]+_[A-Z0-9_]+-\d+[smhd](-[a-z]+)?\.(feather|parquet)$`),

	dukascopy.as("gmttime"),
	dukascopy.as("localtime ask bid askvolume bidvolume").where("time", `GMT`),
	dukascopy.as("localtime open high low close volume").where("time", `GMT`),
	dukascopy.as("timeutc ask bid askvolume bidvolume"),
	dukascopy.as("timeeet ask bid askvolume bidvolume"),
	dukascopy.as("timestamp").named(`^[a-z0-9]+-(tick|[smhd]\d+-(bid|ask))-\d{4}-`),

	refinitivBars.as("ric type open high low last"),
	refinitiv.as("ric type"),
	algoSeek.as("timestamp eventtype ticker price quantity"),
	metaTrader.as("date time bid ask last volume flags").with(columns{"sign": "flags"}).translating("sign", metaTraderSide),
	metaTrader.as("date open high low close tickvol"),
	firstRate.as("timestamp open high low close").named(firstRateName),
}

const barNames = "time open high low close volume"

// headlessLayouts are known by the shape of their rows, and some by the file's name.
var headlessLayouts = []layout{
	{name: "lobster", names: "time type - size price resting_side", shape: `^[if]iiiii.?$`, file: `_message_\d+`, refine: refineLobster,
		Settings: Settings{Zone: market.NewYork, TimeFormat: "s", PriceScale: new(1e4), NamePattern: `^(?P<symbol>[^_]+)_(?P<date>\d{4}-\d\d-\d\d)_`},
		events: &events{column: "type", trades: []string{"4", "5"}, others: []string{"1", "2", "3"}, unsigned: []string{"6"},
			meanings: map[string]string{"6": "an auction's cross", "7": "a halt"}},
		absent: 9999999999, partner: [2]string{"_message_", "_orderbook_"}},

	binance.shaped("- price size - time resting_side", `^i[if][ifu][if]ubb?$`),
	binance.shaped("- price size - - time resting_side", `^i[if][ifu]iiubb?$`),
	binance.shaped(barNames, `^u[if]{4}.u.{5}$`),
	binance.shaped("sequence bid bid_size ask ask_size time", `^[iu][if]{4}uu$`).named(`bookTicker`),
	kraken.shaped("time price size", `^[if]{3}$`).holding(isNoQuote),
	kraken.shaped("time price size sign", `^[if]{3}ww.{0,2}$`),
	kraken.shaped(barNames, `^i[if]{5}i$`).holding(isBar),
	truefx.shaped("symbol time bid ask", `^wt[if]{2}$`).where("symbol", `^[A-Z]{3}/[A-Z]{3}$`),

	histData.shaped("time open high low close", `^t[if]{5}$`).named(`^DAT_`),
	histData.shaped("date time open high low close", `^dc[if]{5}$`).named(`^DAT_`),
	histData.shaped("symbol time open high low close", `^wi[if]{5}$`).named(`^DAT_`),
	histData.shaped("time bid ask", `^t[if]{2}i$`).where("time", `^\d{8} \d{9}$`),
	histData.shaped("time", `^t[if]i$`).named(`^DAT_NT_.*_T_`).refused("one side of the quotes, both of which are in HistData's ASCII ticks"),

	{name: "ninjatrader", names: barNames, shape: `^t[if]{5}$`, cellOf: "time", cell: `^\d{8} \d{6}$`, holds: isBar,
		Settings: Settings{ClockZone: "UTC", BarStamp: "end", Options: pointed}},
	firstRate.shaped(barNames, `^t[if]{4,5}$`).where("time", `^\d{4}-\d\d-\d\d \d\d:\d\d:00$`).holding(isBar),
	kibot.shaped("date time price bid ask size", `^dc[if]{3}i$`).holding(isNearQuotes),
	metaTrader.shaped("date "+barNames, `^dc[if]{4}i$`).where("date", `^\d{4}\.\d\d\.\d\d$`).holding(isBar),
	{name: "bars", names: "date " + barNames, shape: `^dc[if]{4,5}$`, holds: isBar},
	{name: "bars", names: barNames, shape: `^[tu][if]{4,5}$`, holds: isBar},

	{name: "tsay", names: "time size bid ask price", shape: `^ii[if]{3}$`, cellOf: "time", cell: `^[89]\d(0[1-9]|1[012])[0-3]\d[0-8]\d{4}$`, holds: isNearQuotes,
		Settings: Settings{Zone: market.NewYork, TimeFormat: "yymmdd_s"}},
	{name: "tsay", names: "day time price", shape: `^ii[if]$`, file: `^[a-z]+\d{4}-tp\.`,
		Settings: Settings{Zone: market.NewYork, TimeFormat: "s", NamePattern: `^(?P<symbol>[a-z]+)(?P<date>\d{4})-`}},
}
