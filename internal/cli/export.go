package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tickpaper/tickpaper/internal/render/csv"
	"github.com/tickpaper/tickpaper/internal/render/escape"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// export is the form in which a command gives out a table.
type export struct {
	csv, arrow bool
	output     string
	rows       int
}

// check takes the form from the output's name, unless a flag gave it.
func (e *export) check() error {
	if e.output == "" || !e.asText() {
		return nil
	}
	switch strings.ToLower(filepath.Ext(e.output)) {
	case ".csv":
		e.csv = true
	case ".arrow", ".feather", ".ipc":
		e.arrow = true
	default:
		return fmt.Errorf("--output %s: end the name in .csv or .arrow, or add --csv or --arrow", e.output)
	}
	return nil
}

func (e *export) asText() bool { return !e.csv && !e.arrow }

// write gives out a table. Its marks follow text, and go to notes beside any other form.
func (e *export) write(out, notes io.Writer, t *table.Table) (err error) {
	if t == nil {
		return nil
	}
	if e.output != "" {
		file, createErr := os.Create(e.output)
		if createErr != nil {
			return createErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		out = file
	}
	buffer := bufio.NewWriter(out)
	switch {
	case e.csv:
		err = csv.Write(buffer, t)
	case e.arrow:
		err = t.WriteArrow(buffer)
	default:
		writeText(buffer, t, e.rows)
		notes = buffer
	}
	writeMarks(notes, t.Marks())
	return errors.Join(err, buffer.Flush())
}

func writeMarks(out io.Writer, marks table.Marks) {
	if marks.Simulated {
		fmt.Fprintln(out, "note: simulated data")
	}
	for _, notice := range marks.Notices {
		fmt.Fprintln(out, "warning:", escape.Line(notice.String()))
	}
}

// writeText aligns the first rows of a table; all of them if most is 0.
func writeText(out io.Writer, t *table.Table, most int) {
	shown := t.Len()
	if most > 0 {
		shown = min(shown, most)
	}
	lines := make([]string, shown+1)
	for _, column := range t.Columns() {
		cells, width := []string{escape.Line(column.Name())}, 0
		for row := range shown {
			cells = append(cells, cellText(column, row))
		}
		for _, cell := range cells {
			width = max(width, utf8.RuneCountInString(cell))
		}
		if !column.Kind().Numeric() {
			width = -width
		}
		for i, cell := range cells {
			lines[i] += fmt.Sprintf("%*s  ", width, cell)
		}
	}
	for _, line := range lines {
		fmt.Fprintln(out, strings.TrimRight(line, " "))
	}
	if shown < t.Len() {
		fmt.Fprintf(out, "... %d rows in all; --rows 0 or --csv prints them\n", t.Len())
	}
}

func cellText(column *table.Column, row int) string {
	switch {
	case column.Missing(row):
		return ""
	case column.Kind() == table.Bytes:
		return fmt.Sprintf("(%d bytes)", len(column.Text(row)))
	case column.Kind() == table.Float:
		x, digits := column.Floats()[row], 6
		if math.Abs(x) >= 100 && math.Abs(x) < 1e12 { // a log-likelihood needs its decimals
			digits = int(math.Log10(math.Abs(x))) + 5
		}
		return strconv.FormatFloat(x, 'g', digits, 64)
	}
	return escape.Line(column.Text(row))
}

// printFiles prints a publishing node's Markdown and returns nil, or if it has none returns t.
func printFiles(out io.Writer, t *table.Table) *table.Table {
	files, _ := stage.Unpack(t) // any other table is printed as it is
	for _, file := range files {
		if file.Extension == "md" {
			fmt.Fprintf(out, "%s\n", file.Content)
			t = nil
		}
	}
	return t
}
