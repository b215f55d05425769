package frame

import (
	"github.com/tickpaper/tickpaper/internal/expr"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Summarise gives a row for each group: the group's columns, then the assignments. Inside an aggregate
// a name is a column of t; outside it is a group column or an earlier result.
func Summarise(task Task, t *table.Table, assignments []Assignment, group ...string) (*table.Table, error) {
	keys, err := t.Select(group...)
	if err != nil {
		return nil, err
	}
	groups, err := t.Groups(group...)
	if err != nil {
		return nil, err
	}
	summary := keys.Take(Firsts(groups))
	places := make([][]int, len(groups)) // each group's row of the summary
	for g := range places {
		places[g] = []int{g}
	}
	length := len(groups)
	switch {
	case len(group) == 0: // one row, also for an empty table
		groups = [][]int{nil}
		places = [][]int{{0}}
		length = 1
	case len(groups) == 0: // no row, but the columns' kinds are still needed
		groups = [][]int{nil}
		places = [][]int{nil}
	}
	for _, assignment := range assignments {
		name, e, err := assignment.Parse()
		if err != nil {
			return nil, err
		}
		warnOfPooling(task, e, t, group)
		r, err := evaluateGroups(task.Context(), e, places, length, func(g int) expr.Env {
			known := rowsOf{summary, places[g]}
			if length == 0 {
				known.rows = []int{-1}
			}
			return expr.Summary{Env: known, Rows: withConstants{rowsOf{t, groups[g]}, known}}
		})
		if err != nil {
			return nil, err
		}
		r.report(task, nil)
		summary, err = table.New(append(summary.Columns(), r.column.Renamed(name))...)
		if err != nil {
			return nil, err
		}
	}
	return summary.Marked(t.Marks()), nil
}
