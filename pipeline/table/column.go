// Package table holds the tables that pass between stages, and stores them as
// canonical Arrow files.
//
// Tables and columns are immutable. Constructors keep the slices they are given
// and accessors return them uncopied, so neither side may write to them later.
package table

import (
	"math"
	"strconv"
	"sync"
	"time"
	_ "time/tzdata" // zones must not depend on the machine
)

// Kind is the type of a column.
type Kind uint8

// The kinds of column. A missing Float is NaN, a missing String or Bytes is
// empty, and a missing value of any other kind is MissingInt.
const (
	Float  Kind = iota
	Int         // 64 bits
	Bool        // held as 0 or 1
	String      // UTF-8
	Time        // nanoseconds since 1970 UTC, with a zone for display
	Date        // days since 1970-01-01
	Bytes       // a String that need not be text
)

// MissingInt marks a missing value in an Int, Bool, Time or Date column.
const MissingInt = math.MinInt64

func (k Kind) String() string {
	return [...]string{"float", "int", "bool", "string", "time", "date", "bytes"}[k]
}

// Numeric reports whether arithmetic makes sense on the kind.
func (k Kind) Numeric() bool { return k == Float || k == Int || k == Bool }

func (k Kind) coded() bool { return k == String || k == Bytes }

// Column is a named vector. Strings are held as codes into a list of levels.
type Column struct {
	name   string
	kind   Kind
	zone   string
	floats []float64
	ints   []int64
	codes  []uint32
	levels []string
}

// FloatColumn makes a Float column.
func FloatColumn(name string, values []float64) *Column {
	return &Column{name: name, kind: Float, floats: values}
}

// IntColumn makes an Int column.
func IntColumn(name string, values []int64) *Column {
	return &Column{name: name, kind: Int, ints: values}
}

// BoolColumn makes a Bool column.
func BoolColumn(name string, values []bool) *Column {
	ints := make([]int64, len(values))
	for i, v := range values {
		if v {
			ints[i] = 1
		}
	}
	return FlagColumn(name, ints)
}

// FlagColumn makes a Bool column from values that are 0, 1 or MissingInt.
func FlagColumn(name string, values []int64) *Column {
	return &Column{name: name, kind: Bool, ints: values}
}

// TimeColumn makes a Time column. The zone is an IANA name; empty means UTC.
func TimeColumn(name string, nanoseconds []int64, zone string) *Column {
	if zone == "" {
		zone = "UTC"
	}
	return &Column{name: name, kind: Time, ints: nanoseconds, zone: zone}
}

// DateColumn makes a Date column.
func DateColumn(name string, days []int64) *Column {
	return &Column{name: name, kind: Date, ints: days}
}

// StringColumn makes a String column.
func StringColumn(name string, values []string) *Column {
	var levels levelSet
	codes := make([]uint32, len(values))
	for i, v := range values {
		codes[i] = levels.code(v)
	}
	return CodedColumn(name, codes, levels.names)
}

// CodedColumn makes the String column whose row i is levels[codes[i]].
// Levels must be distinct; they may come in any order and go unused.
func CodedColumn(name string, codes []uint32, levels []string) *Column {
	return &Column{name: name, kind: String, codes: codes, levels: levels}
}

// BytesColumn makes a Bytes column.
func BytesColumn(name string, values []string) *Column {
	c := StringColumn(name, values)
	c.kind = Bytes
	return c
}

// Name returns the column's name.
func (c *Column) Name() string { return c.name }

// Kind returns the column's type.
func (c *Column) Kind() Kind { return c.kind }

// Zone returns the IANA zone of a Time column.
func (c *Column) Zone() string { return c.zone }

// Location returns the zone of a Time column, and UTC for any other.
func (c *Column) Location() *time.Location { return location(c.zone) }

// Len returns the number of rows.
func (c *Column) Len() int { return len(c.floats) + len(c.ints) + len(c.codes) }

// Renamed returns the same values under another name.
func (c *Column) Renamed(name string) *Column {
	renamed := *c
	renamed.name = name
	return &renamed
}

// Floats returns the values of any column but a String or Bytes one, as floats.
func (c *Column) Floats() []float64 {
	if c.kind == Float || c.kind.coded() {
		return c.floats
	}
	floats := make([]float64, len(c.ints))
	for i, v := range c.ints {
		if floats[i] = float64(v); v == MissingInt {
			floats[i] = math.NaN()
		}
	}
	return floats
}

// Ints returns the values of an Int, Bool, Time or Date column.
func (c *Column) Ints() []int64 { return c.ints }

// Codes returns a String or Bytes column as given to CodedColumn. The order of
// the levels is arbitrary, so no result may depend on it.
func (c *Column) Codes() (codes []uint32, levels []string) { return c.codes, c.levels }

// Strings returns every value as Text writes it.
func (c *Column) Strings() []string {
	texts := make([]string, c.Len())
	for i := range texts {
		texts[i] = c.Text(i)
	}
	return texts
}

// Missing reports whether row i has no value.
func (c *Column) Missing(i int) bool {
	switch {
	case c.kind == Float:
		return math.IsNaN(c.floats[i])
	case c.kind.coded():
		return c.levels[c.codes[i]] == ""
	}
	return c.ints[i] == MissingInt
}

// Text writes row i in full: the shortest number that reads back the same, an
// ISO 8601 date or time, and "" for a missing value.
func (c *Column) Text(i int) string {
	if c.Missing(i) {
		return ""
	}
	switch c.kind {
	case Float:
		return FormatFloat(c.floats[i])
	case Int:
		return strconv.FormatInt(c.ints[i], 10)
	case Bool:
		return strconv.FormatBool(c.ints[i] != 0)
	case Time:
		return time.Unix(0, c.ints[i]).In(c.Location()).Format(time.RFC3339Nano)
	case Date:
		return time.Unix(c.ints[i]*86400, 0).UTC().Format(time.DateOnly)
	}
	return c.levels[c.codes[i]]
}

// FormatFloat writes the shortest text that reads back as x, with an exponent
// only for very large and very small numbers.
func FormatFloat(x float64) string {
	if size := math.Abs(x); x == 0 || (size >= 1e-5 && size < 1e16) {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

var locations sync.Map

func location(zone string) *time.Location {
	if known, ok := locations.Load(zone); ok {
		return known.(*time.Location)
	}
	loaded, err := time.LoadLocation(zone)
	if err != nil {
		loaded = time.UTC
		if fixed, err := time.Parse("-07:00", zone); err == nil {
			_, offset := fixed.Zone()
			loaded = time.FixedZone(zone, offset)
		}
	}
	locations.Store(zone, loaded)
	return loaded
}

// levelSet numbers strings in order of first appearance.
type levelSet struct {
	names []string
	index map[string]uint32
	last  uint32
}

func (s *levelSet) code(name string) uint32 {
	if len(s.names) > 0 && s.names[s.last] == name {
		return s.last
	}
	code, ok := s.index[name]
	if !ok {
		if s.index == nil {
			s.index = map[string]uint32{}
		}
		code = uint32(len(s.names))
		s.index[name] = code
		s.names = append(s.names, name)
	}
	s.last = code
	return code
}
