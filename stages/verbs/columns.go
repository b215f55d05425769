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

func derive(task *stage.Task, t *table.Table, p deriveParams) (*table.Table, error) {
	all, kept, err := frame.Derive(task, t, p.Columns, p.Where, p.Group...)
	if err != nil {
		return nil, err
	}
	task.Restate(restated(t, rewritten(t, all)))
	return kept, nil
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

func selectColumns(task *stage.Task, t *table.Table, p selectParams) (*table.Table, error) {
	in, err := frame.Filter(task, t, p.Where)
	if err != nil {
		return nil, err
	}
	if len(p.Columns) == 0 {
		return in.Without(p.Drop...), nil
	}
	in = in.Marked(in.Marks().About(in))
	known := in // and the new columns, which later ones may use
	columns := make([]*table.Column, len(p.Columns))
	names := map[string]string{}
	for i, assignment := range p.Columns {
		c, err := assignment.Eval(task, known)
		if err != nil {
			return nil, err
		}
		columns[i] = c
		if !known.Has(c.Name()) {
			known = known.With(c)
		}
		_, e, _ := assignment.Parse() // Eval parsed it
		if old := e.Column(); in.Has(old) && (names[old] == "" || old == c.Name()) {
			names[old] = c.Name()
		}
	}
	out, err := table.New(columns...)
	if err != nil {
		return nil, err
	}
	computed := rewritten(in, out)
	task.Restate(restated(in, func(l table.Label) (table.Label, bool) {
		if name, copied := names[l.Name]; copied {
			return table.Label{Name: name, Value: l.Value}, true
		}
		return computed(l)
	}))
	return out.Without(p.Drop...), nil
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
		left = append(left, name)
		right = append(right, e.Column())
	}
	return left, right, nil
}

func rename(task *stage.Task, t *table.Table, p renameParams) (*table.Table, error) {
	names, old, err := namePairs("columns", p.Columns)
	if err != nil {
		return nil, err
	}
	if _, err := t.Select(old...); err != nil {
		return nil, err
	}
	columns := slices.Clone(t.Columns())
	renamed := map[string]string{}
	for i, c := range columns {
		if k := slices.Index(old, c.Name()); k >= 0 {
			columns[i] = c.Renamed(names[k])
		}
		renamed[c.Name()] = columns[i].Name()
	}
	out, err := table.New(columns...)
	if err != nil {
		return nil, err
	}
	task.Restate(restated(t, moved(renamed, out)))
	return out, nil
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

func summarise(task *stage.Task, t *table.Table, p summariseParams) (*table.Table, error) {
	t, err := frame.Filter(task, t, p.Where, p.Group...)
	if err != nil {
		return nil, err
	}
	out, err := p.apply(task, t)
	if err != nil {
		return nil, err
	}
	surviving := unchanged(p.Group)
	for _, l := range task.Labels() { // as with symbol = first(symbol), by symbol
		if c := out.Find(l.Name); c != nil && c.Constant() && c.Text(0) == l.Value {
			surviving[l.Name] = l.Name
		}
	}
	task.Restate(restated(t.Marked(t.Marks().About(t)), moved(surviving, out)))
	return out, nil
}

func (p summariseParams) apply(task *stage.Task, t *table.Table) (*table.Table, error) {
	if len(p.Of) == 0 {
		return frame.Summarise(task, t, p.Columns, p.Group...)
	}
	parts := make([]*table.Table, len(p.Of))
	for i, name := range p.Of {
		c, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		part, err := frame.Summarise(task, t.With(c.Renamed("value")), p.Columns, p.Group...)
		if err != nil {
			return nil, err
		}
		variable := table.StringColumn("variable", []string{name}).Repeat(0, part.Len())
		if parts[i], err = table.New(slices.Insert(part.Columns(), len(p.Group), variable)...); err != nil {
			return nil, err
		}
	}
	return interleave(task, parts), nil
}

// interleave stacks tables of equal length: the first row of each, then the second, and so on.
func interleave(task *stage.Task, parts []*table.Table) *table.Table {
	n := parts[0].Len()
	rows := make([]int, n*len(parts))
	for i := range rows {
		rows[i] = i%len(parts)*n + i/len(parts)
	}
	return stack(task, parts...).Take(rows)
}
