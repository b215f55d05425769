// Package ols is linear regression, with classical, White and Newey-West standard errors.
package ols

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr"
	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of estimate.ols, which fits a linear regression by least squares. Rows with a missing or
// infinite value are left out. P-values are two-sided, from Student's t with n - k degrees of freedom.
type params struct {
	// Y is the dependent variable: a column or an expression.
	Y frame.Expression `yaml:"y" required:"true"`
	// X lists the regressors: columns, expressions, or assignments that name them, such as "b1 = log(duration)".
	X []regressor `yaml:"x"`
	// Intercept adds a constant, named "intercept".
	Intercept bool `yaml:"intercept"`
	// Errors chooses the standard errors. White's are HC0, and hc1 scales their squares by n / (n - k).
	Errors string `yaml:"errors" enum:"classical,white,hc1,newey_west"`
	// Lags is the number of rows over which Newey-West errors allow correlation. Without it, floor(4 (n/100)^(2/9)).
	Lags *int `yaml:"lags" min:"0" max:"10000"`
	// Group names the columns whose groups each get a regression.
	Group []string `yaml:"group"`
	// Where first keeps only the rows that meet these conditions.
	Where []frame.Expression `yaml:"where"`
}

// A regressor is an assignment, or an expression that is its own name.
type regressor string

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *regressor) UnmarshalText(text []byte) error {
	*r = regressor(text)
	if r.unnamed() {
		return nil
	}
	return new(frame.Assignment).UnmarshalText(text)
}

// MarshalText implements encoding.TextMarshaler.
func (r regressor) MarshalText() ([]byte, error) { return []byte(r), nil }

func (r regressor) unnamed() bool {
	_, err := expr.Parse(string(r))
	return err == nil
}

func (r regressor) eval(task *stage.Task, t *table.Table, group []string) (*table.Column, error) {
	if r.unnamed() {
		return frame.Expression(r).Eval(task, t, group...)
	}
	return frame.Assignment(r).Eval(task, t, group...)
}

const maxRegressors = 500

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name: "estimate.ols", Summary: "Linear regression with classical, White or Newey-West errors.",
			Inputs: []stage.Port{{Name: "table", Doc: "Any table."}},
			Outputs: []stage.Port{
				{Name: "estimates", Doc: "name, value, se, t and p_value."},
				{Name: "summary", Doc: "n, parameters, r2, adjusted_r2, sigma, loglik, aic, bic and durbin_watson. Without an intercept r2 is not centred."},
				{Name: "fitted", Doc: "The input with fitted and residual."},
			},
		},
		Defaults: params{Intercept: true, Errors: "classical"},
		Check:    params.check,
		Run:      run,
	})
}

func (p params) check() error {
	switch {
	case len(p.X) == 0 && !p.Intercept:
		return stage.BadParam("intercept", "there is nothing to regress on; give x")
	case len(p.X) > maxRegressors:
		return stage.BadParam("x", "there are %d regressors, and the limit is %d", len(p.X), maxRegressors)
	case p.Lags != nil && p.Errors != "newey_west":
		return stage.BadParam("lags", "it applies only to errors: newey_west")
	}
	return nil
}

// variables returns y and then the regressors, with the regressors' names.
func (p params) variables(task *stage.Task, t *table.Table) (columns [][]float64, names []string, err error) {
	for _, r := range append([]regressor{regressor(p.Y)}, p.X...) {
		c, err := r.eval(task, t, p.Group)
		if err != nil {
			return nil, nil, err
		}
		if !c.Kind().Numeric() && c.Kind() != table.Bool {
			return nil, nil, fmt.Errorf("%s holds %s values, not numbers", r, c.Kind())
		}
		columns = append(columns, c.Floats())
		names = append(names, c.Name())
	}
	if p.Intercept {
		columns = slices.Insert(columns, 1, slices.Repeat([]float64{1}, t.Len()))
		names = slices.Insert(names, 1, "intercept")
	}
	return columns, names[1:], nil
}

