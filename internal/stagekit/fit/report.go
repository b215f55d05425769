package fit

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/mle"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Report is a fit as its estimates and summary tables show it.
type Report struct {
	Names    []string
	Values   []float64
	SE       []float64 // NaN where there is none
	RobustSE []float64 // nil leaves the column out
	Notes    []string  // one a parameter; may be nil

	LogLik     float64
	N          int
	Parameters int // how many were estimated
	Converged  bool
	Reason     string // why the fit did not converge

	Columns []*table.Column // further columns of the summary, which only a search can give
	Notices []string        // what else the search found wrong
}

// NewReport describes a result of package mle, given the standard errors.
func NewReport(parameters []mle.Parameter, r mle.Result, se []float64, n int) Report {
	report := Report{Values: r.Theta, SE: se, Notes: mle.Notes(parameters, r, se), LogLik: r.LogLik, N: n, Converged: r.Converged, Reason: r.Reason}
	for _, parameter := range parameters {
		report.Names = append(report.Names, parameter.Name)
		if !parameter.Fixed {
			report.Parameters++
		}
	}
	return report
}

// Estimates returns name, value, se, robust_se if there is one, converged and note.
func (r Report) Estimates() *table.Table {
	k := len(r.Names)
	columns := []*table.Column{table.StringColumn("name", r.Names), table.FloatColumn("value", r.Values), table.FloatColumn("se", r.SE)}
	if r.RobustSE != nil {
		columns = append(columns, table.FloatColumn("robust_se", r.RobustSE))
	}
	notes := make([]string, k)
	copy(notes, r.Notes)
	return table.Of(append(columns, table.BoolColumn("converged", slices.Repeat([]bool{r.Converged}, k)), table.StringColumn("note", notes))...)
}

// Summary returns one row: loglik, n, parameters, aic, bic, converged, its own Columns, then the extra columns.
// Smaller criteria are better: aic is 2k - 2 loglik, and bic is k ln n - 2 loglik.
func (r Report) Summary(extra ...*table.Column) *table.Table {
	return table.Of(Float("loglik", r.LogLik), Int("n", r.N), Int("parameters", r.Parameters),
		Float("aic", mle.AIC(r.LogLik, r.Parameters)), Float("bic", mle.BIC(r.LogLik, r.Parameters, r.N)),
		table.BoolColumn("converged", []bool{r.Converged})).With(r.Columns...).With(extra...)
}

// Emit writes the outputs estimates and summary, and warns if the fit did not converge
// or has no standard errors.
func (r Report) Emit(t *stage.Task, extra ...*table.Column) {
	t.Emit("estimates", r.Estimates())
	t.Emit("summary", r.Summary(extra...))
	r.warn(t)
}

func (r Report) warn(t *stage.Task) {
	for _, notice := range r.Notices {
		t.Warn("%s", notice)
	}
	switch {
	case !r.Converged && r.Reason == "":
		t.Warn("the fit did not converge")
	case !r.Converged:
		t.Warn("the fit did not converge: %s", r.Reason)
	case slices.Contains(r.Notes, mle.NoteUnidentified) && !slices.ContainsFunc(r.SE, func(se float64) bool { return !math.IsNaN(se) }):
		t.Warn("no standard errors: %v", mle.ErrSingular)
	}
}

// Float makes a column of one value.
func Float(name string, value float64) *table.Column {
	return table.FloatColumn(name, []float64{value})
}

// Int makes a column of one value.
func Int(name string, value int) *table.Column { return table.IntColumn(name, []int64{int64(value)}) }

// Text makes a column of one value.
func Text(name, value string) *table.Column { return table.StringColumn(name, []string{value}) }
