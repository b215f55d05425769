package cells

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// attempt is a column read as one kind.
type attempt struct {
	column *table.Column
	what   string // the kind, for messages
	values int
	strays []int // the rows that are neither of the kind nor missing
}

// try parses every cell, and gives up when most are strays.
func try[T int64 | float64](l *loader, column int, missing T, parse func([]byte) (T, bool)) ([]T, attempt) {
	var a attempt
	parsed := make([]T, 0, min(l.rows, 256))
	for row, cell := range l.cells(column) {
		value, ok := parse(cell)
		switch {
		case ok:
			a.values++
		case IsMissing(cell):
			value = missing
		default:
			if value, a.strays = missing, append(a.strays, row); len(a.strays) > 100+a.values {
				a.values = 0
				return nil, a
			}
		}
		if len(parsed) == cap(parsed) {
			parsed = slices.Grow(parsed, l.rows-len(parsed))
		}
		parsed = append(parsed, value)
	}
	return parsed, a
}

// column types a column. A few strays among numbers or dates are bad rows; more make it text.
func (l *loader) column(column int, name string, typed bool) (*table.Column, error) {
	declared := Type{Kind: table.Float}
	if l.Types != nil {
		declared = l.Types[column]
	}
	if lower := strings.ToLower(name); !typed || declared.Kind == table.String || (l.Types == nil && (lower == "symbol" || lower == "ticker")) {
		return l.texts(column, name), nil
	}
	best := l.asNumbers(column, name)
	if len(best.strays) > 0 || !declared.Kind.Numeric() {
		stamps, err := l.asStamps(column, name, declared)
		if err != nil {
			return nil, err
		}
		for _, other := range []attempt{stamps, l.asFlags(column, name)} {
			if other.values > best.values || (other.column != nil && other.column.Kind() == declared.Kind) {
				best = other
			}
		}
	}
	if len(best.strays) == 0 {
		return best.column, nil
	}
	isNot := func(cell []byte) string { return Quote(cell) + " is not " + best.what }
	if best.values < 9*len(best.strays) && (!l.options.SkipBadRows || best.values <= len(best.strays)) {
		if best.values > len(best.strays) {
			l.remarks = append(l.remarks, l.fault(best.strays[0], column, isNot).Brief()+", so the column is text")
		}
		return l.texts(column, name), nil
	}
	for _, row := range best.strays {
		fault := l.fault(row, column, isNot)
		if !l.options.SkipBadRows {
			fault.Cause += "; if the column is text, set text: [" + name + "]"
		}
		if err := l.skipped.Add(fault, l.options.SkipBadRows); err != nil {
			return nil, err
		}
		l.dropped[row] = true
	}
	return best.column, nil
}

func (l *loader) texts(column int, name string) *table.Column {
	texts := make([]string, l.rows)
	known := map[string]string{}
	for row, cell := range l.cells(column) {
		text, ok := known[string(cell)]
		if !ok {
			text = l.Text(bytes.ToValidUTF8(cell, []byte("\ufffd")))
			known[string(cell)] = text
		}
		texts[row] = text
	}
	return table.StringColumn(name, texts)
}

func (l *loader) asFlags(column int, name string) attempt {
	flags, a := try(l, column, table.MissingInt, func(cell []byte) (int64, bool) {
		if cell = bytes.TrimSpace(cell); bytes.EqualFold(cell, []byte("true")) {
			return 1, true
		}
		return 0, bytes.EqualFold(cell, []byte("false"))
	})
	if a.column, a.what = table.FlagColumn(name, flags), "true or false"; len(a.strays) > 0 {
		a.values = 0
	}
	return a
}

