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
		names, values := notice.judgedOn(t)
		if len(names) == 0 {
			return false
		}
		columns := strings.Join(names, "\x00")
		if present[columns] == nil {
			present[columns] = t.combinations(names)
		}
		return !present[columns][values]
	})
	return m
}

// AboutGroups is About for each group of t's rows. Its time is linear in the
// rows and notices, where a call of About for each group takes their product.
func (m Marks) AboutGroups(t *Table, groups [][]int) []Marks {
	type index struct {
		names   []string
		notices map[string][]int // by the values of those columns
	}
	indexes := map[string]index{}
	for i, notice := range m.Notices {
		names, values := notice.judgedOn(t)
		columns := strings.Join(names, "\x00")
		if _, known := indexes[columns]; !known {
			indexes[columns] = index{names, map[string][]int{}}
		}
		notices := indexes[columns].notices
		notices[values] = append(notices[values], i)
	}
	all := make([]Marks, len(groups))
	for g, rows := range groups {
		var found []int
		for _, index := range indexes {
			for values := range t.combinationsIn(rows, index.names) {
				found = append(found, index.notices[values]...)
			}
		}
		slices.Sort(found)
		all[g].Simulated = m.Simulated
		for _, i := range found {
			all[g].Notices = append(all[g].Notices, m.Notices[i])
		}
	}
	return all
}

// judgedOn returns the notice's label columns that t has, and their values joined.
func (n Notice) judgedOn(t *Table) (names []string, joined string) {
	var values []string
	for _, label := range n.Labels {
		if t.Has(label.Name) && !slices.Contains(names, label.Name) {
			names = append(names, label.Name)
			values = append(values, label.Value)
		}
	}
	return names, strings.Join(values, "\x00")
}

// combinationsIn is combinations among some rows. With no names there is one, empty.
func (t *Table) combinationsIn(rows []int, names []string) map[string]bool {
	if len(names) == 0 {
		return map[string]bool{"": true}
	}
	selected, _ := t.Select(names...) // the caller checked the names
	return selected.Take(rows).combinations(names)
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
