package fit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// RunDurations is the whole of a stage that has the inputs [DurationInputs]. It fits the model to the
// training rows, or takes the given estimates, runs it over all rows, and emits every output and notice.
func RunDurations(t *stage.Task, p Params, m Model) error {
	given := t.Input("estimates")
	estimated := 0
	if given == nil {
		estimated = len(m.Layout().Terms)
	}
	s, err := Durations(t.Input("durations"), p.Column, p.Train, estimated)
	if err != nil {
		return err
	}
	var r result
	if given == nil {
		r, err = estimate(t.Context(), m, s, p.Horizons)
	} else {
		r, err = runAt(t.Context(), m, s, p.Horizons, given)
	}
	if err != nil {
		return err
	}
	r.checkDurations(s)
	r.emit(t, m.Layout(), s, p.Horizons)
	return nil
}

// result is a model's estimates with what they predict.
type result struct {
	report Report
	Prediction
}

func estimate(ctx context.Context, m Model, s Series, horizons []int) (result, error) {
	report, err := m.Estimate(ctx, s.head())
	if err != nil {
		return result{}, err
	}
	prediction, err := m.Predict(ctx, s, report.Values, horizons)
	return result{report, prediction}, err
}

func runAt(ctx context.Context, m Model, s Series, horizons []int, given *table.Table) (result, error) {
	values, err := ReadEstimates(given, m.Layout())
	if err != nil {
		return result{}, err
	}
	prediction, err := m.Predict(ctx, s, values, horizons)
	if err != nil {
		return result{}, fmt.Errorf("at the given estimates: %w", err)
	}
	return result{givenReport(given, values, s, prediction), prediction}, nil
}

func (r result) emit(t *stage.Task, layout Layout, s Series, horizons []int) {
	report := r.report
	report.Names = layout.Names()
	report.Parameters = layout.estimated()
	t.Emit("estimates", report.Estimates().With(layout.columns(t.Labels())...))
	t.Emit("summary", report.Summary(r.Summary...))
	t.Emit("fitted", s.fitted(r.Prediction))
	t.Emit("forecasts", s.forecasts(horizons, r.Prediction))
	if r.Law != nil {
		t.Emit("density", s.Density(r.Mean, r.Law))
	}
	for _, output := range r.Outputs {
		t.Emit(output.Port, output.Table)
	}

	report.warn(t)
	for _, notice := range r.Notices {
		t.Warn("%s", notice)
	}
	if len(r.Held) > 0 && slices.Max(horizons) > 1 {
		t.Warn("forecasts beyond one step hold the regressors (%s) at their values for the first step", strings.Join(r.Held, ", "))
	}
}
