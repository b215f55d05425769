// Package fit holds what the stages that fit a model have in common: finding the series,
// splitting it, and building the estimates, summary, fitted and forecasts tables.
package fit

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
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

// Series is a checked series of durations.
type Series struct {
	Input  *table.Table
	Column string
	All    []float64
	Train  int // how many durations are fitted; the rest are out of sample
}

// Sample returns the durations to fit.
func (s Series) Sample() []float64 { return s.All[:s.Train] }

// Durations finds and checks the durations for a model of k parameters. The column defaults to
// "adjusted", then "duration", then the only numeric one. See [TrainSize] for train; if it is 0
// and the input has a column "train", that column gives it, so that it can differ by group.
func Durations(in *table.Table, column string, train float64, k int) (Series, error) {
	column, x, err := Choose(in, column, "adjusted", "duration")
	if err != nil {
		return Series{}, err
	}
	if symbol := in.Find("symbol"); symbol != nil && in.Len() > 0 && !symbol.Constant() {
		return Series{}, errors.New("the input holds several symbols; fit each on its own with by: [symbol]")
	}
	if given := in.Find("train"); train == 0 && given != nil && in.Len() > 0 {
		if !given.Kind().Numeric() || !given.Constant() || given.Missing(0) {
			return Series{}, errors.New("the column train must hold the same number in every row")
		}
		train = given.Floats()[0]
	}
	s := Series{Input: in, Column: column, All: x}
	if s.Train, err = TrainSize(train, len(x)); err != nil {
		return Series{}, err
	}
	if err = stats.CheckPositive(x); err == nil {
		err = stats.CheckDurations(s.Sample(), k)
	}
	if err != nil {
		return Series{}, fmt.Errorf("column %s: %w", column, err)
	}
	return s, nil
}

// TrainSize returns how many of n rows are fitted: all if train is 0, that share (rounded down)
// if it is below 1, and otherwise that number, which must leave a row out.
func TrainSize(train float64, n int) (int, error) {
	switch {
	case train == 0:
		return n, nil
	case train > 0 && train < 1:
		return int(train*float64(n) + 1e-6), nil
	case train < 0 || train != math.Trunc(train):
		return 0, fmt.Errorf("train is %g, but must be a share below 1 or a whole number of rows", train)
	case train >= float64(n):
		return 0, fmt.Errorf("train is %g, which leaves none of the %d rows out of sample", train, n)
	}
	return int(train), nil
}

// Fitted returns the input with each duration's conditional mean, residual (duration over mean),
// probability transform and log density, and with sample ("in" or "out") if the series is split.
func (s Series) Fitted(mean, pit, logDensity []float64) *table.Table {
	residual := make([]float64, len(s.All))
	for i, x := range s.All {
		residual[i] = x / mean[i]
	}
	fitted := s.Input.With(table.FloatColumn("mean", mean), table.FloatColumn("residual", residual),
		table.FloatColumn("pit", pit), table.FloatColumn("logdensity", logDensity))
	if s.Train == len(s.All) {
		return fitted
	}
	codes := make([]uint32, len(s.All))
	for i := s.Train; i < len(codes); i++ {
		codes[i] = 1
	}
	return fitted.With(table.CodedColumn("sample", codes, []string{"in", "out"}))
}

// Forecasts builds the table of horizon, origin, actual, forecast and error (actual minus forecast).
// values[h][i] is the forecast horizons[h] steps ahead, made after the first Train+i durations;
// origin is that count. If the series is split, only forecasts whose outcome is known are kept.
// If not, values[h] has one element, and its actual and error are missing.
func (s Series) Forecasts(horizons []int, values [][]float64) *table.Table {
	var horizon, origin []int64
	var actual, forecast, miss []float64
	for h, steps := range horizons {
		for i, value := range values[h] {
			outcome := math.NaN()
			if target := s.Train + i + steps - 1; target < len(s.All) {
				outcome = s.All[target]
			} else if s.Train < len(s.All) {
				break
			}
			horizon, origin = append(horizon, int64(steps)), append(origin, int64(s.Train+i))
			actual, forecast, miss = append(actual, outcome), append(forecast, value), append(miss, outcome-value)
		}
	}
	return table.Of(table.IntColumn("horizon", horizon), table.IntColumn("origin", origin),
		table.FloatColumn("actual", actual), table.FloatColumn("forecast", forecast), table.FloatColumn("error", miss))
}
