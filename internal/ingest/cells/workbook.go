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

	"github.com/klauspost/compress/zip"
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
		book, err = openWithoutTheme(archive, limits)
	}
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
		text, coarse, err := sheetText(book, sheet)
		if err != nil {
			return err
		}
		r.options.Separator, r.options.Encoding = "comma", ""
		err = r.openText(bytes.NewReader(text))
		if errors.Is(err, ErrEmpty) {
			continue
		}
		var notices []string
		if i+1 < len(sheets) {
			notices = append(notices, fmt.Sprintf("%s has several sheets and only %q was read; set sheet", r.Source.Name, sheet))
		}
		if coarse {
			notices = append(notices, r.Source.Name+" holds its times to seven decimals of a day, so they are good to 9 ms only; export the data as CSV for exact ones")
		}
		r.notices = func() []string { return notices }
		return err
	}
	return ErrEmpty
}

// openWithoutTheme opens a workbook whose colours and fonts are not valid XML, as SAS writes them.
func openWithoutTheme(archive *zip.Reader, limits excelize.Options) (*excelize.File, error) {
	var content bytes.Buffer
	copied := zip.NewWriter(&content)
	for _, entry := range archive.File {
		if strings.HasPrefix(entry.Name, "xl/theme/") {
			continue
		}
		if err := copied.Copy(entry); err != nil {
			return nil, err
		}
	}
	if err := copied.Close(); err != nil {
		return nil, err
	}
	return excelize.OpenReader(&content, limits)
}

// Layouts of a column's cells, besides time.DateOnly.
const (
	showsTime = "time"
	// showsCoarseTime is for times cut to seven decimals of a day, as SAS cuts them.
	showsCoarseTime = "coarse time"
)

// isCoarse tells whether a column's times all end within seven decimals, and many only there.
func isCoarse(rows [][]string, column int) bool {
	cut := 0
	for _, row := range rows {
		if column >= len(row) {
			continue
		}
		_, decimals, _ := strings.Cut(row[column], ".")
		if len(decimals) > 7 {
			return false
		}
		if len(decimals) == 7 {
			cut++
		}
	}
	return 3*cut > len(rows)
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
				layouts[i] = showsTime
			case showsDate.MatchString(cell):
				layouts[i] = time.DateOnly
			}
		}
	}
	return layouts, rows.Close()
}

// sheetText returns a sheet as CSV, and whether some of its times are coarse.
func sheetText(book *excelize.File, sheet string) (text []byte, coarse bool, err error) {
	rows, err := book.GetRows(sheet, excelize.Options{RawCellValue: true})
	if err != nil {
		return nil, false, err
	}
	layouts, err := columnShows(book, sheet, rows)
	if err != nil {
		return nil, false, err
	}
	for column, layout := range layouts {
		if layout == showsTime && isCoarse(rows, column) {
			layouts[column] = showsCoarseTime
			coarse = true
		}
	}
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, false, err
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	width := 0
	for _, row := range rows {
		width = max(width, len(row))
	}
	if width*len(rows) > MaxInMemory {
		return nil, false, errors.New("the sheet spans over a billion cells, which is the limit")
	}
	for _, row := range rows {
		for i, cell := range row {
			text = append(appendSheetCell(text, cell, layouts[i], from1904), ',')
		}
		text = append(text, bytes.Repeat([]byte{','}, width-len(row))...)
		text = append(bytes.TrimSuffix(text, []byte{','}), '\n')
	}
	return text, coarse, nil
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
	if layout == showsCoarseTime {
		stamp.Clock = int64(time.Duration(stamp.Clock).Round(time.Millisecond))
	}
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
