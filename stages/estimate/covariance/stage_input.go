package covariance

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// symbol is one symbol's prices of all days.
type symbol struct {
	name string
	*ticktable.Tape
}

func release(symbols []symbol) {
	for _, s := range symbols {
		if s.Days != nil {
			s.Release()
		}
	}
}

// bySymbol is a table cut into its symbols' rows.
type bySymbol struct {
	table *table.Table
	names []string
	rows  map[string][]int
}

func splitBySymbol(port string, in *table.Table) (bySymbol, error) {
	if in == nil || in.Len() == 0 {
		return bySymbol{}, nil
	}
	groups, err := in.Groups("symbol")
	if err != nil {
		return bySymbol{}, fmt.Errorf("%s: %w", port, err)
	}
	split := bySymbol{table: in, rows: map[string][]int{}}
	for _, rows := range groups {
		if in.Find("symbol").Missing(rows[0]) {
			return bySymbol{}, fmt.Errorf("row %d of %s has no symbol", rows[0]+1, port)
		}
		name := in.Find("symbol").Text(rows[0])
		split.names = append(split.names, name)
		split.rows[name] = rows
	}
	return split, nil
}

// of returns a symbol's rows, or nil.
func (b bySymbol) of(name string) *table.Table {
	if b.rows[name] == nil {
		return nil
	}
	return b.table.Take(b.rows[name])
}

// load reads each symbol's prices, in order of first appearance. A symbol that lacks the price is left out, with a notice.
func (p params) load(t *stage.Task) ([]symbol, error) {
	in := ticktable.InputsOf(t)
	if _, err := p.Choose(in); err != nil {
		return nil, err
	}
	trades, tradeErr := splitBySymbol("trades", in.Trades)
	quotes, quoteErr := splitBySymbol("quotes", in.Quotes)
	bars, barErr := splitBySymbol("bars", in.Bars)
	if err := errors.Join(tradeErr, quoteErr, barErr); err != nil {
		return nil, err
	}
	var symbols []symbol
	seen := map[string]bool{}
	for _, name := range slices.Concat(stage.Decode[[]string](t.Setting()), trades.names, quotes.names, bars.names) {
		if seen[name] {
			continue
		}
		seen[name] = true
		own := ticktable.Inputs{Trades: trades.of(name), Sessions: in.Sessions}
		if price, _ := p.Choose(own); price != ticktable.TradePrice {
			own.Quotes = quotes.of(name)
			own.Bars = bars.of(name)
		}
		if t.InStep() && own.Trades == nil && own.Quotes == nil { // it has ticks on other days
			symbols = append(symbols, symbol{name, &ticktable.Tape{}})
			continue
		}
		tape, err := p.loadSymbol(ticktable.ForSymbol(t, name), own)
		if skip, skipped := errors.AsType[*stage.SkipError](err); skipped {
			t.Warn("%s is left out: it %s", name, skip.Reason)
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		symbols = append(symbols, symbol{name, tape})
	}
	if len(seen) == 1 {
		t.Warn("there is one symbol only, and so no covariance; symbol must be neither in by nor a matrix axis")
	}
	return symbols, nil
}

func (p params) loadSymbol(t *stage.Task, in ticktable.Inputs) (*ticktable.Tape, error) {
	tape, err := p.LoadFrom(t, in)
	if err == nil && p.usesGrid() {
		tape.WarnOfFineSampling(t, ticktable.Seconds(slices.Min(p.Minutes)))
	}
	return tape, err
}

// allDays lists the dates on which any symbol has ticks.
func allDays(symbols []symbol) []ticktable.Day {
	dates := map[int64]bool{}
	for _, s := range symbols {
		for _, day := range s.Days {
			dates[day.Date] = true
		}
	}
	var days []ticktable.Day
	for _, date := range slices.Sorted(maps.Keys(dates)) {
		days = append(days, ticktable.Day{Date: date})
	}
	return days
}

// assetsOn returns the symbols that have a return on a date. Without sessions, all
// of their days run from the first tick of any to the last.
func assetsOn(date int64, symbols []symbol, n *notices) (names []string, assets []asset) {
	listed := true
	for _, s := range symbols {
		d, found := ticktable.FindDay(s.Days, date)
		if !found || s.Series[d].Instantaneous() {
			n.note("%s is left out on days when it has no return", s.name)
			continue
		}
		day := s.Days[d]
		listed = day.Listed
		names = append(names, s.name)
		assets = append(assets, newAsset(s.Times.Ints()[day.From:day.To], s.Series[d].LogPrice, day.Session, s.HasTies))
	}
	if listed {
		return names, assets
	}
	hours := assets[0].session
	for _, a := range assets {
		hours.Open = min(hours.Open, a.session.Open)
		hours.Close = max(hours.Close, a.session.Close)
	}
	for k := range assets {
		assets[k].session = hours
	}
	return names, assets
}
