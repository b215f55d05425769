package fixedk

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market"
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
			r.span[i] = 1 / float64(rows.Len())
			r.position[i] = float64(i-rows.From+1) / float64(rows.Len())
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
	estimator := Estimator{K: p.K, Truncate: p.Truncate, Level: p.Level}
	perDay := make([][]Block, len(r.days))
	var dayRows, blockRows []market.Rows
	var position []float64
	for d, day := range r.days {
		if err := t.Context().Err(); err != nil {
			return err
		}
		perDay[d] = estimator.Day(r.values[day.From:day.To], r.span[day.From:day.To])
		dayRows = append(dayRows, day.Rows)
		began := 0.0
		for from := day.From; from < day.To; from += p.K {
			to := min(from+p.K, day.To)
			blockRows = append(blockRows, market.Rows{From: from, To: to})
			ended := r.position[to-1]
			if p.Position == "middle" {
				position = append(position, (began+ended)/2)
			} else {
				position = append(position, ended)
			}
			began = ended
		}
	}
	out := lastRows(in, blockRows, "date", "time").With(table.FloatColumn("position", position))
	out = out.With(estimateColumns(slices.Concat(perDay...))...)
	out, err = withPricesAndMeans(out, in, blockRows, r.values, p.Average)
	if err != nil {
		return err
	}
	warn(t, r.days, perDay, in.Has("span"))
	t.Emit("blocks", out)
	t.Emit("counts", lastRows(in, dayRows, "date").With(countColumns(r.days, perDay)...))
	return nil
}

func warn(t *stage.Task, days []ticktable.Day, perDay [][]Block, hasSpans bool) {
	ticktable.WarnOfDays(t, "days with no return other than zero have no positive variance", days, func(d int) bool {
		return !slices.ContainsFunc(perDay[d], func(b Block) bool { return b.Variance > 0 })
	})
	if hasSpans {
		return
	}
	rows := make([]float64, len(days))
	for d, day := range days {
		rows[d] = float64(day.Len())
	}
	ticktable.WarnOfDays(t, "without the column span, days with few returns count as whole days", days, ticktable.ShortDays(rows))
}
