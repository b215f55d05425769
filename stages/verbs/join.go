package verbs

import (
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of join. Rows keep the order of the left table, and missing keys match each other.
type joinParams struct {
	// How is the kind of join. Inner keeps the pairs that match; left also keeps unmatched left rows, and
	// full those of both sides. Semi and anti keep the left rows with and without a match. Cross pairs all
	// rows. Asof gives each left row the latest right row at or before it on the last key, and equal on the others.
	How string `yaml:"how" enum:"inner,left,full,semi,anti,cross,asof"`
	// On lists the keys, as "symbol" or "left_name = right_name". Without it, the keys are the columns that
	// both tables have, except those of floats and flags, and "note".
	On []frame.Assignment `yaml:"on"`
	// Suffix is added to the name of a right column that the left table has too.
	Suffix string `yaml:"suffix"`
	// Forward makes an asof join take the earliest right row at or after the left one.
	Forward bool `yaml:"forward"`
	// Strict makes an asof join pass over right rows whose last key equals the left one's.
	Strict bool `yaml:"strict"`
}

func init() {
	stage.Register(stage.Def[joinParams]{
		Info: stage.Info{
			Name: "join", Summary: "Combine the rows of two tables on keys.", Outputs: oneOutput,
			Inputs: []stage.Port{{Name: "left", Doc: "The table whose order is kept."}, {Name: "right", Doc: "The table that is looked up."}},
		},
		Defaults: joinParams{How: "inner", Suffix: "_right"},
		Check:    joinParams.check,
		Run: func(t *stage.Task, p joinParams) error {
			result, err := join(t.Input("left"), t.Input("right"), p)
			return emit(t, result, err)
		},
	})
}

func (p joinParams) check() error {
	switch {
	case p.How == "cross" && len(p.On) > 0:
		return stage.BadParam("on", "a cross join has no keys")
	case p.How == "asof" && len(p.On) == 0:
		return stage.BadParam("how", "an asof join needs keys, as in on: [symbol, time]")
	case p.How != "asof" && (p.Forward || p.Strict):
		return stage.BadParam("how", "forward and strict apply only to asof")
	}
	_, _, err := namePairs("on", p.On)
	return err
}

func join(left, right *table.Table, p joinParams) (*table.Table, error) {
	leftKeys, rightKeys, err := p.keys(left, right)
	if err != nil {
		return nil, err
	}
	keys, err := stackKeys(left, right, leftKeys, rightKeys)
	if err != nil {
		return nil, err
	}
	equal := len(leftKeys)
	if p.How == "asof" {
		equal--
	}
	groupOf, matches := matchRows(keys, leftKeys[:equal], left.Len(), right.Len())
	var leftRows, rightRows []int
	switch p.How {
	case "semi", "anti":
		keep := make([]bool, left.Len())
		for i := range keep {
			keep[i] = (len(matches[groupOf[i]]) > 0) == (p.How == "semi")
		}
		return left.Filter(keep), nil
	case "asof":
		rightRows = p.nearest(keys.Find(leftKeys[equal]), groupOf[:left.Len()], matches)
	default:
		if leftRows, rightRows, err = p.pairs(groupOf[:left.Len()], matches); err != nil {
			return nil, err
		}
		left = takeLeft(left, keys, leftRows, rightRows, p.How == "full")
	}
	columns := left.Columns()
	for _, c := range right.Without(rightKeys[:equal]...).Take(rightRows).Columns() {
		if left.Has(c.Name()) {
			c = c.Renamed(c.Name() + p.Suffix)
		}
		columns = append(columns, c)
	}
	joined, err := table.New(columns...)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another suffix", err)
	}
	return joined, nil
}

func (p joinParams) keys(left, right *table.Table) (leftKeys, rightKeys []string, err error) {
	if len(p.On) > 0 || p.How == "cross" {
		return namePairs("on", p.On)
	}
	isKey := func(c *table.Column) bool { return c != nil && c.Kind() != table.Float && c.Kind() != table.Bool }
	for _, c := range left.Columns() {
		if isKey(c) && isKey(right.Find(c.Name())) && c.Name() != "note" {
			leftKeys = append(leftKeys, c.Name())
		}
	}
	if len(leftKeys) == 0 {
		return nil, nil, errors.New("the tables share no column of names, whole numbers or dates; give on, or how: cross")
	}
	return leftKeys, leftKeys, nil
}

