package montecarlo

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of montecarlo.summary, which summarises the rows that a montecarlo
// node kept. It gives one row for each group, value column and statistic: the
// group's columns, variable (the value column), stat, value, mcse (the Monte Carlo
// standard error, clustered by rep), reps, observations (those used) and left_out
// (rows left out because a number was missing or infinite).
type params struct {
	// Values are the columns to summarise: estimates, errors or p-values.
	Values []string `yaml:"values" required:"true"`
	// Groups are the columns that name a cell, such as the model and the parameter.
	Groups []string `yaml:"groups"`
	// Stats are the statistics. mean is of the values. bias (or me, the mean
	// error), rmse and sd are of the values less the truth. coverage is the share
	// of intervals that hold the truth. rejection is the share of values at most size.
	Stats []string `yaml:"stats" enum:"mean,bias,me,rmse,sd,coverage,rejection"`
	// Truth is the column of true values. Without it the truth is 0, so the values are errors.
	Truth string `yaml:"truth"`
	// SE is the column of standard errors from which coverage builds normal intervals.
	SE string `yaml:"se"`
	// Level is the confidence level of those intervals.
	Level float64 `yaml:"level" above:"0" below:"1"`
	// Lower is the column of the intervals' lower ends, in place of se.
	Lower string `yaml:"lower"`
	// Upper is the column of the intervals' upper ends.
	Upper string `yaml:"upper"`
	// Size is the significance level for rejection.
	Size float64 `yaml:"size" above:"0" below:"1"`
	// Count is for rows already aggregated within a replication: the column that
	// says how many observations each value is the mean of.
	Count string `yaml:"count"`
	// MeanSquare is the column with those observations' mean square, which rmse and sd then need.
	MeanSquare string `yaml:"mean_square"`
	// Contrast replaces each statistic by its difference from a baseline cell's.
	// The column contrast is then diff or percent.
	Contrast *contrast `yaml:"contrast"`
	// AverageOver lists group columns over which the cells' statistics, or their contrasts, are averaged.
	AverageOver []string `yaml:"average_over"`
}

type contrast struct {
	// Column is the group column whose values are compared.
	Column string `yaml:"column" required:"true"`
	// Baseline is the value that the others are compared with.
	Baseline string `yaml:"baseline" required:"true"`
}

var resultColumns = []string{"variable", "stat", "contrast", "value", "mcse", "reps", "observations", "left_out"}

func init() {
	stage.Register(stage.Def[params]{
		Info: stage.Info{
			Name:    "montecarlo.summary",
			Summary: "Bias, RMSE, standard deviation, mean, coverage and rejection rate, with Monte Carlo standard errors.",
			Inputs:  []stage.Port{{Name: "rows", Doc: "Results of replications, with a column rep."}},
			Outputs: []stage.Port{{Name: "summary", Doc: "One row for each cell and statistic."}},
		},
		Defaults: params{Stats: []string{"bias", "rmse"}, Level: 0.95, Size: 0.05},
		Check:    check,
		Run:      run,
	})
}

func check(p params) error {
	wants := func(stats ...string) bool {
		return slices.ContainsFunc(stats, func(s string) bool { return slices.Contains(p.Stats, s) })
	}
	for i, group := range p.Groups {
		if slices.Contains(resultColumns, group) || slices.Contains(p.Groups[:i], group) {
			return stage.BadParam("groups", "the output would have two columns %q", group)
		}
	}
	for _, name := range p.AverageOver {
		if !slices.Contains(p.Groups, name) {
			return stage.BadParam("average_over", "%q is not one of groups", name)
		}
	}
	switch {
	case len(p.Values) == 0 || slices.Contains(p.Values, ""):
		return stage.BadParam("values", "needs at least one column name")
	case len(p.Stats) == 0:
		return stage.BadParam("stats", "needs at least one statistic")
	case p.Contrast != nil && !slices.Contains(p.Groups, p.Contrast.Column):
		return stage.BadParam("contrast", "%q is not one of groups", p.Contrast.Column)
	case (p.Lower == "") != (p.Upper == ""):
		return stage.BadParam("lower", "lower and upper go together")
	case wants("coverage") && (p.SE == "") == (p.Lower == ""):
		return stage.BadParam("stats", "coverage needs either se, or lower and upper")
	case p.Count == "" && p.MeanSquare != "":
		return stage.BadParam("mean_square", "needs count")
	case p.Count != "" && wants("coverage", "rejection"):
		return stage.BadParam("count", "aggregated rows give no coverage or rejection; keep the share in the body and take its mean")
	case p.Count != "" && wants("rmse", "sd") && (p.MeanSquare == "" || len(p.Values) > 1):
		return stage.BadParam("count", "rmse and sd of aggregated rows need mean_square and one column in values")
	}
	return nil
}

