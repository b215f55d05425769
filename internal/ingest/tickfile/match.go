package tickfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// mapping is a file's layout, its settings and the column of each field that it has.
type mapping struct {
	layout *layout
	reader *cells.Reader
	// Settings are those given, over the layout's.
	Settings
	given  Settings
	names  []string // of the file's columns, as plain writes them
	column map[string]int
	kind   Kind

	// These begin as the layout's, which may refine them.
	hours, refusal string
	events         *events
	quoteBars      bool
	// guessedSide says that the signs come from a column that may hold other words too.
	guessedSide bool
	// namedClock is the zone in the header of the times, as in timestamp_utc.
	namedClock string
	// clock gives the offset from UTC of stamps that follow no zone.
	clock func(instant int64) int64
	// zoneNotice is set if the zone is assumed. The other notices say what else is.
	zoneNotice string
	notices    []string
}

// NotTicksError refuses a table that is not trades, quotes or bars.
type NotTicksError struct{ Path, Cause string }

func (e *NotTicksError) Error() string { return e.Path + ": " + e.Cause }

var compiled sync.Map

func pattern(expression string) *regexp.Regexp {
	known, ok := compiled.Load(expression)
	if !ok {
		known, _ = compiled.LoadOrStore(expression, regexp.MustCompile(expression))
	}
	return known.(*regexp.Regexp)
}

func looseNumber(cell []byte) (float64, bool) {
	if value, ok := (cells.Numbers{Decimal: '.', Grouped: true}).Parse(cell); ok {
		return value, true
	}
	return cells.Numbers{Decimal: ',', Grouped: true}.Parse(cell)
}

// classOf gives a cell's letter in a shape: i whole number, u one as large as Unix
// milliseconds, f other number, d date, c clock, t both, b true or false, w other.
func classOf(cell []byte) byte {
	stamp, isStamp := cells.ParseStamp(cell, cells.MonthFirst)
	if !isStamp {
		stamp, _ = cells.ParseStamp(cell, cells.DayFirst)
	}
	value, isNumber := looseNumber(cell)
	switch word := strings.ToLower(cells.Text(cell)); {
	case stamp.HasDate && stamp.HasClock:
		return 't'
	case stamp.HasDate:
		return 'd'
	case stamp.HasClock:
		return 'c'
	case word == "true" || word == "false":
		return 'b'
	case !isNumber:
		return 'w'
	case value != math.Trunc(value):
		return 'f'
	case value >= 1e12:
		return 'u'
	}
	return 'i'
}

// match finds the first layout that a file fits.
func match(reader *cells.Reader, given Settings) (*mapping, error) {
	shape := ""
	for column := 0; column < reader.Width && reader.Sample().Len() > 0; column++ {
		shape += string(classOf(reader.Sample().Cell(0, column)))
	}
	if last := reader.Width - 1; strings.HasSuffix(shape, "w") && len(reader.Sample().Cell(0, last)) == 0 {
		shape = shape[:last] // a separator ends each line
	}
	var header []string
	for _, name := range reader.Names {
		header = append(header, plain(name))
	}
	byHand := reader.Names == nil && given.Layout == "" && (given.Columns["time"] != "" || given.Columns["hour"] != "" || given.Columns["date"] != "")
	for i := range layouts {
		l := &layouts[i]
		if (given.Layout != "" && given.Layout != l.name) || (byHand && l.names != "") {
			continue
		}
		if given.Layout == "" && !pattern(l.file).MatchString(reader.Source.Base()) {
			continue
		}
		if l.names != "" && (reader.Names != nil || !pattern(l.shape).MatchString(shape)) {
			continue
		}
		if !fitsHeader(l, header) {
			continue
		}
		if m := newMapping(l, reader, given); m.fits() {
			m.refine()
			return m, m.complete()
		}
	}
	return nil, fmt.Errorf("%s: its columns are not those of the layout %s", reader.Source.Path, given.Layout)
}

func fitsHeader(l *layout, header []string) bool {
	lacks := func(name string) bool { return !slices.Contains(header, name) }
	leading := strings.Fields(l.leading)
	return !slices.ContainsFunc(strings.Fields(l.header), lacks) && slices.Equal(leading, header[:min(len(leading), len(header))])
}

func newMapping(l *layout, reader *cells.Reader, given Settings) *mapping {
	m := &mapping{
		layout: l, reader: reader, Settings: given.over(l.Settings), given: given,
		names: make([]string, reader.Width), column: map[string]int{},
		hours: l.hours, refusal: l.refusal, events: l.events, quoteBars: l.quoteBars,
	}
	own := strings.Fields(l.names)
	for i := range m.names {
		if i < len(own) {
			m.names[i] = plain(own[i])
		} else if reader.Names != nil && !cells.Unnamed(reader.Names[i]) {
			m.names[i] = plain(reader.Names[i])
		}
	}
	claimed := map[int]bool{}
	for name, column := range m.Columns {
		if i := m.find(column); i >= 0 {
			m.column[name], claimed[i] = i, true
		}
	}
	for _, f := range fields {
		if _, found := m.column[f.name]; found || m.Columns[f.name] == "none" {
			continue
		}
		aliases := strings.Fields(f.aliases)
		if l.names != "" {
			aliases = []string{plain(f.name)}
		}
		for _, alias := range aliases {
			if i := slices.Index(m.names, alias); i >= 0 && !claimed[i] {
				m.column[f.name] = i
				break
			}
		}
	}
	return m
}

// find returns the column with a name or a number from 1, or -1.
func (m *mapping) find(column string) int {
	if i := slices.Index(m.names, plain(column)); i >= 0 && plain(column) != "" && column != "none" {
		return i
	}
	if number, err := strconv.Atoi(column); err == nil && number >= 1 && number <= len(m.names) {
		return number - 1
	}
	return -1
}

func (m *mapping) has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { _, found := m.column[name]; return !found })
}

// fits tells whether the first rows are as the layout's.
func (m *mapping) fits() bool {
	l, sample := m.layout, m.reader.Sample()
	if l.cell != "" && (sample.Len() == 0 || !m.has(l.cellOf) || !pattern(l.cell).MatchString(cells.Text(sample.Cell(0, m.column[l.cellOf])))) {
		return false
	}
	rows, holding := min(sample.Len(), 100), 0
	for row := 0; row < rows && l.holds != nil; row++ {
		if l.holds(func(name string) float64 { value, _ := looseNumber(sample.Cell(row, m.column[name])); return value }) {
			holding++
		}
	}
	return l.holds == nil || 2*holding > rows
}
