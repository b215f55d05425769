package cells

import (
	"bytes"
	"math"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
)

// Order is how to read a date that ends in its year.
type Order uint8

// The orders. Dates with points, such as 01.02.2024, are DayFirst unless told otherwise.
const (
	UnknownOrder Order = iota
	MonthFirst
	DayFirst
)

// Order returns the order that the options give.
func (o Options) Order() Order {
	return map[string]Order{"mdy": MonthFirst, "dmy": DayFirst}[o.DateOrder]
}

// Stamp is a date, a time of day or both, as written.
type Stamp struct {
	Date   int32
	Clock  int64 // nanoseconds after midnight
	Offset int64 // nanoseconds east of UTC
	// The parts that were written.
	HasDate, HasClock, HasOffset bool
}

// Wall returns the stamp's nanoseconds since 1970 on its own clock.
func (s Stamp) Wall() int64 { return int64(s.Date)*market.Day + s.Clock }

// DateOf returns a calendar day, if there is one such and nanoseconds since 1970 can hold it.
func DateOf(year, month, day int) (int32, bool) {
	at := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return int32(at.Unix() / 86400), year >= 1700 && year <= 2200 && int(at.Month()) == month && at.Day() == day
}

// CompactDate reads a number such as 20240131.
func CompactDate(n int64) (int32, bool) {
	date, ok := DateOf(int(n/10000), int(n/100%100), int(n%100))
	return date, ok && n >= 19000101 && n < 21000101
}

// SerialStamp reads a spreadsheet's days since 1899-12-30. Their float resolves
// about a microsecond, so a time that near to a whole millisecond is one.
func SerialStamp(serial float64) Stamp {
	days, fraction := math.Modf(serial)
	micro := math.Round(fraction * 86400e6)
	if milli := math.Round(micro/1000) * 1000; math.Abs(milli-micro) <= 5 {
		micro = milli
	}
	return Stamp{Date: int32(days) - 25569, Clock: int64(micro) * 1000, HasDate: days > 0, HasClock: micro > 0 || days == 0}
}

// IsSerial tells whether a number is a spreadsheet's date from 1980 to 2079.
// SAS, Stata and R number those days lower.
func IsSerial(x float64) bool { return x >= 29221 && x < 65746 }

// EpochUnit tells by its size the nanoseconds in a unit of a Unix time from 1973 to 2200, or returns 0.
func EpochUnit(count int64) int64 {
	for unit := int64(market.Second); unit >= 1; unit /= 1000 {
		if seconds := count / (market.Second / unit); seconds >= 1e8 && seconds < 7258118400 {
			return unit
		}
	}
	return 0
}

// ParseStamp reads the usual spellings of dates and times. A bare number is none.
func ParseStamp(cell []byte, order Order) (Stamp, bool) {
	var s Stamp
	if cell = bytes.TrimSpace(cell); len(cell) < 4 || len(cell) > 64 {
		return s, false
	}
	c := cursor{text: cell}
	if s.Date, s.HasDate = c.date(order); !s.HasDate {
		c.at = 0
	} else if c.done() {
		return s, bytes.ContainsFunc(cell, func(r rune) bool { return r < '0' || r > '9' })
	} else if !c.skip(" T:,_-D") {
		return s, false
	}
	clock, length := ParseClock(c.text[c.at:])
	if length == 0 && s.HasDate {
		clock, length = compactClock(c.text[c.at:])
	}
	if length == 0 {
		return s, false
	}
	c.at += length
	s.Clock, s.HasClock = clock, true
	return s, c.suffix(&s) && c.done()
}

// ParseClock reads H:MM, H:MM:SS or H:MM:SS.fff at the start of text, and returns its length, or 0.
func ParseClock(text []byte) (clock int64, length int) {
	var hour, i int
	switch {
	case len(text) >= 5 && text[2] == ':' && text[0]-'0' <= 9 && text[1]-'0' <= 9:
		hour, i = int(text[0]-'0')*10+int(text[1]-'0'), 3
	case len(text) >= 4 && text[1] == ':' && text[0]-'0' <= 9:
		hour, i = int(text[0]-'0'), 2
	default:
		return 0, 0
	}
	if text[i]-'0' > 5 || text[i+1]-'0' > 9 {
		return 0, 0
	}
	seconds := hour*3600 + int(text[i]-'0')*600 + int(text[i+1]-'0')*60
	if i += 2; i+3 <= len(text) && text[i] == ':' && text[i+1]-'0' <= 5 && text[i+2]-'0' <= 9 {
		seconds += int(text[i+1]-'0')*10 + int(text[i+2]-'0')
		if i += 3; i+1 < len(text) && (text[i] == '.' || text[i] == ',') {
			clock, length = fraction(text[i+1:])
			i += length + min(length, 1)
		}
	}
	if clock += int64(seconds) * market.Second; clock > market.Day {
		return 0, 0
	}
	return clock, i
}

var nanosecondsPerUnit = [...]int64{1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1}

// fraction reads the decimals of a second. Those beyond the ninth are cut.
func fraction(text []byte) (nanoseconds int64, length int) {
	for ; length < len(text) && text[length]-'0' <= 9; length++ {
		if length < 9 {
			nanoseconds = nanoseconds*10 + int64(text[length]-'0')
		}
	}
	return nanoseconds * nanosecondsPerUnit[min(length, 9)], length
}

