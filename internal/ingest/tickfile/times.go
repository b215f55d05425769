package tickfile

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// timer reads the instants of one file's rows.
type timer struct {
	// The columns, or -1.
	time, date, day, hour, minute, second int

	numbers  cells.Numbers
	order    cells.Order
	format   string
	counted  countFormat // nil if times are text or serial
	typed    bool        // whether a typed file declares them as stamps
	fileDate int32
	hasDate  bool // outside the time column
	local    cells.Local
	// The date last seen in the date column, and at the start of the time column.
	dateCell, prefix   []byte
	cellDate, prefixed int32
	// wait is the number of rows before usualInstants tries again after a miss.
	wait int
}

// misread is why a row has no instant.
type misread struct {
	column int
	cause  string // follows the cell
}

func (m *mapping) columnOr(name string) int {
	if column, found := m.column[name]; found {
		return column
	}
	return -1
}

// newTimer settles from a file's first rows how its times are written. It returns the first stamp too.
func newTimer(m *mapping, reader *cells.Reader, numbers cells.Numbers, order cells.Order) (*timer, cells.Stamp, error) {
	t := &timer{time: m.columnOr("time"), date: m.columnOr("date"), day: m.columnOr("day"), numbers: numbers, order: order, format: m.TimeFormat}
	t.hour, t.minute, t.second = m.columnOr("hour"), m.columnOr("minute"), m.columnOr("second")
	if reader.Types != nil && t.time >= 0 {
		t.format = cmp.Or(m.given.TimeFormat, reader.Types[t.time].Unit, t.format)
		t.typed = reader.Types[t.time].Kind == table.Time
	}
	sample := reader.Sample()
	var counts []count
	var first cells.Stamp
	texts := 0
	for row := 0; row < sample.Len() && t.time >= 0; row += 1 + row/100 {
		cell := sample.Cell(row, t.time)
		if c, ok := readCount(cell, numbers); ok {
			counts = append(counts, c)
		} else if stamp, ok := cells.ParseStamp(cell, order); ok {
			if texts++; !first.HasClock {
				first = stamp
			}
		}
	}
	date, dateErr := m.fileDate(reader.Source)
	t.fileDate, t.hasDate = date, t.date >= 0 || dateErr == nil
	switch {
	case len(counts) > 0 && len(counts) >= texts:
		if t.date >= 0 {
			date, _ = t.readDate(sample.Cell(0, t.date))
		}
		name := m.names[t.time]
		known := clues{date, t.hasDate, t.date < 0 && (name == "dt" || strings.Contains(name, "date"))}
		if t.format = cmp.Or(t.format, guessFormat(counts, known)); t.format == "" {
			return nil, first, t.unknownFormat(reader, counts[0])
		}
		t.counted = countFormats[t.format]
		first, _ = t.readTime(sample.Cell(0, t.time))
	case texts > 0 && !first.HasClock:
		return nil, first, &NotTicksError{reader.Source.Path, fmt.Sprintf("its column %s has dates but no times of day; name the times with columns: {time: NAME}, or load daily data with read.table", reader.Label(t.time))}
	default:
		t.format = ""
	}
	if !t.hasDate && (t.time < 0 || (first.HasClock && !first.HasDate)) {
		return nil, first, dateErr
	}
	return t, first, nil
}

func (t *timer) unknownFormat(reader *cells.Reader, first count) error {
	if _, isDate := cells.CompactDate(first.whole); (isDate || cells.IsSerial(float64(first.whole))) && t.date < 0 && plain(reader.Label(t.time)) == "date" {
		return &NotTicksError{reader.Source.Path, "it has dates but no times of day; name the times with columns: {time: NAME}, or load daily data with read.table"}
	}
	cause := "what " + cells.Quote(reader.Sample().Cell(0, t.time)) + " counts cannot be told; set time_format to s, ms, us or ns after midnight, hhmmss, serial, or unix_s, unix_ms, unix_us or unix_ns"
	if !t.hasDate {
		cause += "; a time of day also needs date: YYYY-MM-DD"
	}
	return &cells.Fault{Source: reader.Source, Line: reader.Sample().Lines[0], Column: reader.Label(t.time), Cause: cause}
}

// patience is how many rows are read plainly after a fast reader's miss.
const patience = 16

