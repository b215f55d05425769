package verbs

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/tickpaper/tickpaper/internal/text/date"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

func init() {
	stage.Register(stage.Def[valuesParams]{
		Info:  stage.Info{Name: "values", Summary: "A table written in the spec.", Outputs: oneOutput},
		Check: func(p valuesParams) error { _, err := p.table(); return err },
		Run: func(t *stage.Task, p valuesParams) error {
			result, err := p.table()
			return emit(t, result, err)
		},
	})
	crossed := []stage.Port{{Name: "table", Doc: "Rows to repeat for each new row.", Optional: true}}
	stage.Register(stage.Def[axis]{
		Info:     stage.Info{Name: "sequence", Summary: "A column of evenly spaced or listed values.", Inputs: crossed, Outputs: oneOutput},
		Defaults: axis{Name: "x", From: 1, Step: 1},
		Check:    axis.check,
		Run:      func(t *stage.Task, p axis) error { return runGrid(t, gridParams{Columns: []axis{p}}) },
	})
	stage.Register(stage.Def[gridParams]{
		Info:  stage.Info{Name: "grid", Summary: "Every combination of several sequences.", Inputs: crossed, Outputs: oneOutput},
		Check: gridParams.check,
		Run:   runGrid,
	})
}

// Params of values. A column holds whole numbers, numbers, flags or dates if all its values do, and
// otherwise text. An empty text is a missing value.
type valuesParams struct {
	// Columns names the columns.
	Columns []string `yaml:"columns" required:"true"`
	// Rows lists the rows, each a list with a value for every column.
	Rows [][]string `yaml:"rows" required:"true"`
}

func (p valuesParams) table() (*table.Table, error) {
	columns := make([]*table.Column, len(p.Columns))
	for j, name := range p.Columns {
		texts := make([]string, len(p.Rows))
		for i, row := range p.Rows {
			if len(row) != len(p.Columns) {
				return nil, stage.BadParam("rows", "row %d has %d values for %d columns", i+1, len(row), len(p.Columns))
			}
			texts[i] = row[j]
		}
		columns[j] = inferColumn(name, texts)
	}
	return table.New(columns...)
}

func inferColumn(name string, texts []string) *table.Column {
	if ints, ok := parseAll(texts, table.MissingInt, parseWhole); ok {
		return table.IntColumn(name, ints)
	}
	if floats, ok := parseAll(texts, math.NaN(), parseNumber); ok {
		return table.FloatColumn(name, floats)
	}
	if flags, ok := parseAll(texts, table.MissingInt, parseFlag); ok {
		return table.FlagColumn(name, flags)
	}
	if days, ok := parseAll(texts, table.MissingInt, parseDay); ok {
		return table.DateColumn(name, days)
	}
	return table.StringColumn(name, texts)
}

func parseAll[T any](texts []string, missing T, parse func(string) (T, bool)) ([]T, bool) {
	values := make([]T, len(texts))
	for i, text := range texts {
		value, ok := missing, true
		if text != "" {
			value, ok = parse(text)
		}
		if values[i] = value; !ok {
			return nil, false
		}
	}
	return values, true
}

func parseWhole(text string) (int64, bool) {
	n, err := strconv.ParseInt(text, 10, 64)
	return n, err == nil && !isCode(text)
}

func parseNumber(text string) (float64, bool) {
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && !isCode(text) && !math.IsNaN(x) && !math.IsInf(x, 0) // INF and NAN are tickers
}

// isCode reports a leading zero, as in the ticker 000300.
func isCode(text string) bool {
	return len(text) > 1 && text[0] == '0' && '0' <= text[1] && text[1] <= '9'
}

func parseFlag(text string) (int64, bool) {
	if text == "true" {
		return 1, true
	}
	return 0, text == "false"
}

func parseDay(text string) (int64, bool) {
	day, err := date.Parse(text, time.UTC)
	return date.Day(day), err == nil && len(text) == len(time.DateOnly)
}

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
	}
	return checkSize(a.length())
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
		if ints[i] = int64(floats[i]); scale >= 1 && scale <= 1e22 {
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
	return checkSize(rows)
}

func runGrid(t *stage.Task, p gridParams) (err error) {
	result := t.Input("table")
	for _, a := range p.Columns {
		next := table.Of(a.column())
		switch {
		case result == nil:
			result = next
		case result.Has(a.Name):
			return fmt.Errorf("there is a column %q already", a.Name)
		default:
			if result, err = join(result, next, joinParams{How: "cross"}); err != nil {
				return err
			}
		}
	}
	return emit(t, result, nil)
}
