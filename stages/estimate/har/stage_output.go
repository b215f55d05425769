package har

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/internal/numeric/vecmath"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// output collects the tables of all horizons.
type output struct {
	params
	task   *stage.Task
	model  model
	days   *daily
	given  bool
	tables map[string][]*table.Table
}

func (o *output) add(port string, horizon int, rows *table.Table) {
	horizons := table.IntColumn("horizon", slices.Repeat([]int64{int64(horizon)}, rows.Len()))
	o.tables[port] = append(o.tables[port], table.Of(horizons).With(rows.Columns()...))
}

func (o *output) emit() {
	for _, port := range []string{"estimates", "summary", "fitted", "forecasts", "refits"} {
		if len(o.tables[port]) == 0 {
			o.task.Omit(port, fit.NeedsRefit)
		} else {
			o.task.Emit(port, table.Concat(o.tables[port]...))
		}
	}
}

// addHorizon describes the first fit that succeeded, and the forecasts of all.
func (o *output) addHorizon(rolled *fit.Rolled) error {
	succeeded := slices.DeleteFunc(slices.Clone(rolled.Fits), func(refit fit.Refit) bool { return refit.Values == nil })
	if len(succeeded) == 0 {
		return errors.New(rolled.Fits[0].Reason)
	}
	r := o.regression(rolled.Rows, rolled.Horizon)
	first := succeeded[0]
	summary, err := o.addFit(r, rolled.Study, first)
	if err != nil {
		return err
	}
	summary = append(summary, o.addForecasts(r, rolled, succeeded[len(succeeded)-1])...)
	if o.Refit > 0 && rolled.First < rolled.Rows.Len() {
		o.add("refits", r.horizon, rolled.Table(r.names, o.days.rows))
		rolled.Warn(o.task, fmt.Sprintf("at horizon %d, ", r.horizon))
		summary = append(summary, rolled.Counts()...)
	}
	o.add("summary", r.horizon, table.Of(summary...).Without("unconverged_fits"))
	return nil
}

// addFit adds a fit's estimates and rows, and returns its columns of the summary.
func (o *output) addFit(r *regression, study fit.Study, refit fit.Refit) ([]*table.Column, error) {
	from := study.From(refit.Origin)
	y, x := r.sample(from, refit.Origin)
	lags := max(5, r.horizon)
	if o.Lags != nil {
		lags = *o.Lags
	}
	se := fit.Missing(len(x))
	if !o.given {
		full, err := lsq.Regress(y, x)
		if err != nil {
			return nil, r.explain(err)
		}
		if full.Exact {
			o.task.Warn("the regressors fit the variance exactly, so there are no standard errors")
		}
		se = full.NeweyWestSE(lags)
	}
	freedom := float64(len(y) - len(x))
	settings := table.StringColumn("settings", slices.Repeat([]string{o.settings()}, len(x)))
	o.add("estimates", r.horizon, fit.Coefficients(r.names, refit.Values, se, freedom).With(settings))

	residuals := r.residuals(from, refit.Origin, refit.Values)
	end := study.Offset + refit.Origin
	o.add("fitted", r.horizon, table.Of(
		table.FloatColumn("target", y),
		table.FloatColumn("fitted", lsq.Predict(x, refit.Values, 0, len(y))),
		table.FloatColumn("residual", residuals),
	).With(fit.Stamps(o.days.rows.Slice(end-len(y), end)).Columns()...))

	unexplained := vecmath.SumSquares(residuals)
	summary := []*table.Column{
		fit.Int("n", len(y)),
		fit.Int("parameters", len(x)),
		fit.Float("r2", 1-unexplained/(stats.Describe(y).Variance*float64(len(y)-1))),
		fit.Float("sigma", math.Sqrt(unexplained/freedom)),
		fit.Int("lags", lags),
	}
	switch o.Model {
	case splitByTest:
		jumps := o.days.testedJumps(o.model.returnsPerDay, o.Level)[from:end]
		summary = append(summary, fit.Int("jump_days", count(jumps, func(jump float64) bool { return jump > 0 })))
	case quarticity: // the weight of the last day when its measurement error is the mean one
		meanError := vecmath.Mean(o.model.measurementError(o.days.measures)[study.Offset+from:][:len(y)])
		summary = append(summary, fit.Float("rv1_centred", refit.Values[1]+float64(refit.Values[len(x)-1]*meanError)))
	}
	return summary, nil
}

// addForecasts adds a horizon's forecasts, and returns their columns of the summary.
func (o *output) addForecasts(r *regression, rolled *fit.Rolled, last fit.Refit) []*table.Column {
	n := rolled.Rows.Len()
	values, replaced := r.forecast(rolled.From(last.Origin), last.Origin, n+1, last.Values)
	next := values[len(values)-1]
	forecasts := fit.Forecasts{Horizon: r.horizon, First: rolled.Offset + rolled.First, Values: values, Notes: []string{""}}
	if rolled.First < n {
		forecasts.Values = rolled.Series[0]
		forecasts.Notes = rolled.Notes()
		replaced = rolled.Series[1]
	}
	for i, flag := range replaced {
		if flag == 1 {
			forecasts.AddNote(i, "replaced")
		}
	}
	rows := forecasts.Table(o.days.rows, slices.Concat(fit.Missing(rolled.Offset), r.outcome))
	o.add("forecasts", r.horizon, rows)

	shown := rows.Len()
	if shown == 0 {
		o.task.Warn("at horizon %d there are no forecasts, since too few days are out of sample", r.horizon)
	}
	if negative := count(forecasts.Values[:shown], func(forecast float64) bool { return forecast <= 0 }); negative > 0 {
		o.task.Warn("at horizon %d, %d of %d forecasts are not positive; filter: true or transform: log prevents that", r.horizon, negative, shown)
	}
	summary := []*table.Column{fit.Float("next", next)}
	if !o.Filter {
		return summary
	}
	filtered := count(replaced[:shown], func(flag float64) bool { return flag == 1 })
	if filtered > 0 {
		o.task.Warn("at horizon %d, %d of %d forecasts were outside the range of their fit's targets, and are replaced by the mean target", r.horizon, filtered, shown)
	}
	return append(summary, fit.Int("replaced", filtered))
}

func count(values []float64, counts func(float64) bool) int {
	total := 0
	for _, value := range values {
		if counts(value) {
			total++
		}
	}
	return total
}
