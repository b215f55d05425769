package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

// Table is a list of columns with equal lengths and distinct names.
type Table struct {
	columns []*Column
	rows    int
	marks   Marks
}

// New makes a table, or says why the columns do not form one.
func New(columns ...*Column) (*Table, error) {
	t := &Table{columns: slices.Clone(columns)}
	seen := make(map[string]bool, len(columns))
	for i, c := range columns {
		if i == 0 {
			t.rows = c.Len()
		}
		if c.Len() != t.rows {
			return nil, fmt.Errorf("column %q has %d rows, but %q has %d", c.name, c.Len(), columns[0].name, t.rows)
		}
		if seen[c.name] {
			return nil, fmt.Errorf("two columns are named %q", c.name)
		}
		seen[c.name] = true
	}
	return t, nil
}

// Of is New for columns that the program named itself. It panics on a mistake.
func Of(columns ...*Column) *Table {
	t, err := New(columns...)
	if err != nil {
		panic(err)
	}
	return t
}

// Len returns the number of rows.
func (t *Table) Len() int { return t.rows }

// Columns returns the columns in order.
func (t *Table) Columns() []*Column { return slices.Clip(t.columns) }

// Names returns the columns' names in order.
func (t *Table) Names() []string {
	names := make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = c.name
	}
	return names
}

// Find returns the named column, or nil.
func (t *Table) Find(name string) *Column {
	for _, c := range t.columns {
		if c.name == name {
			return c
		}
	}
	return nil
}

// Has reports whether the table has all the named columns.
func (t *Table) Has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return t.Find(name) == nil })
}

// Column returns the named column, or else the only one whose name differs in
// letter case alone, or an error that suggests another name.
func (t *Table) Column(name string) (*Column, error) {
	if c := t.Find(name); c != nil {
		return c, nil
	}
	if alike := slices.DeleteFunc(slices.Clone(t.columns), func(c *Column) bool { return !strings.EqualFold(c.name, name) }); len(alike) == 1 {
		return alike[0].Renamed(name), nil
	}
	return nil, fmt.Errorf("no column %q; %s", name, suggest.Hint(name, t.Names()))
}

// Floats returns a numeric column's values.
func (t *Table) Floats(name string) ([]float64, error) {
	c, err := t.Column(name)
	if err != nil {
		return nil, err
	}
	if !c.kind.Numeric() {
		return nil, fmt.Errorf("column %q holds %s values, not numbers", name, c.kind)
	}
	return c.Floats(), nil
}

// Ints returns the values of an Int, Bool, Time or Date column.
func (t *Table) Ints(name string) ([]int64, error) {
	c, err := t.Column(name)
	if err != nil {
		return nil, err
	}
	if c.kind == Float || c.kind.coded() {
		return nil, fmt.Errorf("column %q holds %s values, not whole numbers, dates or times", name, c.kind)
	}
	return c.ints, nil
}

// Strings returns any column's values as text.
func (t *Table) Strings(name string) ([]string, error) {
	c, err := t.Column(name)
	if err != nil {
		return nil, err
	}
	return c.Strings(), nil
}

// With adds columns at the end, or in place of those of the same name.
// It panics if a length differs from the table's.
func (t *Table) With(columns ...*Column) *Table {
	all := slices.Clone(t.columns)
	for _, c := range columns {
		if i := slices.IndexFunc(all, func(old *Column) bool { return old.name == c.name }); i >= 0 {
			all[i] = c
		} else {
			all = append(all, c)
		}
	}
	return Of(all...).Marked(t.marks)
}

// Without drops those of the named columns that the table has.
func (t *Table) Without(names ...string) *Table {
	kept := slices.DeleteFunc(slices.Clone(t.columns), func(c *Column) bool { return slices.Contains(names, c.name) })
	return Of(kept...).Marked(t.marks)
}

// Select keeps the named columns, in the order given.
func (t *Table) Select(names ...string) (*Table, error) {
	columns := make([]*Column, len(names))
	for i, name := range names {
		var err error
		if columns[i], err = t.Column(name); err != nil {
			return nil, err
		}
	}
	selected, err := New(columns...)
	if err != nil {
		return nil, err
	}
	return selected.Marked(t.marks), nil
}

// Size estimates the memory that the table holds, in bytes.
func (t *Table) Size() int64 {
	size := 0
	for _, c := range t.columns {
		size += 8*len(c.floats) + 8*len(c.ints) + 4*len(c.codes)
		for _, level := range c.levels {
			size += 16 + len(level)
		}
	}
	return int64(size)
}
