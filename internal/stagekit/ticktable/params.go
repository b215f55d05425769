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

// Sample returns a tape's grid in calendar, tick or business time, with returns about the given
// seconds long. A day whose ticks share one time has no returns. columns is as in CheckGrid.
func (p BusinessParams) Sample(task *stage.Task, tape *Tape, scheme string, seconds, columns float64) (intraday.Grid, error) {
	tape.WarnOfFineSampling(task, seconds)
	var grid intraday.Grid
	switch scheme {
	case "tick":
		grid = intraday.EveryTick(tape.Series, tape.Stride(seconds))
	case "business":
		clock, err := p.Clock(tape.Series)
		if err != nil {
			return nil, err
		}
		grid = intraday.Business(tape.Series, clock, seconds)[0]
	default:
		if err := tape.CheckGrid(task, seconds, columns); err != nil {
			return nil, err
		}
		grid = intraday.Calendar(tape.Series, seconds)
	}
	for d, day := range tape.Series {
		if day.Instantaneous() {
			grid[d] = nil
		}
	}
	return grid, nil
}

// CalendarReturns gives each day's returns on the calendar grid of Sample.
func (t *Tape) CalendarReturns(task *stage.Task, seconds, columns float64) ([][]float64, error) {
	grid, err := DefaultBusiness.Sample(task, t, "calendar", seconds, columns)
	if err != nil {
		return nil, err
	}
	returns := make([][]float64, len(grid))
	for d, picks := range grid {
		returns[d] = intraday.Returns(nil, t.Series[d].LogPrice, picks)
	}
	return returns, nil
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

const (
	// maxPoints bounds one grid, whatever the memory.
	maxPoints = 2e8
	// dayColumns is how many values the work on one day holds for each of its points.
	dayColumns = 4
)

// CheckGrid refuses a calendar grid of the given spacing that would be too large,
// for a stage that keeps so many values for each point.
func (t *Tape) CheckGrid(task *stage.Task, seconds, columns float64) error {
	points := t.Length() / seconds
	if points > maxPoints {
		return fmt.Errorf("a point every %g s makes %.3g points, and the limit is %.3g", seconds, points, maxPoints)
	}
	oneDaysShare := t.Series[t.Longest()].Length / t.Length()
	if err := task.CheckSize(points, columns+dayColumns*oneDaysShare); err != nil {
		return fmt.Errorf("a point every %g s: %w", seconds, err)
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

// Daily makes the columns estimator, date and value from a value for each day.
func (t *Tape) Daily(estimator string, values []float64) *table.Table {
	return t.Cells(table.Of(table.StringColumn("estimator", []string{estimator}))).With(table.FloatColumn("value", values))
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
