package clean

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/stagekit/ticktable"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// sheet is one symbol's trades, quotes or bars while they are cleaned. Rules strike
// row numbers from its days and edit its columns in place; the table is cut once, at the end.
type sheet struct {
	data   string // the port's name
	source *table.Table
	time   []int64
	rows   []int // the storage that the days share
	days   []day
	floats map[string][]float64 // the columns that rules may edit
	ints   map[string][]int64

	manyVenues bool // whether quotes come from several, so that an NBBO can be built
	blanked    int  // rows that the current rule kept with a side emptied
}

func (s *sheet) zone() *time.Location { return s.source.Find("time").Location() }

// numberColumns must hold numbers, and come first in the output in this order.
var numberColumns = []string{"price", "size", "trades", "bid", "ask", "bid_size", "ask_size", "open", "high", "low", "close", "volume", "sign", "reported_sign"}

// priceColumns are those that each kind of data must have.
var priceColumns = map[string][]string{
	tradesPort: {"price"},
	quotesPort: {"bid", "ask"},
	barsPort:   {"close"},
}

// newSheet checks a table's columns and sorts it by time. Equal stamps keep the
// order of their sequence numbers, or else of their rows.
func newSheet(data string, in *table.Table) (*sheet, error) {
	stamps, err := in.Column("time")
	if err == nil && stamps.Kind() != table.Time {
		err = errors.New("the column time does not hold dates with times; read the file with read.ticks")
	}
	for _, name := range numberColumns {
		column := in.Find(name)
		missing := column == nil && slices.Contains(priceColumns[data], name)
		if err == nil && (missing || (column != nil && !column.Kind().Numeric())) {
			_, err = in.Floats(name) // for its message
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", data, err)
	}
	time := stamps.Ints()
	if !in.Has("sequence") && time[0] != table.MissingInt && slices.IsSorted(time) {
		return sortedSheet(data, in), nil
	}
	if row := slices.Index(time, table.MissingInt); row >= 0 {
		return nil, fmt.Errorf("%s: row %d has no time", data, row+1)
	}
	var sequence []float64
	if column := in.Find("sequence"); column != nil && column.Kind().Numeric() && data == quotesPort {
		sequence = column.Floats()
	}
	compare := func(i, j int) int {
		if time[i] == time[j] && sequence != nil {
			return cmp.Compare(sequence[i], sequence[j])
		}
		return cmp.Compare(time[i], time[j])
	}
	for i := 1; i < len(time); i++ {
		if time[i-1] >= time[i] && compare(i-1, i) > 0 {
			order := count(len(time))
			slices.SortFunc(order, func(i, j int) int { return cmp.Or(compare(i, j), i-j) })
			in = in.Take(order)
			break
		}
	}
	return sortedSheet(data, in), nil
}

func sortedSheet(data string, in *table.Table) *sheet {
	return &sheet{data: data, source: in, time: in.Find("time").Ints(), floats: map[string][]float64{}, ints: map[string][]int64{}}
}

// fresh returns a sheet of the same rows, which can be cleaned while this one stays as it is.
func (s *sheet) fresh() *sheet { return sortedSheet(s.data, s.source) }

// count returns 0 to n-1.
func count(n int) []int {
	rows := make([]int, n)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// read returns a numeric column, or nil. It must not be written to.
func (s *sheet) read(name string) []float64 {
	if values, ok := s.floats[name]; ok {
		return values
	}
	if column := s.source.Find(name); column != nil {
		if column.Kind() == table.Float {
			return column.Floats()
		}
		s.floats[name] = column.Floats() // a conversion, so already a copy
	}
	return s.floats[name]
}

// edit returns a numeric column that may be written to, or nil.
func (s *sheet) edit(name string) []float64 {
	values := s.read(name)
	if _, own := s.floats[name]; !own && values != nil {
		s.floats[name] = slices.Clone(values)
	}
	return s.floats[name]
}

// codes returns any column as codes into its distinct texts, without their blanks.
func (s *sheet) codes(name string) ([]uint32, []string) {
	column := s.source.Find(name)
	if column == nil {
		return nil, nil
	}
	codes, levels := column.Codes()
	if column.Kind() != table.String {
		codes = make([]uint32, column.Len())
		levels = nil
		seen := map[uint64]uint32{}
		values := column.Floats()
		for i, value := range values {
			if i > 0 && value == values[i-1] {
				codes[i] = codes[i-1]
				continue
			}
			code, ok := seen[math.Float64bits(value)]
			if !ok {
				code = uint32(len(levels))
				seen[math.Float64bits(value)] = code
				levels = append(levels, column.Text(i))
			}
			codes[i] = code
		}
	}
	texts := make([]string, len(levels))
	for i, level := range levels {
		texts[i] = strings.Join(strings.Fields(level), "")
	}
	return codes, texts
}

// where returns a test of a column's text, judged once for each distinct text.
// It returns nil if there is no such column.
func (s *sheet) where(name string, good func(text string) bool) func(row int) bool {
	codes, texts := s.codes(name)
	if codes == nil {
		return nil
	}
	passes := make([]bool, len(texts))
	for i, text := range texts {
		passes[i] = good(text)
	}
	return func(row int) bool { return passes[codes[row]] }
}

// table returns the remaining rows, with their trading date and clock. It packs the
// sheet's own columns in place, so the sheet is of no further use.
func (s *sheet) table() *table.Table {
	stamps := s.source.Find("time")
	n := s.len()
	time := make([]int64, n)
	date := make([]int64, n)
	clock := make([]float64, n)
	rows := s.rows[:0]
	for _, d := range s.days {
		dial := d.Dial(stamps.Location())
		for i, row := range d.rows {
			i += len(rows)
			time[i] = s.time[row]
			date[i] = int64(d.Date)
			clock[i] = dial.Read(s.time[row])
		}
		rows = append(rows, d.rows...)
	}
	out := ticktable.Label(table.Of(table.TimeColumn("time", time, stamps.Zone()), table.DateColumn("date", date), table.FloatColumn("clock", clock)), s.source)
	for _, name := range slices.Concat(numberColumns, s.source.Names()) {
		switch {
		case out.Has(name):
		case s.ints[name] != nil:
			out = out.With(table.IntColumn(name, pack(s.ints[name], rows)))
		case slices.Contains(numberColumns, name) && s.read(name) != nil && s.floats[name] != nil:
			out = out.With(table.FloatColumn(name, pack(s.floats[name], rows)))
		case s.source.Has(name):
			out = out.With(s.source.Find(name).Take(rows))
		}
	}
	return out
}

// pack moves the values of ascending rows to the front.
func pack[T int64 | float64](values []T, rows []int) []T {
	for i, row := range rows {
		values[i] = values[row]
	}
	return values[:len(rows):len(rows)]
}

// priced reports whether a price is a positive number that can be compared exactly.
func priced(price float64) bool { return price > 0 && price <= market.MaxPrice }
