package cells

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
)

const sniffedRecords = 100

// dialect is how a text is cut into a table.
type dialect struct {
	separator     byte
	names         []string
	width, needed int
	start         int // of the first row of data
}

var separators = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', "pipe": '|', "blank": blanks, "none": noSeparator}

// record is a line of the text's beginning that is not empty.
type record struct {
	cells      []string
	start, end int
}

// filled returns the number of cells up to the last that is not empty.
func (r record) filled() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// count returns how many cells are numbers, dates or times, and how many other text.
func (r record) count() (values, words int) {
	for _, cell := range r.cells {
		if isValue(cell) {
			values++
		} else if !IsMissing([]byte(cell)) {
			words++
		}
	}
	return values, words
}

func isValue(cell string) bool {
	if _, ok := ParseStamp([]byte(cell), MonthFirst); ok {
		return true
	}
	_, day := ParseStamp([]byte(cell), DayFirst)
	_, point := Numbers{'.', true}.Parse([]byte(cell))
	_, comma := Numbers{',', true}.Parse([]byte(cell))
	return day || point || comma
}

func firstRecords(text []byte, offset int, separator byte) []record {
	var records []record
	var b Batch
	for offset < len(text) && len(records) < sniffedRecords {
		b.reset(b.text[:0])
		length := b.splitRecord(text[offset:], separator)
		if length == 0 { // open quotes are reported when the row is read
			length = len(text) - offset
			b.endCell()
		}
		if !isFiller(text[offset:offset+length], separator) {
			records = append(records, record{b.cellsFrom(0), offset, offset + length})
		}
		offset += length
	}
	return records
}

// usualWidth returns the width that accounts for most cells, and the records that have it.
func usualWidth(records []record) (width int, fitting []record) {
	cells := map[int]int{}
	for _, r := range records {
		if n := len(r.cells); n > 0 && !strings.HasPrefix(r.cells[0], "# ") {
			if cells[n] += min(n, 4); cells[n] > cells[width] {
				width = n
			}
		}
	}
	return width, slices.DeleteFunc(slices.Clone(records), func(r record) bool { return len(r.cells) != width })
}

// sniff finds the separator, the header and the start of the data.
func sniff(text []byte, options Options) (dialect, bool) {
	offset, separator := 0, separators[options.Separator]
	if line, _, _ := bytes.Cut(text, []byte{'\n'}); len(line) == 5 && bytes.EqualFold(line[:4], []byte("sep=")) {
		if offset = min(6, len(text)); separator == 0 { // Excel's hint
			separator = line[4]
		}
	}
	if separator == 0 {
		separator = likeliestSeparator(text)
	}
	records := firstRecords(text, offset, separator)
	width, _ := usualWidth(records)
	if width == 0 {
		return dialect{}, false
	}
	d := dialect{separator: separator, width: width, needed: width}
	header, data := findHeader(records, width)
	if options.Header != nil {
		if header, data = -1, 0; *options.Header {
			header = 0
		}
	}
	if header < 0 {
		d.start = records[data].start
		return d, true
	}
	d.names, d.start = records[header].cells, records[header].end
	switch body := records[header+1:]; {
	case len(d.names) == width-1 && hasRowNames(body, width):
		d.names = append([]string{""}, d.names...)
	default:
		d.names = d.names[:max(records[header].filled(), min(width, len(d.names)))]
		d.width, d.needed = len(d.names), max(records[header].filled(), 1)
		if width > d.width && !slices.ContainsFunc(body, func(r record) bool { return r.filled() > d.width }) {
			d.names, d.width = append(d.names, make([]string, width-d.width)...), width
		}
	}
	return d, true
}

// hasRowNames recognises R's write.table, whose header lacks the first column.
func hasRowNames(body []record, width int) bool {
	seen, lastUsed := map[string]bool{}, false
	for _, r := range body {
		if len(r.cells) != width {
			continue
		}
		if seen[r.cells[0]] || strings.Trim(r.cells[0], "0123456789") != "" {
			return false
		}
		seen[r.cells[0]], lastUsed = true, lastUsed || r.filled() == width
	}
	return lastUsed
}

