package garch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// stageModel is a model as a [fit.Model].
type stageModel struct {
	kind    string
	measure string // the column of heavy
	hasMean bool
}

func (m stageModel) Layout() fit.Layout {
	layout := fit.Layout{Settings: "model: " + m.kind, Resumes: true}
	if m.measure != "" {
		layout.Reads = []string{m.measure}
	}
	for _, p := range (&process{kind: m.kind}).parameters() {
		layout.Terms = append(layout.Terms, fit.Term{Name: p.name, Parameter: p.name})
	}
	if m.hasMean {
		layout.Terms = append(layout.Terms, fit.Term{Name: "mu", Parameter: "mu"})
	}
	return layout
}

// measureOf checks a sample, and returns the series' measure if the model has one.
func (m stageModel) measureOf(s fit.Series) ([]float64, error) {
	if err := checkSample(s.Sample()); err != nil || m.kind != heavy {
		return nil, err
	}
	measure, err := s.Input.Floats(m.measure)
	if err == nil && fit.Constant(measure[:s.Train]) {
		err = fmt.Errorf("the measure %s is constant, so it cannot be told from omega", m.measure)
	}
	return measure, err
}

func (m stageModel) Estimate(ctx context.Context, sample fit.Series) (fit.Report, error) {
	measure, err := m.measureOf(sample)
	if err != nil {
		return fit.Report{}, err
	}
	moments := stats.Describe(sample.All)
	p := process{kind: m.kind}
	if m.hasMean {
		p.mu = moments.Mean
	}
	starts := make([][]float64, 2)
	if sample.Last != nil {
		last := newProcess(m.kind, sample.Last)
		starts = last.thetas()
	}
	report := fit.Report{N: sample.Train, Converged: true}
	for i, e := range p.equations(sample.All, measure) {
		if slices.ContainsFunc(e.drivers, func(driver []float64) bool { return slices.Max(driver) == 0 }) {
			return fit.Report{}, errors.New("the sample needs both rises and falls")
		}
		fitted, err := e.fit(ctx, starts[i])
		if err != nil {
			return fit.Report{}, err
		}
		if i == 0 {
			report.LogLik = fitted.LogLik
		}
		m.addEquation(&report, fitted)
	}
	if m.hasMean {
		report.Values = append(report.Values, p.mu)
		report.SE = append(report.SE, math.Sqrt(moments.Variance/float64(sample.Train)))
		report.Notes = append(report.Notes, "")
	}
	report.RobustSE = report.SE
	return report, nil
}

func (m stageModel) addEquation(report *fit.Report, e estimate) {
	se := mle.StandardErrors(e.covariance)
	if m.kind == asymmetric { // gamma is the weight of falls less that of rises
		e.Theta[2] -= e.Theta[1]
		se[2] = mle.DeltaError(e.covariance, []float64{0, -1, 1, 0})
	}
	report.Values = append(report.Values, e.Theta...)
	report.SE = append(report.SE, se...)
	report.Notes = append(report.Notes, e.notes...)
	report.Converged = report.Converged && e.Converged
	report.Reason = cmp.Or(report.Reason, e.Reason)
}

func (m stageModel) Predict(_ context.Context, s fit.Series, values []float64, horizons []int) (fit.Prediction, error) {
	p := newProcess(m.kind, values)
	if err := p.check(); err != nil {
		return fit.Prediction{}, err
	}
	measure, err := m.measureOf(s)
	if err != nil {
		return fit.Prediction{}, err
	}
	n := len(s.All)
	expected := [][]float64{nil, make([]float64, n+1)}
	equations := p.equations(s.All, measure)
	for i, e := range equations {
		expected[i] = e.filter(p.thetas()[i], vecmath.Mean(e.y[:s.Train]))
	}
	variances := expected[0]
	out := fit.Prediction{
		Mean:      variances[:n],
		Forecasts: p.forecasts(variances[s.Train:][:s.Origins()], expected[1][s.Train:], horizons),
		Summary:   []*table.Column{fit.Float("persistence", p.persistence())},
		Notices:   p.notices(),
	}
	for t, r := range s.All {
		residual := (r - p.mu) / math.Sqrt(variances[t])
		out.Residuals = append(out.Residuals, residual)
		out.PIT = append(out.PIT, distuv.UnitNormal.CDF(residual))
		out.LogDensity = append(out.LogDensity, logDensity(equations[0].y[t], variances[t]))
	}
	if m.kind == heavy {
		logLik := equation{measure[:s.Train], [][]float64{measure}}.logLik(p.thetas()[1], make([]float64, 3), nil, nil)
		out.Summary = append(out.Summary, fit.Float("loglik_measure", logLik))
		out.Fitted = []*table.Column{table.FloatColumn("measure_mean", expected[1][:n])}
	}
	return out, nil
}

// forecasts returns the expected variances at each horizon, given those of the variance and the measure one day ahead.
func (p *process) forecasts(variances, measures []float64, horizons []int) [][]float64 {
	variances = slices.Clone(variances)
	measures = slices.Clone(measures)
	forecasts := make([][]float64, len(horizons))
	for steps := 1; steps <= slices.Max(horizons); steps++ {
		if h := slices.Index(horizons, steps); h >= 0 {
			forecasts[h] = slices.Clone(variances)
		}
		for i := range variances {
			variances[i], measures[i] = p.advance(variances[i], measures[i])
		}
	}
	return forecasts
}

func (p *process) notices() []string {
	var notices []string
	if p.persistence() >= 1 {
		notices = append(notices, "the persistence is at least one, so the fitted model has no stationary variance")
	}
	if p.returns.alpha == 0 && p.returns.gamma == 0 && p.returns.beta > 0 {
		notices = append(notices, "alpha is zero, so beta describes only the start-up")
	}
	return notices
}
