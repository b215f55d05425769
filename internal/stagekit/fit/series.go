package fit

import (
	"errors"
	"fmt"
	"math"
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

// Series is a checked series of durations.
type Series struct {
	Input  *table.Table
	Column string
	All    []float64
	Train  int // how many durations are fitted; the rest are out of sample
}

// Sample returns the durations to fit.
func (s Series) Sample() []float64 { return s.All[:s.Train] }

// Origins is the number of points from which forecasts are made: one before each row
// that is out of sample, or else one after the last row.
func (s Series) Origins() int { return max(len(s.All)-s.Train, 1) }

// head returns the series without its rows that are out of sample, so that no estimate can see them.
func (s Series) head() Series {
	return Series{Input: s.Input.Slice(0, s.Train), Column: s.Column, All: s.Sample(), Train: s.Train}
}

// Durations finds and checks the durations for a model of k parameters. The column defaults to
// "adjusted", then "duration", then the only numeric one. See [TrainSize] for train; if it is 0
// and the input has a column "train", that column gives it, so that it can differ by group.
func Durations(in *table.Table, column string, train float64, k int) (Series, error) {
	column, x, err := Choose(in, column, "adjusted", "duration")
	if err != nil {
		return Series{}, err
	}
	if err := ticktable.OneSymbol(in); err != nil {
		return Series{}, err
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
