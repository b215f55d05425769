package fixedk

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of estimate.fixedk, which estimates the spot variance, per trading day, in
// blocks of k returns. No block spans two days, so a day's last block may be shorter.
// A missing return lowers its block's k. A truncated return counts as zero.
type params struct {
	// K is the number of returns in a block.
	K int `yaml:"k" min:"1" max:"100000"`
	// Truncate drops, as jumps in the price, returns above this many times s x span^0.49. s is the
	// larger of the day's bipower volatility and that of the ten returns on each side. 0 drops none.
	Truncate float64 `yaml:"truncate" min:"0"`
	// Level is the coverage of the confidence interval, which has equal tails.
	Level float64 `yaml:"level" above:"0" below:"1"`
	// Position is the point of a block that gives its place in the day.
	Position string `yaml:"position" enum:"end,middle"`
	// Average names further columns to average over each block.
	Average []string `yaml:"average"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "estimate.fixedk",
			Summary: "Spot variance from blocks of k returns, with its exact chi-square confidence interval.",
			Inputs: []stage.Port{{Name: "intervals", Doc: "date and return in time order, as from sample.intervals. " +
				"Without span and position, a day's rows divide it equally."}},
			Outputs: []stage.Port{
				{Name: "blocks", Doc: "date, time (the end), position, k, variance, lower, upper, and with prices the block's open and close."},
				{Name: "counts", Doc: "For each date: intervals, missing_returns, zero_returns, truncated_returns, blocks, " +
					"empty_blocks (with no positive variance) and short (fewer intervals than the median day)."},
			},
			By: []string{"symbol"},
		},
		Defaults: params{K: 5, Truncate: 4, Level: 0.9, Position: "end"},
		Run:      run,
	})
}

// returns is the checked input.
type returns struct {
	values, span, position []float64
	days                   []ticktable.Day
}

func readReturns(in *table.Table) (returns, error) {
	var r returns
	var err error
	if r.days, err = ticktable.Dates(in); err != nil {
		return r, err
	}
	if r.values, err = in.Floats("return"); err != nil {
		return r, err
	}
	r.span, r.position = make([]float64, in.Len()), make([]float64, in.Len())
	for _, rows := range r.days {
		for i := rows.From; i < rows.To; i++ {
			r.span[i], r.position[i] = 1/float64(rows.Len()), float64(i-rows.From+1)/float64(rows.Len())
		}
	}
	if in.Has("span") {
		if r.span, err = in.Floats("span"); err != nil {
			return r, err
		}
	}
	if in.Has("position") {
		if r.position, err = in.Floats("position"); err != nil {
			return r, err
		}
	}
	for i, value := range r.values {
		if math.IsInf(value, 0) || !math.IsNaN(value) && (!(r.span[i] > 0) || math.IsInf(r.span[i], 0)) {
			return r, fmt.Errorf("row %d: the return is %v over a span of %v days; both must be finite and the span positive", i+1, value, r.span[i])
		}
	}
	return r, nil
}

func run(t *stage.Task, p params) error {
	in := t.Input("intervals")
	if in.Len() == 0 {
		return stage.Skip("needs returns")
	}
	r, err := readReturns(in)
	if err != nil {
		return err
	}
	var blocks []block
	var ranges []market.Rows
	var position []float64
	perDay := make([][]block, len(r.days))
	for n, rows := range r.days {
		if err := t.Context().Err(); err != nil {
			return err
		}
		d := newDay(r.values[rows.From:rows.To], r.span[rows.From:rows.To])
		if p.Truncate > 0 {
			d.truncate(p.Truncate)
		}
		began := 0.0
		for from := rows.From; from < rows.To; from += p.K {
			to := min(from+p.K, rows.To)
			perDay[n], ranges = append(perDay[n], d.estimate(from-rows.From, to-rows.From)), append(ranges, market.Rows{From: from, To: to})
			at := r.position[to-1]
			if p.Position == "middle" {
				at, began = (began+at)/2, at
			}
			position = append(position, at)
		}
		blocks = append(blocks, perDay[n]...)
	}
	out := lastRows(in, ranges, "date", "time").With(table.FloatColumn("position", position)).With(estimateColumns(blocks, p.Level)...)
	if out, err = withPricesAndMeans(out, in, ranges, r.values, p.Average); err != nil {
		return err
	}
	t.Emit("blocks", out)
	var days []market.Rows
	for _, day := range r.days {
		days = append(days, day.Rows)
	}
	t.Emit("counts", lastRows(in, days, "date").With(countColumns(r.days, perDay)...))
	return nil
}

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

func estimateColumns(blocks []block, level float64) []*table.Column {
	n := len(blocks)
	k, variance, lower, upper := make([]int64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	c := confidence{level, map[int][2]float64{}}
	for i, b := range blocks {
		k[i], variance[i] = int64(b.k), b.variance
		lower[i], upper[i] = c.interval(b)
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
			opens[i], closes[i] = prices[rows.To-1]*vecmath.Exp1(-change), prices[rows.To-1]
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

func countColumns(days []ticktable.Day, perDay [][]block) []*table.Column {
	var columns []*table.Column
	add := func(name string) []int64 {
		counts := make([]int64, len(days))
		columns = append(columns, table.IntColumn(name, counts))
		return counts
	}
	intervals, missing, zero, truncated := add("intervals"), add("missing_returns"), add("zero_returns"), add("truncated_returns")
	blocks, empty := add("blocks"), add("empty_blocks")
	for n, rows := range days {
		intervals[n], missing[n], blocks[n] = int64(rows.Len()), int64(rows.Len()), int64(len(perDay[n]))
		for _, b := range perDay[n] {
			missing[n] -= int64(b.k)
			zero[n] += int64(b.zero)
			truncated[n] += int64(b.truncated)
			if !(b.variance > 0) {
				empty[n]++
			}
		}
	}
	usual, short := slices.Sorted(slices.Values(intervals))[len(days)/2], make([]bool, len(days))
	for n := range short {
		short[n] = intervals[n] < usual
	}
	return append(columns, table.BoolColumn("short", short))
}
