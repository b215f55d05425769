package task

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/plan"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// repColumn numbers the replications in a Monte Carlo result. It counts as an
// axis, but is never inherited: a sample of one row from each replication is usual.
const repColumn = "rep"

// Axes says which matrix axes tell some rows apart.
type Axes struct {
	// Columns are those that hold an axis.
	Columns []string `json:"columns,omitempty"`
	// Lost are the axes whose column was dropped or hidden, while rows of several values remain.
	Lost []string `json:"lost,omitempty"`
}

// Union returns the axes of rows stacked from both.
func (a Axes) Union(b Axes) Axes {
	lost := appendNew(a.Lost, b.Lost)
	columns := appendNew(a.Columns, b.Columns)
	return Axes{Columns: without(columns, lost), Lost: lost}
}

func appendNew(names, more []string) []string {
	for _, name := range more {
		if !slices.Contains(names, name) {
			names = append(slices.Clip(names), name)
		}
	}
	return names
}

func without(names, unwanted []string) []string {
	if len(unwanted) == 0 {
		return names
	}
	return keep(names, func(name string) bool { return !slices.Contains(unwanted, name) })
}

// keep returns a new list of the names that pass a test.
func keep(names []string, wanted func(string) bool) []string {
	var kept []string
	for _, name := range names {
		if wanted(name) {
			kept = append(kept, name)
		}
	}
	return kept
}

// needsOneSeries reports whether a node's stage takes its rows as one series.
func needsOneSeries(n *plan.Node) bool { return n.Stage.Series || len(n.Stage.By) > 0 }

// AxesOf returns the axes that a node's tasks are told of. They belong in the tasks' keys.
func AxesOf(n *plan.Node, inputs []Output) Axes {
	var axes Axes
	if n.Stage.Publishes {
		return axes
	}
	for i, input := range inputs {
		if i > 0 && !needsOneSeries(n) { // a table that is only looked up pools nothing
			input.Axes.Lost = nil
		}
		axes = axes.Union(input.Axes)
	}
	axes.Lost = without(axes.Lost, n.SingleValued)
	if others := without(without(n.By, n.Stage.By), axes.Columns); len(others) > 0 && needsOneSeries(n) {
		axes.Lost = nil // the spec's own columns may stand for them
	}
	return axes
}

// warnOfPooling attaches a notice for each axis that a stage of one series is given whole.
func (e *execution) warnOfPooling(t *stage.Task) {
	for _, input := range e.Inputs {
		if input != nil {
			t.WarnPooled(input)
		}
	}
	for _, axis := range e.Axes.Lost {
		t.Warn("rows with different values of the matrix axis %q are pooled, since a node above drops or hides its column", axis)
	}
}

// warnOfPoolingScript does the same for a command that was given an axis and returns no column of it.
func (e *execution) warnOfPoolingScript(t *stage.Task) {
	for _, input := range e.Inputs {
		if input == nil {
			continue
		}
		for _, held := range e.held {
			input = input.Without(held.rows.Names()...)
		}
		t.WarnPooled(input)
	}
}

// axesOf returns the axes of a table that the task emitted, with its labels added.
func (e *execution) axesOf(out *table.Table) Axes {
	var axes Axes
	if !needsOneSeries(e.Node) { // such a stage has turned them into notices
		axes.Lost = e.Axes.Lost
	}
	for _, axis := range e.Axes.Columns {
		if label, grouped := e.Labels.Get(axis); grouped {
			axes = axes.Union(labelAxes(out, plan.Labels{label}))
		} else {
			axes = axes.Union(e.followAxis(axis, out))
		}
	}
	return axes.Union(labelAxes(out, e.Cell.Labels))
}

// labelAxes sorts a task's labels into those that its table shows, and those that the stage's own columns hide.
func labelAxes(out *table.Table, labels plan.Labels) Axes {
	var axes Axes
	for _, label := range labels {
		column := out.Find(label.Name)
		if out.Len() == 0 || (column.Constant() && column.Text(0) == label.Text) {
			axes.Columns = append(axes.Columns, label.Name)
		} else {
			axes.Lost = append(axes.Lost, label.Name)
		}
	}
	return axes
}

// followAxis finds what became of an axis that the task was not grouped by.
func (e *execution) followAxis(axis string, out *table.Table) Axes {
	if out.Has(axis) {
		if e.filledWithOtherValues(out.Find(axis)) {
			return Axes{Lost: []string{axis}}
		}
		return Axes{Columns: append([]string{axis}, e.suffixed(axis, out)...)}
	}
	in := e.Inputs[0]
	if needsOneSeries(e.Node) || in == nil || !in.Has(axis) || out.Len() > in.Len() {
		return Axes{}
	}
	values, _ := in.Groups(axis) // the column exists
	if len(values) == in.Len() {
		return Axes{} // the rows run along the axis
	}
	if slices.ContainsFunc(values, func(rows []int) bool { return len(rows) >= out.Len() }) {
		return Axes{} // it was filtered to one value, summarised or pivoted away
	}
	if name := e.successor(axis, in, out); name != "" {
		return Axes{Columns: []string{name}}
	}
	return Axes{Lost: []string{axis}}
}

// suffixed lists the new columns, such as rules_right, in which a join may keep a later input's axis.
func (e *execution) suffixed(axis string, out *table.Table) []string {
	if needsOneSeries(e.Node) || len(e.Inputs) != 2 || slices.Contains(e.Inputs, nil) {
		return nil
	}
	left, right := e.Inputs[0], e.Inputs[1]
	if !left.Has(axis) || !right.Has(axis) {
		return nil
	}
	return keep(out.Names(), func(name string) bool {
		isNew := !left.Has(name) && !right.Has(name)
		return isNew && strings.HasPrefix(name, axis) && within(valuesOf(out.Find(name)), valuesOf(right.Find(axis)))
	})
}

// filledWithOtherValues reports whether a column has more values than its namesakes in the inputs.
func (e *execution) filledWithOtherValues(column *table.Column) bool {
	allowed := 1 // a join may add the missing value
	for _, in := range e.Inputs {
		if in == nil || !in.Has(column.Name()) {
			continue
		}
		if in.Find(column.Name()) == column {
			return false
		}
		allowed += distinct(in.Find(column.Name()))
	}
	return distinct(column) > allowed
}

// successor names the column that stands for a dropped axis in an output made row
// for row, such as the axis renamed: the input's axes determine it, and it determines this one.
func (e *execution) successor(axis string, in, out *table.Table) string {
	if in.Len() != out.Len() {
		return ""
	}
	var axes []*table.Column
	for _, name := range e.Axes.Columns {
		if in.Has(name) {
			axes = append(axes, in.Find(name))
		}
	}
	cells := distinct(axes...)
	for _, column := range out.Columns() {
		if column.Kind() == table.Float && in.Find(axis).Kind() != table.Float {
			continue
		}
		if distinct(append(axes, column)...) == cells && distinct(column, in.Find(axis)) == distinct(column) {
			return column.Name()
		}
	}
	return ""
}

// distinct counts the combinations of values in columns of one length.
func distinct(columns ...*table.Column) int {
	numbered := make([]*table.Column, len(columns))
	for i, column := range columns {
		numbered[i] = column.Renamed(strconv.Itoa(i))
	}
	t := table.Of(numbered...)
	groups, _ := t.Groups(t.Names()...) // its own columns
	return len(groups)
}
