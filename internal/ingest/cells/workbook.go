package cells

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/tickpaper/tickpaper/internal/text/suggest"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// openWorkbook reads a sheet as text with a line a row, so that titles and headers are found as in any file.
func (r *Reader) openWorkbook(file table.File) error {
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	archive, err := openZip(file, size)
	if err != nil {
		return err
	}
	if _, err := archive.Open("xl/workbook.xml"); err != nil {
		return errors.New("this is a zip archive inside another container; unpack the outer one first")
	}
	// With equal limits nothing goes to temporary files.
	limits := excelize.Options{UnzipSizeLimit: MaxInMemory, UnzipXMLSizeLimit: MaxInMemory}
	book, err := excelize.OpenReader(io.NewSectionReader(file, 0, size), limits)
	if err != nil {
		return err
	}
	defer func() { _ = book.Close() }()
	sheets := book.GetSheetList()
	if name := r.options.Sheet; name != "" {
		if !slices.Contains(sheets, name) {
			return fmt.Errorf("no sheet %q; %s", name, suggest.Hint(name, sheets))
		}
		sheets = []string{name}
	}
	for i, sheet := range sheets {
		text, err := sheetText(book, sheet)
		if err != nil {
			return err
		}
		r.options.Separator, r.options.Encoding = "comma", ""
		if err := r.openText(bytes.NewReader(text)); !errors.Is(err, ErrEmpty) {
			if i+1 < len(sheets) {
				r.notices = func() []string {
					return []string{fmt.Sprintf("%s has several sheets and only %q was read; set sheet", r.Source.Name, sheet)}
				}
			}
			return err
		}
	}
	return ErrEmpty
}

// showsDate matches what only a date or time format makes of a number.
var showsDate = regexp.MustCompile(`\d:\d|\d[-/]\d|\d\.\d+\.\d|\d[- ]\pL{3}[- ]|^\pL{3,}[- ]\d+(,|$)|\d-\pL{3}`)

// columnShows is the layout of a column of dates or times, or "".
func columnShows(book *excelize.File, sheet string, raw [][]string) (map[int]string, error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	layouts := map[int]string{}
	for row := 0; row < min(len(raw), sniffedRecords) && rows.Next(); row++ {
		shown, err := rows.Columns()
		if err != nil {
			return nil, err
		}
		for i, cell := range shown[:min(len(shown), len(raw[row]))] {
			switch {
			case cell == raw[row][i]:
			case cell == "TRUE" || cell == "FALSE":
				layouts[i] = "bool"
			case showsDate.MatchString(cell) && strings.Contains(cell, ":"):
				layouts[i] = "2006-01-02T15:04:05.999999"
			case showsDate.MatchString(cell):
				layouts[i] = time.DateOnly
			}
		}
	}
	return layouts, rows.Close()
}

func sheetText(book *excelize.File, sheet string) ([]byte, error) {
	rows, err := book.GetRows(sheet, excelize.Options{RawCellValue: true})
	if err != nil {
		return nil, err
	}
	layouts, err := columnShows(book, sheet, rows)
	if err != nil {
		return nil, err
	}
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	width := 0
	for _, row := range rows {
		width = max(width, len(row))
	}
	if width*len(rows) > MaxInMemory {
		return nil, errors.New("the sheet spans over a billion cells, which is the limit")
	}
	var text []byte
	for _, row := range rows {
		for i, cell := range row {
			text = append(appendSheetCell(text, cell, layouts[i], from1904), ',')
		}
		text = append(text, bytes.Repeat([]byte{','}, width-len(row))...)
		text = append(bytes.TrimSuffix(text, []byte{','}), '\n')
	}
	return text, nil
}

var quoteCell = strings.NewReplacer(`"`, `""`, "\r", "", "\n", " ")

func appendSheetCell(text []byte, cell, layout string, from1904 bool) []byte {
	serial, err := strconv.ParseFloat(cell, 64)
	switch {
	case err != nil:
		return append(append(append(text, '"'), quoteCell.Replace(cell)...), '"')
	case layout == "bool" && (serial == 0 || serial == 1):
		return strconv.AppendBool(text, serial == 1)
	case layout == "" || layout == "bool" || !(serial >= 0 && serial < 100_000):
		return append(text, cell...)
	}
	stamp := SerialStamp(serial)
	if !stamp.HasDate {
		return appendClock(text, stamp.Clock)
	}
	if from1904 {
		stamp.Date += 1462
	}
	if stamp.HasClock || layout != time.DateOnly {
		return appendTime(text, time.Unix(0, stamp.Wall()), false)
	}
	return appendDate(text, int64(stamp.Date))
}
