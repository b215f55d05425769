package fit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Fitter is the whole of a stage that fits a [Model]. It fits the training rows, or takes the given
// estimates, runs the model over the later rows with any refits, and emits every output and notice.
type Fitter struct {
	Params
	// Model makes the model, once for the task and once for each block of refits.
	Model func(*stage.Task) (Model, error)
	// Read finds and checks a series that is not one of durations. Nil reads [DurationInputs].
	Read func(*stage.Task) (Series, error)
}

// Fixed is the Model of a Fitter that needs nothing from its task, and keeps no state.
func Fixed(m Model) func(*stage.Task) (Model, error) {
	return func(*stage.Task) (Model, error) { return m, nil }
}

// result is a model's estimates with what they predict.
type result struct {
	report Report
	Prediction
	rolled *Rolled // nil without refits
}

// Run is for the stage's Run.
func (f Fitter) Run(t *stage.Task) error {
	m, err := f.Model(t)
	if err != nil {
		return err
	}
	given, err := f.Given(t)
	if err != nil {
		return err
	}
	whole, err := f.read(t)
	if err != nil {
		return err
	}
	if f.Refit > 0 || f.Window > 0 {
		if err := CheckOrder(whole.Input); err != nil {
			return err
		}
	}
	study, err := f.Study(whole.Input, whole.Unusable, 0)
	if err != nil {
		return err
	}
	start := study.Offset + study.From(study.First)
	s := whole.part(start, study.Offset+study.First, len(whole.All))
	estimated := len(m.Layout().Terms)
	if given != nil {
		estimated = 0
	}
	if err := f.checkSample(s, estimated); err != nil {
		return err
	}
	var r result
	switch {
	case given != nil:
		r, err = runAt(t.Context(), m, s, f.Horizons, given)
	case f.Refit > 0 && s.Train < len(s.All):
		r, err = f.roll(t, m, whole, study)
	default:
		r, err = estimate(t.Context(), m, s, f.Horizons)
	}
	if err != nil {
		return err
	}
	if f.Read == nil {
		r.checkDurations(s)
	}
	t.Emit("forecasts", r.forecasts(whole, start+s.Train, f.Horizons))
	r.emitRefits(t, m.Layout(), whole)
	r.emit(t, m.Layout(), s, f.Horizons)
	return nil
}

func (f Fitter) read(t *stage.Task) (Series, error) {
	if f.Read != nil {
		return f.Read(t)
	}
	return Durations(t.Input("durations"), f.Column)
}

// checkSample refuses durations that cannot give k estimates. Other models check their own samples.
func (f Fitter) checkSample(s Series, k int) error {
	if f.Read != nil {
		return nil
	}
	return s.checkDurations(k)
}

func estimate(ctx context.Context, m Model, s Series, horizons []int) (result, error) {
	report, err := m.Estimate(ctx, s.head())
	if err != nil {
		return result{}, err
	}
	prediction, err := m.Predict(ctx, s, report.Values, horizons)
	return result{report: report, Prediction: prediction}, err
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
	return result{report: givenReport(given, values, s, prediction), Prediction: prediction}, nil
}

func (r *result) emitRefits(t *stage.Task, layout Layout, whole Series) {
	if r.rolled == nil {
		t.Omit("refits", NeedsRefit)
		return
	}
	t.Emit("refits", r.rolled.Table(layout.Names(), whole.Input))
	r.rolled.Warn(t, "")
	r.Summary = append(r.Summary, r.rolled.Counts()...)
}

func (r *result) emit(t *stage.Task, layout Layout, s Series, horizons []int) {
	report := r.report
	report.Names = layout.Names()
	report.Parameters = layout.estimated()
	t.Emit("estimates", report.Estimates().With(layout.columns(t.Labels())...))
	t.Emit("summary", report.Summary(r.Summary...))
	t.Emit("fitted", s.fitted(r.Prediction))
	if r.Law != nil && r.rolled != nil {
		t.Omit("density", "needs refit: 0, since each fit implies its own density")
	} else if r.Law != nil {
		t.Emit("density", s.Density(r.Mean, r.Law))
	}
	for _, output := range r.Outputs {
		t.Emit(output.Port, output.Table)
	}

	if r.rolled == nil || report.Converged { // the refits count those that did not
		report.warn(t)
	}
	for _, notice := range r.Notices {
		t.Warn("%s", notice)
	}
	if len(r.Held) > 0 && slices.Max(horizons) > 1 {
		t.Warn("forecasts beyond one step hold the regressors (%s) at their values for the first step", strings.Join(r.Held, ", "))
	}
}
