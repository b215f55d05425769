// Package clean registers the stage that cleans trades, quotes and bars.
package clean

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const (
	tradesPort = "trades"
	quotesPort = "quotes"
	barsPort   = "bars"
)

var dataPorts = []string{tradesPort, quotesPort, barsPort}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "clean",
			Summary: "Clean trades, quotes and bars, match trades to quotes and sign them.",
			Inputs: []stage.Port{
				{Name: tradesPort, Optional: true, Doc: "time, price; where known size, exchange, condition, correction, bid, ask, sign."},
				{Name: quotesPort, Optional: true, Doc: "time, bid, ask; where known bid_size, ask_size, exchange, market_maker, condition, cancel, sequence."},
				{Name: barsPort, Optional: true, Doc: "time (the bar's end), close; where known open, high, low, volume."},
			},
			Outputs: []stage.Port{
				{Name: tradesPort, Doc: "The remaining trades with date, clock (seconds since midnight), trades (rows merged), the prevailing bid and ask, and sign."},
				{Name: quotesPort, Doc: "The remaining quotes with date and clock. Without a quotes input, the bids and asks that came with the trades."},
				{Name: barsPort, Doc: "The remaining bars with date and clock."},
				{Name: "report", Doc: "A row a rule: data, step, removed, blanked, rows (remaining) and note (why it did not apply)."},
				{Name: "sessions", Doc: "A row a trading day: date, open, close, break_start, break_end."},
			},
			By: []string{"symbol"},
		},
		Defaults: defaults,
		Check:    check,
		Run:      run,
	})
}

// cleaner is the state of one symbol's cleaning.
type cleaner struct {
	params
	task      *stage.Task
	preset    preset
	hours     schedule
	book      *quoteBook
	builtBest bool
	blanked   int // rows that the current rule kept but blanked
	report    report
	scratch   []float64
}

var rules = map[string]func(*cleaner, *sheet) string{
	nonzeroPrice:    (*cleaner).nonzero,
	nonzeroQuotes:   (*cleaner).nonzero,
	exchangeHours:   (*cleaner).withinHours,
	oneExchange:     (*cleaner).oneVenue,
	uncorrected:     (*cleaner).neverCorrected,
	saleCondition:   (*cleaner).regularSale,
	mergeSameTime:   (*cleaner).mergeStamps,
	withinQuotes:    (*cleaner).insideQuotes,
	negativeSpread:  (*cleaner).notCrossed,
	positiveSpread:  (*cleaner).notLocked,
	largeSpread:     (*cleaner).usualSpread,
	outliers:        (*cleaner).noOutliers,
	quoteCondition:  (*cleaner).firmQuotes,
	positiveSize:    (*cleaner).sizedSides,
	crossedVenue:    (*cleaner).uncrossedVenues,
	wideSpread:      (*cleaner).narrowQuotes,
	bestQuotes:      (*cleaner).consolidate,
	interpolateTime: (*cleaner).interpolate,
}

func run(task *stage.Task, p params) error {
	sheets, first, err := load(task)
	if err != nil {
		return err
	}
	c := &cleaner{params: p, task: task, preset: presetNamed(p.Rules)}
	if c.hours, err = newSchedule(task, p, first); err != nil {
		return err
	}
	if c.Exchange == "busiest" {
		c.Exchange = busiest(first)
	}
	days := map[int32]market.Session{}
	for _, port := range []string{quotesPort, tradesPort, barsPort} {
		s := sheets[port]
		if s == nil {
			task.Omit(port, "the data have no %s", port)
			continue
		}
		emptiedBy, err := c.clean(s)
		if err != nil {
			return err
		}
		if emptiedBy != "" {
			task.Omit(port, "the rule %s left no %s", emptiedBy, port)
			task.Warn("the rule %s left no %s", emptiedBy, port)
			delete(sheets, port)
			continue
		}
		for _, d := range s.days {
			if len(d.rows) > 0 {
				days[d.Date] = d.Session
			}
		}
	}
	for _, port := range dataPorts {
		if s := sheets[port]; s != nil {
			task.Emit(port, s.table())
		}
	}
	ordered := slices.SortedFunc(maps.Values(days), func(a, b market.Session) int { return int(a.Date - b.Date) })
	task.Emit("report", ticktable.Label(c.report.table(), first.source))
	task.Emit("sessions", ticktable.Label(ticktable.SessionTable(ordered, first.source.Find("time").Zone()), first.source))
	return nil
}

