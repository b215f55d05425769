package fit

import (
	"cmp"
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// fitted returns the input with each row's conditional mean, residual, probability transform and
// log density, then sample ("in" or "out") if the series is split, then the model's own columns.
func (s Series) fitted(p Prediction) *table.Table {
	fitted := s.Input.With(
		table.FloatColumn(cmp.Or(s.MeanName, "mean"), p.Mean),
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

// forecasts stacks the forecasts of each horizon, from the first origin on.
func (r *result) forecasts(whole Series, first int, horizons []int) *table.Table {
	outcomes := whole.Outcomes
	if outcomes == nil {
		outcomes = whole.All
	}
	var notes []string
	if r.rolled != nil {
		notes = r.rolled.Notes()
	} else if len(r.Held) > 0 {
		notes = make([]string, len(r.Forecasts[0]))
	}
	split := first < len(whole.All)
	tables := make([]*table.Table, len(horizons))
	for h, steps := range horizons {
		f := Forecasts{Horizon: steps, First: first, Values: r.Forecasts[h], Notes: slices.Clone(notes)}
		ownRegressors := split && steps == 1 // those of the target are known
		if len(r.Held) > 0 && !ownRegressors {
			for i := range f.Notes {
				f.AddNote(i, "regressors held")
			}
		}
		tables[h] = f.Table(whole.Input, outcomes)
	}
	return table.Concat(tables...)
}
