// Package frame evaluates expressions on tables, for the stages that take them as parameters.
package frame

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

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

// A Task hears of the faults of expressions, and can be interrupted. A *stage.Task is one.
type Task interface {
	Warn(format string, args ...any)
	Axes() []string
	WarnPooled(rows *table.Table, groups ...string)
	Context() context.Context
}

// Eval computes the expression for each row, within the groups of the named columns.
// The result is named after the expression.
func (e Expression) Eval(task Task, t *table.Table, group ...string) (*table.Column, error) {
	parsed, err := expr.Parse(string(e))
	if err != nil {
		return nil, err
	}
	r, err := evaluate(task, parsed, t, group)
	if err != nil {
		return nil, err
	}
	r.report(task, nil)
	return r.column.Renamed(cmp.Or(parsed.Column(), string(e))), nil
}

// Eval computes the named column, within the groups of the given columns.
func (a Assignment) Eval(task Task, t *table.Table, group ...string) (*table.Column, error) {
	r, err := a.evaluate(task, t, group)
	if err != nil {
		return nil, err
	}
	r.report(task, nil)
	return r.column, nil
}

func (a Assignment) evaluate(task Task, t *table.Table, group []string) (result, error) {
	name, parsed, err := a.Parse()
	if err != nil {
		return result{}, err
	}
	r, err := evaluate(task, parsed, t, group)
	if err != nil {
		return result{}, err
	}
	r.column = r.column.Renamed(name)
	return r, nil
}

// A result is an expression's value in each row.
type result struct {
	source string
	column *table.Column
	faults []string // nil, or one for each row
}

// report warns of each fault once, but not of those in the excused rows. Excused may be nil.
func (r result) report(task Task, excused []bool) {
	var told []string
	for row, fault := range r.faults {
		if fault == "" || excused != nil && excused[row] || slices.Contains(told, fault) {
			continue
		}
		told = append(told, fault)
		task.Warn("%s in %s", fault, quote(r.source))
	}
}

// quote sets an expression in a notice, on one line and cut if it is long.
func quote(source string) string {
	const longest = 100
	runes := []rune(strings.Join(strings.Fields(source), " "))
	if len(runes) > longest {
		runes = append(runes[:longest], '…')
	}
	return `"` + string(runes) + `"`
}

func evaluate(task Task, e *expr.Expr, t *table.Table, group []string) (result, error) {
	if _, err := t.Select(group...); err != nil {
		return result{}, err
	}
	if c := t.Find(e.Column()); c != nil && e.Column() != "" {
		return result{column: c}, nil
	}
	warnOfPooling(task, e, t, group)
	if len(group) == 0 || t.Len() == 0 || e.RowWise() {
		return evaluateWhole(task.Context(), e, t)
	}
	groups, err := t.Groups(group...)
	if err != nil {
		return result{}, err
	}
	return evaluateGroups(task.Context(), e, groups, t.Len(), func(g int) expr.Env { return rowsOf{t, groups[g]} })
}

func evaluateWhole(ctx context.Context, e *expr.Expr, t *table.Table) (result, error) {
	v, err := e.Eval(rowsOf{table: t})
	if err != nil {
		return result{}, err
	}
	faults := v.Faults
	if v.Len() != t.Len() { // one value for all rows
		faults = slices.Repeat(faults, t.Len())
	}
	return result{e.String(), toColumn("", v.Expand(t.Len())), faults}, ctx.Err()
}

// evaluateGroups evaluates an expression in each group's Env, and puts the values in that group's rows of the result.
func evaluateGroups(ctx context.Context, e *expr.Expr, groups [][]int, length int, env func(g int) expr.Env) (result, error) {
	r := result{source: e.String()}
	parts := make([]expr.Vector, len(groups))
	source := make([]int, length) // of each row, in the parts laid end to end
	offset := 0
	for g, rows := range groups {
		if err := ctx.Err(); err != nil {
			return result{}, err
		}
		part, err := e.Eval(env(g))
		if err != nil {
			return result{}, err
		}
		if part.Faults != nil && r.faults == nil {
			r.faults = make([]string, length)
		}
		for i, row := range rows {
			place := min(i, part.Len()-1) // an aggregate has one value for all
			source[row] = offset + place
			if part.Faults != nil {
				r.faults[row] = part.Faults[place]
			}
		}
		parts[g] = part
		offset += part.Len()
	}
	all, err := expr.Concat(parts...)
	if err != nil {
		return result{}, fmt.Errorf("in %s: %w", quote(e.String()), err)
	}
	r.column = toColumn("", all).Take(source)
	return r, nil
}
