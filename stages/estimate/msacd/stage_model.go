package msacd

import (
	"context"
	"fmt"

	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// stageModel is a model and the options of its search, as a [fit.Model].
type stageModel struct {
	Model
	options Options
}

func (m stageModel) Layout() fit.Layout {
	mean := "log"
	if m.Linear {
		mean = "linear"
	}
	layout := fit.Layout{Settings: fmt.Sprintf("variant: %s, mean: %s", m.Variant, mean)}
	for _, t := range m.terms() {
		layout.Terms = append(layout.Terms, fit.Term{Name: t.name, Parameter: t.parameter, Lag: t.lag, Regime: t.regime, From: t.from, To: t.to})
	}
	return layout
}

func (m stageModel) Estimate(ctx context.Context, sample fit.Series) (fit.Report, error) {
	if measured, err := sample.Input.Floats("duration"); err == nil {
		m.options.Unadjusted = measured
	}
	r, err := m.Fit(ctx, sample.All, m.options)
	if err != nil {
		return fit.Report{}, err
	}
	report := fit.Report{
		Values: r.Values, SE: r.SE, RobustSE: r.RobustSE, Notes: r.Notes,
		LogLik: r.LogLik, N: sample.Train, Converged: r.Converged, Reason: r.Reason,
	}
	if r.PassedSpike && r.Converged {
		report.Notices = []string{"a higher likelihood, with a regime collapsed onto a few values, was rejected"}
	}
	return report, nil
}

func (m stageModel) Predict(ctx context.Context, s fit.Series, values []float64, horizons []int) (fit.Prediction, error) {
	r, err := m.at(values, s.Sample())
	if err != nil {
		return fit.Prediction{}, err
	}
	filtered, err := r.Filter(s.All)
	if err != nil {
		return fit.Prediction{}, err
	}
	forecasts, err := r.Forecast(ctx, filtered, horizons)
	if err != nil {
		return fit.Prediction{}, err
	}
	p := fit.Prediction{
		Mean: filtered.Mean, PIT: filtered.PIT, LogDensity: filtered.LogDensity, Forecasts: forecasts,
		Law:     filtered.residualLaw(),
		Summary: []*table.Column{fit.Int("lag_parameters", m.P+m.Q+m.distinct()*(m.Regimes-1))},
	}
	p.Fitted = append(p.Fitted, numbered("predicted", filtered.Predicted)...)
	p.Fitted = append(p.Fitted, numbered("filtered", filtered.Updated)...)
	p.Fitted = append(p.Fitted, numbered("smoothed", filtered.Smoothed)...)
	for j, regime := range r.Regimes {
		row := table.Of(
			fit.Int("regime", j+1),
			fit.Float("ergodic", filtered.filter.chain.ergodic[j]),
			fit.Float("spell", 1/(1-regime.Next[j])),
			fit.Float("mean", vecmath.Mean(filtered.RegimeMean[j][:s.Train])),
		)
		for to, probability := range regime.Next {
			row = row.With(fit.Float(fmt.Sprint("next_", to+1), probability))
		}
		p.Outputs = append(p.Outputs, fit.Output{Port: "regimes", Table: row})
	}
	return p, nil
}

func numbered(prefix string, values [][]float64) []*table.Column {
	columns := make([]*table.Column, len(values))
	for j := range values {
		columns[j] = table.FloatColumn(fmt.Sprint(prefix, "_", j+1), values[j])
	}
	return columns
}
