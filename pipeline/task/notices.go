package task

import (
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// follow returns the inputs' notices that concern an output. One is dropped only if its
// rows were: a column that the stage rewrote, copied or took from elsewhere proves nothing.
func follow(inputs []*table.Table, out *table.Table) []table.Notice {
	var notices []table.Notice
	for _, in := range inputs {
		if in == nil || len(in.Marks().Notices) == 0 {
			continue
		}
		changes := map[string]columnChange{}
		loose := func(_ table.Labels, label table.Label) bool {
			change, known := changes[label.Name]
			if !known {
				change = changeOf(label.Name, in, out)
				changes[label.Name] = change
			}
			return change.rewritten || change.moved[label.Value]
		}
		notices = append(notices, loosen(in.Marks().Notices, out, loose)...)
	}
	return notices
}

// columnChange is what a stage did to a label's column.
type columnChange struct {
	// rewritten means that the column holds a value that it did not hold in the input.
	rewritten bool
	// moved holds the values of its copies: new columns with only its values, and
	// those named as a join names the right side's, such as symbol_right.
	moved map[string]bool
}

func changeOf(name string, in, out *table.Table) columnChange {
	before := valuesOf(in.Find(name))
	after := valuesOf(out.Find(name))
	change := columnChange{rewritten: !within(after, before), moved: map[string]bool{}}
	if change.rewritten || !in.Has(name) {
		return change
	}
	for _, column := range out.Columns() {
		suffixed := strings.HasPrefix(column.Name(), name+"_")
		if column.Kind() != in.Find(name).Kind() || (in.Has(column.Name()) && !suffixed) {
			continue
		}
		values := valuesOf(column)
		if !suffixed && !within(values, before) {
			continue
		}
		for value := range values {
			change.moved[value] = true
		}
	}
	return change
}

// valuesOf returns a column's values, the missing one apart. A nil column has none.
func valuesOf(column *table.Column) map[string]bool {
	if column == nil {
		return nil
	}
	values := map[string]bool{}
	groups, _ := table.Of(column).Groups(column.Name()) // its own column
	for _, rows := range groups {
		values[column.Text(rows[0])] = true
	}
	delete(values, "")
	return values
}

func within(values, all map[string]bool) bool {
	for value := range values {
		if !all[value] {
			return false
		}
	}
	return true
}

// anchor makes new notices stick to a table, though no row of it may have their labels:
// the stage may have a column of that name, or all of a task's replications may have failed.
func anchor(notices []table.Notice, t *table.Table) []table.Notice {
	if len(notices) == 0 || t.Len() == 0 {
		return notices
	}
	absent := map[string]bool{} // by the labels' text, which a task's notices share
	return loosen(notices, t, func(kept table.Labels, label table.Label) bool {
		labels := append(slices.Clip(kept), label)
		if _, known := absent[labels.String()]; !known {
			absent[labels.String()] = len(about(t, table.Notice{Labels: labels})) == 0
		}
		return absent[labels.String()]
	})
}

// loosen returns the notices about t. Those that match no row first have their loose labels moved into their text.
func loosen(notices []table.Notice, t *table.Table, loose func(kept table.Labels, label table.Label) bool) []table.Notice {
	matching := about(t, notices...)
	if len(matching) == len(notices) {
		return notices
	}
	notices = slices.Clone(notices)
	for i, notice := range notices {
		if len(matching) > 0 && matching[0].Text == notice.Text && slices.Equal(matching[0].Labels, notice.Labels) {
			matching = matching[1:]
			continue
		}
		var kept, moved table.Labels
		for _, label := range notice.Labels {
			if loose(kept, label) {
				moved = append(moved, label)
			} else {
				kept = append(kept, label)
			}
		}
		notices[i] = table.Notice{Labels: kept, Text: table.Notice{Labels: moved, Text: notice.Text}.String()}
	}
	return about(t, notices...)
}

func about(t *table.Table, notices ...table.Notice) []table.Notice {
	return table.Marks{Notices: notices}.About(t).Notices
}
