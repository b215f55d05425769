package fixedk

import (
	"math"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// lastRows takes the last row of each range, from those of the named columns that exist.
func lastRows(in *table.Table, ranges []market.Rows, names ...string) *table.Table {
	rows := make([]int, len(ranges))
	for i, r := range ranges {
		rows[i] = r.To - 1
	}
	var columns []*table.Column
	for _, name := range names {
		if c := in.Find(name); c != nil {
			columns = append(columns, c.Take(rows))
		}
	}
	return table.Of(columns...)
}

func estimateColumns(blocks []Block) []*table.Column {
	n := len(blocks)
	k := make([]int64, n)
	variance, lower, upper := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, b := range blocks {
		k[i] = int64(b.K)
		variance[i] = b.Variance
		lower[i], upper[i] = b.Lower, b.Upper
	}
	return []*table.Column{table.IntColumn("k", k), table.FloatColumn("variance", variance),
		table.FloatColumn("lower", lower), table.FloatColumn("upper", upper)}
}

func withPricesAndMeans(out, in *table.Table, ranges []market.Rows, returns []float64, average []string) (*table.Table, error) {
	if in.Has("price") {
		prices, err := in.Floats("price")
		if err != nil {
			return nil, err
		}
		opens, closes := make([]float64, len(ranges)), make([]float64, len(ranges))
		for i, rows := range ranges {
			change := 0.0
			for _, r := range returns[rows.From:rows.To] {
				if !math.IsNaN(r) {
					change += r
				}
			}
			closes[i] = prices[rows.To-1]
			opens[i] = closes[i] * vecmath.Exp1(-change)
		}
		out = out.With(table.FloatColumn("open", opens), table.FloatColumn("close", closes))
	}
	for _, name := range average {
		values, err := in.Floats(name)
		if err != nil {
			return nil, err
		}
		if out.Has(name) {
			return nil, stage.BadParam("average", "the blocks have a column %q already", name)
		}
		means := make([]float64, len(ranges))
		for i, rows := range ranges {
			means[i] = vecmath.Mean(values[rows.From:rows.To])
		}
		out = out.With(table.FloatColumn(name, means))
	}
	return out, nil
}

func countColumns(days []ticktable.Day, perDay [][]Block) []*table.Column {
	var columns []*table.Column
	add := func(name string) []int64 {
		counts := make([]int64, len(days))
		columns = append(columns, table.IntColumn(name, counts))
		return counts
	}
	intervals := add("intervals")
	missing := add("missing_returns")
	zero := add("zero_returns")
	truncated := add("truncated_returns")
	blocks := add("blocks")
	empty := add("empty_blocks")
	for n, rows := range days {
		intervals[n] = int64(rows.Len())
		missing[n] = intervals[n]
		blocks[n] = int64(len(perDay[n]))
		for _, b := range perDay[n] {
			missing[n] -= int64(b.K)
			zero[n] += int64(b.Zero)
			truncated[n] += int64(b.Truncated)
			if !(b.Variance > 0) {
				empty[n]++
			}
		}
	}
	usual := ticktable.UsualLength(intervals)
	short := make([]bool, len(days))
	for n := range short {
		short[n] = intervals[n] < usual
	}
	return append(columns, table.BoolColumn("short", short))
}
