package ticktable

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Dates cuts one symbol's rows into days by their column date alone. The days have no Session.
func Dates(rows *table.Table) ([]Day, error) {
	if err := OneSymbol(rows); err != nil {
		return nil, err
	}
	dates, err := rows.Ints("date")
	if err != nil {
		return nil, err
	}
	var days []Day
	for _, run := range market.Runs(dates) {
		date := dates[run.From]
		if date == table.MissingInt {
			return nil, fmt.Errorf("row %d has no date", run.From+1)
		}
		if run.From > 0 && date < dates[run.From-1] {
			return nil, fmt.Errorf("row %d: the date goes back; if the table holds several series, name their keys in the node's by", run.From+1)
		}
		days = append(days, Day{Rows: run, Date: date})
	}
	return days, nil
}

// Returns reads the days and the column return of one series of returns.
func Returns(rows *table.Table) ([]Day, []float64, error) {
	if rows.Len() == 0 {
		return nil, nil, stage.Skip("needs returns")
	}
	if _, err := Stamps(rows, "date", table.Date); err != nil {
		return nil, nil, err
	}
	days, err := Dates(rows)
	if err != nil {
		return nil, nil, err
	}
	returns, err := rows.Floats("return")
	if err != nil {
		return nil, nil, err
	}
	for i, r := range returns {
		if math.IsNaN(r) || math.IsInf(r, 0) {
			return nil, nil, fmt.Errorf("row %d has no finite return", i+1)
		}
	}
	return days, returns, nil
}

// DateColumn lists the days' dates.
func DateColumn(days []Day) *table.Column {
	dates := make([]int64, len(days))
	for d, day := range days {
		dates[d] = day.Date
	}
	return table.DateColumn("date", dates)
}
