package stage

import (
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Axes names the inputs' columns that hold matrix axes, and rep below a Monte Carlo node.
func (t *Task) Axes() []string { return t.host.Axes }

// WarnPooled is for a stage that takes each group of rows, by the given columns,
// as one series or sample. It attaches a notice for each matrix axis above the
// node that has several values within a group. Rows that run along an axis, one
// for each value, are not pooled. The runner calls it for a stage that has By or Series.
func (t *Task) WarnPooled(rows *table.Table, groups ...string) {
	for _, axis := range t.host.Axes {
		if pooled(rows, groups, axis) {
			t.Warn("rows with different values of %q are pooled; group by it to keep them apart", axis)
		}
	}
}

func pooled(rows *table.Table, groups []string, axis string) bool {
	column := rows.Find(axis)
	if column == nil || column.Constant() {
		return false
	}
	whole, err := rows.Groups(groups...)
	if err != nil {
		return false // the stage itself reports a wrong column
	}
	apart, _ := rows.Groups(append(slices.Clip(groups), axis)...) // all these columns exist
	return len(whole) < len(apart) && len(apart) < rows.Len()
}