// likeliestSeparator prefers one that gives rows of one width, a header, and cells that are values.
func likeliestSeparator(text []byte) byte {
	best, bestScore := byte(noSeparator), 0.0
	for _, separator := range []byte{'\t', ';', '|', ',', blanks} {
		if bytes.IndexByte(text, separator) < 0 {
			continue
		}
		records := firstRecords(text, 0, separator)
		width, fitting := usualWidth(records)
		if width < 2 {
			continue
		}
		values := 0
		for _, r := range fitting {
			n, _ := r.count()
			values += n
		}
		score := float64(len(fitting))/float64(len(records)) + 0.5*float64(values)/float64(width*len(fitting))
		if len(fitting) == len(records) {
			score++
		}
		// Blanks cut a row such as EUR/USD,20130101 21:59:59,1.3 into words that are no header.
		if n, _ := fitting[0].count(); n == 0 && (separator != blanks || values > 0) {
			score++
		}
		if separator == blanks {
			score -= 0.25
		}
		if (separator == ',' || separator == blanks) && isOneColumn(text, records, separator) {
			continue
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

// isOneColumn recognises a name above values such as 1,5 or "2024-01-02 09:30", or above words.
func isOneColumn(text []byte, records []record, separator byte) bool {
	values, _ := records[0].count()
	whole := values == 0 && len(records) > 1 && (len(records[0].cells) == 1 || separator == blanks)
	words := whole && separator == blanks && len(records[0].cells) == 1
	for _, r := range records[1:] {
		line := Text(text[r.start:r.end])
		_, isStamp := ParseStamp([]byte(line), MonthFirst)
		whole = whole && (isStamp || IsMissing([]byte(line)) || (isValue(line) && (separator == ',' || len(r.cells) == 1)))
		n, _ := r.count()
		words = words && n == 0
	}
	return whole || words
}

// findHeader returns the records of the header, or -1, and of the first data.
func findHeader(records []record, width int) (header, data int) {
	fits := func(r record) bool { return len(r.cells) >= width-1 && r.filled() <= width }
	data = firstData(records, width)
	above := records[:data]
	if data == len(records) { // all is text, so only the shape of the first rows can tell
		above = records[:min(data, 10)]
	}
	header, most := -1, 0
	for i, r := range above {
		values, words := r.count()
		if words == 0 || (!fits(r) && (values > 0 || i+1 != data || 2*r.filled() <= width)) {
			continue
		}
		names := distinct(r.cells)
		if r.cells[0] == "" || (len(r.cells) == width-1 && i+1 == data) {
			names++ // an unnamed index
		}
		if strings.HasPrefix(r.cells[0], "# ") && (i+1 != data || len(r.cells) != width) {
			continue
		}
		if data == len(records) && 2*names > width && len(r.cells) == width {
			return i, i + 1
		}
		afterGap := i > 0 && r.start > records[i-1].end
		if (names > most || (names == most && afterGap)) && (2*names > width || len(r.cells) == width) {
			header, most = i, names
		}
	}
	if header >= 0 {
		return header, header + 1
	}
	if data == len(records) {
		return -1, 0
	}
	if r := records[data]; width > 1 && r.cells[0] == "" && r.cells[1] == "0" { // pandas, with no names
		return data, data + 1
	}
	for data > 0 { // numbers are no title, even in a row of the wrong width
		if values, words := records[data-1].count(); values <= words {
			break
		}
		data--
	}
	return -1, data
}

// firstData returns the first full row with values, and no word, in the columns that hold values.
func firstData(records []record, width int) int {
	lead := make([]int, width) // of values over words
	_, fitting := usualWidth(records)
	for _, r := range fitting {
		if values, _ := r.count(); values == 0 {
			continue
		}
		for i, cell := range r.cells {
			if isValue(cell) {
				lead[i] += 2
			} else if !IsMissing([]byte(cell)) {
				lead[i]--
			}
		}
	}
	for at, r := range records {
		values, words := r.count()
		isData := len(r.cells) == width && values > 0
		mostlyValues := isData && values > words && isValue(r.cells[0])
		for i := 0; isData && !mostlyValues && words > 0 && i < width; i++ {
			isData = lead[i] <= 0 || isValue(r.cells[i]) || IsMissing([]byte(r.cells[i]))
		}
		if isData && (at > 0 || !looksLikeNames(r, records[1:])) {
			return at
		}
	}
	return len(records)
}

// looksLikeNames recognises a header with rising small numbers in it, such as "model,2019,2020".
func looksLikeNames(first record, body []record) bool {
	label := first.cells[0]
	if isValue(label) || label == strings.ToUpper(label) || len(body) == 0 || slices.ContainsFunc(body, func(r record) bool { return len(r.cells) > 0 && r.cells[0] == label }) {
		return false
	}
	last, numbers := -1, 0
	for _, cell := range first.cells {
		if !isValue(cell) {
			continue
		}
		number, err := strconv.Atoi(cell)
		if err != nil || number <= last || number > 9999 {
			return false
		}
		last, numbers = number, numbers+1
	}
	return numbers > 1
}

func distinct(cells []string) int {
	seen := map[string]bool{"": true}
	for _, cell := range cells {
		seen[cell] = true
	}
	return len(seen) - 1
}
