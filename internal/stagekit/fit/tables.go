package fit

import (
	"math"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// fitted returns the input with each row's conditional mean, residual, probability transform and
// log density, then sample ("in" or "out") if the series is split, then the model's own columns.
func (s Series) fitted(p Prediction) *table.Table {
	fitted := s.Input.With(
		table.FloatColumn("mean", p.Mean),
		table.FloatColumn("residual", p.Residuals),
		table.FloatColumn("pit", p.PIT),
		table.FloatColumn("logdensity", p.LogDensity),
	)
	if s.Train < len(s.All) {
		codes := make([]uint32, len(s.All))
		for i := s.Train; i < len(codes); i++ {
			codes[i] = 1
		}
		fitted = fitted.With(table.CodedColumn("sample", codes, []string{"in", "out"}))
	}
	return fitted.With(p.Fitted...)
}

// forecasts builds the table of horizon, origin (the rows seen), actual, forecast and error (actual
// minus forecast). If the series is split, only forecasts whose outcome is known are kept.
// If not, each horizon has one row, whose actual and error are missing.
func (s Series) forecasts(horizons []int, p Prediction) *table.Table {
	split := s.Train < len(s.All)
	var horizon, origin []int64
	var actual, forecast, miss []float64
	var held []uint32
	for h, steps := range horizons {
		for i, value := range p.Forecasts[h][:s.Origins()] {
			target := s.Train + i + steps - 1
			if split && target >= len(s.All) {
				break
			}
			outcome := math.NaN()
			if split {
				outcome = s.All[target]
			}
			code := uint32(1)
			if split && steps == 1 { // the target's own regressors are known
				code = 0
			}
			horizon = append(horizon, int64(steps))
			origin = append(origin, int64(s.Train+i))
			actual = append(actual, outcome)
			forecast = append(forecast, value)
			miss = append(miss, outcome-value)
			held = append(held, code)
		}
	}
	forecasts := table.Of(
		table.IntColumn("horizon", horizon),
		table.IntColumn("origin", origin),
		table.FloatColumn("actual", actual),
		table.FloatColumn("forecast", forecast),
		table.FloatColumn("error", miss),
	)
	if len(p.Held) == 0 {
		return forecasts
	}
	return forecasts.With(table.CodedColumn("note", held, []string{"", "regressors held"}))
}
