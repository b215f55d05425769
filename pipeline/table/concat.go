package table

import (
	"fmt"
	"math"
	"slices"
)

// Concat stacks tables. The result has every column of any of them, missing
// where a table lacks it. Numeric kinds that differ become Float; other kinds
// that differ become String. Marks are merged. Whole numbers too large
// for floats stay Int if the floats are whole. If they are rounded, or if times
// in different zones meet, the result has a notice.
func Concat(tables ...*Table) *Table {
	if len(tables) == 1 {
		return tables[0]
	}
	stacked := &Table{}
	byName := map[string]*Column{}
	typed := map[string]bool{} // whether a table with rows has fixed the kind
	marks := make([]Marks, len(tables))
	for i, t := range tables {
		stacked.rows += t.rows
		marks[i] = t.marks
		for _, c := range t.columns {
			into := byName[c.name]
			if into == nil {
				into = &Column{name: c.name}
				byName[c.name] = into
				stacked.columns = append(stacked.columns, into)
			}
			switch {
			case !typed[c.name]:
				into.kind, into.zone, typed[c.name] = c.kind, c.zone, t.rows > 0
			case t.rows == 0 || into.kind == c.kind:
			case into.kind.Numeric() && c.kind.Numeric():
				into.kind = Float
			default:
				into.kind, into.zone = String, ""
			}
		}
	}
	for _, into := range stacked.columns {
		if text := into.reconcile(tables); text != "" {
			marks = append(marks, Marks{Notices: []Notice{{Text: text}}})
		}
		into.fill(tables, stacked.rows)
	}
	stacked.marks = Merge(marks...)
	return stacked
}

// reconcile looks at what stacking would lose of the column. It avoids the loss, or words it.
func (c *Column) reconcile(tables []*Table) (notice string) {
	if c.kind != Time && c.kind != Float {
		return ""
	}
	var parts []*Column
	for _, t := range tables {
		if part := t.Find(c.name); part != nil && t.rows > 0 {
			parts = append(parts, part)
		}
	}
	if c.kind == Time {
		return c.zoneNotice(parts)
	}
	switch {
	case !slices.ContainsFunc(parts, func(part *Column) bool { return slices.ContainsFunc(part.ints, roundedByFloat) }):
		return ""
	case slices.ContainsFunc(parts, func(part *Column) bool { return slices.ContainsFunc(part.floats, beyondInts) }):
		return fmt.Sprintf("whole numbers in the column %s were rounded to 16 digits, to go with its fractions", c.name)
	}
	c.kind = Int
	return ""
}

func (c *Column) zoneNotice(parts []*Column) string {
	i := slices.IndexFunc(parts, func(part *Column) bool { return part.zone != c.zone })
	switch {
	case i < 0:
		return ""
	case c.zone == "UTC" || parts[i].zone == "UTC":
		return fmt.Sprintf("in the column %s, times in %s met times in %s; read.table reads those with no zone as UTC, unless it is given one", c.name, c.zone, parts[i].zone)
	}
	return fmt.Sprintf("in the column %s, times in %s are given the hours and dates of %s", c.name, parts[i].zone, c.zone)
}

func roundedByFloat(n int64) bool { return n != MissingInt && (n > 1<<53 || n < -1<<53) }

func beyondInts(x float64) bool {
	return !math.IsNaN(x) && (x != math.Trunc(x) || math.Abs(x) >= 1<<63)
}

func wholeOf(x float64) int64 {
	if math.IsNaN(x) {
		return MissingInt
	}
	return int64(x)
}

func (c *Column) fill(tables []*Table, rows int) {
	var levels levelSet
	switch {
	case c.kind == Float:
		c.floats = make([]float64, 0, rows)
	case c.kind.coded():
		c.codes = make([]uint32, 0, rows)
	default:
		c.ints = make([]int64, 0, rows)
	}
	for _, t := range tables {
		if t.rows == 0 {
			continue
		}
		part := t.Find(c.name)
		if part == nil {
			part = (&Column{kind: c.kind}).Take([]int{-1}).Repeat(0, t.rows)
		}
		switch {
		case c.kind == Float:
			c.floats = append(c.floats, part.Floats()...)
		case c.kind == Int && part.kind == Float:
			for _, x := range part.floats {
				c.ints = append(c.ints, wholeOf(x))
			}
		case !c.kind.coded():
			c.ints = append(c.ints, part.ints...)
		case !part.kind.coded() || len(part.levels) > t.rows:
			for i := range t.rows {
				c.codes = append(c.codes, levels.code(part.Text(i)))
			}
		default:
			recoded := make([]uint32, len(part.levels))
			for i, level := range part.levels {
				recoded[i] = levels.code(level)
			}
			for _, code := range part.codes {
				c.codes = append(c.codes, recoded[code])
			}
		}
	}
	c.levels = levels.names
}
