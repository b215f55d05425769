package ticktable

import (
	"errors"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// A stage that measures each day on its own declares Split: DailyValues or DailyRows. Its Run
// then gets a day at a time, and must learn of the other days only through this package:
// Tape.Stride, UsualSession, CoarsestDecimal, Agree, Tally, WarnOfDays and WarnOfPartialDays.
// If its parameters have a method NeedsWholeSample that returns true, it runs as WholeSample does.

// Priced is the parameters of a stage that reads its Ports through an embedded PriceParams.
type Priced interface{ priceParams() PriceParams }

func (p PriceParams) priceParams() PriceParams { return p }

// Columns names those that PriceParams.Load reads.
func Columns[P Priced](p P, port string) []string {
	switch {
	case port == sessionsPort.Name:
		return nil
	case p.priceParams().Price != TradePrice:
		return []string{"symbol", "time", "date", "price", "bid", "ask", "open", "close"}
	case port == "trades":
		return []string{"symbol", "time", "date", "price"}
	}
	return []string{"symbol", "date"}
}

// DailyValues is the Split of a stage whose rows run through the days once for each estimate, as those of Tape.Cells do.
func DailyValues[P Priced](s *stage.Split, p P) error { return splitPrices(s, p, stackCells) }

// DailyRows is the Split of a stage whose rows are in the order of their dates.
func DailyRows[P Priced](s *stage.Split, p P) error { return splitPrices(s, p, passRows) }

// WholeSample is the Split of a stage that needs all days at once. It spares it the inputs whose price is not followed.
func WholeSample[P Priced](s *stage.Split, p P) error { return splitPrices(s, p, nil) }

// RowsByDay is DailyRows for a stage that reads the given ports itself, and may count for a tally. Bars need the whole sample.
func RowsByDay(s *stage.Split, tally Tally, ports ...string) error {
	in := outlines(s)
	if in.Rows(ClosePrice) != nil {
		return stage.ErrWhole
	}
	for _, port := range ports {
		if s.Input(port) != nil {
			return stage.ErrWhole
		}
	}
	ports = slices.DeleteFunc(ports, func(port string) bool { return s.Parts(port) == nil })
	w, err := newWork(s, ports)
	if err != nil {
		return err
	}
	w.tally = tally
	return w.byDay(passRows)
}

// outlines returns tables with the columns of the inputs, and with a row if they have any.
func outlines(s *stage.Split) Inputs {
	outline := func(port string) *table.Table {
		parts := s.Parts(port)
		if !slices.ContainsFunc(parts, func(part stage.Part) bool { return part.Rows > 0 }) {
			return s.Input(port)
		}
		var columns []*table.Column
		for _, name := range parts[0].Columns {
			columns = append(columns, table.IntColumn(name, []int64{0}))
		}
		return table.Of(columns...)
	}
	return Inputs{Trades: outline("trades"), Quotes: outline("quotes"), Bars: outline("bars")}
}

// Follows returns the kind of price that the parameters pick in a task that is done in steps.
func (p PriceParams) Follows(s *stage.Split) (string, error) { return p.Choose(outlines(s)) }

func splitPrices[P Priced](s *stage.Split, p P, join joiner) error {
	in := outlines(s)
	price, err := p.priceParams().Choose(in)
	if err != nil {
		return err
	}
	port := in.portOf(price)
	if s.Parts(port) == nil {
		return stage.ErrWhole
	}
	w, err := newWork(s, []string{port})
	if err != nil {
		return err
	}
	if p.priceParams().Price == AutoPrice {
		if err := warnOfOtherParts(s, in, price); err != nil {
			return err
		}
	}
	pooling, asks := any(p).(interface{ NeedsWholeSample() bool })
	if join == nil || price == ClosePrice || (asks && pooling.NeedsWholeSample()) {
		return w.atOnce()
	}
	err = w.byDay(join)
	if errors.Is(err, stage.ErrWhole) {
		return w.atOnce()
	}
	return err
}

// portOf names the input that holds a kind of price.
func (in Inputs) portOf(price string) string {
	switch in.Rows(price) {
	case in.Trades:
		return "trades"
	case in.Quotes:
		return "quotes"
	}
	return "bars"
}

// warnOfOtherParts is warnOfOtherDays for inputs that are not in memory.
func warnOfOtherParts(s *stage.Split, in Inputs, chosen string) error {
	var days []Day
	for _, other := range []string{MidPrice, ClosePrice} {
		if in.Rows(other) == nil || in.Rows(other) == in.Rows(chosen) {
			continue
		}
		otherDays, err := datesOn(s, in.portOf(other))
		if err == nil && days == nil {
			days, err = datesOn(s, in.portOf(chosen))
		}
		if err != nil {
			return err
		}
		warnOfDaysLeftOut(s.Task, chosen, days, other, otherDays)
	}
	return nil
}

// datesOn lists the days of a port. It reads only the parts that span several.
func datesOn(s *stage.Split, port string) ([]Day, error) {
	if s.Parts(port) == nil {
		return nil, stage.ErrWhole
	}
	parts, err := s.Series(port, "date")
	if err != nil {
		return nil, err
	}
	if _, shared := stage.Shared(parts, "symbol"); !shared && slices.Contains(parts[0].Columns, "symbol") {
		return nil, stage.ErrWhole
	}
	var days []Day
	for _, part := range parts {
		span := part.Ranges["date"]
		if span.From == span.To {
			days = append(days, Day{Date: span.From})
			continue
		}
		rows, err := s.Load(part)
		if err != nil {
			return nil, err
		}
		own, err := Dates(rows)
		if err != nil {
			return nil, stage.ErrWhole
		}
		days = append(days, own...)
	}
	return slices.CompactFunc(days, func(a, b Day) bool { return a.Date == b.Date }), nil
}

// A joiner makes a task's outputs of those of its steps. If it returns stage.ErrWhole, it has made none.
type joiner func(s *stage.Split, results []stage.StepResult) error

func passRows(s *stage.Split, results []stage.StepResult) error { return s.PassAll(results) }

// stackCells reorders the steps' rows, which run through each step's days once for each cell, to run through all days.
func stackCells(s *stage.Split, results []stage.StepResult) error {
	stacked := map[string]*table.Table{}
	for port := range results[0].Outputs {
		parts := stage.Made(results, port)
		if slices.ContainsFunc(parts, func(part stage.Part) bool { return part.Layout != parts[0].Layout }) {
			return stage.ErrWhole
		}
		rows, err := s.Load(parts...)
		if err != nil {
			return err
		}
		order := cellOrder(rows, results, port)
		if order == nil {
			return stage.ErrWhole
		}
		stacked[port] = rows.Take(order)
	}
	for port, reason := range results[0].Omitted {
		if stage.Made(results, port) != nil {
			return stage.ErrWhole
		}
		s.Omit(port, "%s", reason)
	}
	for port, rows := range stacked {
		s.Emit(port, rows)
	}
	return nil
}

// cellOrder returns the rows cell by cell, or nil if they are not laid out in cells.
func cellOrder(rows *table.Table, results []stage.StepResult, port string) []int {
	dates, err := Stamps(rows, "date", table.Date)
	if err != nil {
		return nil
	}
	var cells [][]int
	row := 0
	for i, result := range results {
		days := coversOf(result)
		count := 0
		for _, part := range result.Outputs[port] {
			count += part.Rows
		}
		if i == 0 && len(days) > 0 {
			cells = make([][]int, count/len(days))
		}
		if count == 0 || count != len(cells)*len(days) {
			return nil
		}
		for k := range count {
			if dates[row] != days[k%len(days)].Date {
				return nil
			}
			cells[k/len(days)] = append(cells[k/len(days)], row)
			row++
		}
	}
	return slices.Concat(cells...)
}
