package tabulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/numeric/stats"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// addPValues gives p-values to the measures that have stars.
func addPValues(task frame.Task, t *table.Table, measures []measure) error {
	starred := 0
	for _, m := range measures {
		if m.Stars {
			starred++
		}
	}
	for i, m := range measures {
		var err error
		switch {
		case m.PValue != "":
			measures[i].p, err = m.givenPValues(task, t)
		case m.Stars:
			measures[i].p, err = m.pValues(t, starred == 1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m measure) givenPValues(task frame.Task, t *table.Table) ([]float64, error) {
	c, err := m.PValue.Eval(task, t, m.Group...)
	if err != nil {
		return nil, err
	}
	return table.Of(c).Floats(c.Name())
}

// pValues takes the input's column p_value in the rows where it tests what is shown, and else tests
// value / se against the normal. Alone says that no other measure has stars.
func (m measure) pValues(t *table.Table, alone bool) ([]float64, error) {
	own := numbers(t.Find("p_value"))
	ratios := m.ratios()
	plain := own != nil && m.isEstimate(t, alone)
	if ratios == nil && !plain {
		return nil, fmt.Errorf("stars on %q need numbers with se, or p_value", m.values.Name())
	}
	values, errs := numbers(t.Find("value")), numbers(t.Find("se"))
	rescaled := func(row int) bool { // as with 100 * value and 100 * se
		return values != nil && errs != nil && math.Abs(ratios[row]*errs[row]/values[row]-1) < 1e-9
	}
	p := slices.Repeat([]float64{math.NaN()}, t.Len())
	for row := range p {
		switch {
		case own != nil && !math.IsNaN(own[row]) && (plain || rescaled(row)):
			p[row] = own[row]
		case ratios != nil:
			p[row] = 2 * stats.NormalCDF(-math.Abs(ratios[row]))
		}
	}
	return p, nil
}

// isEstimate reports whether the measure is the column that the input's p_value tests, with that test's own error.
func (m measure) isEstimate(t *table.Table, alone bool) bool {
	tested := m.Value == "value" || alone && t.Has(string(m.Value)) && (m.Value == "t" || !t.Has("value"))
	return tested && slices.Contains([]frame.Expression{"", "none", "se", "t", "p_value"}, m.SE)
}

// ratios returns the t-ratios of what is shown, or nil if there are none.
func (m measure) ratios() []float64 {
	values, errs := numbers(m.values), numbers(m.se)
	switch {
	case values == nil || errs == nil || m.SE == "p_value":
		return nil
	case m.SE == "t":
		return errs
	}
	ratios := slices.Repeat([]float64{math.NaN()}, len(values))
	for row, se := range errs {
		if se > 0 {
			ratios[row] = values[row] / se
		}
	}
	return ratios
}

// numbers returns nil for a column that is absent or not numeric.
func numbers(c *table.Column) []float64 {
	if c == nil || !c.Kind().Numeric() {
		return nil
	}
	return c.Floats()
}
