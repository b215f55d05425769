package plan

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/spec"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// choice is one value of one axis.
type choice struct {
	spec.Entry
	label Label
	// settings are the parameters that it sets: itself, or the keys of a labelled case.
	settings []spec.Entry
}

// matrix lists every combination of the axes, taken in alphabetical order so that
// the order of keys does not matter. With no matrix there is one, empty.
func (b *builder) matrix(raw *spec.Value, scope *spec.Scope) ([][]choice, error) {
	raw, err := scope.Expand(raw)
	if err != nil {
		return nil, err
	}
	axes, err := raw.AsMapping("matrix")
	if err != nil {
		return nil, err
	}
	axes = slices.SortedFunc(slices.Values(axes), func(a, b spec.Entry) int { return strings.Compare(a.Key, b.Key) })
	size := 1
	for _, axis := range axes {
		if size *= len(axis.Value.AsList()); b.cells+size > MaxCells {
			return nil, axis.Pos.Errorf("with this matrix the spec is over the limit of %d cells", MaxCells)
		}
	}
	b.cells += size
	cases := [][]choice{nil}
	for _, axis := range axes {
		choices, err := choicesOf(axis)
		if err != nil {
			return nil, err
		}
		product := make([][]choice, 0, len(cases)*len(choices))
		for _, earlier := range cases {
			for _, c := range choices {
				product = append(product, append(slices.Clip(earlier), c))
			}
		}
		cases = product
	}
	return cases, nil
}

func choicesOf(axis spec.Entry) ([]choice, error) {
	values := axis.Value.AsList()
	if len(values) == 0 {
		return nil, axis.Pos.Errorf("the matrix has no value for %q; give one or more", axis.Key)
	}
	choices, shown := make([]choice, len(values)), slices.Clone(values)
	for i, v := range values {
		c := &choices[i]
		c.Entry = spec.Entry{Key: axis.Key, Pos: axis.Pos, Value: v}
		c.settings = []spec.Entry{c.Entry}
		if label := v.Get("label"); label != nil {
			shown[i] = label
			c.settings = slices.DeleteFunc(slices.Clone(v.Entries), func(e spec.Entry) bool { return e.Key == "label" })
		}
	}
	kind, seen := kindOf(shown), make(map[string]bool, len(values))
	for i, v := range shown {
		text := textOf(v, kind)
		if seen[text] {
			return nil, v.Pos.Errorf("the matrix has %s=%s twice; remove one", axis.Key, text)
		}
		seen[text], choices[i].label = true, Label{Name: axis.Key, Kind: kind, Text: text}
	}
	return choices, nil
}

// kindOf picks the narrowest column type that holds all of an axis.
func kindOf(values []*spec.Value) table.Kind {
	whole, number, truth := true, true, true
	for _, v := range values {
		_, isWhole := v.Whole()
		_, isNumber := v.Number()
		_, isTruth := v.Bool()
		whole, number, truth = whole && isWhole, number && isNumber, truth && isTruth
	}
	switch {
	case whole:
		return table.Int
	case number:
		return table.Float
	case truth:
		return table.Bool
	}
	return table.String
}

func textOf(v *spec.Value, kind table.Kind) string {
	switch kind {
	case table.Int:
		whole, _ := v.Whole()
		return strconv.FormatInt(whole, 10)
	case table.Float:
		number, _ := v.Number()
		return table.FormatFloat(number)
	case table.Bool:
		return strings.ToLower(v.Text)
	}
	return v.String()
}

func labelsOf(choices []choice) Labels {
	var labels Labels
	for _, c := range choices {
		labels = append(labels, c.label)
	}
	return labels
}

// inner makes a cell's values available as ${axis}.
func inner(scope *spec.Scope, choices []choice) *spec.Scope {
	entries := make([]spec.Entry, len(choices))
	for i, c := range choices {
		entries[i] = c.Entry
	}
	return scope.Inner(entries...)
}
