package probit

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Fits a probit model with an intercept by maximum likelihood. Rows with a missing value are left out.
type params struct {
	// Column is the outcome: true or 1 for a success, and false, 0 or -1 for a failure.
	Column string `yaml:"column" required:"true"`
	// Regressors are the explanatory columns.
	Regressors []string `yaml:"regressors"`
	// Information is what se comes from: the Hessian (observed) or its expectation, as in R's glm.
	// The robust_se is always White's sandwich on the Hessian.
	Information string `yaml:"information" enum:"observed,expected"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name: "estimate.probit", Summary: "Fit a probit model.", By: []string{"symbol"},
			Inputs: []stage.Port{{Name: "rows", Doc: "The outcome and the regressors."}},
			Outputs: []stage.Port{
				{Name: "estimates", Doc: "name, value, se, robust_se, converged, note."},
				{Name: "summary", Doc: "loglik, n, parameters, aic, bic, converged; null_loglik of the intercept alone, the likelihood ratio lr " +
					"and lr_p_value; r2_mckelvey_zavoina, r2_aldrich_nelson, r2_mcfadden."},
				{Name: "fitted", Doc: "The rows used, with probability."},
			},
		},
		Defaults: params{Information: "observed"},
		Run:      run,
	})
}

func run(t *stage.Task, p params) error {
	in, err := completeRows(t, append([]string{p.Column}, p.Regressors...))
	if err != nil {
		return err
	}
	if need := 2 * (len(p.Regressors) + 1); in.Len() < need {
		return stage.Skip("the probit needs at least %d complete rows, and there are %d", need, in.Len())
	}
	sign, err := signs(in.Find(p.Column))
	if err != nil {
		return err
	}
	var columns [][]float64
	for _, name := range p.Regressors {
		columns = append(columns, in.Find(name).Floats())
	}
	m := newModel(p.Regressors, columns, sign)
	r, se, robustSE, err := m.fit(t.Context(), p.Information == "expected")
	if err != nil {
		return err
	}
	report, g := fit.NewReport(m.parameters, r, se, in.Len()), m.goodness(r.LogLik)
	report.RobustSE = robustSE
	report.Emit(t, fit.Float("null_loglik", g.nullLogLik), fit.Float("lr", g.ratio.Statistic), fit.Float("lr_p_value", g.ratio.P),
		fit.Float("r2_mckelvey_zavoina", g.mcKelveyZavoina), fit.Float("r2_aldrich_nelson", g.aldrichNelson), fit.Float("r2_mcfadden", g.mcFadden))
	probability := make([]float64, in.Len())
	for i, z := range m.index {
		probability[i] = stats.NormalCDF(z)
	}
	t.Emit("fitted", in.With(table.FloatColumn("probability", probability)))
	return nil
}

func completeRows(t *stage.Task, names []string) (*table.Table, error) {
	in := t.Input("rows")
	keep := slices.Repeat([]bool{true}, in.Len())
	for _, name := range names {
		values, err := in.Floats(name)
		if err != nil {
			return nil, err
		}
		for i, value := range values {
			if math.IsInf(value, 0) {
				return nil, fmt.Errorf("column %s: row %d is infinite", name, i+1)
			}
			keep[i] = keep[i] && !math.IsNaN(value)
		}
	}
	all, _ := in.Groups() // no name can be wrong
	if frame.ManyMissing(all, func(row int) bool { return !keep[row] }) {
		frame.WarnOfLoss(t, "a variable of the probit")
	}
	return in.Filter(keep), nil
}

func signs(outcome *table.Column) ([]float64, error) {
	values := outcome.Floats()
	failure := slices.Min(values)
	if failure == slices.Max(values) {
		return nil, stage.Skip("every outcome in column %s is the same", outcome.Name())
	}
	sign := make([]float64, len(values))
	for i, value := range values {
		switch {
		case value == 1:
			sign[i] = 1
		case value == failure && (value == 0 || value == -1):
			sign[i] = -1
		default:
			return nil, fmt.Errorf("column %s holds %g, but an outcome is 1 or 0, or else 1 or -1", outcome.Name(), value)
		}
	}
	return sign, nil
}