// countUnits gives the nanoseconds of the formats that count one unit.
var countUnits = map[string]int64{"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1}

// usualCounts is usualInstants for whole numbers since 1970 or the file's midnight, and for a typed file's stamps.
func (t *timer) usualCounts(b *cells.Batch, row int, instants []int64) int {
	name, isInstant := strings.CutPrefix(t.format, "unix_")
	unit, count := countUnits[name], 0
	var origin int64
	least, most := int64(earliestCount), int64(latestCount)
	switch {
	case t.counted == nil:
		count, unit, isInstant = b.Stamps(row, t.time, instants)
	case unit > 0 && isInstant:
		count = b.Wholes(row, t.time, instants)
	case unit > 0 && t.hasDate && t.date < 0 && t.day < 0:
		count = b.Wholes(row, t.time, instants)
		origin = int64(t.fileDate) * market.Day
		least, most = 0, market.Day
	}
	if count == 0 {
		t.wait = patience
		return 0
	}
	least, most = least/unit, most/unit
	for i, value := range instants[:count] {
		instant, settled := origin+value*unit, true
		if !isInstant {
			instant, settled = t.local.Settled(instant)
		}
		if value < least || value >= most || !settled {
			t.wait = patience
			return i
		}
		instants[i] = instant
	}
	return count
}

// usualInstants is the fast twin of instant. From a row on, it reads the stamps
// that are written like the last one, and returns how many those were.
func (t *timer) usualInstants(b *cells.Batch, row int, instants []int64) int {
	if t.wait == 0 && t.time >= 0 && (t.counted != nil || t.typed) {
		return t.usualCounts(b, row, instants)
	}
	dated := len(t.prefix) > 0 && (t.prefixed > 0 || t.date < 0)
	if t.time < 0 || t.format != "" || t.day >= 0 || (!dated && !t.hasDate) || t.wait > 0 {
		t.wait = max(t.wait-1, 0)
		return 0
	}
	count := b.Clocks(row, t.time, t.prefix, instants)
	if count == 0 {
		t.wait = patience
	}
	midnight, ownDates := int64(t.fileDate)*market.Day, !dated && t.date >= 0
	if dated {
		midnight = int64(t.prefixed) * market.Day
	}
	for i, clock := range instants[:count] {
		if ownDates {
			date, ok := t.readDate(b.Cell(row+i, t.date))
			if midnight = int64(date) * market.Day; !ok {
				t.wait = patience
				return i
			}
		}
		instant, ok := t.local.Settled(midnight + clock)
		if !ok {
			if instant, ok = t.local.Instant(midnight + clock); !ok {
				t.wait = patience
				return i
			}
		}
		instants[i] = instant
	}
	return count
}

// instant returns a row's moment.
func (t *timer) instant(b *cells.Batch, row int) (int64, *misread) {
	var stamp cells.Stamp
	var ok bool
	if t.time >= 0 {
		if stamp, ok = t.readTime(b.Cell(row, t.time)); !ok {
			return 0, &misread{t.time, "is not a time"}
		}
	} else if bad := t.readParts(b, row, &stamp); bad != nil {
		return 0, bad
	}
	switch {
	case stamp.HasDate && (stamp.Date > 0 || t.date < 0): // spreadsheets put a bare time on a day before 1970
	case t.date >= 0:
		if stamp.Date, ok = t.readDate(b.Cell(row, t.date)); !ok {
			return 0, &misread{t.date, "is not a date"}
		}
	case !t.hasDate:
		return 0, &misread{t.time, "has no date"}
	case t.day >= 0:
		day, _ := readCount(b.Cell(row, t.day), t.numbers)
		year, month, _ := time.Unix(int64(t.fileDate)*86400, 0).UTC().Date()
		if stamp.Date, ok = cells.DateOf(year, int(month), int(min(day.whole, 32))); !ok {
			return 0, &misread{t.day, "is not a day of the month"}
		}
	default:
		stamp.Date = t.fileDate
	}
	if stamp.HasOffset {
		return stamp.Wall() - stamp.Offset, nil
	}
	instant, ok := t.local.Instant(stamp.Wall())
	if !ok {
		return 0, &misread{max(t.time, t.hour), "falls in the hour that clocks skip in " + t.local.Zone.String() + "; if the stamps are in another zone, set zone or clock_zone"}
	}
	return instant, nil
}

func (t *timer) readTime(cell []byte) (cells.Stamp, bool) {
	if t.counted != nil {
		if c, ok := readCount(cell, t.numbers); ok {
			return t.counted(c)
		}
	} else if t.format == "serial" {
		if serial, ok := t.numbers.Parse(cell); ok {
			return cells.SerialStamp(serial), serial >= 0 && serial < 1e5
		}
	}
	// Most cells are a clock, alone or after the same date as the row before.
	if n := len(t.prefix); len(cell) > n && string(cell[:n]) == string(t.prefix) {
		if clock, length := cells.ParseClock(cell[n:]); n+length == len(cell) {
			return cells.Stamp{Date: t.prefixed, Clock: clock, HasDate: n > 0, HasClock: true}, true
		}
	}
	stamp, ok := cells.ParseStamp(cell, t.order)
	if n := bytes.LastIndexAny(cell, " T") + 1; ok && stamp.HasDate && n > 0 {
		if _, length := cells.ParseClock(cell[n:]); length > 0 && n+length == len(cell) {
			t.prefix, t.prefixed = append(t.prefix[:0], cell[:n]...), stamp.Date
		}
	}
	return stamp, ok
}

func (t *timer) readDate(cell []byte) (int32, bool) {
	if len(cell) > 0 && string(cell) == string(t.dateCell) {
		return t.cellDate, true
	}
	stamp, ok := cells.ParseStamp(cell, t.order)
	if c, isNumber := readCount(cell, t.numbers); isNumber && c.billionths == 0 {
		if stamp.Date, stamp.HasDate = cells.CompactDate(c.whole); cells.IsSerial(float64(c.whole)) {
			stamp = cells.SerialStamp(float64(c.whole))
		}
		ok = true
	}
	if ok = ok && stamp.HasDate; ok {
		t.dateCell, t.cellDate = append(t.dateCell[:0], cell...), stamp.Date
	}
	return stamp.Date, ok
}

// readParts reads a clock whose hour, minute and second have a column each.
func (t *timer) readParts(b *cells.Batch, row int, stamp *cells.Stamp) *misread {
	for _, part := range [...]struct {
		column      int
		unit, limit int64
		cause       string
	}{{t.hour, market.Hour, 24, "is not an hour"}, {t.minute, market.Minute, 60, "is not a minute"}, {t.second, market.Second, 60, "is not a second"}} {
		if part.column < 0 {
			continue
		}
		c, ok := readCount(b.Cell(row, part.column), t.numbers)
		if !ok || c.whole >= part.limit || (c.billionths > 0 && part.unit != market.Second) {
			return &misread{part.column, part.cause}
		}
		stamp.Clock += c.whole*part.unit + c.billionths
	}
	return nil
}
