package verbs

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/expr"
	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func init() {
	register("filter", "Keep the rows that meet conditions.", filterParams{}, filter)
	register("sort", "Order rows.", sortParams{}, sortRows)
	register("head", "Keep the first rows of each group.", headParams{N: 10}, head)
	register("slice", "Keep a range of rows of each group.", sliceParams{From: 1, To: -1, Every: 1}, slice)
	register("top", "Keep the rows of each group where a value is greatest.", topParams{N: 1}, top)
	register("distinct", "Keep each combination of values once.", distinctParams{}, distinct)
	register("pick", "Keep the rows of a few featured symbols, or of the first ones if those are absent.", pickParams{Column: "symbol"}, pick)
	register("require", "Pass a table on, or skip what depends on it if it lacks something.", requireParams{}, require)
	register("stack", "Stack the tables listed under in.", stackParams{}, passOn)
}

// Params of stack, which has none. A column that a table lacks is missing in its rows.
type stackParams struct{}

// passOn has nothing to do, since the runner stacks the tables on a port.
func passOn(_ *stage.Task, t *table.Table, _ stackParams) (*table.Table, error) { return t, nil }

// Params of filter. A row whose condition is missing is dropped.
type filterParams struct {
	// Where lists conditions such as "duration > 0". All must hold.
	Where []frame.Expression `yaml:"where"`
	// Match maps a column to the values to keep, as in {symbol: [AIG, VZ]}. It applies before where.
	Match map[string][]string `yaml:"match"`
	// Group names the columns within whose groups lags, ranks and aggregates are taken.
	Group []string `yaml:"group"`
}

func filter(task *stage.Task, t *table.Table, p filterParams) (*table.Table, error) {
	for _, name := range slices.Sorted(maps.Keys(p.Match)) {
		c, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		wanted := frame.Places(c, p.Match[name])
		keep := make([]bool, t.Len())
		for i := range keep {
			_, keep[i] = wanted[c.Text(i)]
		}
		t = t.Filter(keep)
	}
	return frame.Filter(task, t, p.Where, p.Group...)
}

// Params of sort. Ties keep their order, and missing values come last.
type sortParams struct {
	// Columns are names or expressions, the most significant first. A leading minus reverses any kind of value.
	Columns []frame.Expression `yaml:"columns" required:"true"`
}

func sortRows(task *stage.Task, t *table.Table, p sortParams) (*table.Table, error) {
	compare, err := ordering(task, t, p.Columns, 1, nil)
	if err != nil {
		return nil, err
	}
	rows := make([]int, t.Len())
	for i := range rows {
		rows[i] = i
	}
	slices.SortFunc(rows, compare)
	return t.Take(rows), nil
}

// ordering compares rows on keys, upwards for direction 1 and downwards for -1, and then on their position.
func ordering(task *stage.Task, t *table.Table, keys []frame.Expression, direction int, group []string) (func(i, j int) int, error) {
	columns, directions := make([]*table.Column, len(keys)), make([]int, len(keys))
	for k, key := range keys {
		directions[k] = direction
		if rest, ok := strings.CutPrefix(string(key), "-"); ok {
			if e, err := expr.Parse(rest); err == nil && e.Column() != "" {
				key, directions[k] = frame.Expression(rest), -direction
			}
		}
		var err error
		if columns[k], err = key.Eval(task, t, group...); err != nil {
			return nil, err
		}
	}
	return func(i, j int) int {
		for k, c := range columns {
			if order := c.Compare(i, j); order != 0 {
				if c.Missing(i) || c.Missing(j) {
					return -order
				}
				return order * directions[k]
			}
		}
		return i - j
	}, nil
}

// perGroup keeps the rows that choose returns for each group, group after group.
func perGroup(t *table.Table, group []string, choose func(rows []int) []int) (*table.Table, error) {
	groups, err := t.Groups(group...)
	if err != nil {
		return nil, err
	}
	var kept []int
	for _, rows := range groups {
		kept = append(kept, choose(rows)...)
	}
	return t.Take(kept), nil
}

// Params of head.
type headParams struct {
	// N is the number of rows to keep.
	N int `yaml:"n" min:"0"`
	// Group names the columns whose groups each keep n rows.
	Group []string `yaml:"group"`
}

func head(_ *stage.Task, t *table.Table, p headParams) (*table.Table, error) {
	return perGroup(t, p.Group, func(rows []int) []int { return rows[:min(p.N, len(rows))] })
}

// Params of slice. Rows count from 1; -1 is the last.
type sliceParams struct {
	// From is the first row to keep.
	From int `yaml:"from"`
	// To is the last row to keep.
	To int `yaml:"to"`
	// Every keeps one row in so many.
	Every int `yaml:"every" min:"1" max:"1000000000"`
	// Group names the columns whose groups are sliced apart.
	Group []string `yaml:"group"`
}

