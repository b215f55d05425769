package msmd

import (
	"context"
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// stageModel is the model of kbar components, as a [fit.Model].
type stageModel struct {
	kbar       int
	options    Options
	components bool // whether to make that output
}

func (m stageModel) Layout() fit.Layout {
	layout := fit.Layout{Settings: fmt.Sprint("kbar: ", m.kbar)}
	for _, p := range parameters(m.kbar) {
		if !p.Fixed {
			layout.Terms = append(layout.Terms, fit.Term{Name: p.Name, Parameter: p.Name})
		}
	}
	return layout
}

// at returns the model at values that follow its layout.
func (m stageModel) at(values []float64) Model {
	model := Model{Kbar: m.kbar, M0: values[spread], Lambda: values[centre], Gamma: values[fastest], B: 1}
	if m.kbar > 1 {
		model.B = values[spacing]
	}
	return model
}

func (m stageModel) Estimate(ctx context.Context, sample fit.Series) (fit.Report, error) {
	r, err := Fit(ctx, sample.All, m.kbar, m.options)
	if err != nil {
		return fit.Report{}, err
	}
	report := fit.Report{LogLik: r.MaxLogLik, N: sample.Train, Converged: r.Converged, Reason: r.Reason}
	for _, e := range r.Estimates {
		report.Values = append(report.Values, e.Value)
		report.SE = append(report.SE, e.SE)
		report.RobustSE = append(report.RobustSE, e.RobustSE)
		report.Notes = append(report.Notes, e.Note)
	}
	report.Columns = []*table.Column{
		fit.Float("white", r.White.Statistic),
		fit.Int("white_df", r.White.DF),
		fit.Float("white_p", r.White.P),
	}
	if r.M0 == highest.M0 {
		report.Notices = []string{"m0 ran to the edge of its range: the durations span more orders of magnitude than so few components can"}
	}
	return report, nil
}

func (m stageModel) Predict(_ context.Context, s fit.Series, values []float64, horizons []int) (fit.Prediction, error) {
	model := m.at(values)
	filtered, err := model.Filter(s.All)
	if err != nil {
		return fit.Prediction{}, err
	}
	forecasts, err := model.Forecast(s.All, s.Train, horizons)
	if err != nil {
		return fit.Prediction{}, err
	}
	residuals := make([]float64, len(s.All))
	vecmath.Mul(residuals, s.All, filtered.Intensity) // footnote 24
	p := fit.Prediction{
		Mean: filtered.Mean, PIT: filtered.PIT, LogDensity: filtered.LogDensity, Forecasts: forecasts,
		Fitted:  []*table.Column{table.FloatColumn("intensity", filtered.Intensity), table.FloatColumn("filtered_residual", residuals)},
		Outputs: []fit.Output{{Port: "renewals", Table: renewals(model)}},
	}
	if !m.components {
		return p, nil
	}
	components, err := expectedComponents(model, s.All)
	p.Outputs = append(p.Outputs, components...)
	return p, err
}

func renewals(m Model) *table.Table {
	return table.Of(counter("component", m.Kbar), table.FloatColumn("probability", m.Renewals()))
}

// expectedComponents returns a table for each component, of its filtered and smoothed expectations.
func expectedComponents(m Model, durations []float64) ([]fit.Output, error) {
	filtered, smoothed, err := m.Components(durations)
	if err != nil {
		return nil, err
	}
	var outputs []fit.Output
	for j := range m.Kbar {
		for _, chance := range [][]float64{filtered[j], smoothed[j]} {
			vecmath.Affine(chance, chance, 2*(m.M0-1), 2-m.M0)
		}
		rows := component(j, table.FloatColumn("filtered", filtered[j]), table.FloatColumn("smoothed", smoothed[j]))
		outputs = append(outputs, fit.Output{Port: "components", Table: rows})
	}
	return outputs, nil
}

// component labels the values of component j, counted from 0, with their rows and the component's number.
func component(j int, values ...*table.Column) *table.Table {
	n := values[0].Len()
	return table.Of(counter("index", n), table.IntColumn("component", slices.Repeat([]int64{int64(j + 1)}, n))).With(values...)
}

// counter makes the column 1, ..., n.
func counter(name string, n int) *table.Column {
	values := make([]int64, n)
	for i := range values {
		values[i] = int64(i + 1)
	}
	return table.IntColumn(name, values)
}
