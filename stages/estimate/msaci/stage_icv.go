package msaci

import (
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of estimate.regime_icv, which estimates each day's variance from the residuals of an intensity model
// of price durations, and splits it by regime: the integrated conditional variance of Li, Nolte and
// Nolte, (5.3) and (5.4). Time after a day's last price event is not counted. A notice names the days
// that have few durations or, given the column duration, whose durations fill much less time than usual.
type icvParams struct {
	// Threshold names the column with the move in log price that ends a duration.
	Threshold string `yaml:"threshold"`
}

func init() {
	stage.Register(stage.Def[icvParams]{
		Info: stage.Info{
			Name: "estimate.regime_icv", Summary: "Daily integrated conditional variance, split by regime.",
			Inputs:  []stage.Port{{Name: "fitted", Doc: "Price durations with date, regime and residual, from estimate.msaci or estimate.aci."}},
			Outputs: []stage.Port{{Name: "icv", Doc: "A row for each date and regime: n durations, their icv, and the day's total."}},
			By:      []string{"symbol"},
		},
		Defaults: icvParams{Threshold: "threshold"},
		Run:      runICV,
	})
}

func runICV(t *stage.Task, p icvParams) error {
	in := t.Input("fitted")
	if in.Len() == 0 {
		return stage.Skip("needs price durations")
	}
	keys := []string{"date"}
	if in.Has("symbol") {
		keys = []string{"symbol", "date"}
	}
	days, err := in.Groups(keys...)
	if err != nil {
		return err
	}
	regimes, err := readRegimes(in, "regime", maxRegimes)
	if err != nil {
		return err
	}
	variances, err := eventVariances(in, p.Threshold)
	if err != nil {
		return err
	}
	warnOfThinDays(t, in, days)
	var first, numbers, counts []int
	var parts, totals []float64
	most := slices.Max(regimes)
	for _, day := range days {
		count, part, total := make([]int, most), make([]float64, most), 0.0
		for _, i := range day {
			count[regimes[i]-1]++
			part[regimes[i]-1] += variances[i]
			total += variances[i]
		}
		counts, parts = append(counts, count...), append(parts, part...)
		for m := range most {
			first, numbers, totals = append(first, day[0]), append(numbers, m+1), append(totals, total)
		}
	}
	out, err := in.Select(keys...)
	if err != nil {
		return err
	}
	t.Emit("icv", out.Take(first).With(intColumn("regime", numbers), intColumn("n", counts), table.FloatColumn("icv", parts), table.FloatColumn("total", totals)))
	return nil
}

// Fewer durations than leastDurations leave a day's ICV a standard error of over a third.
const leastDurations = 6

func warnOfThinDays(t *stage.Task, in *table.Table, days [][]int) {
	filled := make([]float64, len(days))
	if column := in.Find("duration"); column != nil && column.Kind().Numeric() {
		durations := column.Floats()
		for d, day := range days {
			for _, i := range day {
				filled[d] += durations[i]
			}
		}
	}
	isShort := ticktable.ShortDays(filled)
	var sparse, short []string
	for d, day := range days {
		date := in.Find("date").Text(day[0])
		if len(day) < leastDurations {
			sparse = append(sparse, date)
		} else if isShort(d) {
			short = append(short, date)
		}
	}
	if len(sparse) > 0 {
		t.Warn("on %d of %d days, first %s, the ICV rests on fewer than %d price durations", len(sparse), len(days), sparse[0], leastDurations)
	}
	if len(short) > 0 {
		t.Warn("on %d of %d days, first %s, the price durations fill far less time than usual, and the ICV covers only that", len(short), len(days), short[0])
	}
}

// eventVariances returns each duration's term of (5.3).
func eventVariances(in *table.Table, threshold string) ([]float64, error) {
	residuals, err := in.Floats("residual")
	if err != nil {
		return nil, err
	}
	thresholds, err := in.Floats(threshold)
	if err != nil {
		return nil, err
	}
	variances := make([]float64, len(residuals))
	for i, lambda := range residuals {
		if delta := thresholds[i]; !finite(lambda+delta) || lambda < 0 || delta <= 0 {
			return nil, fmt.Errorf("row %d has the residual %g and the threshold %g; both must be positive numbers", i+1, lambda, delta)
		}
		variances[i] = thresholds[i] * thresholds[i] * exitTime(lambda)
	}
	return variances, nil
}
