package tickfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// A table of no known vendor that has a price may hold trades, but also quotes
// between them, updates of an order book, or snapshots. The functions here tell which.

var (
	eventHeaders = strings.Fields("type eventtype event action msgtype messagetype updatetype ticktype recordtype typ kind")
	usualEvents  = events{
		trades:  []string{"trade", "trades", "t", "last", "execution"},
		quotes:  []string{"quote", "quotes", "q", "bbo", "nbbo"},
		bids:    []string{"bid", "best_bid"},
		asks:    []string{"ask", "offer", "best_ask"},
		carried: true,
	}
	bookEvents  = strings.Fields("add insert new modify change update cancel delete remove snapshot")
	bookHeaders = strings.Fields("issnapshot level depth")
	idHeaders   = strings.Fields("id tradeid tid")
)

// weighRows settles what the rows of a table with a price are.
func weighRows(m *mapping) {
	if !m.has("price") || m.has(required[Bars]...) || len(m.Wide) > 0 {
		return
	}
	eventColumn := findEvents(m)
	switch {
	case eventColumn != "":
		told := usualEvents
		told.column = eventColumn
		told.spelled = m.distinct(m.find(eventColumn))
		m.events = &told
		m.notices = append(m.notices, fmt.Sprintf("trades were told from other rows by the column %s, in which bid and ask mean quotes", m.reader.Label(m.find(eventColumn))))
	case mixesQuotes(m):
		m.events = &events{carried: true}
		m.notices = append(m.notices, "rows without a price were read as quotes, in which an empty side is unchanged")
	case m.given.Columns["price"] != "": // the user's word that the rows are trades
	case isSnapshots(m):
		name := m.reader.Label(m.column["price"])
		delete(m.column, "price")
		m.notices = append(m.notices, fmt.Sprintf("the rows look like snapshots and were read as quotes; if each is a trade, set columns: {price: %s}", name))
	case isBookUpdates(m):
		m.refusal = fmt.Sprintf("what look like updates of an order book (if each row is a trade, set columns: {price: %s})", m.reader.Label(m.column["price"]))
	}
}

// mixesQuotes tells whether a table with bids and asks has more rows without a price than mishaps would leave.
func mixesQuotes(m *mapping) bool {
	isMissing := func(text string) bool { return cells.IsMissing([]byte(text)) }
	return m.has("price", "bid", "ask") && len(m.given.Keep) == 0 && share(m.texts(m.column["price"]), isMissing) >= 0.1
}

// findEvents returns the column, if any, that shows some rows to be no trades.
func findEvents(m *mapping) string {
	notTrades := slices.Concat(usualEvents.quotes, bookEvents)
	sides := slices.Concat(usualEvents.bids, usualEvents.asks)
	for _, name := range eventHeaders {
		words := m.distinct(m.find(name))
		hasAny := func(types []string) bool {
			return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(types, word) })
		}
		// Numbered rows that are all bid or ask are trades, at that side.
		hasSides := hasAny(sides) && (hasAny(usualEvents.trades) || !m.hasHeader(idHeaders))
		hasBookLetters := name == "action" && hasAny([]string{"c", "m"}) // Databento's cancel and modify
		if (hasAny(notTrades) || hasSides || hasBookLetters) && !m.keepsOnlySides(name) {
			return name
		}
	}
	return ""
}

// keepsOnlySides tells whether the user has picked rows of a type such as bid, to read their prices as a series.
func (m *mapping) keepsOnlySides(column string) bool {
	kept := m.keptOf(column)
	isSide := func(text string) bool { return listed(usualEvents.bids, text) || listed(usualEvents.asks, text) }
	return share(kept, isSide) == 1
}

// isSnapshots recognises quotes that repeat the last price. Trades would each have a size of their own.
func isSnapshots(m *mapping) bool {
	if !m.has("bid", "ask") || !strings.HasPrefix(m.names[m.column["price"]], "last") {
		return false
	}
	sizes, prices := m.values("size"), m.values("price")
	if share(sizes, isPositive) < 0.9 || len(sizes) != len(prices) {
		return true
	}
	const enough = 10
	if len(sizes) < enough {
		return false
	}
	repeats := 0
	for row := 1; row < len(sizes); row++ {
		if sizes[row] == sizes[row-1] && prices[row] == prices[row-1] {
			repeats++
		}
	}
	isRunningTotal := slices.IsSorted(sizes) && sizes[0] < sizes[len(sizes)-1]
	return isRunningTotal || (m.has("bid_size") && 2*repeats > len(sizes))
}

// isBookUpdates recognises rows that have a level of the book or its side, and no number of a trade.
func isBookUpdates(m *mapping) bool {
	if m.hasHeader(idHeaders) || len(m.given.Keep) > 0 {
		return false
	}
	isBookSide := func(word string) bool { return pattern(`^(bid|ask|offer)s?$`).MatchString(word) }
	return m.hasHeader(bookHeaders) || slices.ContainsFunc(m.distinct(m.find("side")), isBookSide)
}

// hasHeader tells whether the file has a column with one of the names.
func (m *mapping) hasHeader(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return m.find(name) >= 0 })
}

// sideHeaders may name the side that began a trade, or something else.
var sideHeaders = strings.Fields("takerside aggressorside aggressor tradeside side buysell direction type")

// findSide takes signs from a column that says buy or sell, or under a name with "side" 1 and -1.
func (m *mapping) findSide() {
	if m.has("sign") || m.has("resting_side") || m.Columns["sign"] != "" {
		return
	}
	for _, name := range sideHeaders {
		words := m.distinct(m.find(name))
		joined := " " + strings.Join(words, " ")
		inWords := pattern(`^( (b|buy|n|none|s|sell|u|unknown))+$`).MatchString(joined) && pattern(` [bs]`).MatchString(joined)
		inNumbers := strings.Contains(name, "side") && pattern(`^( \+1)? -1( [01])*$`).MatchString(joined)
		asDatabento := name == "side" && m.find("ts_event") >= 0 && pattern(`^( a)?( b)?( n)?$`).MatchString(joined)
		if inWords || inNumbers || asDatabento {
			m.column["sign"] = m.find(name)
			m.guessedSide = true
			return
		}
	}
}
