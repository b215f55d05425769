package verbs

import (
	"fmt"
	"math"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Params of sequence, and of each column of grid. Give values, or to.
type axis struct {
	// Name is the column's name.
	Name string `yaml:"name"`
	// Values lists the values.
	Values []string `yaml:"values"`
	// From is the first number.
	From float64 `yaml:"from"`
	// To is the limit, which is included if a step lands on it.
	To *float64 `yaml:"to"`
	// Step is the distance between numbers.
	Step float64 `yaml:"step"`
	// N, if given in place of step, is how many numbers to spread evenly from from to to.
	N int `yaml:"n" min:"0" max:"50000000"`
}

// SetDefaults gives each column of a grid the defaults of sequence.
func (a *axis) SetDefaults() { *a = axis{Name: "x", From: 1, Step: 1} }

func (a axis) check() error {
	switch {
	case (a.To == nil) == (a.Values == nil):
		return stage.BadParam("to", "%s needs either values or to", a.Name)
	case a.To != nil && (a.Step == 0 || math.IsInf(a.Step, 0) || math.IsInf(a.From, 0) || math.IsInf(*a.To, 0)):
		return stage.BadParam("step", "%s needs a finite range and a step other than 0", a.Name)
	case a.To != nil && a.N == 0 && math.Abs(a.Step) < max(math.Abs(a.From), math.Abs(*a.To))/(1<<53):
		return stage.BadParam("step", "%s has steps finer than the 16 digits of from and to; count from 0, and add the start with derive", a.Name)
	}
	return checkRows(a.length())
}

func (a axis) length() float64 {
	switch {
	case a.To == nil:
		return float64(len(a.Values))
	case a.N > 0:
		return float64(a.N)
	}
	return max(math.Floor((*a.To-a.From)/a.Step+1e-9)+1, 0)
}

func (a axis) column() *table.Column {
	if a.To == nil {
		return inferColumn(a.Name, a.Values)
	}
	n, step := int(a.length()), a.Step
	if a.N > 1 {
		step = (*a.To - a.From) / float64(a.N-1)
	}
	floats, ints := make([]float64, n), make([]int64, n)
	whole := a.From == math.Trunc(a.From) && step == math.Trunc(step) && max(math.Abs(a.From), math.Abs(*a.To)) < 1<<53
	// Rounding 14 digits below the range's size makes the third step of 0.1 equal 0.3.
	scale := math.Pow(10, 14-math.Ceil(math.Log10(max(math.Abs(a.From), math.Abs(*a.To)))))
	for i := range floats {
		floats[i] = a.From + float64(float64(i)*step)
		ints[i] = int64(floats[i])
		if scale >= 1 && scale <= 1e22 {
			floats[i] = math.Round(floats[i]*scale)/scale + 0
		}
	}
	if whole {
		return table.IntColumn(a.Name, ints)
	}
	return table.FloatColumn(a.Name, floats)
}

// Params of grid. The last column varies fastest.
type gridParams struct {
	// Columns are sequences, as in [{name: k, to: 7}, {name: b, values: [2, 5]}].
	Columns []axis `yaml:"columns" required:"true"`
}

func (p gridParams) check() error {
	if len(p.Columns) == 0 {
		return stage.BadParam("columns", "list at least one column")
	}
	rows := 1.0
	for _, a := range p.Columns {
		if err := a.check(); err != nil {
			return err
		}
		rows *= a.length()
	}
	return checkRows(rows)
}

func runGrid(t *stage.Task, p gridParams) (err error) {
	result := t.Input("table")
	rows, columns := 1.0, len(p.Columns)+joinIndices
	if result != nil {
		rows = float64(result.Len())
		columns += len(result.Columns())
	}
	for _, a := range p.Columns {
		rows *= a.length()
	}
	if err := t.CheckSize(rows, float64(columns)); err != nil {
		return err
	}
	for _, a := range p.Columns {
		next := table.Of(a.column())
		switch {
		case result == nil:
			result = next
		case result.Has(a.Name):
			return fmt.Errorf("there is a column %q already", a.Name)
		default:
			result, _, err = join(t, result, next, joinParams{How: "cross"})
			if err != nil {
				return err
			}
		}
	}
	return emit(t, result, nil)
}
