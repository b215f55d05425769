package frame

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// replication is the axis of a Monte Carlo result, over which aggregates are meant to run.
const replication = "rep"

// warnOfPooling names the matrix axes whose values an expression mixes within a group. A lag mixes any.
// A sum or mean over an axis is often meant, so it has a notice only where it takes one day or moment
// several times, as it does with ticks that were cleaned in two ways.
func warnOfPooling(task Task, e *expr.Expr, t *table.Table, group []string) {
	if e.FollowsRows() {
		task.WarnPooled(t, group...)
		return
	}
	moment := momentColumn(t)
	if moment == "" || !e.CombinesRows() {
		return
	}
	for _, axis := range task.Axes() {
		meant := axis == replication || e.Uses(axis) || slices.Contains(group, axis)
		if meant || !t.Has(axis) || t.Find(axis).Constant() {
			continue
		}
		moments, _ := t.Groups(slices.Concat(group, []string{moment})...) // the caller checked the names
		copies, _ := t.Groups(slices.Concat(group, []string{moment, axis})...)
		if len(copies) > len(moments) {
			task.WarnPooled(t.Without(otherAxes(task, axis, group)...), group...)
		}
	}
}

// momentColumn names the first column of dates, or else of times, if there is one.
func momentColumn(t *table.Table) string {
	for _, kind := range []table.Kind{table.Date, table.Time} {
		for _, c := range t.Columns() {
			if c.Kind() == kind {
				return c.Name()
			}
		}
	}
	return ""
}

func otherAxes(task Task, axis string, group []string) []string {
	return slices.DeleteFunc(slices.Clone(task.Axes()), func(other string) bool {
		return other == axis || slices.Contains(group, other)
	})
}
