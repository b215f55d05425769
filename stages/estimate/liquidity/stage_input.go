package liquidity

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// quotedTicks are the rows of all days that have a bid and an ask: quotes, or trades.
type quotedTicks struct {
	*ticktable.Ticks
	quotes
}

// inputs are one symbol's checked tables. One of trades and quotes may be nil.
type inputs struct {
	trades, quotes    *quotedTicks
	price, size, sign []float64 // of the trades; the last two may be nil
}

func hasRows(rows *table.Table) bool { return rows != nil && rows.Len() > 0 }

func readInputs(t *stage.Task) (*inputs, error) {
	trades, quotes, sessions := t.Input("trades"), t.Input("quotes"), t.Input("sessions")
	if hasRows(trades) && !trades.Has("price") && !hasRows(quotes) { // the node's one table is of quotes
		trades, quotes = nil, trades
	}
	if hasRows(trades) && !trades.Has("bid", "ask") {
		if hasRows(quotes) {
			return nil, errors.New("the trades have no bid and ask; pass them and the quotes through the stage clean first")
		}
		return nil, stage.Skip("needs quotes")
	}
	in := &inputs{}
	var err error
	in.trades, err = readQuoted("trades", trades, sessions)
	if err != nil {
		return nil, err
	}
	in.quotes, err = readQuoted("quotes", quotes, sessions)
	if err != nil {
		return nil, err
	}
	if in.quotes == nil && (in.trades == nil || !slices.ContainsFunc(in.trades.bid, validPrice)) {
		return nil, stage.Skip("needs quotes")
	}
	if in.trades == nil {
		return in, nil
	}
	return in, in.readTrades()
}

func readQuoted(port string, rows, sessions *table.Table) (*quotedTicks, error) {
	ticks, err := ticktable.Read(port, rows, sessions)
	if ticks == nil {
		return nil, err
	}
	if err := ticks.CheckSessions(); err != nil {
		return nil, err
	}
	q := quotes{time: ticks.Times}
	q.bid, err = rows.Floats("bid")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", port, err)
	}
	q.ask, err = rows.Floats("ask")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", port, err)
	}
	if rows.Has("bid_size", "ask_size") {
		var bidErr, askErr error
		q.bidSize, bidErr = rows.Floats("bid_size")
		q.askSize, askErr = rows.Floats("ask_size")
		err = cmp.Or(bidErr, askErr)
	}
	return &quotedTicks{ticks, q}, err
}

func optionalFloats(rows *table.Table, name string) ([]float64, error) {
	if !rows.Has(name) {
		return nil, nil
	}
	return rows.Floats(name)
}

func (in *inputs) readTrades() error {
	rows := in.trades.Table
	var priceErr, sizeErr, signErr error
	in.price, priceErr = rows.Floats("price")
	in.size, sizeErr = optionalFloats(rows, "size")
	in.sign, signErr = optionalFloats(rows, "sign")
	if err := cmp.Or(priceErr, sizeErr, signErr); err != nil {
		return fmt.Errorf("trades: %w", err)
	}
	for _, day := range in.trades.Days {
		for row := day.From; row < day.To; row++ {
			if !day.Session.Contains(in.trades.time[row]) {
				return fmt.Errorf("row %d of trades is outside its session; pass them through the stage clean first", row+1)
			}
			if !validPrice(in.price[row]) {
				return fmt.Errorf("row %d of trades has the price %g; pass them through the stage clean first", row+1, in.price[row])
			}
		}
	}
	return nil
}

// days lists the dates that have trades or quotes. One without a listed session runs from the first of either to the last.
func (in *inputs) days() []ticktable.Day {
	byDate := map[int64]ticktable.Day{}
	for _, ticks := range []*quotedTicks{in.trades, in.quotes} {
		if ticks == nil {
			continue
		}
		for _, day := range ticks.Days {
			if other, known := byDate[day.Date]; known {
				day.Session.Open = min(day.Session.Open, other.Session.Open)
				day.Session.Close = max(day.Session.Close, other.Session.Close)
			}
			byDate[day.Date] = day
		}
	}
	return slices.SortedFunc(maps.Values(byDate), func(a, b ticktable.Day) int { return cmp.Compare(a.Date, b.Date) })
}

// rowsOn returns a date's rows, which may be none.
func (q *quotedTicks) rowsOn(date int64) market.Rows {
	d, found := ticktable.FindDay(q.Days, date)
	if !found {
		return market.Rows{}
	}
	return q.Days[d].Rows
}

// cut takes some rows of a column that may be nil.
func cut(values []float64, rows market.Rows) []float64 {
	if values == nil {
		return nil
	}
	return values[rows.From:rows.To]
}

// on returns a date's quotes. Nil ticks have none.
func (q *quotedTicks) on(date int64) quotes {
	if q == nil {
		return quotes{}
	}
	rows := q.rowsOn(date)
	return quotes{
		time:    q.time[rows.From:rows.To],
		bid:     cut(q.bid, rows),
		ask:     cut(q.ask, rows),
		bidSize: cut(q.bidSize, rows),
		askSize: cut(q.askSize, rows),
	}
}

// gridOn returns the unit of price that suits a date's first ask.
func (in *inputs) gridOn(date int64) market.Grid {
	for _, ticks := range []*quotedTicks{in.quotes, in.trades} {
		for _, ask := range ticks.on(date).ask {
			if validPrice(ask) {
				return market.GridFor(ask)
			}
		}
	}
	return market.Grid{}
}

// tradesOn returns a date's trades, and their rows of the table.
func (in *inputs) tradesOn(date int64, r rules) (*trades, *table.Table) {
	rows := in.trades.rowsOn(date)
	t := newTrades(r, in.trades.on(date), cut(in.price, rows), cut(in.size, rows), cut(in.sign, rows))
	return t, in.trades.Table.Slice(rows.From, rows.To)
}
