// Package ols is linear regression, with fixed effects, robust standard errors and rolling forecasts.
package ols

import (
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr"
	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of estimate.ols, which fits a linear regression by least squares. Rows with a missing or
// infinite value are left out of the fit, and one that lacks only y is predicted. P-values are two-sided, from
// Student's t with n - k degrees of freedom, or one less than the number of clusters. It forecasts only if
// train, refit or window is set: a column train alone is not enough.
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
	// FixedEffects names one or two columns whose values each get an intercept, which is not shown.
	FixedEffects []string `yaml:"fixed_effects"`
	// Cluster names one or two columns within whose values errors may be correlated. It takes the place of errors.
	Cluster      []string `yaml:"cluster"`
	fit.Sampling `yaml:",inline"`
	// Horizon is how many rows ahead the forecasts look. Lag the regressors by as many: a row is then
	// forecast from a fit that ends that far before it.
	Horizon int `yaml:"horizon" min:"1" max:"1000000"`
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
			Name: "estimate.ols", Summary: "Linear regression with fixed effects, robust or clustered errors, and rolling forecasts.",
			Inputs: []stage.Port{{Name: "table", Doc: "Any table."}},
			Outputs: []stage.Port{
				{Name: "estimates", Doc: "name, value, se, t and p_value."},
				{Name: "summary", Doc: "n, parameters, r2, adjusted_r2, sigma, loglik, aic, bic and durbin_watson. Without an intercept r2 is not centred. " +
					"Where they apply within_r2, clusters, fits and failed_fits."},
				{Name: "fitted", Doc: "The input with fitted and residual; under train or window, sample (in, out)."},
				fit.ForecastsPort, fit.RefitsPort,
			},
		},
		Defaults: params{Intercept: true, Errors: "classical", Horizon: 1},
		Check:    params.check,
		Divide:   func(p params) *stage.Division { return p.refits().Division() },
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
	case len(p.FixedEffects) > 0 && len(p.X) == 0:
		return stage.BadParam("fixed_effects", "there is nothing else to regress on; give x")
	case len(p.FixedEffects) > 2:
		return stage.BadParam("fixed_effects", "name at most two columns, and enter any others as dummies in x")
	case len(p.FixedEffects) > 0 && p.forecasts():
		return stage.BadParam("fixed_effects", "they cannot go with train, refit or window; to predict some rows, make their y missing")
	case len(p.Cluster) > 2:
		return stage.BadParam("cluster", "name at most two columns")
	case len(p.Cluster) > 0 && p.Errors != "classical":
		return stage.BadParam("errors", "cluster chooses the errors, so leave this out")
	case p.Horizon > 1 && !p.forecasts():
		return stage.BadParam("horizon", "it applies only with train or window")
	}
	return p.Check()
}

// variables evaluates y and the regressors, and numbers the levels of the fixed effects and clusters.
func (p params) variables(task *stage.Task, t *table.Table) (d data, err error) {
	if p.Intercept && len(p.FixedEffects) == 0 {
		d.x = append(d.x, slices.Repeat([]float64{1}, t.Len()))
		d.names = append(d.names, "intercept")
	}
	for i, r := range append([]regressor{regressor(p.Y)}, p.X...) {
		c, err := r.eval(task, t, p.Group)
		if err != nil {
			return d, err
		}
		if !c.Kind().Numeric() && c.Kind() != table.Bool {
			return d, fmt.Errorf("%s holds %s values, not numbers", r, c.Kind())
		}
		if i == 0 {
			d.y = c.Floats()
			continue
		}
		d.x = append(d.x, c.Floats())
		d.names = append(d.names, c.Name())
	}
	d.effects, err = levels(t, p.FixedEffects)
	if err != nil {
		return d, err
	}
	d.clusters, err = levels(t, p.Cluster)
	return d, err
}

// levels numbers the values of each column, and gives NaN for a missing one.
func levels(t *table.Table, names []string) ([][]float64, error) {
	var all [][]float64
	for _, name := range names {
		column, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		groups, _ := t.Groups(column.Name()) // it exists
		numbers := fit.Missing(t.Len())
		for number, rows := range groups {
			for _, row := range rows {
				if !column.Missing(row) {
					numbers[row] = float64(number)
				}
			}
		}
		all = append(all, numbers)
	}
	return all, nil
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
