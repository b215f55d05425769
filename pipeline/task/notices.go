package task

import (
	"slices"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// follow returns the inputs' notices that concern an output. One is dropped only if its
// rows were: a column that the stage rewrote, or took from elsewhere, proves nothing.
func follow(inputs []*table.Table, out *table.Table) (notices []table.Notice) {
	for _, in := range inputs {
		if in == nil || len(in.Marks().Notices) == 0 {
			continue
		}
		rewritten := map[string]bool{}
		carried := loosen(in.Marks().Notices, out, func(_ table.Labels, label table.Label) bool {
			if _, known := rewritten[label.Name]; !known {
				rewritten[label.Name] = hasNewValues(out, in, label.Name)
			}
			return rewritten[label.Name]
		})
		notices = append(notices, carried...)
	}
	return notices
}

// anchor makes new notices stick to a table, though no row of it may have their labels:
// the stage may have a column of that name, or all of a task's replications may have failed.
func anchor(notices []table.Notice, t *table.Table) []table.Notice {
	if len(notices) == 0 || t.Len() == 0 {
		return notices
	}
	return loosen(notices, t, func(kept table.Labels, label table.Label) bool {
		return len(about(t, table.Notice{Labels: append(slices.Clip(kept), label)})) == 0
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

// hasNewValues reports whether a column of out holds a value that its namesake in the input lacks.
func hasNewValues(out, in *table.Table, name string) bool {
	old := valuesOf(in, name)
	for value := range valuesOf(out, name) {
		if value != "" && !old[value] {
			return true
		}
	}
	return false
}

func valuesOf(t *table.Table, name string) map[string]bool {
	values := map[string]bool{}
	groups, _ := t.Groups(name) // no column, no values
	for _, rows := range groups {
		values[t.Find(name).Text(rows[0])] = true
	}
	return values
}
