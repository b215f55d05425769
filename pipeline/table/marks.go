package table

import (
	"slices"
	"strings"
)

// Marks are what a reader of any result must be told about its data. The runner
// copies them from a task's inputs to its outputs.
type Marks struct {
	Simulated bool     `json:"simulated,omitempty"`
	Notices   []Notice `json:"notices,omitempty"`
}

// Notice is a warning about the rows that have certain labels.
type Notice struct {
	Labels Labels `json:"labels,omitempty"`
	Text   string `json:"text"`
}

func (n Notice) String() string {
	if len(n.Labels) == 0 {
		return n.Text
	}
	return n.Labels.String() + ": " + n.Text
}

// Label is a column's value, as Column.Text writes it.
type Label struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Labels name a group of rows, such as one symbol's.
type Labels []Label

// Get returns the value of a label.
func (l Labels) Get(name string) (value string, ok bool) {
	for _, label := range l {
		if label.Name == name {
			return label.Value, true
		}
	}
	return "", false
}

func (l Labels) String() string {
	pairs := make([]string, len(l))
	for i, label := range l {
		pairs[i] = label.Name + "=" + label.Value
	}
	return strings.Join(pairs, " ")
}

// Marks returns the table's marks.
func (t *Table) Marks() Marks { return t.marks }

// Marked returns the same rows with other marks.
func (t *Table) Marked(marks Marks) *Table {
	return &Table{columns: t.columns, rows: t.rows, marks: marks}
}

// Merge unites marks, keeping each notice once.
func Merge(all ...Marks) Marks {
	var merged Marks
	seen := map[string]bool{}
	for _, marks := range all {
		merged.Simulated = merged.Simulated || marks.Simulated
		for _, notice := range marks.Notices {
			if text := notice.String(); !seen[text] {
				seen[text] = true
				merged.Notices = append(merged.Notices, notice)
			}
		}
	}
	return merged
}

// About drops the notices that plainly concern other rows than t's: those whose
// labels no row has, judged on the label columns that t still holds.
func (m Marks) About(t *Table) Marks {
	present := map[string]map[string]bool{} // by the columns judged, the combinations in t
	m.Notices = slices.DeleteFunc(slices.Clone(m.Notices), func(notice Notice) bool {
		var names, values []string
		for _, label := range notice.Labels {
			if t.Has(label.Name) {
				names, values = append(names, label.Name), append(values, label.Value)
			}
		}
		if len(names) == 0 {
			return false
		}
		columns := strings.Join(names, "\x00")
		if present[columns] == nil {
			present[columns] = t.combinations(names)
		}
		return !present[columns][strings.Join(values, "\x00")]
	})
	return m
}

func (t *Table) combinations(names []string) map[string]bool {
	groups, _ := t.Groups(names...) // the caller checked the names
	found := make(map[string]bool, len(groups))
	values := make([]string, len(names))
	for _, rows := range groups {
		for i, name := range names {
			values[i] = t.Find(name).Text(rows[0])
		}
		found[strings.Join(values, "\x00")] = true
	}
	return found
}
