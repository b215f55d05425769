package tickfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// The functions here refine a layout for one file. The user's settings are put over what they set.

// refineWRDS recognises trades and quotes in one table, as Holden and Jacobsen's programs leave them.
func refineWRDS(m *mapping) {
	if mixesQuotes(m) {
		m.events = &events{}
	}
}

// databentoBars gives the length of a bar by its rtype.
var databentoBars = map[string]time.Duration{"32": time.Second, "33": time.Minute, "34": time.Hour, "35": 24 * time.Hour, "36": 24 * time.Hour}

func refineDatabento(m *mapping) {
	if isRawDatabento(m) {
		m.PriceScale = new(1e9)
	}
	if types := m.distinct(m.find("rtype")); len(types) == 1 {
		m.BarLength = market.Span(databentoBars[types[0]])
	}
	// Each publisher has its own book, from which cleaning builds the best quotes.
	if publisher := m.find("publisher_id"); len(m.distinct(publisher)) > 1 && m.has("bid") && m.Columns["exchange"] == "" {
		m.column["exchange"] = publisher
	}
}

// isRawDatabento tells prices in units of 1e-9 from decimal ones. A spread's may be 0 in either.
func isRawDatabento(m *mapping) bool {
	prices := m.prices()
	column := max(m.columnOr("price"), m.columnOr("bid"), m.columnOr("close"))
	isMarked := func(text string) bool { return strings.Contains(text, ".") }
	switch {
	case slices.ContainsFunc(prices, isFractional):
		return false
	case slices.ContainsFunc(prices, func(x float64) bool { return math.Abs(x) >= 1e6 }):
		return true
	case m.reader.Types != nil && column >= 0:
		return m.reader.Types[column].Kind == table.Int
	case slices.ContainsFunc(m.texts(column), isMarked) || m.reader.Sample().Len() == 0:
		return false
	}
	if share(m.texts(m.columnOr("time")), func(text string) bool { return strings.Contains(text, ":") }) > 0 {
		m.assume("price_scale", "Databento's prices are taken to be decimal, as its stamps are, though the first are whole numbers")
		return false
	}
	m.assume("price_scale", "Databento's prices are taken to be in units of 1e-9, as its stamps are, though the first are small")
	return true
}

// refineRefinitiv reads the market's offset from UTC, and the length of a bar from a type such as Intraday 1Min.
func refineRefinitiv(m *mapping) {
	if m.find("Time[G]") >= 0 {
		m.ClockZone = "UTC"
	}
	if types := m.distinct(m.find("type")); len(types) == 1 {
		m.BarLength = barLength(strings.TrimPrefix(types[0], "intraday "))
	}
	if m.BarLength > 0 && m.events != nil { // bars that lack the open, high or low
		m.events = &events{}
		m.quoteBars = true
		m.BarStamp = "start"
		m.assume("bar_stamp", "each Last of Refinitiv's bars was read as a trade at the bar's end, and the stamps are taken to mark the start")
	}
	isCurrency := pattern(`^([A-Z]{3}){1,2}=R?$`).MatchString
	if share(m.texts(m.columnOr("symbol")), isCurrency) == 1 && m.find("Time[L]") < 0 {
		m.Zone, m.hours = "UTC", always
		return
	}
	offsets := m.texts(m.find("GMT Offset"))
	if len(offsets) == 0 {
		return
	}
	hours, err := strconv.ParseFloat(offsets[0], 64)
	if err != nil || !(math.Abs(hours) <= 14) {
		return
	}
	m.Zone = offsetName(int64(hours*60) * market.Minute)
	if hours == -5 || hours == -4 {
		m.Zone = market.NewYork
	}
	m.assume("zone", "the market's zone is not stated and is taken to be "+m.Zone+", from the first GMT Offset")
}

// refineMetaTrader takes the real volume of bars where the broker has one, and otherwise the count of ticks.
func refineMetaTrader(m *mapping) {
	ticks := m.find("tickvol")
	if ticks >= 0 && m.Columns["volume"] == "" && !slices.ContainsFunc(m.values("volume"), isPositive) {
		m.column["volume"] = ticks
	}
	if m.has("bid") {
		m.events = &events{carried: true}
	}
}

// histDataSwitch is when HistData's clock began to change with Europe's.
var histDataSwitch = time.Date(2018, 12, 16, 0, 0, 0, 0, time.UTC)

func refineHistData(m *mapping) {
	newYork := market.NYSE().Zone
	zurich, _ := market.LoadZone("Europe/Zurich") // the zones are embedded
	m.clock = func(instant int64) int64 {
		at := time.Unix(0, instant)
		if at.Before(histDataSwitch) {
			_, seconds := at.In(newYork).Zone()
			return int64(seconds) * market.Second
		}
		_, seconds := at.In(zurich).Zone()
		return int64(seconds)*market.Second - 6*market.Hour
	}
}

// refineFirstRate tells crypto, which FirstRate stamps in UTC, from its other markets, stamped in New York.
func refineFirstRate(m *mapping) {
	onWeekend := func(stamp cells.Stamp) bool {
		at := time.Unix(0, stamp.Wall()).UTC()
		return at.Weekday() == time.Saturday || (at.Weekday() == time.Sunday && at.Hour() < 16)
	}
	switch {
	case m.opensInNewYork():
	case share(m.stamps(), onWeekend) > 0.05 || share(m.values("volume"), isFractional) > 0.9:
		m.Zone, m.hours = "UTC", always
		m.assume("zone", "the bars are taken to be FirstRate's of a crypto market, stamped at their start in UTC")
	case m.given.Layout == "":
		m.assume("zone", "the bars are taken to be FirstRate's, stamped at their start in America/New_York")
	}
}

func refineKibot(m *mapping) {
	if m.given.Layout == "" && !m.opensInNewYork() {
		m.assume("zone", "the rows are taken to be Kibot's, stamped in America/New_York")
	}
}

// hiddenSidesEnd is the date from which Nasdaq gives every hidden execution the side B.
var hiddenSidesEnd = market.DateOf(2014, 7, 14)

func refineLobster(m *mapping) {
	if date, err := m.fileDate(m.reader.Source); err == nil && date >= hiddenSidesEnd {
		later := *m.events
		later.unsigned = append([]string{"5"}, later.unsigned...)
		m.events = &later
	}
}

// barLength reads a length such as 5m, 1hour, M15 or minute, or a bare number of minutes. It is 0 for any other text.
func barLength(text string) market.Span {
	units := map[string]time.Duration{
		"s": time.Second, "sec": time.Second, "second": time.Second,
		"": time.Minute, "m": time.Minute, "min": time.Minute, "minute": time.Minute,
		"h": time.Hour, "hour": time.Hour, "d": 24 * time.Hour,
	}
	parts := pattern(`^([a-z]*)(\d{0,4})([a-z]*)$`).FindStringSubmatch(strings.ToLower(text))
	if parts == nil || text == "" {
		return 0
	}
	count, _ := strconv.Atoi(cmp.Or(parts[2], "1"))
	return market.Span(time.Duration(count) * units[parts[1]+parts[3]])
}
