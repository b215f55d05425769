package table

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// Slice returns rows from to to-1, without copying.
func (c *Column) Slice(from, to int) *Column {
	sliced := *c
	switch {
	case c.kind == Float:
		sliced.floats = c.floats[from:to:to]
	case c.kind.coded():
		sliced.codes = c.codes[from:to:to]
	default:
		sliced.ints = c.ints[from:to:to]
	}
	return &sliced
}

// Take returns the given rows in the given order. Row -1 is a missing value.
func (c *Column) Take(rows []int) *Column {
	taken := *c
	switch {
	case c.kind == Float:
		taken.floats = take(c.floats, rows, math.NaN())
	case c.kind.coded():
		blank := 0
		if slices.Contains(rows, -1) {
			if blank = slices.Index(c.levels, ""); blank < 0 {
				blank, taken.levels = len(c.levels), append(slices.Clip(c.levels), "")
			}
		}
		taken.codes = take(c.codes, rows, uint32(blank))
	default:
		taken.ints = take(c.ints, rows, MissingInt)
	}
	return &taken
}

func take[T float64 | int64 | uint32](values []T, rows []int, missing T) []T {
	taken := make([]T, len(rows))
	for i, row := range rows {
		if row < 0 {
			taken[i] = missing
		} else {
			taken[i] = values[row]
		}
	}
	return taken
}

// Repeat returns n copies of one row.
func (c *Column) Repeat(row, n int) *Column {
	repeated := *c
	switch {
	case c.kind == Float:
		repeated.floats = slices.Repeat(c.floats[row:row+1], n)
	case c.kind.coded():
		repeated.codes, repeated.levels = make([]uint32, n), []string{c.levels[c.codes[row]]}
	default:
		repeated.ints = slices.Repeat(c.ints[row:row+1], n)
	}
	return &repeated
}

// Compare orders two rows, with missing values first.
func (c *Column) Compare(i, j int) int {
	switch {
	case c.kind == Float:
		return cmp.Compare(c.floats[i], c.floats[j])
	case c.kind.coded():
		return strings.Compare(c.levels[c.codes[i]], c.levels[c.codes[j]])
	}
	return cmp.Compare(c.ints[i], c.ints[j])
}

// identity is equal for two rows exactly when their values are.
func (c *Column) identity(i int) uint64 {
	switch {
	case c.kind.coded():
		return uint64(c.codes[i])
	case c.kind != Float:
		return uint64(c.ints[i])
	case math.IsNaN(c.floats[i]):
		return canonicalNaN
	}
	return math.Float64bits(c.floats[i] + 0) // -0 + 0 is 0
}

// Constant reports whether the column has rows and all are equal.
func (c *Column) Constant() bool {
	n := c.Len()
	if n == 0 || (c.kind.coded() && len(c.levels) == 1) {
		return n > 0
	}
	first := c.identity(0)
	for i := n - 1; i > 0; i-- {
		if c.identity(i) != first {
			return false
		}
	}
	return true
}

// Slice returns rows from to to-1, without copying.
func (t *Table) Slice(from, to int) *Table {
	return t.mapped(to-from, func(c *Column) *Column { return c.Slice(from, to) })
}

// Take returns the given rows in the given order. Row -1 is a row of missing values.
func (t *Table) Take(rows []int) *Table {
	adjacent := len(rows) > 0 && rows[0] >= 0
	for i := 1; adjacent && i < len(rows); i++ {
		adjacent = rows[i] == rows[0]+i
	}
	if adjacent {
		return t.Slice(rows[0], rows[0]+len(rows))
	}
	return t.mapped(len(rows), func(c *Column) *Column { return c.Take(rows) })
}

// Filter returns the rows where keep is true.
func (t *Table) Filter(keep []bool) *Table {
	rows := make([]int, 0, len(keep))
	for i, kept := range keep {
		if kept {
			rows = append(rows, i)
		}
	}
	return t.Take(rows)
}

func (t *Table) mapped(rows int, change func(*Column) *Column) *Table {
	columns := make([]*Column, len(t.columns))
	for i, c := range t.columns {
		columns[i] = change(c)
	}
	return &Table{columns: columns, rows: rows, marks: t.marks}
}

// Groups lists the rows of each distinct combination of the named columns, in
// order of first appearance. With no names, all rows form one group.
func (t *Table) Groups(names ...string) ([][]int, error) {
	type subgroup struct {
		parent int
		value  uint64
	}
	groupOf, count := make([]int, t.rows), min(t.rows, 1)
	for _, name := range names {
		c, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		seen := map[subgroup]int{}
		last, group := subgroup{parent: -1}, 0
		for i, parent := range groupOf {
			if key := (subgroup{parent, c.identity(i)}); key != last {
				var ok bool
				if group, ok = seen[key]; !ok {
					group = len(seen)
					seen[key] = group
				}
				last = key
			}
			groupOf[i] = group
		}
		count = len(seen)
	}
	sizes := make([]int, count)
	for _, group := range groupOf {
		sizes[group]++
	}
	groups, storage := make([][]int, count), make([]int, t.rows)
	for group, size := range sizes {
		groups[group], storage = storage[:0:size], storage[size:]
	}
	for i, group := range groupOf {
		groups[group] = append(groups[group], i)
	}
	return groups, nil
}
