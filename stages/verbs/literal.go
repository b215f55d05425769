package verbs

import (
	"math"
	"math/big"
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
			if err == nil {
				p.warnOfRounding(t, result)
			}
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

// warnOfRounding names the columns of floats in which a whole number has lost digits.
func (p valuesParams) warnOfRounding(task *stage.Task, result *table.Table) {
	for j, c := range result.Columns() {
		for i := 0; c.Kind() == table.Float && i < c.Len(); i++ {
			written, whole := new(big.Int).SetString(p.Rows[i][j], 10)
			if whole && written.String() != strconv.FormatFloat(c.Floats()[i], 'f', -1, 64) {
				task.Warn("whole numbers in the column %s were rounded to 16 digits", c.Name())
				break
			}
		}
	}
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
		if !ok {
			return nil, false
		}
		values[i] = value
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