func (l *loader) asNumbers(column int, name string) attempt {
	whole := l.Types == nil || l.Types[column].Kind == table.Int
	tooLarge := false
	floats, a := try(l, column, math.NaN(), func(cell []byte) (float64, bool) {
		value, ok := l.numbers.Parse(cell)
		if ok && whole {
			whole = value == math.Trunc(value) && !math.IsInf(value, 0) && !bytes.ContainsAny(cell, string(l.numbers.Decimal)+"eE")
		}
		if ok && whole && math.Abs(value) > 9e18 {
			exact, err := strconv.ParseInt(Text(cell), 10, 64)
			tooLarge = tooLarge || err != nil || exact == table.MissingInt
		}
		return value, ok
	})
	if whole && tooLarge && len(a.strays) == 0 {
		l.rounded = append(l.rounded, fmt.Sprintf("%s: the column %s has whole numbers beyond 64 bits, which were rounded; set text: [%s] to keep their digits", l.Source.Name, name, name))
	}
	a.column, a.what = table.FloatColumn(name, floats), "a number"
	if !whole || tooLarge || floats == nil || (a.values == 0 && l.Types == nil) {
		return a
	}
	ints := make([]int64, l.rows)
	for row, cell := range l.cells(column) {
		if ints[row] = table.MissingInt; !math.IsNaN(floats[row]) {
			ints[row] = int64(floats[row])
		}
		if math.Abs(floats[row]) >= 1<<53 { // more digits than a float holds
			if exact, err := strconv.ParseInt(Text(cell), 10, 64); err == nil {
				ints[row] = exact
			}
		}
	}
	if a.column = table.IntColumn(name, ints); l.Types == nil && a.values > 0 {
		a.column = l.numberedStamps(a.column)
	}
	return a
}

// numberedStamps converts whole numbers that their column's name and their size show to be dates or Unix times.
func (l *loader) numberedStamps(numbers *table.Column) *table.Column {
	name := numbers.Name()
	convert := func(one func(int64) (int64, bool)) []int64 {
		converted := slices.Clone(numbers.Ints())
		for i, n := range converted {
			if n == table.MissingInt {
				continue
			}
			var ok bool
			if converted[i], ok = one(n); !ok {
				return nil
			}
		}
		return converted
	}
	switch strings.ToLower(name) {
	case "date":
		if days := convert(func(n int64) (int64, bool) {
			if IsSerial(float64(n)) {
				return int64(SerialStamp(float64(n)).Date), true
			}
			date, ok := CompactDate(n)
			return int64(date), ok
		}); days != nil {
			return table.DateColumn(name, days)
		}
		fallthrough
	case "time", "timestamp", "datetime":
		if instants := convert(func(n int64) (int64, bool) { return n * EpochUnit(n), n*EpochUnit(n) > 3e17 }); instants != nil {
			return table.TimeColumn(name, instants, cmp.Or(l.zone, time.UTC).String())
		}
	}
	return numbers
}

func (l *loader) asStamps(column int, name string, declared Type) (attempt, error) {
	order, err := l.dateOrder(column)
	if err != nil {
		return attempt{}, err
	}
	local := Local{Zone: cmp.Or(l.zone, time.UTC)}
	timed := declared.Kind == table.Time
	for _, cell := range l.cells(column) {
		if stamp, ok := ParseStamp(cell, order); timed || (ok && stamp.HasClock) {
			timed = true
			break
		}
	}
	stamps, a := try(l, column, table.MissingInt, func(cell []byte) (int64, bool) {
		switch stamp, ok := ParseStamp(cell, order); {
		case !ok || !stamp.HasDate:
			return 0, false
		case !timed:
			return int64(stamp.Date), true
		case stamp.HasOffset:
			return stamp.Wall() - stamp.Offset, true
		default:
			return local.Instant(stamp.Wall())
		}
	})
	a.column, a.what = table.DateColumn(name, stamps), "a date"
	if timed {
		zone := local.Zone.String()
		if _, err := market.LoadZone(declared.Zone); l.zone == nil && err == nil {
			zone = declared.Zone
		}
		a.column, a.what = table.TimeColumn(name, stamps, zone), "a time in "+local.Zone.String()
	}
	return a, nil
}

// dateOrder finds the order of day and month in a column of dates.
func (l *loader) dateOrder(column int) (Order, error) {
	if order := l.options.Order(); order != UnknownOrder {
		return order, nil
	}
	doubtful, count, others := -1, 0, 0
	for row, cell := range l.cells(column) {
		switch proved, needed := OrderOf(cell); {
		case proved != UnknownOrder:
			return proved, nil
		case needed:
			if count++; doubtful < 0 {
				doubtful = row
			}
		case !IsMissing(cell):
			if others++; others > 100+count {
				return UnknownOrder, nil
			}
		}
	}
	if count > others {
		return UnknownOrder, l.fault(doubtful, column, OrderDoubt)
	}
	return UnknownOrder, nil
}
