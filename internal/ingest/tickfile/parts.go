package tickfile

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Has reports whether there are rows of a kind.
func (d *Data) Has(kind Kind) bool { return len(d.series[kind]) > 0 }

// symbolsOf returns the codes of the symbols with rows of a kind, by name.
func (d *Data) symbolsOf(kind Kind) []int {
	var codes []int
	for code, s := range d.series[kind] {
		if s != nil {
			codes = append(codes, code)
		}
	}
	slices.SortFunc(codes, func(a, b int) int { return strings.Compare(d.symbols.names[a], d.symbols.names[b]) })
	return codes
}

// Parts yields the rows of a kind, by symbol and time, in one or more tables a
// symbol. Equal stamps keep their order. Where parts end depends on the rows alone.
func (d *Data) Parts(kind Kind, yield func(*table.Table)) error {
	for _, symbol := range d.symbolsOf(kind) {
		shift := int64(0)
		if kind == Bars {
			shift = d.listed[symbol].shift
		}
		if err := d.partsOf(kind, symbol, shift, yield); err != nil {
			return err
		}
	}
	return nil
}

func (d *Data) partsOf(kind Kind, symbol int, shift int64, yield func(*table.Table)) error {
	buckets := slices.SortedFunc(maps.Values(d.series[kind][symbol].buckets), func(a, b *bucket) int { return cmp.Compare(a.slot, b.slot) })
	present := make([]bool, len(fields))
	for _, b := range buckets {
		for _, c := range b.chunks {
			for f, at := range c.shape.places {
				present[f] = present[f] || at.slot > 0
			}
		}
	}
	for len(buckets) > 0 {
		var chunks []chunk
		count := 0
		// The last slot gets no part of its own, so that a file of one day makes one.
		for ; len(buckets) == 1 || (len(buckets) > 1 && count < partRows); buckets = buckets[1:] {
			for _, c := range buckets[0].chunks {
				chunks, count = append(chunks, c), count+c.rows()
			}
		}
		if err := d.ctx.Err(); err != nil {
			return err
		}
		p := newPart(present, count)
		for _, c := range chunks {
			if err := d.each(c, &d.buffer, func(words []uint64) { p.add(c.shape, words, d.codes) }); err != nil {
				return err
			}
		}
		yield(d.tableOf(p, symbol, shift))
	}
	return nil
}

// part holds a table's columns while they are filled.
type part struct {
	filled int
	times  []int64
	// By field, one of these is set if the field is present.
	floats [][]float64
	ints   [][]int64
	codes  [][]uint32
}

func newPart(present []bool, count int) *part {
	n := len(fields)
	p := &part{times: make([]int64, count), floats: make([][]float64, n), ints: make([][]int64, n), codes: make([][]uint32, n)}
	for i, f := range fields {
		switch {
		case !present[i]:
		case f.form == codeForm:
			p.codes[i] = make([]uint32, count)
		case f.form >= wholeForm:
			p.ints[i] = make([]int64, count)
		default:
			p.floats[i] = make([]float64, count)
		}
	}
	return p
}

// add turns rows into columns. Fields that their shape lacks are missing.
func (p *part) add(s *shape, words []uint64, codes []*levels) {
	stride := s.stride
	from, to := p.filled, p.filled+len(words)/stride
	p.filled = to
	gather(p.times[from:to], words, stride, func(word uint64) int64 { return int64(word) })
	for i, at := range s.places {
		shift := at.shift & 63
		switch {
		case at.slot == 0 && p.floats[i] != nil:
			gather(p.floats[i][from:to], words, stride, func(uint64) float64 { return math.NaN() })
		case at.slot == 0 && p.ints[i] != nil:
			gather(p.ints[i][from:to], words, stride, func(uint64) int64 { return table.MissingInt })
		case at.slot == 0:
		case p.floats[i] != nil:
			gather(p.floats[i][from:to], words[at.slot:], stride, func(word uint64) float64 { return math.Float64frombits(word) })
		case p.codes[i] != nil:
			gather(p.codes[i][from:to], words[at.slot:], stride, func(word uint64) uint32 { return uint32(word >> shift & codeMask) })
		case fields[i].form.coded():
			wholes := codes[i].wholes
			gather(p.ints[i][from:to], words[at.slot:], stride, func(word uint64) int64 { return wholes[word>>shift&codeMask] })
		default:
			gather(p.ints[i][from:to], words[at.slot:], stride, func(word uint64) int64 { return int64(word) })
		}
	}
}

// gather is small enough to be inlined together with its function.
func gather[T int64 | uint32 | float64](into []T, words []uint64, stride int, value func(uint64) T) {
	for row := range into {
		into[row] = value(words[row*stride])
	}
}

func (d *Data) tableOf(p *part, symbol int, shift int64) *table.Table {
	zone := d.listed[symbol].zone
	dates, wall := make([]int64, len(p.times)), market.NewWall(zone)
	// A date is looked up again each quarter hour, on which every midnight falls.
	const quarter = 15 * market.Minute
	var date int32
	sorted, last, until := true, int64(math.MinInt64), int64(math.MinInt64)
	for row, instant := range p.times {
		if instant += shift; instant < last || instant >= until {
			var clock market.Clock
			date, clock = wall.Read(instant)
			sorted, until = sorted && instant >= last, instant+quarter-int64(clock)%quarter
		}
		p.times[row], dates[row], last = instant, int64(date), instant
	}
	if len(d.zeros) < len(dates) {
		d.zeros = make([]uint32, max(len(dates), 2*len(d.zeros)))
	}
	zeros := d.zeros[:len(dates):len(dates)]
	columns := []*table.Column{
		table.CodedColumn("symbol", zeros, d.symbols.names[symbol:symbol+1:symbol+1]),
		table.TimeColumn("time", p.times, zone.String()),
		table.DateColumn("date", dates),
	}
	for i, f := range fields {
		switch {
		case p.floats[i] != nil:
			columns = append(columns, table.FloatColumn(f.name, p.floats[i]))
		case p.ints[i] != nil:
			columns = append(columns, table.IntColumn(f.name, p.ints[i]))
		case p.codes[i] != nil:
			columns = append(columns, table.CodedColumn(f.name, p.codes[i], slices.Clip(d.codes[i].names)))
		case f.name == hoursField && d.listed[symbol].hours != "":
			columns = append(columns, table.CodedColumn(f.name, zeros, []string{d.listed[symbol].hours}))
		}
	}
	t := table.Of(columns...).Marked(table.Marks{Simulated: d.Simulated})
	if sorted {
		return t
	}
	return InTimeOrder(t)
}

// InTimeOrder sorts ticks. Equal stamps keep their order.
func InTimeOrder(t *table.Table) *table.Table {
	times := t.Find("time").Ints()
	order := make([]int, len(times))
	for row := range order {
		order[row] = row
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(times[a], times[b]), a-b) })
	return t.Take(order)
}
