package verbs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func init() {
	register("pivot", "Spread the values of a column over new columns.", pivotParams{Names: []string{"name"}, Values: []string{"value"}}, pivot)
	register("unpivot", "Gather columns into rows of name and value.", unpivotParams{Name: "name", Value: "value"}, unpivot)
}

// Bounds on what pivot makes.
const (
	maxColumns = 10_000
	maxCells   = 50_000_000 // for each value
)

// Params of pivot. New columns come in order of first appearance. With several values they are
// named like "se_omega".
type pivotParams struct {
	// Group names the columns that identify a row of the result. Without it, they are the columns not named
	// here, except an estimate's value, se, robust_se, t, p_value, converged and note. [] gives one row.
	Group *[]string `yaml:"group"`
	// Names are the columns whose values, joined by "_", name the new columns.
	Names []string `yaml:"names"`
	// Values are the columns to spread.
	Values []string `yaml:"values"`
	// Prefix is put before each new name, as "k" makes k3 from 3.
	Prefix string `yaml:"prefix"`
}

var estimateColumns = []string{"value", "se", "robust_se", "t", "p_value", "converged", "note"}

func (p pivotParams) check() error {
	if len(p.Names) == 0 || len(p.Values) == 0 {
		return stage.BadParam("names", "names and values must each list a column")
	}
	return nil
}

func pivot(task *stage.Task, t *table.Table, p pivotParams) (*table.Table, error) {
	group := t.Without(slices.Concat(p.Names, p.Values, estimateColumns)...).Names()
	if p.Group != nil {
		group = *p.Group
	}
	rowOf, rowFirsts, err := frame.Numbered(t, group...)
	if err != nil {
		return nil, err
	}
	spread, err := t.Groups(p.Names...)
	if err != nil {
		return nil, err
	}
	if len(spread) > maxColumns {
		return nil, fmt.Errorf("%s would make %d columns, and the limit is %d", strings.Join(p.Names, ", "), len(spread), maxColumns)
	}
	if len(rowFirsts)*len(spread) > maxCells {
		return nil, fmt.Errorf("%d rows by %d columns would make %d cells, and the limit is %d; check group and names", len(rowFirsts), len(spread), len(rowFirsts)*len(spread), maxCells)
	}
	if err := task.CheckSize(float64(len(rowFirsts)), float64(len(group)+len(spread)*len(p.Values))); err != nil {
		return nil, err
	}
	keys, err := t.Select(group...)
	if err != nil {
		return nil, err
	}
	values, err := t.Select(p.Values...)
	if err != nil {
		return nil, err
	}
	columns := keys.Take(rowFirsts).Columns()
	for _, rows := range spread {
		if err := task.Context().Err(); err != nil {
			return nil, err
		}
		source := slices.Repeat([]int{-1}, len(rowFirsts))
		for _, row := range rows {
			if source[rowOf[row]] >= 0 {
				return nil, fmt.Errorf("two rows have %s; add a column to group, or summarise first", describeRow(t, row, slices.Concat(group, p.Names)))
			}
			source[rowOf[row]] = row
		}
		parts := make([]string, len(p.Names))
		for i, name := range p.Names {
			parts[i] = t.Find(name).Text(rows[0])
		}
		for _, c := range values.Columns() {
			name := p.Prefix + strings.Join(parts, "_")
			if len(p.Values) > 1 {
				name = c.Name() + "_" + name
			}
			columns = append(columns, c.Take(source).Renamed(name))
		}
	}
	return table.New(columns...)
}

// Params of unpivot, which makes a row for each of the listed columns in each input row.
type unpivotParams struct {
	// Columns are the columns to gather: names, or assignments such as "bic = -2 * loglik + log(n) * parameters".
	Columns []frame.Assignment `yaml:"columns" required:"true"`
	// Keep names the columns to repeat beside them. Without it, all the others.
	Keep *[]string `yaml:"keep"`
	// Name is the new column of names.
	Name string `yaml:"name"`
	// Value is the new column of values.
	Value string `yaml:"value"`
}

func (p unpivotParams) check() error {
	if len(p.Columns) == 0 {
		return stage.BadParam("columns", "list at least one column")
	}
	return nil
}

func unpivot(task *stage.Task, t *table.Table, p unpivotParams) (*table.Table, error) {
	gathered, names := make([]*table.Column, len(p.Columns)), make([]string, len(p.Columns))
	for i, assignment := range p.Columns {
		var err error
		if gathered[i], err = assignment.Eval(task, t); err != nil {
			return nil, err
		}
		names[i] = gathered[i].Name()
	}
	kept := t.Without(names...)
	if p.Keep != nil {
		var err error
		if kept, err = t.Select(*p.Keep...); err != nil {
			return nil, err
		}
	}
	const copies = 2 // stacked, and then in order
	if err := task.CheckSize(float64(t.Len())*float64(len(gathered)), float64(copies*(len(kept.Columns())+2))); err != nil {
		return nil, err
	}
	parts := make([]*table.Table, len(gathered))
	for i, c := range gathered {
		name := table.StringColumn(p.Name, names[i:i+1]).Repeat(0, t.Len())
		var err error
		if parts[i], err = table.New(append(kept.Columns(), name, c.Renamed(p.Value))...); err != nil {
			return nil, fmt.Errorf("%w; set name, value or keep", err)
		}
	}
	return interleave(task, parts), nil
}
