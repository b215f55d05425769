package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Forecasts are those of one horizon, from successive origins.
type Forecasts struct {
	Horizon int
	// First is the first origin: the number of the input's rows that had been seen.
	First  int
	Values []float64
	// Notes, unless it is nil, has one for each value.
	Notes []string
}

// Table returns the rows of [ForecastsPort], given the input and each of its rows' outcome. Forecasts
// of rows beyond the input are left out, unless they are made after its last row. Those have no date.
func (f Forecasts) Table(in *table.Table, outcomes []float64) *table.Table {
	n := 1
	if f.First < in.Len() {
		n = max(in.Len()-f.First-f.Horizon+1, 0)
	}
	origins := make([]int64, n)
	targets := make([]int, n)
	actual := make([]float64, n)
	misses := make([]float64, n)
	for i := range n {
		origins[i] = int64(f.First + i)
		targets[i] = f.First + i + f.Horizon - 1
		actual[i] = math.NaN()
		if targets[i] < in.Len() {
			actual[i] = outcomes[targets[i]]
		}
		misses[i] = actual[i] - f.Values[i]
	}
	rows := table.Of(
		table.IntColumn("horizon", slices.Repeat([]int64{int64(f.Horizon)}, n)),
		table.IntColumn("origin", origins),
		table.FloatColumn("actual", actual),
		table.FloatColumn("forecast", f.Values[:n]),
		table.FloatColumn("error", misses),
	)
	if f.Notes != nil {
		rows = rows.With(table.StringColumn("note", f.Notes[:n]))
	}
	if f.First == in.Len() {
		return rows
	}
	return rows.With(Stamps(in).Take(targets).Columns()...)
}

// AddNote adds to the note on one forecast.
func (f Forecasts) AddNote(i int, note string) {
	if f.Notes[i] != "" {
		note = f.Notes[i] + "; " + note
	}
	f.Notes[i] = note
}

// Stamps returns a table's columns date and time. If it has neither, its first column of dates or times takes that name.
func Stamps(in *table.Table) *table.Table {
	var stamps []*table.Column
	for _, name := range []string{"date", "time"} {
		if column := in.Find(name); column != nil {
			stamps = append(stamps, column)
		}
	}
	if len(stamps) > 0 {
		return table.Of(stamps...)
	}
	for _, column := range in.Columns() {
		if column.Kind() == table.Date {
			return table.Of(column.Renamed("date"))
		}
		if column.Kind() == table.Time {
			return table.Of(column.Renamed("time"))
		}
	}
	return table.Of()
}

// CheckOrder refuses rows whose dates or times go back, since a forecast would then see the future.
func CheckOrder(in *table.Table) error {
	for _, stamp := range Stamps(in).Columns() {
		if stamp.Kind() != table.Date && stamp.Kind() != table.Time {
			continue
		}
		latest := -1
		for row := range stamp.Len() {
			if stamp.Missing(row) {
				continue
			}
			if latest >= 0 && stamp.Compare(row, latest) < 0 {
				return fmt.Errorf("row %d (%s) is earlier than row %d (%s); sort the rows by %s, or name the columns that tell the series apart in by",
					row+1, stamp.Text(row), latest+1, stamp.Text(latest), stamp.Name())
			}
			latest = row
		}
	}
	return nil
}
