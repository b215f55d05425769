package exec

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

const mostWarnings = 20

// collect reads back what a script that succeeded left in dir.
func collect(dir string, t *stage.Task, p params) error {
	if reason := linesOf(filepath.Join(dir, skipFile)); len(reason) > 0 {
		return stage.Skip("%s", reason[0])
	}
	warnings := linesOf(filepath.Join(dir, warningsFile))
	for _, warning := range warnings[:min(len(warnings), mostWarnings)] {
		t.Warn("%s", warning)
	}
	if len(warnings) > mostWarnings {
		t.Warn("%s gave further warnings", p.title())
	}
	var given inputColumns
	for _, port := range p.Inputs {
		given = append(given, t.Input(port).Columns()...)
	}
	for _, o := range p.Outputs {
		name := p.fileOf(outputsDir, o.Name)
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			return fmt.Errorf("did not write %s", name)
		}
		loaded, err := o.load(t.Context(), filepath.Join(dir, name), given)
		if err != nil {
			return fmt.Errorf("wrote a table that cannot be read: %w", err)
		}
		rows, err := o.conform(loaded.Table)
		if err != nil {
			return fmt.Errorf("wrote %s %w", name, err)
		}
		for _, notice := range loaded.Notices {
			t.Warn("%s", notice)
		}
		t.Emit(o.Name, rows)
	}
	return nil
}

func linesOf(path string) (lines []string) {
	content, _ := os.ReadFile(path) // the file is optional
	for line := range strings.Lines(strings.ToValidUTF8(string(content), "?")) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

var kinds = map[string]table.Kind{
	"number": table.Float, "whole": table.Int, "flag": table.Bool, "text": table.String, "date": table.Date, "time": table.Time,
}

// conform gives the declared columns their types. Its error continues "wrote FILE".
func (o output) conform(t *table.Table) (*table.Table, error) {
	for _, name := range slices.Sorted(maps.Keys(o.Columns)) {
		column, wanted := t.Find(name), o.Columns[name]
		if column == nil {
			return nil, fmt.Errorf("without the column %q; it has %s", name, strings.Join(t.Names(), ", "))
		}
		if wanted == "" {
			continue
		}
		converted := convert(column, kinds[wanted])
		if converted == nil {
			return nil, fmt.Errorf("with the column %q not of the declared type %s; it holds %q", name, wanted, sample(column))
		}
		t = t.With(converted)
	}
	return t, nil
}

// convert returns nil if a value would be lost.
func convert(c *table.Column, kind table.Kind) *table.Column {
	switch {
	case c.Kind() == kind:
		return c
	case c.Kind() == table.Int && kind == table.Float:
		return table.FloatColumn(c.Name(), c.Floats())
	case c.Kind() == table.Float && kind == table.Int: // R writes 100000 as 1e+05
		return wholeNumbers(c)
	case sample(c) != "":
		return nil
	}
	empty := map[table.Kind]*table.Column{
		table.Float: table.FloatColumn(c.Name(), nil), table.Int: table.IntColumn(c.Name(), nil), table.Bool: table.FlagColumn(c.Name(), nil),
		table.String: table.StringColumn(c.Name(), nil), table.Date: table.DateColumn(c.Name(), nil), table.Time: table.TimeColumn(c.Name(), nil, "UTC"),
	}
	return empty[kind].Take(slices.Repeat([]int{-1}, c.Len()))
}

// exactUpTo is the size from which a number that has been through R's write.csv may have lost digits.
const exactUpTo = 1e15

// wholeNumbers returns nil if a value has a fraction, or is too large to be known exactly.
func wholeNumbers(c *table.Column) *table.Column {
	ints := make([]int64, c.Len())
	for row, x := range c.Floats() {
		switch {
		case math.IsNaN(x):
			ints[row] = table.MissingInt
		case x != math.Trunc(x) || math.Abs(x) >= exactUpTo:
			return nil
		default:
			ints[row] = int64(x)
		}
	}
	return table.IntColumn(c.Name(), ints)
}

// sample returns a value that shows a column's type: one that is no whole number if it can.
func sample(c *table.Column) (text string) {
	for row := 0; row < c.Len() && strings.Trim(text, "-0123456789") == ""; row++ {
		if !c.Missing(row) {
			text = c.Text(row)
		}
	}
	return text
}
