// Package ticktable is the way from a table to checked trading days. [Read] and
// [ReadSymbols] cut trades, quotes or bars into days, [Dates] does so for rows that
// have no times, and [PriceParams.Load] also puts a symbol's prices on the trading clock.
package ticktable

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Ticks is one symbol's rows in time order, cut into trading days.
type Ticks struct {
	Symbol  string // empty if the table has none
	Table   *table.Table
	Times   []int64
	Days    []Day
	HasTies bool // whether two ticks share a time

	name        string // of the rows, in messages
	hasSessions bool
}

// Day is the rows of one trading date. It has at least one.
type Day struct {
	market.Rows
	Date int64
	// Session is the day's hours if they are Listed, and otherwise runs from its first tick to its last.
	Session market.Session
	Listed  bool
}

// Read checks the ticks of one symbol, which came by the named port, and cuts them
// into days. sessions may be nil. Without rows the result is nil.
func Read(port string, rows, sessions *table.Table) (*Ticks, error) {
	if err := OneSymbol(rows); err != nil {
		return nil, err
	}
	if rows == nil || rows.Len() == 0 {
		return nil, nil
	}
	return read(port, rows, sessions)
}

// ReadSymbols is Read for each symbol, in order of first appearance. Their rows may
// be interleaved. If the sessions name several symbols, each has its own.
func ReadSymbols(port string, rows, sessions *table.Table) ([]*Ticks, error) {
	if rows == nil || rows.Len() == 0 {
		return nil, nil
	}
	if OneSymbol(rows) == nil {
		ticks, err := read(port, rows, sessions)
		if err != nil {
			return nil, err
		}
		return []*Ticks{ticks}, nil
	}
	groups, err := rows.Groups("symbol")
	if err != nil {
		return nil, err
	}
	symbols := make([]*Ticks, len(groups))
	for i, group := range groups {
		name := fmt.Sprintf("the %s of %s", port, rows.Find("symbol").Text(group[0]))
		symbols[i], err = read(name, rows.Take(group), sessions)
		if err != nil {
			return nil, err
		}
	}
	return symbols, nil
}

func read(name string, rows, sessions *table.Table) (*Ticks, error) {
	t := &Ticks{Table: rows, name: name, hasSessions: sessions != nil}
	if rows.Has("symbol") {
		t.Symbol = rows.Find("symbol").Text(0)
	}
	dates, err := Stamps(rows, "date", table.Date)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	t.Times, err = Stamps(rows, "time", table.Time)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if err := t.findDays(dates); err != nil {
		return nil, err
	}
	if err := t.findSessions(sessions); err != nil {
		return nil, err
	}
	return t, nil
}

// findDays sets Days and HasTies, and checks the order of the rows.
func (t *Ticks) findDays(dates []int64) error {
	times := t.Times
	for row := 0; row < len(dates); {
		switch {
		case times[row] == table.MissingInt || dates[row] == table.MissingInt:
			return t.fault(row, "has no time or no date")
		case row > 0 && (times[row] < times[row-1] || dates[row] < dates[row-1]):
			return t.fault(row, "is not in time order")
		case row == 0 || dates[row] > dates[row-1]:
			t.Days = append(t.Days, Day{Rows: market.Rows{From: row}, Date: dates[row]})
		default:
			t.HasTies = true
		}
		row += intraday.RisingRun(times[row:], dates[row:])
		t.Days[len(t.Days)-1].To = row
	}
	return nil
}

func (t *Ticks) findSessions(sessions *table.Table) error {
	if t.Symbol != "" && OneSymbol(sessions) != nil {
		own := make([]bool, sessions.Len())
		for row, symbol := range sessions.Find("symbol").Strings() {
			own[row] = symbol == t.Symbol
		}
		sessions = sessions.Filter(own)
	}
	byDate, err := ReadSessions(sessions)
	if err != nil {
		return err
	}
	for d := range t.Days {
		day := &t.Days[d]
		day.Session, day.Listed = byDate[day.Date]
		if !day.Listed {
			day.Session = market.Session{Date: int32(day.Date), Open: t.Times[day.From], Close: t.Times[day.To-1]}
		}
	}
	return nil
}

// CheckSessions refuses hours that make no trading day, and a day that the sessions, if given, do not list.
func (t *Ticks) CheckSessions() error {
	for _, day := range t.Days {
		if t.hasSessions && !day.Listed {
			return fmt.Errorf("row %d of %s is on %s, which has no session", day.From+1, t.name, market.Date(day.Date))
		}
		if err := day.Session.Validate(); err != nil {
			return err
		}
	}
	return nil
}

// CheckPrices refuses a value of the named column that is not positive and finite.
func (t *Ticks) CheckPrices(column string, prices []float64) error {
	for row, price := range prices {
		if !(price > 0) || math.IsInf(price, 0) {
			return t.fault(row, fmt.Sprintf("has the %s %g, where prices must be positive and finite", column, price))
		}
	}
	return nil
}

func (t *Ticks) fault(row int, what string) error {
	return fmt.Errorf("row %d of %s %s; pass them through the stage clean first", row+1, t.name, what)
}

// Between returns a day's rows that are stamped within a period, both ends included.
func (t *Ticks) Between(day Day, period market.Period) market.Rows {
	times := t.Times[day.From:day.To]
	from, _ := slices.BinarySearch(times, period.From)
	to, _ := slices.BinarySearch(times, period.To+1)
	return market.Rows{From: day.From + from, To: day.From + to}
}

// Stamps returns a column that must be of the kind Time or Date.
func Stamps(rows *table.Table, name string, kind table.Kind) ([]int64, error) {
	column, err := rows.Column(name)
	if err != nil {
		return nil, err
	}
	if column.Kind() != kind {
		return nil, fmt.Errorf("column %s is of the kind %s, where %s is needed", name, column.Kind(), kind)
	}
	return column.Ints(), nil
}
