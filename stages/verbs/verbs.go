// Package verbs holds the general stages that reshape tables: filter, derive, summarise, join, pivot and their kin.
package verbs

import (
	"fmt"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// maxRows bounds the tables that can be far larger than their inputs, such as joins and grids.
const maxRows = 50_000_000

var (
	oneInput  = []stage.Port{{Name: "table", Doc: "Any table."}}
	oneOutput = []stage.Port{{Name: "table", Doc: "The result."}}
)

// register adds a stage that turns one table into another.
func register[P any](name, summary string, defaults P, apply func(*stage.Task, *table.Table, P) (*table.Table, error)) {
	stage.Register(stage.Def[P]{
		Info:     stage.Info{Name: name, Summary: summary, Inputs: oneInput, Outputs: oneOutput},
		Defaults: defaults,
		Check:    check[P],
		Split:    split[P],
		Run: func(t *stage.Task, p P) error {
			result, err := apply(t, t.Input("table"), p)
			return emit(t, result, err)
		},
	})
}

// check runs the parameters' own check, if they have one.
func check[P any](p P) error {
	if checker, ok := any(p).(interface{ check() error }); ok {
		return checker.check()
	}
	return nil
}

func emit(t *stage.Task, result *table.Table, err error) error {
	if err == nil {
		t.Emit("table", result)
	}
	return err
}

func checkRows(rows float64) error {
	if rows > maxRows {
		return fmt.Errorf("the result would have %.0f rows, and the limit is %d; check the keys, or split the work with by", rows, maxRows)
	}
	return nil
}

// stack is table.Concat for tables of the task's own making, with a warning for what stacking them loses.
func stack(task *stage.Task, parts ...*table.Table) *table.Table {
	unmarked := make([]*table.Table, len(parts))
	for i, part := range parts {
		unmarked[i] = part.Marked(table.Marks{})
	}
	stacked := table.Concat(unmarked...)
	for _, notice := range stacked.Marks().Notices {
		task.Warn("%s", notice.Text)
	}
	return stacked
}

// describeRow words a row's values for a message.
func describeRow(t *table.Table, row int, names []string) string {
	labels := make(table.Labels, len(names))
	for i, name := range names {
		labels[i] = table.Label{Name: name, Value: t.Find(name).Text(row)}
	}
	return labels.String()
}
