package msaci

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// report describes a search. What concerns one estimate is in its note.
func (m *stageModel) report(r *Result) fit.Report {
	report := fit.Report{
		LogLik:    r.LogLik,
		N:         len(r.Path),
		Converged: r.Reason == "",
		Reason:    r.Reason,
		Columns:   []*table.Column{fit.Int("iterations", r.Iterations)},
	}
	for _, e := range r.Estimates {
		report.Values = append(report.Values, e.Value)
		report.SE = append(report.SE, e.SE)
		report.Notes = append(report.Notes, e.Note)
		if m.Regimes == 1 {
			report.RobustSE = append(report.RobustSE, e.RobustSE)
		}
	}
	return report
}

// prediction joins the description of the sample with the filter's rows. In sample the regimes and
// residuals follow the most probable path, and after it the filter.
func (m *stageModel) prediction(r *Result, rows *prediction, forecasts [][]float64) fit.Prediction {
	train := len(r.Path)
	p := fit.Prediction{
		Mean:       rows.mean,
		PIT:        rows.pit,
		LogDensity: rows.logDensity,
		Forecasts:  forecasts,
		Held:       slices.Clone(m.regressors),
		Residuals:  slices.Concat(r.Residuals, rows.residual[train:]),
		Fitted:     []*table.Column{intColumn("regime", slices.Concat(r.Path, rows.regime[train:]))},
		Summary:    summaryColumns(m.Model, r, m.testLags),
	}
	for _, name := range m.transition {
		if !slices.Contains(p.Held, name) {
			p.Held = append(p.Held, name)
		}
	}
	if m.hidden() {
		p.Fitted = append(p.Fitted, table.FloatColumn("probability", slices.Concat(r.Probability, rows.probability[train:])))
	}
	if m.Regimes > 1 {
		p.Outputs = []fit.Output{{Port: "regimes", Table: regimeTable(r, m.Regimes)}}
	}

	if !r.Invertible {
		p.Notices = append(p.Notices, "the fit is held at the edge beyond which its recursion magnifies errors, so this maximum is likely to be spurious")
	}
	if !r.Stationarity.Stable {
		p.Notices = append(p.Notices, "the estimates are not stationary: beta(z) has a root on or inside the unit circle")
	}
	if !allFinite(rows.mean) || !allFinite(slices.Concat(forecasts...)) {
		p.Notices = append(p.Notices, "at these estimates some durations have no finite mean or forecast")
	}
	if !allFinite(rows.logDensity) {
		p.Notices = append(p.Notices, "at these estimates some durations have a density of zero")
	}
	return p
}

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !finite(x) })
}

func summaryColumns(m Model, r *Result, lags int) []*table.Column {
	var columns []*table.Column
	if m.Regimes > 1 {
		columns = append(columns, fit.Float("sor", r.SoR), fit.Float("loglik_given_path", r.GivenPath), fit.Float("loglik_complete", r.Complete))
	}
	moments := stats.Describe(r.Residuals)
	columns = append(columns, fit.Float("residual_mean", moments.Mean), fit.Float("residual_variance", moments.Variance))
	test := func(name string, result stats.Test) {
		columns = append(columns, fit.Float(name, result.Statistic), fit.Float(name+"_p", result.P))
	}
	// Both statistics are symmetric in the tails, so they may see the upper one, which is
	// floored where a probability would round to 1 and make Anderson-Darling infinite.
	uniform := make([]float64, len(r.Residuals))
	for i, lambda := range r.Residuals {
		uniform[i] = min(math.Exp(-lambda), 1-0x1p-53)
	}
	identity := func(u float64) float64 { return u }
	test("ad", stats.AndersonDarling(uniform, identity))
	test("ks", stats.KS(uniform, identity))
	test("ljung_box", stats.LjungBox(r.Residuals, lags))

	columns = append(columns, table.BoolColumn("stable", []bool{r.Stationarity.Stable}))
	if m.Baseline != Burr {
		columns = append(columns, table.BoolColumn("moments", []bool{r.Stationarity.Moments}))
	}
	if m.Regimes > 1 {
		columns = append(columns, table.BoolColumn("strict_moments", []bool{r.Stationarity.StrictMoments}))
	}
	return columns
}

func regimeTable(r *Result, regimes int) *table.Table {
	numbers, counts, shares := make([]int, regimes), make([]int, regimes), make([]float64, regimes)
	for _, regime := range r.Path {
		counts[regime-1]++
	}
	for m, count := range counts {
		numbers[m], shares[m] = m+1, float64(count)/float64(len(r.Path))
	}
	sor := r.RegimeSoR
	if sor == nil {
		sor = slices.Repeat([]float64{math.NaN()}, regimes)
	}
	return table.Of(intColumn("regime", numbers), intColumn("n", counts), table.FloatColumn("share", shares), table.FloatColumn("sor", sor))
}

func intColumn(name string, values []int) *table.Column {
	wide := make([]int64, len(values))
	for i, value := range values {
		wide[i] = int64(value)
	}
	return table.IntColumn(name, wide)
}
