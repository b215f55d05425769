package table

// Concat stacks tables. The result has every column of any of them, missing
// where a table lacks it. Numeric kinds that differ become Float; other kinds
// that differ become String. Marks are merged.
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
		into.fill(tables, stacked.rows)
	}
	stacked.marks = Merge(marks...)
	return stacked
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