// compactClock reads HHMMSS and any decimals, with or without a point.
func compactClock(text []byte) (clock int64, length int) {
	if len(text) < 6 {
		return 0, 0
	}
	clock, length = ParseClock([]byte{text[0], text[1], ':', text[2], text[3], ':', text[4], text[5]})
	if length != 8 {
		return 0, 0
	}
	if length = 6; len(text) > 7 && (text[6] == '.' || text[6] == ' ') && text[7]-'0' <= 9 {
		length++
	}
	part, digits := fraction(text[length:])
	return clock + part, length + digits
}

type cursor struct {
	text []byte
	at   int
}

func (c *cursor) done() bool { return c.at == len(c.text) }

func (c *cursor) skip(set string) bool {
	start := c.at
	for !c.done() && strings.IndexByte(set, c.text[c.at]) >= 0 {
		c.at++
	}
	return c.at > start
}

func (c *cursor) number() (value, digits int) {
	for ; !c.done() && c.text[c.at]-'0' <= 9 && digits < 9; c.at++ {
		value, digits = value*10+int(c.text[c.at]-'0'), digits+1
	}
	return value, digits
}

func (c *cursor) word() string {
	start := c.at
	for !c.done() && (c.text[c.at]|0x20)-'a' < 26 {
		c.at++
	}
	return strings.ToLower(string(c.text[start:c.at]))
}

// part reads a number of a date, or a month's English name, which counts as -1 digits.
func (c *cursor) part() (value, digits int) {
	if value, digits = c.number(); digits > 0 {
		return value, digits
	}
	word := c.word()
	for month := time.January; len(word) >= 3 && month <= time.December; month++ {
		if name := month.String(); len(word) <= len(name) && strings.EqualFold(name[:len(word)], word) {
			return int(month), -1
		}
	}
	return 0, 0
}

func (c *cursor) date(order Order) (int32, bool) {
	first, firstDigits := c.part()
	if firstDigits == 8 {
		return CompactDate(int64(first))
	}
	if firstDigits == 0 || c.done() {
		return 0, false
	}
	mark := c.text[c.at]
	c.skip("-/. ")
	second, secondDigits := c.part()
	named := firstDigits < 0 || secondDigits < 0
	if secondDigits == 0 || secondDigits > 2 || c.done() || (!named && (c.text[c.at] != mark || mark == ' ')) {
		return 0, false
	}
	c.skip("-/., ")
	last, lastDigits := c.number()
	switch {
	case firstDigits == 4 && lastDigits <= 2:
		return DateOf(first, second, last)
	case firstDigits > 2 || (lastDigits != 4 && lastDigits != 2):
		return 0, false
	case lastDigits == 2 && !named && mark == '-': // the year could be at either end
		return 0, false
	case lastDigits == 2: // as POSIX has it, 69 is 1969 and 68 is 2068
		last = 1969 + (last+31)%100
	}
	switch {
	case firstDigits < 0 || (!named && order == MonthFirst):
		return DateOf(last, first, second)
	case named || order == DayFirst || mark == '.':
		return DateOf(last, second, first)
	}
	return 0, false
}

// zoneOffsets holds, in hours, the abbreviations that mean one thing.
var zoneOffsets = map[string]int64{"z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cet": 1, "cest": 2, "jst": 9}

// suffix reads AM or PM, and the offset from UTC.
func (c *cursor) suffix(s *Stamp) bool {
	c.skip(" ")
	word := c.word()
	if word == "am" || word == "pm" {
		if s.Clock >= 13*market.Hour {
			return false
		}
		if s.Clock %= 12 * market.Hour; word == "pm" {
			s.Clock += 12 * market.Hour
		}
		c.skip(" ")
		word = c.word()
	}
	if word != "" {
		hours, known := zoneOffsets[word]
		if s.Offset, s.HasOffset = hours*market.Hour, true; !known {
			return false
		}
	}
	if c.done() || (c.text[c.at] != '+' && c.text[c.at] != '-') {
		return true
	}
	sign := int64(',') - int64(c.text[c.at]) // the comma lies between + and -
	c.at++
	hours, digits := c.number()
	minutes := 0
	if digits == 4 {
		hours, minutes = hours/100, hours%100
	} else if c.skip(":") {
		minutes, _ = c.number()
	}
	s.Offset, s.HasOffset = sign*int64(hours*60+minutes)*market.Minute, true
	return digits > 0 && hours <= 14 && minutes < 60
}

// OrderOf returns the order that a cell proves, if any, and whether it needs one.
func OrderOf(cell []byte) (proved Order, needed bool) {
	if _, ok := ParseStamp(cell, UnknownOrder); ok {
		return UnknownOrder, false
	}
	_, monthFirst := ParseStamp(cell, MonthFirst)
	_, dayFirst := ParseStamp(cell, DayFirst)
	switch {
	case monthFirst && !dayFirst:
		return MonthFirst, true
	case dayFirst && !monthFirst:
		return DayFirst, true
	}
	return UnknownOrder, monthFirst
}

// OrderDoubt words the refusal of a date whose order nothing proves.
func OrderDoubt(cell []byte) string {
	return "day and month cannot be told apart in " + Quote(cell) + "; set date_order: mdy or date_order: dmy"
}
