package msaci

import (
	"context"
	"errors"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// stageModel is the ACI or MS-ACI model as a [fit.Model].
type stageModel struct {
	form
	options     Options
	knownColumn string
	testLags    int

	// latest is the survey that ended the last search, which Predict would otherwise draw again.
	latest struct {
		durations, values []float64
		survey            *survey
	}
}

// Layout adds the columns that the model reads to the form's.
func (m *stageModel) Layout() fit.Layout {
	layout := m.form.Layout()
	columns := slices.Concat(m.regressors, m.transition, []string{m.restart, m.knownColumn})
	layout.Reads = slices.DeleteFunc(columns, func(name string) bool { return name == "" })
	return layout
}

func (m *stageModel) hidden() bool { return m.Regimes > 1 && m.knownColumn == "" }

// known returns the regimes of an input's rows, or nil if they are hidden.
func (m *stageModel) known(in *table.Table) ([]int, error) {
	switch {
	case m.hidden():
		return nil, nil
	case m.Regimes == 1:
		return slices.Repeat([]int{1}, in.Len()), nil
	}
	return readRegimes(in, m.knownColumn, m.Regimes)
}

// Estimate fits by SAEM if the regimes are hidden, and otherwise by maximum likelihood.
func (m *stageModel) Estimate(ctx context.Context, series fit.Series) (fit.Report, error) {
	d, err := m.readData(series.Input, series.All)
	if err != nil {
		return fit.Report{}, err
	}
	s, err := newFitSample(m.Model, d)
	if _, constant := errors.AsType[constantError](err); constant {
		return fit.Report{}, stage.Skip("%v", err)
	}
	if err != nil {
		return fit.Report{}, err
	}
	if column := series.Input.Find("duration"); column != nil && series.Column == "adjusted" && column.Kind().Numeric() {
		s.measured = column.Floats()
	}
	if m.hidden() {
		v, err := s.fitHidden(ctx, m.options)
		if err != nil {
			return fit.Report{}, err
		}
		report := m.report(v.Result)
		if v.passedSpike && report.Converged {
			report.Notices = []string{"a higher likelihood, with a regime collapsed onto a few values, was rejected"}
		}
		m.latest.durations = series.All
		m.latest.values = report.Values
		m.latest.survey = v
		return report, nil
	}
	known, err := m.known(series.Input)
	if err != nil {
		return fit.Report{}, err
	}
	r, err := s.fitKnown(ctx, known, m.options.Start)
	if err != nil {
		return fit.Report{}, err
	}
	return m.report(r), nil
}

// Predict describes the sample along its known or most probable path, and filters the whole series.
func (m *stageModel) Predict(ctx context.Context, series fit.Series, values []float64, horizons []int) (fit.Prediction, error) {
	p, err := m.process(series, values)
	if err != nil {
		return fit.Prediction{}, err
	}
	v, err := m.surveySample(ctx, series, values, p.known)
	if err != nil {
		return fit.Prediction{}, err
	}
	rows := v.prediction
	if rows == nil || series.Train < len(series.All) {
		rows, err = p.predict(ctx)
		if err != nil {
			return fit.Prediction{}, err
		}
	}
	forecasts, err := p.forecast(ctx, rows, series.Train, series.Origins(), horizons)
	if err != nil {
		return fit.Prediction{}, err
	}
	return m.prediction(v.Result, rows, forecasts), nil
}

func (m *stageModel) process(series fit.Series, values []float64) (*process, error) {
	d, err := m.readData(series.Input, series.All)
	if err != nil {
		return nil, err
	}
	p, err := newProcess(m.Model, d, m.named(values))
	if err != nil {
		return nil, err
	}
	p.particles = m.options.Particles
	p.known, err = m.known(series.Input)
	return p, err
}

// surveySample describes the rows up to train. With known regimes it sets only the Result.
func (m *stageModel) surveySample(ctx context.Context, series fit.Series, values []float64, known []int) (*survey, error) {
	if slices.Equal(values, m.latest.values) && slices.Equal(series.Sample(), m.latest.durations) {
		return m.latest.survey, nil
	}
	d, err := m.readData(series.Input.Slice(0, series.Train), series.Sample())
	if err != nil {
		return nil, err
	}
	s, err := newSample(m.Model, d)
	if err != nil {
		return nil, err
	}
	ordered, err := s.read(m.named(values), 0)
	if err != nil {
		return nil, err
	}
	if m.hidden() {
		return s.survey(ctx, ordered, m.options.Schedule)
	}
	return &survey{Result: s.describe(s.working(ordered), pathOf(known[:series.Train]))}, nil
}
