package ols

import (
	"context"
	"fmt"
	"strconv"

	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// forecasts reports whether the parameters leave rows out of sample.
func (p params) forecasts() bool { return p.Sampling != fit.Sampling{} }

// refits counts a study's origins by the row that is forecast. The last horizon-1 rows before that are not yet known.
func (p params) refits() fit.Refits {
	const perBlock = 250 // a fit takes microseconds
	open := func(_ *stage.Task, rows *table.Table, horizon int) (fit.Roller, error) {
		columns := rows.Columns()
		r := &roller{data: data{y: columns[0].Floats()}, unknown: horizon - 1}
		for j, column := range columns[1:] {
			r.x = append(r.x, column.Floats())
			r.names = append(r.names, column.Name()[len(namePrefix(j)):])
		}
		r.gapless = len(r.complete(0, len(r.y))) == len(r.y)
		return r, nil
	}
	return fit.Refits{Every: p.Refit, PerBlock: perBlock, Open: open}
}

// namePrefix keeps the columns of a study distinct, whatever the regressors are called.
func namePrefix(j int) string { return strconv.Itoa(j) + " " }

// roller is a regression as a [fit.Roller].
type roller struct {
	data
	unknown int
	gapless bool // all its rows are complete
	solver  lsq.Solver
}

func (r *roller) Fit(_ context.Context, from, origin int, _ []float64) (fit.Report, error) {
	end := max(origin-r.unknown, from)
	sample := data{y: r.y[from:end]}
	for _, column := range r.x {
		sample.x = append(sample.x, column[from:end])
	}
	if !r.gapless {
		sample = r.take(r.complete(from, end))
	}
	coefficients, err := r.solver.Solve(sample.y, sample.x)
	return fit.Report{Values: coefficients, Converged: true}, r.explain(err)
}

func (r *roller) Forecast(_ context.Context, _, origin, end int, values []float64) (fit.Outlook, error) {
	return fit.Outlook{Series: [][]float64{r.linear(values, origin, end)}}, nil
}

// roll carries out each group's study, which begins with its first complete row.
func (p params) roll(t *stage.Task, groups []*group) error {
	studies := make([]fit.Study, len(groups))
	for i, g := range groups {
		if err := fit.CheckOrder(g.input); err != nil {
			return g.blame(err)
		}
		offset := 0
		if complete := g.complete(0, len(g.y)); len(complete) > 0 {
			offset = complete[0]
		}
		study, err := p.Study(g.input, offset, p.Horizon-1)
		if err != nil {
			return g.blame(err)
		}
		columns := []*table.Column{table.FloatColumn("y", g.y)}
		for j, name := range g.names {
			columns = append(columns, table.FloatColumn(namePrefix(j)+name, g.x[j]))
		}
		study.Rows = table.Of(columns...).Slice(offset, len(g.y))
		study.Horizon = p.Horizon
		studies[i] = study
		warnOfSharedDates(t, g.input)
	}
	rolled, err := p.refits().Run(t, studies...)
	for i := range rolled {
		groups[i].rolled = &rolled[i]
	}
	return err
}

// warnOfSharedDates gives notice of a panel, in which a fit would see other rows of its target's date.
func warnOfSharedDates(t *stage.Task, in *table.Table) {
	if symbol := in.Find("symbol"); symbol != nil && !symbol.Constant() {
		t.Warn("the rows hold several symbols, so a fit may see others of its target's date; add symbol to group")
	}
}

// firstSample returns the rows from and up to which the first fit that succeeded reads.
func (g *group) firstSample() (from, to int, err error) {
	if g.rolled == nil {
		return 0, len(g.y), nil
	}
	for _, refit := range g.rolled.Fits {
		if refit.Values != nil {
			return g.rolled.Offset + g.rolled.From(refit.Origin), g.rolled.Offset + refit.Origin - g.rolled.Horizon + 1, nil
		}
	}
	return 0, 0, fmt.Errorf("no fit succeeded: %s", g.rolled.Fits[0].Reason)
}

// addForecasts puts the forecasts among a group's fitted values, and returns their table. It is nil if there are none.
func (g *group) addForecasts(fitted []float64) *table.Table {
	if g.rolled == nil || len(g.rolled.Series) == 0 {
		return nil
	}
	first := g.rolled.Offset + g.rolled.First
	copy(fitted[first:], g.rolled.Series[0])
	forecasts := fit.Forecasts{Horizon: g.rolled.Horizon, First: first - g.rolled.Horizon + 1, Values: g.rolled.Series[0], Notes: g.rolled.Notes()}
	return forecasts.Table(g.input, g.y)
}

// refits returns the table of a group's fits, with origins that count the rows known to them.
func (g *group) refits() *table.Table {
	known := *g.rolled
	known.Offset -= known.Horizon - 1
	return known.Table(g.names, g.input)
}
