package report

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// A book is a workbook in the making.
type book struct {
	*excelize.File
	bold  int
	taken map[string]bool // the sheets' names, in lower case
}

func (b book) startContents() error {
	return errors.Join(
		b.SetSheetName("Sheet1", contentsSheet),
		b.SetSheetRow(contentsSheet, "A1", &[]string{"Sheet", "File", "Caption"}),
		b.SetRowStyle(contentsSheet, 1, 1, b.bold),
		b.SetColWidth(contentsSheet, "A", "B", 32),
	)
}

// add lists a table, and gives it a sheet if it was read and a workbook can hold it.
func (b book) add(number int, s worksheet, records [][]string) error {
	at := fmt.Sprintf("A%d", number+2)
	entry := []string{"(only as CSV)", s.experiment + "/" + s.file.Name, s.title}
	if len(records) == 0 || len(records[0]) > excelize.MaxColumns || number >= mostSheets {
		return b.SetSheetRow(contentsSheet, at, &entry)
	}
	name := b.freeName(s.experiment + " " + s.stem)
	entry[0] = name
	return errors.Join(
		b.SetSheetRow(contentsSheet, at, &entry),
		b.SetCellHyperLink(contentsSheet, at, "'"+name+"'!A1", "Location"),
		b.writeSheet(name, s.title, records),
	)
}

// freeName shortens a name to what a sheet may have, and numbers it if it is taken.
func (b book) freeName(wanted string) string {
	characters := []rune(wanted)
	suffix := ""
	for n := 2; ; n++ {
		name := string(characters[:min(len(characters), excelize.MaxSheetNameLength-len(suffix))]) + suffix
		if !b.taken[strings.ToLower(name)] {
			b.taken[strings.ToLower(name)] = true
			return name
		}
		suffix = fmt.Sprintf(" (%d)", n)
	}
}

// writeSheet puts the title in the first row, and the records under it.
func (b book) writeSheet(name, title string, records [][]string) error {
	if _, err := b.NewSheet(name); err != nil {
		return err
	}
	w, err := b.NewStreamWriter(name)
	if err != nil {
		return err
	}
	err = errors.Join(
		w.SetColWidth(1, len(records[0]), 16),
		w.SetPanes(&excelize.Panes{Freeze: true, YSplit: 2, TopLeftCell: "A3", ActivePane: "bottomLeft"}),
		w.SetRow("A1", []any{title}),
	)
	for i, record := range records {
		values := make([]any, len(record))
		for j, field := range record {
			values[j] = cellValue(field)
			if i == 0 {
				values[j] = excelize.Cell{StyleID: b.bold, Value: field}
			}
		}
		err = errors.Join(err, w.SetRow(fmt.Sprintf("A%d", i+2), values))
	}
	return errors.Join(err, w.Flush())
}

// cellValue makes a number only of what was written as one, so that a symbol such as 005930 stays
// text, as does a whole number of more digits than a spreadsheet keeps. Text is never a formula.
func cellValue(field string) any {
	const mostDigits = 15
	x, err := strconv.ParseFloat(field, 64)
	switch {
	case field == "":
		return nil
	case err != nil || math.IsInf(x, 0) || math.IsNaN(x):
		return field
	case !strings.ContainsAny(field, ".e") && len(strings.TrimPrefix(field, "-")) > mostDigits:
		return field
	case field == table.FormatFloat(x) || field == strconv.FormatFloat(x, 'f', -1, 64):
		return x
	}
	return field
}
