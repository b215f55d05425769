package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Values returns one series from the column that [Choose] finds, without missing values at its ends.
// It refuses a gap inside the series, and rows that plainly come from several series.
func Values(in *table.Table, column string, defaults ...string) ([]float64, error) {
	column, x, err := Choose(in, column, defaults...)
	if err != nil {
		return nil, err
	}
	if err := CheckOneSeries(in); err != nil {
		return nil, err
	}
	first, end := 0, len(x)
	for first < end && math.IsNaN(x[first]) {
		first++
	}
	for first < end && math.IsNaN(x[end-1]) {
		end--
	}
	for i := first; i < end; i++ {
		if math.IsNaN(x[i]) || math.IsInf(x[i], 0) {
			return nil, fmt.Errorf("column %s: row %d is missing or infinite; drop or fill such rows", column, i+1)
		}
	}
	return x[first:end], nil
}

// Constant reports whether values differ by no more than rounding, so that any statistic
// of their spread would describe the arithmetic and not the data.
func Constant(x []float64) bool {
	if len(x) == 0 {
		return true
	}
	low, high := slices.Min(x), slices.Max(x)
	return high-low <= 1e-13*max(math.Abs(low), math.Abs(high))
}

// CheckOneSeries refuses a table with several symbols, or whose time starts again from its first value,
// as it does where the outputs of several fits are stacked.
func CheckOneSeries(in *table.Table) error {
	if err := ticktable.OneSymbol(in); err != nil {
		return err
	}
	if column := in.Find("time"); column != nil && column.Kind() == table.Time {
		times := column.Ints()
		for i := 1; i < len(times); i++ {
			if times[i] == times[0] && times[i] < times[i-1] {
				return fmt.Errorf("time starts again at row %d, so the input holds several series; name the columns that tell them apart in by", i+1)
			}
		}
	}
	return nil
}
