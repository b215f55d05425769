package tickfile

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
)

// count is a number that stands for a time: its whole part and its billionths.
type count struct{ whole, billionths int64 }

// readCount reads a count exactly, which a float could not.
func readCount(cell []byte, numbers cells.Numbers) (count, bool) {
	if c, ok := plainCount(cell, numbers.Decimal); ok {
		return c, true
	}
	cell = bytes.TrimSpace(cell)
	if c, ok := plainCount(cell, numbers.Decimal); ok {
		return c, true
	}
	value, ok := numbers.Parse(cell)
	if cutByExcel := len(cell) <= len("1.70419E+12") && bytes.Contains(cell, []byte("E+")) && value > 1e8; !ok || cutByExcel {
		return count{}, false
	}
	return plainCount(strconv.AppendFloat(nil, value, 'f', -1, 64), '.')
}

func plainCount(cell []byte, mark byte) (count, bool) {
	var whole uint64
	i := 0
	for ; i < len(cell) && cell[i]-'0' <= 9; i++ {
		whole = whole*10 + uint64(cell[i]-'0')
	}
	if i == 0 || i > 19 || whole >= 1<<63 || (i < len(cell) && cell[i] != mark) {
		return count{}, false
	}
	c, worth := count{whole: int64(whole)}, int64(market.Second)
	for i++; i < len(cell); i++ {
		if cell[i]-'0' > 9 {
			return count{}, false
		}
		worth /= 10
		c.billionths += worth * int64(cell[i]-'0')
	}
	return c, true
}

// in returns the count's nanoseconds, given those of its unit, unless they exceed a limit.
func (c count) in(unit, limit int64) (int64, bool) {
	return c.whole*unit + c.billionths*unit/market.Second, float64(c.whole)*float64(unit) <= float64(limit)
}

// countFormat turns a count into a stamp.
type countFormat func(count) (cells.Stamp, bool)

var countFormats = map[string]countFormat{
	"s": afterMidnight(1e9), "ms": afterMidnight(1e6), "us": afterMidnight(1e3), "ns": afterMidnight(1),
	"unix_s": sinceEpoch(1e9), "unix_ms": sinceEpoch(1e6), "unix_us": sinceEpoch(1e3), "unix_ns": sinceEpoch(1),
	"hhmmss":    clockDigits,
	"hhmmss_ns": func(c count) (cells.Stamp, bool) { return clockDigits(count{c.whole / 1e9, c.whole % 1e9}) },
	"yyyymmddhhmmss": func(c count) (cells.Stamp, bool) {
		switch {
		case c.whole < 1e12: // to the minute
			c.whole *= 100
		case c.whole >= 1e16: // to the millisecond
			c = count{c.whole / 1000, c.whole % 1000 * 1e6}
		}
		stamp, ok := clockDigits(count{c.whole % 1e6, c.billionths})
		stamp.Date, stamp.HasDate = cells.CompactDate(c.whole / 1e6)
		return stamp, ok && stamp.HasDate
	},
	"yymmdd_s": func(c count) (cells.Stamp, bool) {
		stamp, ok := afterMidnight(1e9)(count{c.whole % 1e5, c.billionths})
		year := 1969 + (c.whole/1e9+31)%100
		stamp.Date, stamp.HasDate = cells.CompactDate(year*1e4 + c.whole/1e5%1e4)
		return stamp, ok && stamp.HasDate && c.whole < 1e11
	},
}

func afterMidnight(unit int64) countFormat {
	return func(c count) (cells.Stamp, bool) {
		clock, ok := c.in(unit, market.Day)
		return cells.Stamp{Clock: clock, HasClock: true}, ok
	}
}

// Counts since 1970 run from 1973 to 2200, so that a zero or another unit is a bad row.
const (
	earliestCount = 1e8 * market.Second
	latestCount   = 7258118400 * market.Second
)

func sinceEpoch(unit int64) countFormat {
	return func(c count) (cells.Stamp, bool) {
		instant, ok := c.in(unit, latestCount)
		stamp := cells.Stamp{Date: int32(instant / market.Day), Clock: instant % market.Day, HasDate: true, HasClock: true, HasOffset: true}
		return stamp, ok && instant >= earliestCount
	}
}

func clockDigits(c count) (cells.Stamp, bool) {
	hour, minute, second := c.whole/10000, c.whole/100%100, c.whole%100
	clock := hour*market.Hour + minute*market.Minute + second*market.Second + c.billionths
	return cells.Stamp{Clock: clock, HasClock: true}, hour < 24 && minute < 60 && second < 60
}

// clues are what else a file tells about a column of counts.
type clues struct {
	// date is that of the first row, if known from another column or the file's name.
	date      int32
	hasDate   bool
	namedDate bool // the header says that the counts hold the date
}

// guessFormat names the one format that the counts can be in, or returns "".
func guessFormat(counts []count, known clues) string {
	most := func(holds func(count) bool) bool {
		n := 0
		for _, c := range counts {
			if holds(c) {
				n++
			}
		}
		return 2*n > len(counts) && 10*n >= 9*len(counts)-9
	}
	fits := func(name string) bool {
		return most(func(c count) bool { _, ok := countFormats[name](c); return ok })
	}
	middle := counts[len(counts)/2]
	// Counts from midnight and digits of the clock look like Unix times before 1980, or not at all.
	const year1980 = 315532800 * market.Second
	unit := cells.EpochUnit(middle.whole)
	switch {
	case middle.whole >= 19e10 && fits("yyyymmddhhmmss"):
		return "yyyymmddhhmmss"
	case middle.whole*unit >= year1980:
		return map[int64]string{1e9: "unix_s", 1e6: "unix_ms", 1e3: "unix_us", 1: "unix_ns"}[unit]
	case cells.IsSerial(float64(middle.whole)) && (known.namedDate || (known.hasDate && cells.SerialStamp(float64(middle.whole)).Date == known.date)):
		if slices.ContainsFunc(counts, func(c count) bool { return c.billionths > 0 }) {
			return "serial"
		}
	case !known.hasDate:
	case most(func(c count) bool { return c.whole == 0 }) && middle.billionths > 0:
		return "serial"
	case fits("s") && !fits("hhmmss"):
		return "s"
	case fits("hhmmss") && !fits("s"):
		return "hhmmss"
	}
	return ""
}
