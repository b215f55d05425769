package tickfile

import (
	"maps"
	"slices"
)

// events tells apart the rows of a file that mixes trades with quotes or with other things.
type events struct {
	// column holds each row's type. Without one, a row is a trade if it has a
	// price, and a quote if it has a bid or an ask.
	column string
	// The types of trades, of quotes, and of quotes of one side, whose price and size are in a trade's columns.
	trades, quotes, bids, asks []string
	// others are known to be neither, and are left out without a notice.
	others []string
	// unsigned are the types whose side says nothing.
	unsigned []string
	// spelled, if set, are the types that the file shows. Advice names no others.
	spelled []string
	// meanings explain types in a notice.
	meanings map[string]string
	// carried says that an empty cell of a quote is unchanged from the symbol's quote before.
	carried bool
}

// role is what a row is, as a word of a memo.
type role = uint64

const (
	unknownRole role = iota
	otherRole
	tradeRole
	unsignedRole
	quoteRole // this and the rest are quotes
	bidRole
	askRole
)

func listed(codes []string, text string) bool {
	return slices.ContainsFunc(codes, func(code string) bool { return normalCode(code) == normalCode(text) })
}

// roleOf takes the types that the user keeps for trades, unless they are quotes.
func (e *events) roleOf(text string, kept []string) role {
	isTrade := listed(e.trades, text) || listed(kept, text)
	switch {
	case listed(e.quotes, text):
		return quoteRole
	case listed(e.bids, text):
		return bidRole
	case listed(e.asks, text):
		return askRole
	case isTrade && listed(e.unsigned, text):
		return unsignedRole
	case isTrade:
		return tradeRole
	case listed(e.others, text):
		return otherRole
	}
	return unknownRole
}

// keptOf returns the values of a column that the user keeps.
func (m *mapping) keptOf(column string) []string {
	var kept []string
	for name, values := range m.Keep {
		if m.find(name) == m.find(column) {
			kept = append(kept, values...)
		}
	}
	return kept
}

// streams returns a mapping for each kind of rows that the file holds, with the fields of that kind.
func (m *mapping) streams() []*mapping {
	streams := []*mapping{m.of(m.kind)}
	if m.events == nil || m.kind != Trades {
		return streams
	}
	quotes := m.of(Quotes)
	if len(m.events.bids) > 0 && !m.has("bid", "ask") {
		quotes.column["bid"], quotes.column["ask"] = m.column["price"], m.column["price"]
		if size, found := m.column["size"]; found {
			quotes.column["bid_size"], quotes.column["ask_size"] = size, size
		}
		delete(quotes.column, "condition")
	}
	if m.events.carried {
		delete(quotes.column, "exchange") // each side may come from another
	}
	if m.events.carried && !m.showsOnlyTrades() { // the bids and asks are then the quotes'
		delete(streams[0].column, "bid")
		delete(streams[0].column, "ask")
	}
	if quotes.has("bid", "ask") {
		streams = append(streams, quotes)
	}
	return streams
}

// showsOnlyTrades tells whether the first rows have types, and none of a quote.
func (m *mapping) showsOnlyTrades() bool {
	isQuote := func(text string) bool { return m.events.roleOf(text, nil) >= quoteRole }
	return m.events.column != "" && !slices.ContainsFunc(m.distinct(m.find(m.events.column)), isQuote)
}

// of returns the mapping with the fields of one kind.
func (m *mapping) of(kind Kind) *mapping {
	one := *m
	one.kind = kind
	one.column = maps.Clone(m.column)
	for _, f := range fields {
		if !slices.Contains(f.kinds, kind) || (f.name == "resting_side" && m.has("sign")) {
			delete(one.column, f.name)
		}
	}
	return &one
}
