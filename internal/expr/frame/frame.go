// Package frame evaluates expressions on tables, for the stages that take them as parameters.
package frame

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/internal/expr"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// An Expression is a parameter such as "log(price)". Its syntax is checked when the spec is read.
type Expression string

// UnmarshalText implements encoding.TextUnmarshaler.
func (e *Expression) UnmarshalText(text []byte) error {
	*e = Expression(text)
	_, err := expr.Parse(string(text))
	return err
}

// MarshalText implements encoding.TextMarshaler.
func (e Expression) MarshalText() ([]byte, error) { return []byte(e), nil }

// An Assignment is a parameter such as "r = diff(log(price))", or a column's name alone.
type Assignment string

// UnmarshalText implements encoding.TextUnmarshaler.
func (a *Assignment) UnmarshalText(text []byte) error {
	*a = Assignment(text)
	_, _, err := a.Parse()
	return err
}

// MarshalText implements encoding.TextMarshaler.
func (a Assignment) MarshalText() ([]byte, error) { return []byte(a), nil }

// Parse splits the assignment into its name and its expression.
func (a Assignment) Parse() (string, *expr.Expr, error) { return expr.ParseAssignment(string(a)) }

// Eval computes the expression for each row, within the groups of the named columns.
// The result is named after the expression.
func (e Expression) Eval(t *table.Table, group ...string) (*table.Column, error) {
	parsed, err := expr.Parse(string(e))
	if err != nil {
		return nil, err
	}
	name := parsed.Column()
	if name == "" {
		name = string(e)
	}
	return eval(name, parsed, t, group)
}

// Eval computes the named column, within the groups of the given columns.
func (a Assignment) Eval(t *table.Table, group ...string) (*table.Column, error) {
	name, parsed, err := a.Parse()
	if err != nil {
		return nil, err
	}
	return eval(name, parsed, t, group)
}

func eval(name string, e *expr.Expr, t *table.Table, group []string) (*table.Column, error) {
	if _, err := t.Select(group...); err != nil {
		return nil, err
	}
	if c := t.Find(e.Column()); c != nil && e.Column() != "" {
		return c.Renamed(name), nil
	}
	if len(group) == 0 || t.Len() == 0 || e.RowWise() {
		v, err := e.Eval(rowsOf{table: t})
		if err != nil {
			return nil, err
		}
		return toColumn(name, v.Expand(t.Len())), nil
	}
	groups, err := t.Groups(group...)
	if err != nil {
		return nil, err
	}
	parts, source, next := make([]expr.Vector, len(groups)), make([]int, t.Len()), 0
	for g, rows := range groups {
		if parts[g], err = e.Eval(rowsOf{t, rows}); err != nil {
			return nil, err
		}
		for i, row := range rows {
			source[row] = next + min(i, parts[g].Len()-1)
		}
		next += parts[g].Len()
	}
	all, err := expr.Concat(parts...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return toColumn(name, all).Take(source), nil
}

// Where keeps the rows that meet every condition. Each sees the rows that those before it kept.
func Where(t *table.Table, conditions []Expression, group ...string) (*table.Table, error) {
	for _, condition := range conditions {
		c, err := condition.Eval(t, group...)
		if err != nil {
			return nil, err
		}
		if c.Kind() != table.Bool {
			return nil, fmt.Errorf("the condition %q gives %s values, not true or false", condition, c.Kind())
		}
		keep := make([]bool, t.Len())
		for i, flag := range c.Ints() {
			keep[i] = flag == 1
		}
		t = t.Filter(keep)
	}
	return t, nil
}

// Summarise gives a row for each group: the group's columns, then the assignments. Inside an aggregate
// a name is a column of t; outside it is a group column or an earlier result.
func Summarise(t *table.Table, assignments []Assignment, group ...string) (*table.Table, error) {
	groups, err := t.Groups(group...)
	if err != nil {
		return nil, err
	}
	keys, err := t.Select(group...)
	if err != nil {
		return nil, err
	}
	result := keys.Take(Firsts(groups))
	count := len(groups)
	if len(group) == 0 || count == 0 { // with no group to summarise, the kinds are still needed
		groups, count = [][]int{nil}, 1-min(len(group), 1)
	}
	columns := result.Columns()
	for _, assignment := range assignments {
		name, e, err := assignment.Parse()
		if err != nil {
			return nil, err
		}
		parts := make([]expr.Vector, len(groups))
		for g, rows := range groups {
			known := rowsOf{result, []int{min(g, count-1)}}
			if parts[g], err = e.Eval(expr.Summary{Env: known, Rows: withConstants{rowsOf{t, rows}, known}}); err != nil {
				return nil, err
			}
		}
		all, err := expr.Concat(parts...)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		columns = append(columns, toColumn(name, all).Slice(0, count))
		if result, err = table.New(columns...); err != nil {
			return nil, err
		}
	}
	return result.Marked(t.Marks()), nil
}

// Firsts returns the first row of each group.
func Firsts(groups [][]int) []int {
	firsts := make([]int, len(groups))
	for g, rows := range groups {
		firsts[g] = rows[0]
	}
	return firsts
}

// Numbered gives each row the number of its group, counted from 0 in order of first appearance.
func Numbered(t *table.Table, names ...string) (numbers, firsts []int, err error) {
	groups, err := t.Groups(names...)
	numbers = make([]int, t.Len())
	for g, rows := range groups {
		for _, row := range rows {
			numbers[row] = g
		}
	}
	return numbers, Firsts(groups), err
}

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
		return expr.Vector{Kind: expr.Int, Floats: c.Floats()}
	case table.Bool:
		return expr.Vector{Kind: expr.Bool, Floats: c.Floats()}
	case table.Date:
		return expr.Vector{Kind: expr.Date, Floats: c.Floats()}
	case table.Time:
		return expr.Vector{Kind: expr.Time, Times: c.Ints(), Zone: c.Location()}
	}
	return expr.Vector{Kind: expr.String, Strings: c.Strings()}
}

func toColumn(name string, v expr.Vector) *table.Column {
	switch v.Kind {
	case expr.Float:
		return table.FloatColumn(name, v.Floats)
	case expr.String:
		return table.StringColumn(name, v.Strings)
	case expr.Time:
		return table.TimeColumn(name, v.Times, v.Zone.String())
	}
	ints := make([]int64, len(v.Floats))
	for i, x := range v.Floats {
		if ints[i] = int64(x); math.IsNaN(x) {
			ints[i] = table.MissingInt
		}
	}
	switch v.Kind {
	case expr.Bool:
		return table.FlagColumn(name, ints)
	case expr.Date:
		return table.DateColumn(name, ints)
	}
	return table.IntColumn(name, ints)
}

// Places maps values written in a spec, in the form that c.Text gives them, to their first position
// in the list. So "0.50" finds 0.5 in a column of numbers.
func Places(c *table.Column, values []string) map[string]int {
	places := make(map[string]int, len(values))
	for i, value := range slices.Backward(values) {
		if x, err := strconv.ParseFloat(value, 64); err == nil && c.Kind() == table.Float {
			value = table.FormatFloat(x)
		}
		places[value] = i
	}
	return places
}
