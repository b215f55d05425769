package verbs

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func init() {
	register("derive", "Add or replace columns computed from expressions.", deriveParams{}, derive)
	register("select", "Keep, compute or drop columns.", selectParams{}, selectColumns)
	register("rename", "Rename columns and keep the rest.", renameParams{}, rename)
	register("summarise", "Reduce each group of rows to one row of aggregates.", summariseParams{}, summarise)
}

// Params of derive, which computes columns in order, so that each may use those before it.
type deriveParams struct {
	// Columns are assignments such as "r = diff(log(price))".
	Columns []frame.Assignment `yaml:"columns" required:"true"`
	// Group names the columns within whose groups lags, ranks and aggregates are taken.
	Group []string `yaml:"group"`
	// Where keeps only the rows that meet these conditions, once the columns are computed.
	Where []frame.Expression `yaml:"where"`
}

func derive(t *table.Table, p deriveParams) (*table.Table, error) {
	for _, assignment := range p.Columns {
		c, err := assignment.Eval(t, p.Group...)
		if err != nil {
			return nil, err
		}
		t = t.With(c)
	}
	return frame.Where(t, p.Where, p.Group...)
}

// Params of select, which gives the listed columns in the listed order.
type selectParams struct {
	// Columns are names, or assignments such as "new = old" or "y = log(x)". Without it, all are kept.
	Columns []frame.Assignment `yaml:"columns"`
	// Drop names columns to leave out. They need not exist.
	Drop []string `yaml:"drop"`
	// Where first keeps only the rows that meet these conditions.
	Where []frame.Expression `yaml:"where"`
}

func selectColumns(t *table.Table, p selectParams) (*table.Table, error) {
	t, err := frame.Where(t, p.Where)
	if err != nil {
		return nil, err
	}
	if len(p.Columns) > 0 {
		columns := make([]*table.Column, len(p.Columns))
		for i, assignment := range p.Columns {
			if columns[i], err = assignment.Eval(t); err != nil {
				return nil, err
			}
			if !t.Has(columns[i].Name()) {
				t = t.With(columns[i])
			}
		}
		if t, err = table.New(columns...); err != nil {
			return nil, err
		}
	}
	return t.Without(p.Drop...), nil
}

// Params of rename.
type renameParams struct {
	// Columns are pairs such as "new = old".
	Columns []frame.Assignment `yaml:"columns" required:"true"`
}

func (p renameParams) check() error {
	_, _, err := namePairs("columns", p.Columns)
	return err
}

// namePairs splits assignments of the form "a = b", or "a" for "a = a".
func namePairs(key string, pairs []frame.Assignment) (left, right []string, err error) {
	for _, pair := range pairs {
		name, e, err := pair.Parse()
		if err != nil {
			return nil, nil, err
		}
		if e.Column() == "" {
			return nil, nil, stage.BadParam(key, "%q must have a column's name on each side; use derive to compute one", pair)
		}
		left, right = append(left, name), append(right, e.Column())
	}
	return left, right, nil
}

func rename(t *table.Table, p renameParams) (*table.Table, error) {
	names, old, err := namePairs("columns", p.Columns)
	if err != nil {
		return nil, err
	}
	if _, err := t.Select(old...); err != nil {
		return nil, err
	}
	columns := slices.Clone(t.Columns())
	for i, c := range columns {
		if k := slices.Index(old, c.Name()); k >= 0 {
			columns[i] = c.Renamed(names[k])
		}
	}
	return table.New(columns...)
}

// Params of summarise. Inside an aggregate a name is a column of the input; outside it is a group
// column or an earlier result, as in ["m = mean(x)", "cv = sd(x) / m"].
type summariseParams struct {
	// Columns are assignments such as "rmse = rms(error)".
	Columns []frame.Assignment `yaml:"columns" required:"true"`
	// Group names the columns whose combinations each get a row. Without it there is one row.
	Group []string `yaml:"group"`
	// Of names columns to summarise in turn. Each is called "value" in the assignments, and gets a row
	// with its name in the column "variable".
	Of []string `yaml:"of"`
	// Where first keeps only the rows that meet these conditions.
	Where []frame.Expression `yaml:"where"`
}

func summarise(t *table.Table, p summariseParams) (*table.Table, error) {
	t, err := frame.Where(t, p.Where, p.Group...)
	if err != nil {
		return nil, err
	}
	if len(p.Of) == 0 {
		return frame.Summarise(t, p.Columns, p.Group...)
	}
	parts := make([]*table.Table, len(p.Of))
	for i, name := range p.Of {
		c, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		part, err := frame.Summarise(t.With(c.Renamed("value")), p.Columns, p.Group...)
		if err != nil {
			return nil, err
		}
		variable := table.StringColumn("variable", []string{name}).Repeat(0, part.Len())
		if parts[i], err = table.New(slices.Insert(part.Columns(), len(p.Group), variable)...); err != nil {
			return nil, err
		}
	}
	return interleave(parts), nil
}

// interleave stacks tables of equal length: the first row of each, then the second, and so on.
func interleave(parts []*table.Table) *table.Table {
	n := parts[0].Len()
	rows := make([]int, n*len(parts))
	for i := range rows {
		rows[i] = i%len(parts)*n + i/len(parts)
	}
	return table.Concat(parts...).Take(rows)
}
