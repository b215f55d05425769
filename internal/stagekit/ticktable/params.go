package ticktable

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// BusinessParams say how business time is estimated.
type BusinessParams struct {
	// ClockReturns is the mean length of the returns whose tripower terms measure business time.
	ClockReturns market.Span `yaml:"clock_returns"`
	// ClockKnots is the mean distance between the points at which business time is measured. A monotone cubic joins them.
	ClockKnots market.Span `yaml:"clock_knots"`
}

// DefaultBusiness holds the values of appendix A.2.
var DefaultBusiness = BusinessParams{ClockReturns: market.Minute, ClockKnots: 10 * market.Minute}

// Check refuses lengths that define no clock.
func (p BusinessParams) Check() error {
	if p.ClockReturns < market.Second/1000 {
		return stage.BadParam("clock_returns", "must be at least 1ms")
	}
	if p.ClockKnots < p.ClockReturns || p.ClockKnots > market.Day {
		return stage.BadParam("clock_knots", "must be between clock_returns and 24h")
	}
	return nil
}

// Clock estimates a series' business time, or skips the task if its prices hardly move.
func (p BusinessParams) Clock(s intraday.Series) (*intraday.BusinessClock, error) {
	clock, err := intraday.NewBusinessClock(s, p.ClockReturns.Seconds(), p.ClockKnots.Seconds())
	if errors.Is(err, intraday.ErrNoVariation) {
		return nil, stage.Skip("%v", err)
	}
	return clock, err
}

// Seconds converts minutes, to the nearest nanosecond.
func Seconds(minutes float64) float64 { return market.Seconds(market.Nanoseconds(60 * minutes)) }

// Sample returns a tape's grid in calendar, tick or business time, with returns about the given seconds long.
func (p BusinessParams) Sample(tape *Tape, scheme string, seconds float64) (intraday.Grid, error) {
	switch scheme {
	case "tick":
		return intraday.EveryTick(tape.Series, tape.Stride(seconds)), nil
	case "business":
		clock, err := p.Clock(tape.Series)
		if err != nil {
			return nil, err
		}
		return intraday.Business(tape.Series, clock, seconds)[0], nil
	}
	if err := tape.CheckGrid(seconds); err != nil {
		return nil, err
	}
	return intraday.Calendar(tape.Series, seconds), nil
}

// YearParams say how daily variances are annualised.
type YearParams struct {
	// DaysPerYear annualises the column volatility, which is 100 sqrt(days_per_year x a day's variance).
	DaysPerYear float64 `yaml:"days_per_year" above:"0" max:"366"`
}

// DefaultYear is the year of the US exchanges.
var DefaultYear = YearParams{DaysPerYear: 252}

// Volatility makes the column volatility from daily variances.
func (p YearParams) Volatility(variances []float64) *table.Column {
	percent := make([]float64, len(variances))
	for i, variance := range variances {
		percent[i] = intraday.AnnualPercent(variance, p.DaysPerYear)
	}
	return table.FloatColumn("volatility", percent)
}

// maxPoints bounds the memory of one grid.
const maxPoints = 2e8

// CheckGrid refuses a grid of the given spacing that would be too large.
func (t *Tape) CheckGrid(seconds float64) error {
	if points := t.Length() / seconds; points > maxPoints {
		return fmt.Errorf("a point every %g s makes %.3g points, and the limit is %.3g", seconds, points, maxPoints)
	}
	return nil
}

// Cells makes the key columns of a table that has a row for each day of each
// row of cells: the cells' columns, and date.
func (t *Tape) Cells(cells *table.Table) *table.Table {
	n := cells.Len() * len(t.Days)
	rows, dates := make([]int, 0, n), make([]int64, 0, n)
	for cell := range cells.Len() {
		for _, day := range t.Days {
			rows = append(rows, cell)
			dates = append(dates, day.Date)
		}
	}
	return cells.Take(rows).With(table.DateColumn("date", dates))
}

// CheckList refuses a list of cases that is empty or names one twice.
func CheckList[T comparable](key string, values []T) error {
	if len(values) == 0 || len(values) > 100 {
		return stage.BadParam(key, "needs between 1 and 100 values")
	}
	for i, value := range values {
		if slices.Contains(values[:i], value) {
			return stage.BadParam(key, "lists %v twice", value)
		}
	}
	return nil
}
