package frame

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// rowsOf is an expr.Env of some rows of a table; nil means all.
type rowsOf struct {
	table *table.Table
	rows  []int
}

func (r rowsOf) Names() []string { return r.table.Names() }

func (r rowsOf) Len() int {
	if r.rows == nil {
		return r.table.Len()
	}
	return len(r.rows)
}

func (r rowsOf) Vector(name string) (expr.Vector, bool) {
	c := r.table.Find(name)
	if c == nil {
		return expr.Vector{}, false
	}
	if r.rows != nil {
		c = c.Take(r.rows)
	}
	return toVector(c), true
}

// withConstants adds the values of one row to an Env, under the names that it lacks.
type withConstants struct {
	rowsOf
	constants rowsOf
}

func (w withConstants) Vector(name string) (expr.Vector, bool) {
	if v, ok := w.rowsOf.Vector(name); ok {
		return v, true
	}
	v, ok := w.constants.Vector(name)
	if !ok {
		return v, false
	}
	return v.Expand(w.Len()), true
}

func (w withConstants) Names() []string { return slices.Concat(w.rowsOf.Names(), w.constants.Names()) }

func toVector(c *table.Column) expr.Vector {
	switch c.Kind() {
	case table.Float:
		return expr.Vector{Kind: expr.Float, Floats: c.Floats()}
	case table.Int:
		return expr.Vector{Kind: expr.Int, Ints: c.Ints()}
	case table.Bool:
		return expr.Vector{Kind: expr.Bool, Floats: c.Floats()}
	case table.Date:
		return expr.Vector{Kind: expr.Date, Floats: c.Floats()}
	case table.Time:
		return expr.Vector{Kind: expr.Time, Ints: c.Ints(), Zone: c.Location()}
	}
	return expr.Vector{Kind: expr.String, Strings: c.Strings()}
}

func toColumn(name string, v expr.Vector) *table.Column {
	switch v.Kind {
	case expr.Float:
		return table.FloatColumn(name, v.Floats)
	case expr.Int:
		return table.IntColumn(name, v.Ints)
	case expr.String:
		return table.StringColumn(name, v.Strings)
	case expr.Time:
		return table.TimeColumn(name, v.Ints, v.Zone.String())
	}
	ints := make([]int64, len(v.Floats))
	for i, x := range v.Floats {
		ints[i] = int64(x)
		if math.IsNaN(x) {
			ints[i] = table.MissingInt
		}
	}
	if v.Kind == expr.Bool {
		return table.FlagColumn(name, ints)
	}
	return table.DateColumn(name, ints)
}
