package tabulate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/render/caption"
	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// A measure is a value computed for every row of the input.
type measure struct {
	value
	label    label.Label
	values   *table.Column
	se, bold *table.Column // may be nil
	p        []float64     // nil without stars
}

var seRemarks = map[string]string{
	"se": "Standard errors in parentheses.", "robust_se": "Robust standard errors in parentheses.",
	"mcse": "Monte Carlo standard errors in parentheses.", "sd": "Standard deviations in parentheses.",
	"t": "t-statistics in parentheses.", "p_value": "p-values in parentheses.",
}

// chosenValues returns the layout's values, or the default ones, with the layout's style on the first.
func (l layout) chosenValues(t *table.Table) []value {
	values := slices.Clone(l.Values)
	if len(values) == 0 {
		names := t.Without(l.keys()...).Names()
		if len(l.keys()) > 0 && slices.Contains(names, "value") {
			names = []string{"value"}
		}
		for _, name := range names {
			values = append(values, value{Value: frame.Assignment(name)})
		}
	}
	if len(values) > 0 {
		first := &values[0].style
		first.SE, first.SEFormat = cmp.Or(first.SE, l.SE), cmp.Or(first.SEFormat, l.SEFormat)
		first.PValue, first.Bold, first.Stars = cmp.Or(first.PValue, l.PValue), cmp.Or(first.Bold, l.Bold), first.Stars || l.Stars
		if first.Group == nil {
			first.Group = l.Group
		}
	}
	if !slices.ContainsFunc(values, func(v value) bool { return v.Value == "se" }) && t.Has("se") {
		for i, v := range values {
			if v.Value == "value" {
				values[i].SE = cmp.Or(v.SE, "se")
			}
		}
	}
	return values
}

func (v value) evaluate(task frame.Task, t *table.Table, naming caption.Naming) (m measure, err error) {
	m.value = v
	m.values = t.Find(string(v.Value))
	if m.values == nil { // a column's name need not be an expression
		if m.values, err = v.Value.Eval(task, t, v.Group...); err != nil {
			return m, err
		}
	}
	m.label = v.Label.Label()
	if v.Label == "" {
		m.label = naming.Heading(m.values.Name())
	}
	if v.SE != "" && v.SE != "none" {
		if m.se, err = v.SE.Eval(task, t, v.Group...); err != nil {
			return m, err
		}
	}
	if v.Bold != "" {
		if m.bold, err = v.Bold.Eval(task, t, v.Group...); err != nil {
			return m, err
		}
		if m.bold.Kind() != table.Bool {
			return m, fmt.Errorf("bold: %q gives %s values, not true or false", v.Bold, m.bold.Kind())
		}
	}
	return m, nil
}

func (m measure) hasFraction(row int) bool {
	return slices.ContainsFunc([]*table.Column{m.values, m.se}, func(c *table.Column) bool {
		return c != nil && c.Kind() == table.Float && !c.Missing(row) && (c.Floats()[row] != math.Trunc(c.Floats()[row]) || math.Abs(c.Floats()[row]) >= 1e12)
	})
}

// cell renders a row's value in the given format.
func (m measure) cell(row int, f format, levels []float64) cell {
	c := cell{filled: true, statistic: m.values.Name(), raw: m.values.Text(row), bold: m.bold != nil && m.bold.Ints()[row] == 1}
	for _, level := range levels {
		if m.p != nil && m.p[row] < level && !m.values.Missing(row) {
			c.stars += "*"
		}
	}
	c.text = f.show(m.values, row, c.stars != "")
	if m.se != nil {
		c.se = cmp.Or(m.SEFormat, f).show(m.se, row, false)
		c.rawSE = m.se.Text(row)
		c.seName = m.se.Name()
	}
	return c
}
