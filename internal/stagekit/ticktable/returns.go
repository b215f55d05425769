package ticktable

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Returns reads the columns date and return of one series of returns.
func Returns(rows *table.Table) (dates []int64, returns []float64, err error) {
	if rows.Len() == 0 {
		return nil, nil, stage.Skip("needs returns")
	}
	if dates, err = Stamps(rows, "date", table.Date); err != nil {
		return nil, nil, err
	}
	if returns, err = rows.Floats("return"); err != nil {
		return nil, nil, err
	}
	for i, r := range returns {
		if math.IsNaN(r) || math.IsInf(r, 0) || dates[i] == table.MissingInt {
			return nil, nil, fmt.Errorf("row %d has no date, or no finite return", i+1)
		}
		if i > 0 && dates[i] < dates[i-1] {
			return nil, nil, fmt.Errorf("row %d is earlier than the row before; if the table holds several series, name their keys in the node's by", i+1)
		}
	}
	return dates, returns, nil
}
