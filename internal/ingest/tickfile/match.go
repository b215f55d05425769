package tickfile

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

// mapping is a file's layout, its settings and the column of each field that it has.
type mapping struct {
	layout *layout
	Settings
	names  []string // of the file's columns, as plain writes them
	column map[string]int
	kind   Kind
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
	byHand := reader.Names == nil && given.Layout == "" && (given.Columns["time"] != "" || given.Columns["hour"] != "" || given.Columns["date"] != "")
	for i := range layouts {
		l := &layouts[i]
		if (given.Layout != "" && given.Layout != l.name) || (byHand && l.names != "") {
			continue
		}
		if given.Layout == "" && !pattern(l.file).MatchString(reader.Source.Base()) {
			continue
		}
		if m := newMapping(l, reader, given); m.fits(reader, shape) {
			return m, m.complete(reader)
		}
	}
	return nil, fmt.Errorf("%s: its columns are not those of the layout %s", reader.Source.Path, given.Layout)
}

func newMapping(l *layout, reader *cells.Reader, given Settings) *mapping {
	m := &mapping{layout: l, Settings: given.over(l.Settings), names: make([]string, reader.Width), column: map[string]int{}}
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

func (m *mapping) fits(reader *cells.Reader, shape string) bool {
	l, sample := m.layout, reader.Sample()
	if l.names != "" && (reader.Names != nil || !pattern(l.shape).MatchString(shape)) {
		return false
	}
	if slices.ContainsFunc(strings.Fields(l.header), func(name string) bool { return !slices.Contains(m.names, name) }) {
		return false
	}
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

// complete settles the kind of the rows, and refuses a file that lacks what they need.
func (m *mapping) complete(reader *cells.Reader) error {
	switch sample := reader.Sample(); {
	case m.has("time") || m.has("hour", "minute"):
	case m.has("date"):
		m.column["time"] = m.column["date"]
		delete(m.column, "date")
	case sample.Len() > 0 && reader.Names != nil: // the index of a pandas or xts series
		for column, name := range m.names {
			if (name == "" || name == "index") && classOf(sample.Cell(0, column)) == 't' {
				m.column["time"] = column
			}
		}
	}
	switch {
	case !m.has("time") && !m.has("hour", "minute"):
		return m.lacks(reader, "time", "time")
	case len(m.Wide) > 0:
	case m.has(required[Bars]...) && (m.Columns["price"] == "" || !m.has("price")):
		m.kind = Bars
	case m.has("price"):
	case m.has(required[Quotes]...):
		m.kind = Quotes
	default:
		return m.lacks(reader, "price", "price, bid and ask, or open, high, low and close")
	}
	for _, f := range fields {
		column, found := m.column[f.name]
		if !slices.Contains(f.kinds, m.kind) || (f.name == "resting_side" && m.has("sign")) {
			delete(m.column, f.name)
		} else if name := m.names[column]; found && name != "" && m.Columns[f.name] == "" && slices.Contains(m.names[column+1:], name) {
			return fmt.Errorf("%s: two columns are named %s; choose one by number, as in columns: {%s: %d}", reader.Source.Path, reader.Label(column), f.name, column+1)
		}
	}
	for _, name := range slices.Concat(m.Wide, slices.Sorted(maps.Keys(m.Keep))) {
		if m.find(name) < 0 {
			return fmt.Errorf("%s: no column %q; %s", reader.Source.Path, name, suggest.Hint(name, reader.Names))
		}
	}
	return nil
}

func (m *mapping) lacks(reader *cells.Reader, name, what string) error {
	if column := m.Columns[name]; column != "" && column != "none" {
		return fmt.Errorf("%s: no column %q for the %s; %s", reader.Source.Path, column, name, cmp.Or(hintAmong(column, reader.Names), "without a header, columns go by number"))
	}
	if reader.Names == nil {
		return &NotTicksError{reader.Source.Path, "it has no header and fits no known layout; number its columns in a dataset.yaml beside it, as in columns: {time: 1, price: 2, size: 3}"}
	}
	shown := strings.Join(reader.Names[:min(len(reader.Names), 12)], ", ")
	return &NotTicksError{reader.Source.Path, fmt.Sprintf("none of its columns (%s) is known as %s; name one in a dataset.yaml beside it, as in columns: {%s: NAME}", shown, what, name)}
}

func hintAmong(wrong string, names []string) string {
	if names == nil {
		return ""
	}
	return suggest.Hint(wrong, names)
}
