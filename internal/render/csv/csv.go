// Package csv writes CSV, for people with spreadsheets and for programs.
package csv

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// formulaStarts are the characters with which a spreadsheet's formula may start.
const formulaStarts = "=+-@"

var plainNumber = regexp.MustCompile(`^[-+]?(Inf|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)$`)

// risky reports whether a spreadsheet might run the text that follows any leading apostrophes.
func risky(text string) bool {
	text = strings.TrimLeft(text, "'")
	if strings.HasPrefix(text, "\t") || strings.HasPrefix(text, "\r") {
		return true
	}
	start := strings.TrimLeft(text, " \t\r\n")
	return start != "" && strings.IndexByte(formulaStarts, start[0]) >= 0 && !plainNumber.MatchString(text)
}

// Guard puts an apostrophe before text that a spreadsheet would read as a formula. Such text gets
// one more if it has apostrophes already, so that [Unguard] gives back every text exactly.
func Guard(text string) string {
	if risky(text) {
		return "'" + text
	}
	return text
}

// Unguard undoes [Guard]. Any other apostrophe, as in 's-Hertogenbosch, stays.
func Unguard(field string) string {
	if strings.HasPrefix(field, "'") && risky(field) {
		return field[1:]
	}
	return field
}

// Encode writes records with every field guarded.
func Encode(records [][]string) []byte {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	for _, record := range records {
		_ = w.Write(mapped(record, Guard)) // a buffer takes all
	}
	w.Flush()
	return out.Bytes()
}

// Decode undoes [Encode].
func Decode(content []byte) ([][]string, error) {
	records, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	for i, record := range records {
		records[i] = mapped(record, Unguard)
	}
	return records, err
}

func mapped(record []string, change func(string) string) []string {
	fields := make([]string, len(record))
	for i, field := range record {
		fields[i] = change(field)
	}
	return fields
}

// Write writes a table at full precision, with its text guarded.
func Write(out io.Writer, t *table.Table) error {
	w := csv.NewWriter(out)
	fields := mapped(t.Names(), Guard)
	err := w.Write(fields)
	for row := 0; err == nil && row < t.Len(); row++ {
		for i, column := range t.Columns() {
			fields[i] = column.Text(row)
			if !column.Kind().Numeric() {
				fields[i] = Guard(fields[i])
			}
		}
		err = w.Write(fields)
	}
	w.Flush()
	return errors.Join(err, w.Error())
}

// WriteForProgram writes a table at full precision, with all text in quotes and none guarded.
func WriteForProgram(out io.Writer, t *table.Table) error {
	w := bufio.NewWriter(out)
	fields := mapped(t.Names(), quoted)
	_, err := w.WriteString(strings.Join(fields, ",") + "\n")
	for row := 0; err == nil && row < t.Len(); row++ {
		for i, column := range t.Columns() {
			fields[i] = programField(column, row, len(fields) == 1)
		}
		_, err = w.WriteString(strings.Join(fields, ",") + "\n")
	}
	return cmp.Or(err, w.Flush())
}

func quoted(text string) string { return `"` + strings.ReplaceAll(text, `"`, `""`) + `"` }

func programField(column *table.Column, row int, alone bool) string {
	switch {
	case column.Kind() == table.String || column.Kind() == table.Bytes:
		return quoted(column.Text(row))
	case alone && column.Missing(row): // readers pass over an empty line
		return "NaN"
	case column.Kind() == table.Bool: // R takes only capitals for logical
		return strings.ToUpper(column.Text(row))
	}
	return column.Text(row)
}
