package caption

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Naming holds the parameters that name and order the values of key columns.
type Naming struct {
	// Labels says what to show for a column's name, for a value, or for one column's value ("regime=1").
	// A column's label that contains {} is a pattern for its values, as in "{} min".
	Labels map[string]Text `yaml:"labels"`
	// Order lists, for a column, the values that come first. The others follow in order of first appearance.
	Order map[string][]string `yaml:"order"`
	// Only is like order, but leaves out the rows with other values.
	Only map[string][]string `yaml:"only"`
}

// parameterColumns hold names such as "alpha1", which are set as formulas.
var parameterColumns = []string{"name", "parameter", "variable", "term"}

// Keep applies Only to the columns that the table has. A row with no value in a column stays.
func (n Naming) Keep(t *table.Table) *table.Table {
	for _, name := range slices.Sorted(maps.Keys(n.Only)) {
		c := t.Find(name)
		if c == nil {
			continue
		}
		wanted, keep := frame.Places(c, n.Only[name]), make([]bool, t.Len())
		for i := range keep {
			_, listed := wanted[c.Text(i)]
			keep[i] = listed || c.Missing(i)
		}
		t = t.Filter(keep)
	}
	return t
}

// Check refuses an order for a column that the table lacks.
func (n Naming) Check(t *table.Table) error {
	for _, lists := range []map[string][]string{n.Order, n.Only} {
		if _, err := t.Select(slices.Sorted(maps.Keys(lists))...); err != nil {
			return err
		}
	}
	return nil
}

// Place returns a function that gives the rank of a value of c. All that are not listed share the last.
func (n Naming) Place(c *table.Column) func(value string) int {
	places := frame.Places(c, slices.Concat(n.Order[c.Name()], n.Only[c.Name()]))
	return func(value string) int {
		if place, ok := places[value]; ok {
			return place
		}
		return math.MaxInt
	}
}

// Heading returns the label of a column's name. It is empty if the label is a pattern for the values.
func (n Naming) Heading(name string) label.Label {
	shown, ok := n.Labels[name]
	switch {
	case !ok:
		return label.Literal(name)
	case shown.isPattern():
		return nil
	}
	return shown.Label()
}

// Value returns the label of a row's value. Where it stands alone, with no heading to explain it,
// a number or flag is given its column's name, as in "kbar = 3".
func (n Naming) Value(c *table.Column, row int, alone bool) label.Label {
	if c.Missing(row) {
		return nil
	}
	for _, key := range []string{c.Name() + "=" + c.Text(row), c.Text(row)} {
		if shown, ok := n.Labels[key]; ok {
			return shown.Label()
		}
	}
	value := label.Literal(Brief(c, row))
	if c.Kind() == table.String && slices.Contains(parameterColumns, c.Name()) {
		value = label.Parameter(c.Text(row))
	}
	if pattern := n.Labels[c.Name()]; pattern.isPattern() {
		return pattern.Label().Fill(func(name string) (label.Label, bool) { return value, name == "" })
	}
	if alone && (c.Kind().Numeric() || c.Kind() == table.Bool) {
		return label.Join(" = ", n.Heading(c.Name()), value)
	}
	return value
}

func (t Text) isPattern() bool { return strings.Contains(string(t), "{}") }

// Brief is Column.Text with floats cut to eight significant digits.
func Brief(c *table.Column, row int) string {
	if c.Kind() != table.Float || c.Missing(row) {
		return c.Text(row)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(c.Floats()[row], 'g', 8, 64), 64)
	return table.FormatFloat(rounded)
}