func run(t *stage.Task, p params) error {
	rows := t.Input("rows")
	if rows.Len() == 0 {
		return errors.New("no replication gave a row")
	}
	groups, err := rows.Groups(p.Groups...)
	if err != nil {
		return err
	}
	obs, err := readObservations(rows, p)
	if err != nil {
		return err
	}
	t.WarnPooled(rows.Without("rep"), p.Groups...)
	var cells []cell
	for _, group := range groups {
		for v, name := range p.Values {
			for _, stat := range p.Stats {
				c := obs.summarise(group, v, stat)
				c.row, c.name, c.stat = group[0], name, stat
				cells = append(cells, c)
			}
		}
	}
	if slices.ContainsFunc(cells, func(c cell) bool { return c.missing > 0 }) {
		t.Warn("rows with a missing or infinite value were left out of the summary; its column left_out counts them")
	}
	keys, err := rows.Select(p.Groups...)
	if err != nil {
		return err
	}
	if p.Contrast != nil {
		if cells, err = contrasts(cells, keys, *p.Contrast); err != nil {
			return err
		}
	}
	if len(p.AverageOver) > 0 {
		keys = keys.Without(p.AverageOver...)
		cells = averages(cells, keys)
	}
	t.Emit("summary", cellTable(cells, keys, p.Contrast != nil))
	return nil
}

func readObservations(rows *table.Table, p params) (*observations, error) {
	reps, err := rows.Groups("rep")
	if err != nil {
		return nil, err
	}
	obs := &observations{reps: len(reps), rep: make([]int, rows.Len()), size: p.Size, z: distuv.UnitNormal.Quantile((1 + p.Level) / 2)}
	for r, group := range reps {
		for _, row := range group {
			obs.rep[row] = r
		}
	}
	floats := func(name string) (values []float64) {
		if name != "" && err == nil {
			values, err = rows.Floats(name)
		}
		return values
	}
	for _, name := range p.Values {
		if c := rows.Find(name); c != nil && c.Kind() == table.Bool {
			obs.values = append(obs.values, c.Floats())
		} else {
			obs.values = append(obs.values, floats(name))
		}
	}
	obs.truth, obs.se, obs.lower, obs.upper = floats(p.Truth), floats(p.SE), floats(p.Lower), floats(p.Upper)
	obs.count, obs.meanSquare = floats(p.Count), floats(p.MeanSquare)
	if row := slices.IndexFunc(obs.count, func(n float64) bool { return n < 0 || math.IsInf(n, 0) }); row >= 0 {
		return nil, fmt.Errorf("row %d: column %s is %g, which is no count", row+1, p.Count, obs.count[row])
	}
	return obs, err
}

// key identifies a cell by the given group columns.
func (c cell) key(keys *table.Table) string {
	parts := []string{c.name, c.stat, c.contrast}
	for _, column := range keys.Columns() {
		parts = append(parts, column.Text(c.row))
	}
	return fmt.Sprintf("%q", parts)
}

func contrasts(cells []cell, keys *table.Table, by contrast) ([]cell, error) {
	column, others := keys.Find(by.Column), keys.Without(by.Column)
	baselines := map[string]cell{}
	for _, c := range cells {
		if column.Text(c.row) == by.Baseline {
			baselines[c.key(others)] = c
		}
	}
	var result []cell
	for _, c := range cells {
		baseline, found := baselines[c.key(others)]
		if !found {
			return nil, fmt.Errorf("row %d: its cell has no baseline with %s = %s", c.row+1, by.Column, by.Baseline)
		}
		if baseline.row != c.row {
			diff, percent := c, c
			diff.contrast, diff.estimate = "diff", difference(c.estimate, baseline.estimate)
			percent.contrast, percent.estimate = "percent", percentDifference(c.estimate, baseline.estimate)
			result = append(result, diff, percent)
		}
	}
	return result, nil
}

func averages(cells []cell, keys *table.Table) []cell {
	var result []cell
	var parts [][]estimate
	index := map[string]int{}
	for _, c := range cells {
		key := c.key(keys)
		if k, seen := index[key]; seen {
			result[k].n += c.n
			result[k].missing += c.missing
			parts[k] = append(parts[k], c.estimate)
		} else {
			index[key] = len(result)
			result, parts = append(result, c), append(parts, []estimate{c.estimate})
		}
	}
	for k := range result {
		result[k].estimate = average(parts[k])
	}
	return result
}

func cellTable(cells []cell, keys *table.Table, contrasted bool) *table.Table {
	var rows []int
	var names, stats, kinds []string
	var values, errs []float64
	var reps, counts, missing []int64
	for _, c := range cells {
		rows, names, stats, kinds = append(rows, c.row), append(names, c.name), append(stats, c.stat), append(kinds, c.contrast)
		values, errs = append(values, c.value), append(errs, c.standardError())
		reps, counts, missing = append(reps, int64(c.reps())), append(counts, int64(math.Round(c.n))), append(missing, c.missing)
	}
	var columns []*table.Column
	for _, key := range keys.Columns() {
		columns = append(columns, key.Take(rows))
	}
	columns = append(columns, table.StringColumn("variable", names), table.StringColumn("stat", stats))
	if contrasted {
		columns = append(columns, table.StringColumn("contrast", kinds))
	}
	return table.Of(append(columns, table.FloatColumn("value", values), table.FloatColumn("mcse", errs),
		table.IntColumn("reps", reps), table.IntColumn("observations", counts), table.IntColumn("left_out", missing))...)
}
