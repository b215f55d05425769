package verbs

import (
	"errors"
	"fmt"
	"slices"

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
	// both tables have, except "note" and those of floats and flags that are no matrix axes.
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
		Run:      runJoin,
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

func runJoin(task *stage.Task, p joinParams) error {
	left, right := task.Input("left"), task.Input("right")
	joined, rightNames, err := join(task, left, right, p)
	if err != nil {
		return err
	}
	task.Restate(slices.Concat(restated(left, moved(unchanged(left.Names()), joined)), restated(right, moved(rightNames, joined))))
	return emit(task, joined, nil)
}

// join also returns the names that the right table's columns have in the result.
func join(task *stage.Task, left, right *table.Table, p joinParams) (*table.Table, map[string]string, error) {
	leftKeys, rightKeys, err := p.keys(left, right, task.Axes())
	if err != nil {
		return nil, nil, err
	}
	keys, err := stackKeys(task, left, right, leftKeys, rightKeys)
	if err != nil {
		return nil, nil, err
	}
	equal := len(leftKeys)
	if p.How == "asof" {
		equal--
	}
	if p.How == "asof" {
		task.WarnPooled(right.Without(rightKeys[equal]), rightKeys[:equal]...)
	}
	rightNames := map[string]string{}
	for k, name := range rightKeys[:equal] {
		rightNames[name] = leftKeys[k]
	}
	groupOf, matches := matchRows(keys, leftKeys[:equal], left.Len(), right.Len())
	right = right.Without(rightKeys[:equal]...)
	if p.How == "inner" || p.How == "semi" {
		warnOfMissingKeys(task, keys, groupOf, matches)
	}
	var rightRows []int
	switch p.How {
	case "semi", "anti":
		keep := make([]bool, left.Len())
		for i := range keep {
			keep[i] = (len(matches[groupOf[i]]) > 0) == (p.How == "semi")
		}
		return left.Filter(keep), rightNames, nil
	case "asof":
		rightRows = p.nearest(keys.Find(leftKeys[equal]), groupOf, matches)
	default:
		size, err := pairCount(task, groupOf, matches, len(left.Columns())+len(right.Columns()))
		if err != nil {
			return nil, nil, err
		}
		var leftRows []int
		leftRows, rightRows = p.pairs(groupOf, matches, size)
		left = takeLeft(left, keys, leftRows, rightRows, p.How == "full")
	}
	columns := left.Columns()
	for _, c := range right.Take(rightRows).Columns() {
		name := c.Name()
		if left.Has(name) {
			name += p.Suffix
		}
		rightNames[c.Name()] = name
		columns = append(columns, c.Renamed(name))
	}
	joined, err := table.New(columns...)
	if err != nil {
		return nil, nil, fmt.Errorf("%w; choose another suffix", err)
	}
	return joined, rightNames, nil
}

func (p joinParams) keys(left, right *table.Table, axes []string) (leftKeys, rightKeys []string, err error) {
	if len(p.On) > 0 || p.How == "cross" {
		return namePairs("on", p.On)
	}
	isKey := func(c *table.Column) bool {
		if c == nil {
			return false
		}
		variedAxis := slices.Contains(axes, c.Name()) && !c.Constant()
		return variedAxis || (c.Kind() != table.Float && c.Kind() != table.Bool)
	}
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
func stackKeys(task *stage.Task, left, right *table.Table, leftKeys, rightKeys []string) (*table.Table, error) {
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
		if a.Kind() == table.Time && b.Kind() == table.Time && a.Zone() != "UTC" && b.Zone() != "UTC" {
			below[i] = table.TimeColumn(a.Name(), b.Ints(), a.Zone()) // both are known instants, which need no notice
		}
	}
	return stack(task, above, table.Of(below...)), nil
}