// regressedAxes lists the matrix axes that the regressors use, which are pooled on purpose.
func (p params) regressedAxes(task *stage.Task) []string {
	var axes []string
	for _, r := range p.X {
		e, err := expr.Parse(string(r))
		if err != nil {
			_, e, _ = frame.Assignment(r).Parse() // it was read as one or the other
		}
		for _, axis := range task.Axes() {
			if e.Uses(axis) {
				axes = append(axes, axis)
			}
		}
	}
	return axes
}

// completeRows returns the rows on which all variables are finite, and the variables on them.
func completeRows(variables [][]float64, rows []int) ([]int, [][]float64) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool {
		return slices.ContainsFunc(variables, func(v []float64) bool { return math.IsNaN(v[row]) || math.IsInf(v[row], 0) })
	})
	data := make([][]float64, len(variables))
	for j, v := range variables {
		data[j] = make([]float64, len(rows))
		for i, row := range rows {
			data[j][i] = v[row]
		}
	}
	return rows, data
}

func warnOfLostRows(t *stage.Task, variables [][]float64, groups [][]int) {
	missing := func(row int) bool {
		return slices.ContainsFunc(variables, func(v []float64) bool { return math.IsNaN(v[row]) })
	}
	if frame.ManyMissing(groups, missing) {
		frame.WarnOfLoss(t, "a variable of the regression")
	}
	infinite := func(x float64) bool { return math.IsInf(x, 0) }
	if slices.ContainsFunc(variables, func(v []float64) bool { return slices.ContainsFunc(v, infinite) }) {
		t.Warn("rows with an infinite value were left out of the regression")
	}
}

func run(t *stage.Task, p params) error {
	input, err := frame.Filter(t, t.Input("table"), p.Where, p.Group...)
	if err != nil {
		return err
	}
	variables, names, err := p.variables(t, input)
	if err != nil {
		return err
	}
	groups, _ := input.Groups(p.Group...) // variables checked the names
	keys, _ := input.Select(p.Group...)
	warnOfLostRows(t, variables, groups)
	t.WarnPooled(input.Without(p.regressedAxes(t)...), p.Group...)
	fitted, residuals := slices.Repeat([]float64{math.NaN()}, input.Len()), slices.Repeat([]float64{math.NaN()}, input.Len())
	var estimates, summaries []*table.Table
	failure := lsq.ErrTooFewRows
	for _, group := range groups {
		if err := t.Context().Err(); err != nil {
			return err
		}
		rows, data := completeRows(variables, group)
		fit, err := regress(data[0], data[1:], names)
		if err != nil {
			failure = err
			if len(p.Group) > 0 {
				t.Warn("a group has no regression: %v", err)
			}
			continue
		}
		for i, row := range rows {
			fitted[row], residuals[row] = data[0][i]-fit.Residuals[i], fit.Residuals[i]
		}
		se := p.standardErrors(fit)
		switch {
		case fit.Exact:
			t.Warn("the regressors fit %s exactly, or it is constant, so there are no standard errors", p.Y)
		case slices.ContainsFunc(se, math.IsNaN):
			t.Warn("a coefficient rests on rows that are fitted exactly, so it has no robust standard error")
		}
		estimates = append(estimates, keyed(keys, rows[0], tested(fit, se, names)))
		summaries = append(summaries, keyed(keys, rows[0], p.summary(fit, data[0])))
	}
	if len(estimates) == 0 && errors.Is(failure, lsq.ErrTooFewRows) {
		return stage.Skip("%v", failure)
	}
	if len(estimates) == 0 {
		return failure
	}
	t.Emit("estimates", table.Concat(estimates...))
	t.Emit("summary", table.Concat(summaries...))
	t.Emit("fitted", input.With(table.FloatColumn("fitted", fitted), table.FloatColumn("residual", residuals)))
	return nil
}
