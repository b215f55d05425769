package har

import (
	"context"
	"fmt"
	"slices"

	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Fits a heterogeneous autoregression by least squares: the mean realized variance of the next days on its means
// over the last day, week and month. Each horizon has its own regression. The input has a row a day, or is the
// output of estimate.realized, whose estimators then count as columns. train and refit count days, and window
// counts rows of the regression.
type params struct {
	fit.Params `yaml:",inline"`
	// Model is har; harj, which adds the last day's max(rv - bipower, 0); harcj, on the continuous and jump
	// parts that a test tells apart; char, on bipower variation; or harq, which adds sqrt(quarticity) rv1.
	Model string `yaml:"model" enum:"har,harj,harcj,char,harq"`
	// Transform is applied to the target and to each mean, after averaging. Forecasts are of the variance itself.
	Transform string `yaml:"transform" enum:"none,log,sqrt"`
	// Bipower is the column of bipower variation, in the unit of the variance.
	Bipower string `yaml:"bipower"`
	// Quarticity is the column of quarticity, in the square of that unit. The default is quarticity
	// or tripower_quarticity; harcj prefers the second, which is robust to jumps.
	Quarticity string `yaml:"quarticity"`
	// ReturnsPerDay is the number of returns behind a day's measures, for the test of harcj.
	// Without it a day is taken to have 390 minutes, with a notice.
	ReturnsPerDay float64 `yaml:"returns_per_day" min:"0"`
	// Level is the size of that test.
	Level float64 `yaml:"level" above:"0" max:"0.5"`
	// Periods are the numbers of days in the means, in ascending order.
	Periods []int `yaml:"periods" min:"1" max:"1000"`
	// Lags is the number of lags in the Newey-West errors. The default is the horizon, and at least 5.
	Lags *int `yaml:"lags" min:"0" max:"10000"`
	// Filter replaces a forecast outside the range of the fit's targets by their mean, and counts it.
	Filter bool `yaml:"filter"`
}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name: "estimate.har", Summary: "Fit a HAR model to daily realized variance, and forecast it.", By: []string{"symbol"},
			Inputs: []stage.Port{
				{Name: "daily", Doc: "A row a day, in order of time; or estimator, date and value."},
				{Name: "estimates", Optional: true, Binding: true, Doc: "name and value of every coefficient, for each horizon. Nothing is then fitted."},
			},
			Outputs: []stage.Port{
				{Name: "estimates", Doc: "horizon, name, value, se (Newey-West), t, p_value, settings."},
				{Name: "summary", Doc: "horizon, n, parameters, r2, sigma, lags, and next, the forecast from the last day. " +
					"Where they apply jump_days, rv1_centred, replaced, fits and failed_fits."},
				{Name: "fitted", Doc: "The regression's rows: horizon, target, fitted and residual, all transformed, and the date of the target's last day."},
				{Name: "forecasts", Doc: "horizon, origin (days seen), actual (the mean over the horizon), forecast, error, note, and the date of the target's last day."},
				fit.Also(fit.RefitsPort, "Also horizon."),
			},
		},
		Defaults: params{Params: fit.Defaults(), Model: plain, Transform: string(none), Bipower: "bipower", Level: 0.01, Periods: []int{1, 5, 22}},
		Check:    params.check,
		Divide:   func(p params) *stage.Division { return p.refits().Division() },
		Run:      run,
	})
}

func (p params) check() error {
	switch {
	case len(p.Periods) == 0:
		return stage.BadParam("periods", "name at least one")
	case !slices.IsSorted(p.Periods) || len(slices.Compact(slices.Clone(p.Periods))) < len(p.Periods):
		return stage.BadParam("periods", "each must be longer than the one before")
	case p.Model == quarticity && p.Periods[0] != 1:
		return stage.BadParam("periods", "harq needs the period 1")
	}
	return p.Check()
}

func (p params) refits() fit.Refits {
	const perBlock = 250 // a fit takes microseconds
	open := func(_ *stage.Task, rows *table.Table, horizon int) (fit.Roller, error) {
		return p.regression(rows, horizon), nil
	}
	return fit.Refits{Every: p.Refit, PerBlock: perBlock, Open: open}
}

// regression reads the rows of a study: outcome, target, and then the regressors.
func (p params) regression(rows *table.Table, horizon int) *regression {
	columns := rows.Columns()
	r := &regression{horizon: horizon, transform: transform(p.Transform), filter: p.Filter, outcome: columns[0].Floats(), target: columns[1].Floats()}
	for _, column := range columns[2:] {
		r.add(column.Name(), column.Floats())
	}
	return r
}

