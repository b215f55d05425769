package verbs

import "github.com/tickpaper/tickpaper/pipeline/table"

// A notice finds its rows by its labels, such as symbol=IBM. The verbs that rename or rewrite a
// column restate the notices, so that none is lost or lands on other rows.

// A fate says what became of a label. One that no longer tells rows apart is not kept.
type fate func(table.Label) (after table.Label, kept bool)

// restated applies a fate to each label of a table's notices. A value that is lost moves into the text.
func restated(in *table.Table, of fate) []table.Notice {
	var notices []table.Notice
	for _, notice := range in.Marks().Notices {
		var labels, lost table.Labels
		for _, before := range notice.Labels {
			after, kept := of(before)
			if kept {
				labels = append(labels, after)
			}
			if !kept || after.Value != before.Value {
				lost = append(lost, before)
			}
		}
		notices = append(notices, table.Notice{Labels: labels, Text: table.Notice{Labels: lost, Text: notice.Text}.String()})
	}
	return notices
}

// moved is the fate of labels when names maps the input's columns that survive to their names in out.
// Any other label is lost if out has a column of its name, since that column means something else,
// unless every row of it has the label's value.
func moved(names map[string]string, out *table.Table) fate {
	constant := map[string]bool{}
	return func(l table.Label) (table.Label, bool) {
		if name, ok := names[l.Name]; ok {
			return table.Label{Name: name, Value: l.Value}, true
		}
		column := out.Find(l.Name)
		if column == nil {
			return l, true
		}
		if _, known := constant[l.Name]; !known {
			constant[l.Name] = out.Len() > 0 && column.Constant()
		}
		return l, constant[l.Name] && column.Text(0) == l.Value
	}
}

// rewritten is the fate of labels when out has the rows of in, and its columns hold new values.
// A label follows its rows if they all get the same value.
func rewritten(in, out *table.Table) fate {
	successors := map[string]map[string]string{} // by column and old value
	return func(l table.Label) (table.Label, bool) {
		before, after := in.Find(l.Name), out.Find(l.Name)
		if after == nil || after == before {
			return l, true
		}
		if successors[l.Name] == nil {
			successors[l.Name] = successorsOf(before, after)
		}
		value, kept := successors[l.Name][l.Value]
		return table.Label{Name: l.Name, Value: value}, kept
	}
}

func successorsOf(before, after *table.Column) map[string]string {
	successors := map[string]string{}
	if before == nil {
		return successors
	}
	groups, _ := table.Of(before).Groups(before.Name()) // the column is there
	for _, rows := range groups {
		if after.Take(rows).Constant() {
			successors[before.Text(rows[0])] = after.Text(rows[0])
		}
	}
	return successors
}

// unchanged maps each name to itself.
func unchanged(names []string) map[string]string {
	same := make(map[string]string, len(names))
	for _, name := range names {
		same[name] = name
	}
	return same
}