// stackKeys puts the right table's keys under the left one's, so that both can be compared.
func stackKeys(left, right *table.Table, leftKeys, rightKeys []string) (*table.Table, error) {
	above, err := left.Select(leftKeys...)
	if err != nil {
		return nil, fmt.Errorf("left table: %w", err)
	}
	below := make([]*table.Column, len(rightKeys))
	for i, a := range above.Columns() {
		b, err := right.Column(rightKeys[i])
		if err != nil {
			return nil, fmt.Errorf("right table: %w", err)
		}
		alike := a.Kind() == b.Kind() || a.Kind().Numeric() && b.Kind().Numeric()
		// A label such as a matrix key may be text on one side only; a time never matches another kind.
		asText := (a.Kind() == table.String || b.Kind() == table.String) && a.Kind() != table.Time && b.Kind() != table.Time
		if !alike && !asText && a.Len() > 0 && b.Len() > 0 {
			return nil, fmt.Errorf("the key %q holds %s values on the left and %s values on the right", a.Name(), a.Kind(), b.Kind())
		}
		below[i] = b.Renamed(a.Name())
	}
	return table.Concat(above, table.Of(below...)), nil
}

// matchRows numbers the stacked rows by their keys, and lists the right rows under each number.
func matchRows(keys *table.Table, names []string, leftRows, rightRows int) (groupOf []int, matches [][]int) {
	groupOf, count := make([]int, leftRows+rightRows), 1
	if len(names) > 0 {
		var firsts []int
		groupOf, firsts, _ = frame.Numbered(keys, names...) // stackKeys found the names
		count = len(firsts)
	}
	matches = make([][]int, count)
	for row, group := range groupOf[leftRows:] {
		matches[group] = append(matches[group], row)
	}
	return groupOf, matches
}

// pairs lists the rows to combine; -1 stands for no row.
func (p joinParams) pairs(groupOf []int, matches [][]int) (leftRows, rightRows []int, err error) {
	var size float64
	matched := make([]bool, len(matches))
	for _, group := range groupOf {
		size, matched[group] = size+float64(len(matches[group])), true
	}
	if size > float64(len(groupOf)) {
		if err := checkSize(size); err != nil {
			return nil, nil, err
		}
	}
	for row, group := range groupOf {
		for _, match := range matches[group] {
			leftRows, rightRows = append(leftRows, row), append(rightRows, match)
		}
		if len(matches[group]) == 0 && (p.How == "left" || p.How == "full") {
			leftRows, rightRows = append(leftRows, row), append(rightRows, -1)
		}
	}
	for group, rows := range matches {
		if p.How == "full" && !matched[group] {
			leftRows, rightRows = append(leftRows, slices.Repeat([]int{-1}, len(rows))...), append(rightRows, rows...)
		}
	}
	return leftRows, rightRows, nil
}

// takeLeft takes the left rows. In a full join, rows with no left side get their keys from the right.
func takeLeft(left, keys *table.Table, leftRows, rightRows []int, full bool) *table.Table {
	taken := left.Take(leftRows)
	if !full {
		return taken
	}
	rows := slices.Clone(leftRows)
	for i, row := range rows {
		if row < 0 {
			rows[i] = left.Len() + rightRows[i]
		}
	}
	return taken.With(keys.Take(rows).Columns()...)
}

// nearest finds each left row's as-of match on the stacked key.
func (p joinParams) nearest(key *table.Column, groupOf []int, matches [][]int) []int {
	offset := len(groupOf)
	for g, rows := range matches {
		matches[g] = slices.DeleteFunc(rows, func(row int) bool { return key.Missing(offset + row) })
		slices.SortStableFunc(matches[g], func(i, j int) int { return key.Compare(offset+i, offset+j) })
	}
	found := make([]int, offset)
	for row, group := range groupOf {
		rows := matches[group]
		i := sort.Search(len(rows), func(i int) bool {
			order := key.Compare(offset+rows[i], row)
			return order > 0 || order == 0 && p.Forward != p.Strict
		})
		if !p.Forward {
			i--
		}
		if found[row] = -1; 0 <= i && i < len(rows) && !key.Missing(row) {
			found[row] = rows[i]
		}
	}
	return found
}
