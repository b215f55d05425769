package ols

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/numeric/lsq"
	"github.com/tickpaper/tickpaper/internal/stagekit/fit"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// group is the rows of one regression.
type group struct {
	data
	rows   []int        // in the input
	keys   *table.Table // one row, of the columns in the parameter group
	input  *table.Table // its rows, if there are forecasts
	rolled *fit.Rolled  // likewise
}

// prefix opens a message about the group.
func (g *group) prefix() string {
	var labels table.Labels
	for _, column := range g.keys.Columns() {
		labels = append(labels, table.Label{Name: column.Name(), Value: column.Text(0)})
	}
	if len(labels) == 0 {
		return ""
	}
	return labels.String() + ": "
}

func (g *group) blame(err error) error { return fmt.Errorf("%s%w", g.prefix(), err) }

// keyed puts the group's keys before its results.
func (g *group) keyed(results *table.Table) *table.Table {
	if len(g.keys.Columns()) == 0 {
		return results
	}
	return table.Of(g.keys.Take(make([]int, results.Len())).Columns()...).With(results.Columns()...)
}

// output collects the results of all groups.
type output struct {
	params
	task              *stage.Task
	tables            map[string][]*table.Table
	fitted, residuals []float64
	outOfSample       []uint32
}

func run(t *stage.Task, p params) error {
	input, err := frame.Filter(t, t.Input("table"), p.Where, p.Group...)
	if err != nil {
		return err
	}
	groups, err := p.groups(t, input)
	if err != nil {
		return err
	}
	if p.forecasts() {
		if err := p.roll(t, groups); err != nil {
			return err
		}
	}
	n := input.Len()
	o := output{params: p, task: t, tables: map[string][]*table.Table{}, fitted: fit.Missing(n), residuals: fit.Missing(n), outOfSample: make([]uint32, n)}
	failure := lsq.ErrTooFewRows
	for _, g := range groups {
		if err := t.Context().Err(); err != nil {
			return err
		}
		if err := o.addGroup(g); err != nil {
			failure = err
			if len(p.Group) > 0 {
				t.Warn("a group has no regression: %v", err)
			}
		}
	}
	if len(o.tables) == 0 && errors.Is(failure, lsq.ErrTooFewRows) {
		return stage.Skip("%v", failure)
	}
	if len(o.tables) == 0 {
		return failure
	}
	o.emit(input)
	return nil
}

func (p params) groups(t *stage.Task, input *table.Table) ([]*group, error) {
	all, err := p.variables(t, input)
	if err != nil {
		return nil, err
	}
	rowsOf, _ := input.Groups(p.Group...) // variables checked the names
	keys, _ := input.Select(p.Group...)
	warnOfLostRows(t, all.all(), rowsOf)
	t.WarnPooled(input.Without(slices.Concat(p.regressedAxes(t), p.FixedEffects)...), p.Group...)
	var groups []*group
	for _, rows := range rowsOf {
		g := &group{data: all.take(rows), rows: rows, keys: keys.Take(rows[:min(len(rows), 1)])}
		if p.forecasts() {
			g.input = input.Take(rows)
		}
		groups = append(groups, g)
	}
	return groups, nil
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

func (o *output) add(port string, g *group, rows *table.Table) {
	o.tables[port] = append(o.tables[port], g.keyed(rows))
}

func (o *output) addGroup(g *group) error {
	from, to, err := g.firstSample()
	if err != nil {
		return err
	}
	sample := g.complete(from, to)
	r, err := regress(g.take(sample))
	if err != nil {
		return err
	}
	fitted, err := r.predict(g.data)
	if err != nil {
		return err
	}
	summary := o.summary(r)
	if forecasts := g.addForecasts(fitted); forecasts != nil {
		o.add("forecasts", g, forecasts)
		for _, row := range g.rows[g.rolled.Offset+g.rolled.First:] {
			o.outOfSample[row] = 1
		}
		if o.Refit > 0 {
			o.add("refits", g, g.refits())
			g.rolled.Warn(o.task, g.prefix())
			summary = summary.With(g.rolled.Counts()...).Without("unconverged_fits")
		}
	}
	for i, row := range g.rows {
		o.fitted[row] = fitted[i]
		if !math.IsInf(g.y[i], 0) {
			o.residuals[row] = g.y[i] - fitted[i]
		}
	}
	for k, i := range sample {
		if row := g.rows[i]; o.outOfSample[row] == 0 {
			o.fitted[row] = g.y[i] - r.Residuals[k]
			o.residuals[row] = r.Residuals[k]
		}
	}
	o.add("estimates", g, o.estimates(o.task, r))
	o.add("summary", g, summary)
	return nil
}

func (o *output) emit(input *table.Table) {
	o.task.Emit("estimates", table.Concat(o.tables["estimates"]...))
	o.task.Emit("summary", table.Concat(o.tables["summary"]...))
	fitted := input.With(table.FloatColumn("fitted", o.fitted), table.FloatColumn("residual", o.residuals))
	if len(o.tables["forecasts"]) == 0 {
		o.task.Omit("forecasts", "needs train or window, and rows out of sample")
	} else {
		fitted = fitted.With(table.CodedColumn("sample", o.outOfSample, []string{"in", "out"}))
		o.task.Emit("forecasts", table.Concat(o.tables["forecasts"]...))
	}
	o.task.Emit("fitted", fitted)
	if len(o.tables["refits"]) == 0 {
		o.task.Omit("refits", fit.NeedsRefit)
	} else {
		o.task.Emit("refits", table.Concat(o.tables["refits"]...))
	}
}
