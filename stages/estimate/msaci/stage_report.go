package msaci

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// emitFit writes estimates, summary and fitted, and warns of what taints them all. What concerns
// one estimate is in its note.
func emitFit(t *stage.Task, in *table.Table, m Model, r *Result, lags int) {
	report := fit.Report{LogLik: r.LogLik, N: len(r.Path), Parameters: len(r.Estimates), Converged: r.Reason == ""}
	var symbols []string
	var regimes []int
	for _, e := range r.Estimates {
		report.Names, report.Values = append(report.Names, e.Name), append(report.Values, e.Value)
		report.SE, report.Notes = append(report.SE, e.SE), append(report.Notes, e.Note)
		if m.Regimes == 1 {
			report.RobustSE = append(report.RobustSE, e.RobustSE)
		}
		symbols, regimes = append(symbols, e.Symbol), append(regimes, e.Regime)
	}
	t.Emit("estimates", report.Estimates().With(table.StringColumn("parameter", symbols), intColumn("regime", regimes)))
	t.Emit("summary", report.Summary(summaryColumns(m, r, lags)...))
	fitted := in.With(intColumn("regime", r.Path), table.FloatColumn("residual", r.Residuals))
	if r.Probability != nil {
		fitted = fitted.With(table.FloatColumn("probability", r.Probability))
	}
	t.Emit("fitted", fitted)

	if r.Reason != "" {
		t.Warn("the fit did not converge: %s", r.Reason)
	}
	if !r.Invertible {
		t.Warn("the fit is held at the edge beyond which its recursion magnifies errors, so this maximum is likely to be spurious")
	}
	if !r.Stationarity.Stable {
		t.Warn("the estimates are not stationary: beta(z) has a root on or inside the unit circle")
	}
}

func summaryColumns(m Model, r *Result, lags int) []*table.Column {
	columns := []*table.Column{fit.Int("iterations", r.Iterations)}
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
