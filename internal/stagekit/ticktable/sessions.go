package ticktable

import (
	"errors"
	"fmt"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// SessionTable lists sessions, one a row, with their times shown in the named zone:
// date, open, close, and the first break as break_start and break_end. Further
// breaks add the columns break2_start, break2_end and so on.
func SessionTable(days []market.Session, zone string) *table.Table {
	var dates, opens, closes []int64
	breaks := 1
	for _, day := range days {
		dates = append(dates, int64(day.Date))
		opens = append(opens, day.Open)
		closes = append(closes, day.Close)
		breaks = max(breaks, len(day.Breaks))
	}
	out := table.Of(table.DateColumn("date", dates), table.TimeColumn("open", opens, zone), table.TimeColumn("close", closes, zone))
	for k := range breaks {
		starts, ends := make([]int64, len(days)), make([]int64, len(days))
		for i, day := range days {
			starts[i], ends[i] = table.MissingInt, table.MissingInt
			if k < len(day.Breaks) {
				starts[i], ends[i] = day.Breaks[k].From, day.Breaks[k].To
			}
		}
		startName, endName := breakColumns(k)
		out = out.With(table.TimeColumn(startName, starts, zone), table.TimeColumn(endName, ends, zone))
	}
	return out
}

// breakColumns names the columns of a break, counted from 0.
func breakColumns(k int) (start, end string) {
	if k == 0 {
		return "break_start", "break_end"
	}
	return fmt.Sprintf("break%d_start", k+1), fmt.Sprintf("break%d_end", k+1)
}

// ReadSessions returns one symbol's sessions by date. A nil table has none.
func ReadSessions(in *table.Table) (map[int64]market.Session, error) {
	days := map[int64]market.Session{}
	if in == nil {
		return days, nil
	}
	dates, dateErr := in.Ints("date")
	opens, openErr := in.Ints("open")
	closes, closeErr := in.Ints("close")
	if err := errors.Join(dateErr, openErr, closeErr); err != nil {
		return nil, fmt.Errorf("sessions: %w", err)
	}
	breaks := readBreaks(in)
	for i, date := range dates {
		days[date] = market.Session{Date: int32(date), Open: opens[i], Close: closes[i], Breaks: breaks[i]}
	}
	return days, nil
}

// readBreaks returns the breaks of each row. Their columns are optional.
func readBreaks(in *table.Table) [][]market.Period {
	breaks := make([][]market.Period, in.Len())
	for k := 0; ; k++ {
		startName, endName := breakColumns(k)
		starts, startErr := in.Ints(startName)
		ends, endErr := in.Ints(endName)
		if startErr != nil || endErr != nil {
			return breaks
		}
		for i := range breaks {
			if starts[i] != table.MissingInt && starts[i] != ends[i] {
				breaks[i] = append(breaks[i], market.Period{From: starts[i], To: ends[i]})
			}
		}
	}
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