// load returns a sheet for each input that has rows, and the first of them.
func load(task *stage.Task) (sheets map[string]*sheet, first *sheet, err error) {
	sheets = map[string]*sheet{}
	for _, port := range dataPorts {
		in := task.Input(port)
		if trades := sheets[tradesPort]; port == quotesPort && (in == nil || in.Len() == 0) && trades != nil {
			in = attachedQuotes(trades.source)
		}
		if in == nil || in.Len() == 0 {
			continue
		}
		if err := ticktable.OneSymbol(in); err != nil {
			return nil, nil, err
		}
		if sheets[port], err = newSheet(port, in); err != nil {
			return nil, nil, err
		}
		if first == nil {
			first = sheets[port]
		}
	}
	if first == nil {
		return nil, nil, stage.Skip("needs trades, quotes or bars")
	}
	if trades := sheets[tradesPort]; trades != nil {
		trades.readWholeNumbers()
	}
	return sheets, first, nil
}

// attachedQuotes returns the bids and asks that come with trades, or nil.
func attachedQuotes(trades *table.Table) *table.Table {
	if !trades.Has("bid", "ask") {
		return nil
	}
	return ticktable.Label(table.Of(trades.Find("time"), trades.Find("bid"), trades.Find("ask")), trades)
}

// readWholeNumbers loads the trades' own signs and counts. A column of signs that
// knows none, as when files of several layouts are stacked, is dropped.
func (s *sheet) readWholeNumbers() {
	if values := s.read("sign"); slices.ContainsFunc(values, func(x float64) bool { return x > 0 || x < 0 }) {
		s.ints["sign"] = make([]int64, len(values))
		for i, x := range values {
			if s.ints["sign"][i] = side(x > 0, x < 0); s.ints["sign"][i] == 0 {
				s.ints["sign"][i] = table.MissingInt
			}
		}
	}
	delete(s.floats, "sign")
	s.source = s.source.Without("sign")
	for _, x := range s.read("trades") {
		if math.IsNaN(x) {
			x = 1
		}
		s.ints["trades"] = append(s.ints["trades"], int64(x))
	}
	if bid := s.read("bid"); bid != nil && !slices.ContainsFunc(bid, priced) {
		delete(s.floats, "bid")
		s.source = s.source.Without("bid", "ask")
	}
}

// clean applies the rules in order, and names the one that removed the last row, if any did.
func (c *cleaner) clean(s *sheet) (emptiedBy string, err error) {
	s.split(c.hours)
	if c.TickSize > 0 {
		c.snap(s, "bid", "ask")
	}
	if c.SnapTrades {
		c.snap(s, "price", "open", "high", "low", "close")
	}
	c.report.add(s.data, "raw", 0, 0, s.len(), "")
	for _, name := range map[string][]string{tradesPort: tradeOrder, quotesPort: c.preset.quoteOrder, barsPort: barOrder}[s.data] {
		if err := c.task.Context().Err(); err != nil {
			return "", fmt.Errorf("cleaning %s: %w", s.data, err)
		}
		if s.data == quotesPort && name == c.preset.matchBefore {
			c.book = s.book()
		}
		if name == withinQuotes {
			c.match(s)
		}
		if !c.uses(name, s.data) {
			continue
		}
		before := s.len()
		c.blanked = 0
		note := rules[name](c, s)
		c.report.add(s.data, name, before-s.len(), c.blanked, s.len(), note)
		if s.len() == 0 {
			return name, nil
		}
	}
	if s.data == quotesPort && c.book == nil {
		c.book = s.book()
	}
	if s.data == tradesPort {
		c.signTrades(s)
	}
	return "", nil
}

// report counts what each rule did.
type report struct {
	data, step, note       []string
	removed, blanked, rows []int64
}

func (r *report) add(data, step string, removed, blanked, rows int, note string) {
	r.data, r.step, r.note = append(r.data, data), append(r.step, step), append(r.note, note)
	r.removed, r.blanked, r.rows = append(r.removed, int64(removed)), append(r.blanked, int64(blanked)), append(r.rows, int64(rows))
}

func (r *report) table() *table.Table {
	return table.Of(table.StringColumn("data", r.data), table.StringColumn("step", r.step), table.IntColumn("removed", r.removed),
		table.IntColumn("blanked", r.blanked), table.IntColumn("rows", r.rows), table.StringColumn("note", r.note))
}
