package tickfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// sorter picks one parser's rows from a file of events.
type sorter struct {
	*events
	whole *mapping // with the columns of all kinds
	memo  *memo
	roles []role
	// leftOut counts the rows of no known type, by what is to be said of them. Only one of a file's sorters has it.
	leftOut map[string]int
	tops    map[uint32]*top // by symbol
}

func newSorter(whole *mapping) *sorter {
	kept := whole.keptOf(whole.events.column)
	meaning := func(text string) (uint64, bool) { return whole.events.roleOf(text, kept), true }
	return &sorter{events: whole.events, whole: whole, memo: newMemo(whole.reader, meaning), tops: map[uint32]*top{}}
}

// pick leaves out the rows that are not of the parser's kind.
func (s *sorter) pick(p *parser, b *cells.Batch) {
	s.roles = slices.Grow(s.roles[:0], b.Len())[:b.Len()]
	column := s.whole.find(s.column)
	if column >= 0 {
		s.memo.fill(b, column, s.roles, 1, 0, nil) // every cell has a meaning
	} else {
		s.rolesByCells(p.kind, b)
	}
	for row, role := range s.roles {
		if role == unknownRole && s.leftOut != nil && p.symbols[row] != 0 && !p.reader.RepeatsHeader(b.Row(row)) {
			s.leftOut[s.describe(b, row, column)]++
		}
		isTrade := role == tradeRole || role == unsignedRole
		if (p.kind == Trades && !isTrade) || (p.kind == Quotes && role < quoteRole) {
			p.symbols[row] = 0
		}
	}
}

// rolesByCells takes a trade's bid and ask for a quote too, if they are to be carried on.
func (s *sorter) rolesByCells(kind Kind, b *cells.Batch) {
	price, bid, ask := s.whole.columnOr("price"), s.whole.column["bid"], s.whole.column["ask"]
	for row := range s.roles {
		isQuote := !cells.IsMissing(b.Cell(row, bid)) || !cells.IsMissing(b.Cell(row, ask))
		isTrade := price >= 0 && !cells.IsMissing(b.Cell(row, price))
		if isTrade && isQuote {
			value, ok := looseNumber(b.Cell(row, price))
			isTrade = !ok || value != 0
		}
		switch {
		case isQuote && (!isTrade || (kind == Quotes && s.carried)):
			s.roles[row] = quoteRole
		case isTrade:
			s.roles[row] = tradeRole
		default:
			s.roles[row] = unknownRole
		}
	}
}

// maxLeftOutTypes bounds the notices of a column that holds anything but types.
const maxLeftOutTypes = 8

// describe words a row of no known type, to follow "rows".
func (s *sorter) describe(b *cells.Batch, row, column int) string {
	if column < 0 {
		return "with neither a price nor a bid or ask"
	}
	name, value := s.column, cells.Text(b.Cell(row, column))
	if s.whole.reader.Names != nil {
		name = s.whole.reader.Label(column)
	}
	text := fmt.Sprintf("whose %s is %s", name, cells.Quote([]byte(value)))
	if meaning := s.meanings[value]; meaning != "" {
		text += ", " + meaning
	}
	known := slices.Concat(s.trades, s.quotes, s.bids, s.asks)
	known = slices.DeleteFunc(known, func(code string) bool { return s.spelled != nil && !listed(s.spelled, code) })
	text += fmt.Sprintf("; to read such rows as trades, set keep: {%s: [%s]}", name, strings.Join(append(known, strconv.Quote(value)), ", "))
	if _, seen := s.leftOut[text]; !seen && len(s.leftOut) >= maxLeftOutTypes {
		return "of further types"
	}
	return text
}

// finish takes the sign off trades that have none, and completes quotes.
func (s *sorter) finish(p *parser) {
	if sign := p.places[outputOf("sign")]; sign.slot > 0 {
		for row, role := range s.roles {
			if role == unsignedRole {
				p.words[row*p.stride+sign.slot] &^= codeMask << sign.shift
			}
		}
	}
	if p.kind == Quotes && s.carried {
		s.carry(&p.rows)
	}
}

// carry fills each empty cell of a quote from the symbol's quote before.
func (s *sorter) carry(r *rows) {
	bid, ask, bidSize, askSize := r.slot("bid"), r.slot("ask"), r.slot("bid_size"), r.slot("ask_size")
	for row, symbol := range r.symbols {
		if symbol == 0 {
			continue
		}
		last := s.tops[symbol]
		if last == nil {
			last = new(emptyTop)
			s.tops[symbol] = last
		}
		words := r.words[row*r.stride:][:r.stride]
		update := func(slot int, carried *uint64, given bool) {
			if slot == 0 {
				return
			}
			if given && !math.IsNaN(math.Float64frombits(words[slot])) {
				*carried = words[slot]
			}
			words[slot] = *carried
		}
		update(bid, &last.bid, s.roles[row] != askRole)
		update(bidSize, &last.bidSize, s.roles[row] != askRole)
		update(ask, &last.ask, s.roles[row] != bidRole)
		update(askSize, &last.askSize, s.roles[row] != bidRole)
	}
}
