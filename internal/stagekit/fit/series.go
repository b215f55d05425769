package fit

import (
	"fmt"
	"strings"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Choose returns the numeric column with the given name. If the name is empty it takes the first of
// the defaults that the table has, or else the table's only numeric column.
func Choose(in *table.Table, name string, defaults ...string) (string, []float64, error) {
	for _, candidate := range defaults {
		if _, err := in.Column(candidate); name == "" && err == nil {
			name = candidate
		}
	}
	if name == "" {
		var numeric []string
		for _, column := range in.Columns() {
			if column.Kind() == table.Float || column.Kind() == table.Int {
				numeric = append(numeric, column.Name())
			}
		}
		if len(numeric) == 0 {
			return "", nil, fmt.Errorf("the input has no numeric column; its columns are %s", strings.Join(in.Names(), ", "))
		}
		if len(numeric) > 1 {
			return "", nil, fmt.Errorf("set column to one of %s", strings.Join(numeric, ", "))
		}
		name = numeric[0]
	}
	values, err := in.Floats(name)
	return name, values, err
}

// Series is a checked series of durations or returns.
type Series struct {
	Input  *table.Table
	Column string
	All    []float64
	Train  int // how many values are fitted; the rest are out of sample
	// Last, unless it is nil, holds the estimates of the fit before, for a model that resumes.
	Last []float64

	// The other fields are for the Read of a [Fitter] to set.

	// Unusable is the number of leading rows that have no value.
	Unusable int
	// Outcomes are what the forecasts are of, if that is not the series itself.
	Outcomes []float64
	// MeanName names their expectation in the output fitted, if that is not mean.
	MeanName string
}

// Sample returns the values to fit.
func (s Series) Sample() []float64 { return s.All[:s.Train] }

// Origins is the number of points from which forecasts are made: one before each row
// that is out of sample, or else one after the last row.
func (s Series) Origins() int { return max(len(s.All)-s.Train, 1) }

// part returns the rows from to end-1, of which those before the origin are the sample.
func (s Series) part(from, origin, end int) Series {
	return Series{Input: s.Input.Slice(from, end), Column: s.Column, All: s.All[from:end], Train: origin - from, MeanName: s.MeanName}
}

// head returns the series without its rows that are out of sample, so that no estimate can see them.
func (s Series) head() Series { return s.part(0, s.Train, s.Train) }

// Durations finds and checks durations. The column defaults to "adjusted", then "duration", then the only numeric one.
func Durations(in *table.Table, column string) (Series, error) {
	column, x, err := Choose(in, column, "adjusted", "duration")
	if err != nil {
		return Series{}, err
	}
	if err := ticktable.OneSymbol(in); err != nil {
		return Series{}, err
	}
	if err := stats.CheckPositive(x); err != nil {
		return Series{}, fmt.Errorf("column %s: %w", column, err)
	}
	return Series{Input: in, Column: column, All: x, Train: len(x)}, nil
}

// checkDurations refuses a sample that is constant, or too short for k parameters.
func (s Series) checkDurations(k int) error {
	if err := stats.CheckDurations(s.Sample(), k); err != nil {
		return fmt.Errorf("column %s: %w", s.Column, err)
	}
	return nil
}