// Fit implements [fit.Roller].
func (r *regression) Fit(_ context.Context, from, origin int, _ []float64) (fit.Report, error) {
	coefficients, err := r.solver.Solve(r.sample(from, origin))
	if err != nil {
		return fit.Report{}, r.explain(err)
	}
	return fit.Report{Values: coefficients, Converged: true}, nil
}

// Forecast implements [fit.Roller].
func (r *regression) Forecast(_ context.Context, from, origin, end int, values []float64) (fit.Outlook, error) {
	forecasts, replaced := r.forecast(from, origin, end, values)
	return fit.Outlook{Series: [][]float64{forecasts, replaced}}, nil
}

func run(t *stage.Task, p params) error {
	given, err := p.Given(t)
	if err != nil {
		return err
	}
	days, err := p.readDays(t)
	if err != nil {
		return err
	}
	h := model{name: p.Model, transform: transform(p.Transform), periods: p.Periods, level: p.Level}
	if p.Model == splitByTest {
		h.returnsPerDay = p.returnsPerDay(t)
	}
	studies, err := p.studies(days, h.design(days.measures))
	if err != nil {
		return err
	}
	var rolled []fit.Rolled
	if given == nil {
		rolled, err = p.refits().Run(t, studies...)
	} else {
		rolled, err = p.runAt(given, studies)
	}
	if err != nil {
		return err
	}
	out := output{params: p, task: t, model: h, days: days, given: given != nil, tables: map[string][]*table.Table{}}
	for i := range rolled {
		if err := out.addHorizon(&rolled[i]); err != nil {
			return days.blameUnits(err)
		}
	}
	out.emit()
	return nil
}

// studies returns one for each horizon. Its rows begin with the first day that has all its means.
func (p params) studies(days *daily, d design) ([]fit.Study, error) {
	offset := slices.Max(p.Periods) - 1
	var studies []fit.Study
	for _, horizon := range p.Horizons {
		study, err := p.Study(days.rows, offset, horizon)
		if err != nil {
			return nil, err
		}
		if n := study.First - study.From(study.First) - horizon; n <= len(d.names) {
			return nil, fmt.Errorf("the series is too short: at horizon %d the first fit has %d rows for %d coefficients, since its means take %d days",
				horizon, max(n, 0), len(d.names), offset+1)
		}
		outcome := trailingMeans(days.rv, horizon)
		columns := []*table.Column{table.FloatColumn("outcome", outcome), table.FloatColumn("target", transform(p.Transform).apply(outcome))}
		for j, name := range d.names {
			columns = append(columns, table.FloatColumn(name, d.columns[j]))
		}
		study.Rows = table.Of(columns...).Slice(offset, len(outcome))
		study.Horizon = horizon
		studies = append(studies, study)
	}
	return studies, nil
}

func (p params) settings() string { return "model: " + p.Model + ", transform: " + p.Transform }

// runAt forecasts with the coefficients in a table.
func (p params) runAt(given *table.Table, studies []fit.Study) ([]fit.Rolled, error) {
	var rolled []fit.Rolled
	for _, study := range studies {
		r := p.regression(study.Rows, study.Horizon)
		layout := fit.Layout{Settings: p.settings()}
		for _, name := range r.names {
			layout.Terms = append(layout.Terms, fit.Term{Name: name})
		}
		rows, err := ofHorizon(given, study.Horizon, len(studies) > 1)
		if err != nil {
			return nil, err
		}
		values, err := fit.ReadEstimates(rows, layout)
		if err != nil {
			return nil, err
		}
		end := study.Rows.Len()
		forecasts, replaced := r.forecast(study.From(study.First), study.First, end, values)
		fits := []fit.Refit{{Origin: study.First, End: end, Values: values, Converged: true}}
		rolled = append(rolled, fit.Rolled{Study: study, Fits: fits, Series: [][]float64{forecasts, replaced}})
	}
	return rolled, nil
}

// ofHorizon picks one horizon's estimates. They need no column horizon unless there are several.
func ofHorizon(given *table.Table, horizon int, several bool) (*table.Table, error) {
	if given.Len() == 0 || (!given.Has("horizon") && !several) {
		return given, nil
	}
	horizons, err := given.Floats("horizon")
	if err != nil {
		return nil, fmt.Errorf("estimates: %w", err)
	}
	keep := make([]bool, len(horizons))
	for row, value := range horizons {
		keep[row] = value == float64(horizon)
	}
	if !slices.Contains(keep, true) {
		return nil, fmt.Errorf("estimates: there are none for horizon %d; give this node the horizons of the fit", horizon)
	}
	return given.Filter(keep), nil
}
