package noise

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/market/intraday"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const (
	fromRV     = "noise_variance_rv"
	fromReMeDI = "remedi"
)

// Params of estimate.noise, which estimates the variance of the noise in each day's log prices, from all its ticks.
type noiseParams struct {
	// Estimators are the methods. noise_variance_rv is half the mean squared return, which is too high by half the efficient
	// price's variance in a tick, and too low if the noise is positively autocorrelated. remedi, of Li and Linton (2022),
	// has neither bias, but can be negative, as where the price keeps moving the same way for many ticks.
	Estimators []string `yaml:"estimators" enum:"noise_variance_rv,remedi"`
	// K is the ticks after which remedi takes the noise to be uncorrelated. 0 chooses it each day, as 2m, where
	// the day's n returns have autocorrelations above 2/sqrt(n) in size at all lags from 2 to m.
	K int `yaml:"k" min:"0" max:"1000000"`
	// Lags is the last lag, in ticks, at which remedi also gives the noise's autocovariance.
	Lags int `yaml:"lags" min:"0" max:"1000"`

	ticktable.PriceParams `yaml:",inline"`
}

func init() {
	stage.Register(stage.Def[noiseParams]{
		Info: stage.Info{
			Name:    "estimate.noise",
			Summary: "Daily variance and autocovariances of the microstructure noise.",
			Inputs:  ticktable.Ports,
			Outputs: []stage.Port{{Name: "daily", Doc: "estimator, date, value, lag (0 for the variance), basis_points (the noise's standard deviation), and k."}},
			By:      []string{"symbol"},
		},
		Defaults: noiseParams{Estimators: []string{fromRV, fromReMeDI}, PriceParams: ticktable.DefaultPrice},
		Check: func(p noiseParams) error {
			if p.Lags > 0 && !slices.Contains(p.Estimators, fromReMeDI) {
				return stage.BadParam("lags", "needs the estimator remedi")
			}
			return ticktable.CheckList("estimators", p.Estimators)
		},
		Run:     runNoise,
		Split:   ticktable.DailyValues[noiseParams],
		Columns: ticktable.Columns[noiseParams],
	})
}

// noiseSeries is one estimator's values at one lag, and its k, for each day.
type noiseSeries struct {
	estimator string
	lag       int
	values    []float64
	spans     []int64
}

func runNoise(t *stage.Task, p noiseParams) error {
	tape, err := p.Load(t)
	if err != nil {
		return err
	}
	defer tape.Release()
	all := p.emptySeries(tape)
	err = eachDay(t, tape, func(d int, day intraday.Day) {
		k := p.K
		if k == 0 {
			k = remediSpan(day.LogPrice)
		}
		for _, series := range all {
			if series.estimator == fromRV {
				series.values[d] = halfMeanSquare(day.LogPrice)
			} else {
				series.values[d] = remedi(day.LogPrice, k, series.lag)
				series.spans[d] = int64(k)
			}
		}
	})
	if err != nil {
		return err
	}
	var checked []float64
	for _, series := range all {
		if series.lag == 0 {
			checked = append(checked, series.values...)
		} else {
			checked = append(checked, ticktable.OnlyMissing(series.values)...)
		}
	}
	tape.WarnOfValues(t, checked)
	for _, series := range all {
		t.Emit("daily", series.table(tape))
	}
	return nil
}

func (p noiseParams) emptySeries(tape *ticktable.Tape) []noiseSeries {
	var all []noiseSeries
	for _, estimator := range p.Estimators {
		lastLag := 0
		if estimator == fromReMeDI {
			lastLag = p.Lags
		}
		for lag := range lastLag + 1 {
			all = append(all, noiseSeries{estimator, lag, missingFloats(tape), missingInts(tape)})
		}
	}
	return all
}

func (s noiseSeries) table(tape *ticktable.Tape) *table.Table {
	basisPoints := missingFloats(tape)
	if s.lag == 0 {
		for d, variance := range s.values {
			basisPoints[d] = 1e4 * math.Sqrt(variance)
		}
	}
	return tape.Daily(s.estimator, s.values).With(
		table.IntColumn("lag", slices.Repeat([]int64{int64(s.lag)}, len(s.values))),
		table.FloatColumn("basis_points", basisPoints),
		table.IntColumn("k", s.spans),
	)
}