func (p sliceParams) check() error {
	if p.From == 0 {
		return stage.BadParam("from", "rows count from 1, or from -1 at the end")
	}
	return nil
}

func slice(_ *stage.Task, t *table.Table, p sliceParams) (*table.Table, error) {
	return perGroup(t, p.Group, func(rows []int) []int {
		position := func(row int) int {
			if row < 0 {
				return len(rows) + row
			}
			return row - 1
		}
		var kept []int
		for i := max(position(p.From), 0); i <= min(position(p.To), len(rows)-1); i += p.Every {
			kept = append(kept, rows[i])
		}
		return kept
	})
}

// Params of top. The rows come greatest first; of tied rows the earlier wins.
type topParams struct {
	// Of is the column or expression to rank on, and any further ones that break ties. "-bic" takes the least.
	Of []frame.Expression `yaml:"of" required:"true"`
	// N is the number of rows to keep.
	N int `yaml:"n" min:"0"`
	// Group names the columns whose groups each keep n rows.
	Group []string `yaml:"group"`
}

func top(task *stage.Task, t *table.Table, p topParams) (*table.Table, error) {
	compare, err := ordering(task, t, p.Of, -1, p.Group)
	if err != nil {
		return nil, err
	}
	return perGroup(t, p.Group, func(rows []int) []int {
		slices.SortFunc(rows, compare)
		return rows[:min(p.N, len(rows))]
	})
}

// Params of distinct.
type distinctParams struct {
	// Columns are the columns to keep and compare. Without it, all.
	Columns []string `yaml:"columns"`
}

func distinct(_ *stage.Task, t *table.Table, p distinctParams) (*table.Table, error) {
	if len(p.Columns) > 0 {
		var err error
		if t, err = t.Select(p.Columns...); err != nil {
			return nil, err
		}
	}
	return perGroup(t, t.Names(), func(rows []int) []int { return rows[:1] })
}

// Params of pick, which fills n places with values of a column and keeps their rows, place after place.
// A preferred value takes its own place if the table has it. The other values fill the places left, in
// order of first appearance.
type pickParams struct {
	// Column holds the values to pick from.
	Column string `yaml:"column"`
	// Prefer lists the values that a paper features, such as [AIG, VZ, SPY].
	Prefer []string `yaml:"prefer"`
	// N is the number of places. 0 means one for each preferred value, and at least one.
	N int `yaml:"n" min:"0" max:"1000000"`
	// Place keeps only this place, counted from 1, and skips the node if nothing fills it. 0 keeps all.
	Place int `yaml:"place" min:"0" max:"1000000"`
	// Group names the columns whose groups pick apart, as for the first date of each symbol.
	Group []string `yaml:"group"`
}

func pick(_ *stage.Task, t *table.Table, p pickParams) (*table.Table, error) {
	c, err := t.Column(p.Column)
	if err != nil {
		return nil, err
	}
	preferred := frame.Places(c, p.Prefer)
	picked, err := perGroup(t, p.Group, func(rows []int) []int {
		values, _ := table.Of(c.Take(rows)).Groups(p.Column) // the column is there
		places := make([][]int, max(cmp.Or(p.N, len(p.Prefer), 1), p.Place))
		var others [][]int
		for _, value := range values {
			if place, ok := preferred[c.Text(rows[value[0]])]; ok && place < len(places) {
				places[place] = value
			} else {
				others = append(others, value)
			}
		}
		var kept []int
		for place, value := range places {
			if value == nil && len(others) > 0 {
				value, others = others[0], others[1:]
			}
			if p.Place == 0 || p.Place == place+1 {
				for _, i := range value {
					kept = append(kept, rows[i])
				}
			}
		}
		return kept
	})
	if err == nil && p.Place > 0 && picked.Len() == 0 {
		return nil, stage.Skip("no %s is left for place %d", p.Column, p.Place)
	}
	return picked, err
}

// Params of require. A table with no rows is always skipped.
type requireParams struct {
	// Columns must be present, each with at least one value.
	Columns []string `yaml:"columns"`
	// That lists conditions, such as "count_distinct(date) >= 20", which every row must meet.
	That []frame.Expression `yaml:"that"`
	// Reason is shown for the skip, as in "needs quotes". Without it, what was lacking is named.
	Reason string `yaml:"reason"`
}

func require(task *stage.Task, t *table.Table, p requireParams) (*table.Table, error) {
	skip := func(lacking string) error { return stage.Skip("%s", cmp.Or(p.Reason, "needs "+lacking)) }
	if t.Len() == 0 {
		return nil, skip("at least one row")
	}
	for _, name := range p.Columns {
		if c := t.Find(name); c == nil || c.Missing(0) && c.Constant() {
			return nil, skip("the column " + name)
		}
	}
	for i, condition := range p.That {
		met, err := frame.Where(task, t, p.That[i:i+1])
		if err != nil {
			return nil, err
		}
		if met.Len() < t.Len() {
			return nil, skip(string(condition))
		}
	}
	return t, nil
}
