// Package ticktable reads one asset's trades table as an intraday.Series, for the
// stages that sample it.
package ticktable

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Ports are the inputs that Load reads.
var Ports = []stage.Port{
	{Name: "trades", Doc: "One asset's time, date and price, in time order."},
	{Name: "sessions", Doc: "Each date's open and close, as clean gives them. Without it a day runs from its first trade to its last.", Optional: true},
}

// Tape is one asset's trades, by day.
type Tape struct {
	intraday.Series
	Dates    []int64
	Sessions []market.Session
	Rows     []market.Rows // of each day in Table
	Table    *table.Table
	HasTies  bool // whether two ticks share a time

	memory *[]float64
}

// pool spares a Monte Carlo run from allocating every tape anew.
var pool = sync.Pool{New: func() any { return new([]float64) }}

// Release recycles the series' memory, which must not be used afterwards.
func (t *Tape) Release() { pool.Put(t.memory) }

// Load reads a task's Ports.
func Load(task *stage.Task) (*Tape, error) {
	trades := task.Input("trades")
	if trades.Len() == 0 {
		return nil, stage.Skip("needs trades")
	}
	if trades.Len() > math.MaxInt32 {
		return nil, errors.New("one asset may have at most 2,147,483,647 trades; group by month")
	}
	if err := OneSymbol(trades); err != nil {
		return nil, err
	}
	dates, err := Stamps(trades, "date", table.Date)
	if err != nil {
		return nil, err
	}
	times, err := Stamps(trades, "time", table.Time)
	if err != nil {
		return nil, err
	}
	prices, err := trades.Floats("price")
	if err != nil {
		return nil, err
	}
	hours, err := ReadSessions(task.Input("sessions"))
	if err != nil {
		return nil, err
	}
	t := &Tape{Table: trades}
	if err := t.findDays(times, dates); err != nil {
		return nil, err
	}
	t.memory = pool.Get().(*[]float64)
	*t.memory = intraday.Resize(*t.memory, 2*len(dates))
	for _, rows := range t.Rows {
		date := dates[rows.From]
		session, listed := hours[date]
		switch {
		case date == table.MissingInt:
			return nil, fmt.Errorf("row %d of trades has no date", rows.From+1)
		case task.Input("sessions") == nil:
			session = market.Session{Date: int32(date), Open: times[rows.From], Close: times[rows.To-1]}
		case !listed:
			return nil, fmt.Errorf("row %d of trades is on %s, which has no session", rows.From+1, market.Date(date))
		}
		t.Dates, t.Sessions = append(t.Dates, date), append(t.Sessions, session)
		if err := t.addDay(session, rows, times[rows.From:rows.To], prices[rows.From:rows.To]); err != nil {
			return nil, err
		}
	}
	if !(t.Length() > 0) {
		return nil, stage.Skip("needs trades at more than one time of day")
	}
	return t, nil
}

// findDays sets Rows and HasTies, and checks the order of the rows.
func (t *Tape) findDays(times, dates []int64) error {
	for row := 0; row < len(dates); {
		switch {
		case times[row] == table.MissingInt:
			return disorder(row)
		case row == 0 || dates[row] > dates[row-1]:
			t.Rows = append(t.Rows, market.Rows{From: row})
		case dates[row] == dates[row-1] && times[row] == times[row-1]:
			t.HasTies = true
		default:
			return disorder(row)
		}
		row += intraday.RisingRun(times[row:], dates[row:])
		t.Rows[len(t.Rows)-1].To = row
	}
	return nil
}

func disorder(row int) error {
	return fmt.Errorf("row %d of trades has no time, or is earlier than the row before; clean the trades first", row+1)
}

func (t *Tape) addDay(session market.Session, rows market.Rows, times []int64, prices []float64) error {
	n, memory := len(times), (*t.memory)[2*rows.From:2*rows.To]
	if err := session.Validate(); err != nil {
		return err
	}
	if early := times[0] < session.Open; early || times[n-1] > session.Close {
		row := rows.To
		if early {
			row = rows.From + 1
		}
		return fmt.Errorf("row %d of trades is outside its session; clean the trades first", row)
	}
	day := intraday.Day{Clock: memory[:n], LogPrice: memory[n:], Length: session.Length()}
	intraday.SecondsSince(day.Clock, times, session.Open)
	if session.HasBreak() {
		for i, time := range times {
			day.Clock[i] = session.Clock(time)
			t.HasTies = t.HasTies || i > 0 && day.Clock[i] == day.Clock[i-1]
		}
	}
	vecmath.Log(day.LogPrice, prices)
	if sum := vecmath.Sum(day.LogPrice); math.IsNaN(sum) || math.IsInf(sum, 0) {
		for i, price := range prices {
			if !(price > 0) || math.IsInf(price, 0) {
				return fmt.Errorf("row %d of trades has the price %g; prices must be positive and finite", rows.From+i+1, price)
			}
		}
	}
	t.Series = append(t.Series, day)
	return nil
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

// Dial gives a day's instants the time of day that the column clock holds.
func (t *Tape) Dial(day int) market.Dial {
	return t.Sessions[day].Dial(t.Table.Find("time").Location())
}
