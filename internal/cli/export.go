package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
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
		noteLossyText(notes, t)
	case e.arrow:
		err = t.WriteArrow(buffer)
	default:
		writeText(buffer, t, e.rows)
		notes = buffer
	}
	writeMarks(notes, t.Marks())
	return errors.Join(err, buffer.Flush())
}

// noteLossyText names the columns whose text will be another when the CSV is read back.
func noteLossyText(out io.Writer, t *table.Table) {
	for _, column := range t.Columns() {
		if column.Kind() != table.String {
			continue
		}
		name, texts := escape.Line(column.Name()), column.Strings()
		staysText := strings.EqualFold(name, "symbol") || strings.EqualFold(name, "ticker")
		if !staysText && losesDigits(texts) {
			fmt.Fprintf(out, "note: the text in the column %s looks like numbers; read it back with text: [%s], or export Arrow\n", name, name)
		}
		if slices.ContainsFunc(texts, func(text string) bool { return strings.TrimSpace(text) != text }) {
			fmt.Fprintf(out, "note: text in the column %s has blanks around it, which reading CSV removes; Arrow keeps them\n", name)
		}
	}
}

// losesDigits reports whether texts are all numbers, and some are not written as their number would be, as 007 is not.
func losesDigits(texts []string) bool {
	changes := false
	for _, text := range texts {
		if text == "" {
			continue
		}
		number, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return false
		}
		changes = changes || strconv.FormatFloat(number, 'f', -1, 64) != text
	}
	return changes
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
