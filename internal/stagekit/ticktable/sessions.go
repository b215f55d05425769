package ticktable

import (
	"errors"
	"fmt"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// SessionTable lists sessions as date, open, close, break_start and break_end, with their times shown in the named zone.
func SessionTable(days []market.Session, zone string) *table.Table {
	var date, open, end, breakStart, breakEnd []int64
	for _, day := range days {
		if !day.HasBreak() {
			day.BreakStart, day.BreakEnd = table.MissingInt, table.MissingInt
		}
		date, open, end = append(date, int64(day.Date)), append(open, day.Open), append(end, day.Close)
		breakStart, breakEnd = append(breakStart, day.BreakStart), append(breakEnd, day.BreakEnd)
	}
	return table.Of(table.DateColumn("date", date), table.TimeColumn("open", open, zone), table.TimeColumn("close", end, zone),
		table.TimeColumn("break_start", breakStart, zone), table.TimeColumn("break_end", breakEnd, zone))
}

// ReadSessions returns one symbol's sessions by date. A nil table has none.
func ReadSessions(in *table.Table) (map[int64]market.Session, error) {
	days := map[int64]market.Session{}
	if in == nil {
		return days, nil
	}
	date, dateErr := in.Ints("date")
	open, openErr := in.Ints("open")
	end, endErr := in.Ints("close")
	if err := errors.Join(dateErr, openErr, endErr); err != nil {
		return nil, fmt.Errorf("sessions: %w", err)
	}
	breakStart, _ := in.Ints("break_start") // the break is optional
	breakEnd, _ := in.Ints("break_end")
	for i := range date {
		day := market.Session{Date: int32(date[i]), Open: open[i], Close: end[i]}
		if breakStart != nil && breakEnd != nil && breakStart[i] != table.MissingInt {
			day.BreakStart, day.BreakEnd = breakStart[i], breakEnd[i]
		}
		days[date[i]] = day
	}
	return days, nil
}

// OneSymbol refuses tables that hold several symbols. Nil tables pass.
func OneSymbol(tables ...*table.Table) error {
	for _, in := range tables {
		if in != nil && in.Len() > 0 && in.Has("symbol") && !in.Find("symbol").Constant() {
			return errors.New("the input holds several symbols; take each on its own with by: [symbol]")
		}
	}
	return nil
}

// Label puts the symbol of one table, if it has one, before the columns of another.
func Label(rows, from *table.Table) *table.Table {
	symbol := from.Find("symbol")
	if symbol == nil || from.Len() == 0 {
		return rows
	}
	return table.Of(symbol.Repeat(0, rows.Len())).With(rows.Columns()...)
}
