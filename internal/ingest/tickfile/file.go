package tickfile

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
)

// reading is the state of one file while its batches are stored.
type reading struct {
	*Data
	index   int // among the inputs
	reader  *cells.Reader
	layout  *layout
	parsers []*parser // several for a wide file, or one of trades and quotes
	book    *book
	sides   top
	seen    int // rows, for the trailer
	trailed bool
	kept    [3]int
}

// partnerOf returns the input that is read together with one, if there is one.
func (d *Data) partnerOf(in input) (input, bool) {
	if name := partnerName(in.Base()); name != in.Base() {
		wanted := strings.TrimSuffix(in.Path, in.Base()) + name
		if i := slices.IndexFunc(d.inputs, func(other input) bool { return other.Path == wanted }); i >= 0 {
			return d.inputs[i], true
		}
	}
	return input{}, false
}

func isBook(name string) bool {
	return slices.ContainsFunc(layouts, func(l layout) bool { return l.partner[1] != "" && strings.Contains(name, l.partner[1]) })
}

func (d *Data) readFile(index int) error {
	in := d.inputs[index]
	partner, paired := d.partnerOf(in)
	if paired && isBook(in.Base()) {
		return nil
	}
	reader, err := in.Open(in.settings.Options)
	if err != nil {
		return err
	}
	defer reader.Close()
	m, err := match(reader, in.settings)
	if err != nil {
		return err
	}
	for _, column := range in.settings.Columns {
		d.mapped[column] = d.mapped[column] || column == "none" || m.find(column) >= 0
	}
	r := &reading{Data: d, index: index, reader: reader, layout: m.layout, sides: emptyTop}
	zone, err := r.prepare(m, in)
	if err != nil {
		return err
	}
	if paired && m.layout.partner[0] != "" {
		r.book = &book{data: d, before: emptyTop, quotes: rows{shape: newShape(topFields...)}}
		if r.book.reader, err = partner.Open(partner.settings.Options); err != nil {
			return err
		}
		defer r.book.reader.Close()
		if r.book.reader.Width < len(topFields) {
			return fmt.Errorf("%s: an order book needs four columns: ask, its size, bid, its size", partner.Path)
		}
		r.parsers[0].add("bid")
		r.parsers[0].add("ask")
	}
	if err := r.readBatches(); err != nil {
		return err
	}
	for _, kind := range Kinds {
		file := File{in.Path, m.layout.name, zone.zone.String(), kind, r.kept[kind]}
		if kind == Quotes && r.book != nil {
			file.Path = partner.Path
		}
		if file.Rows > 0 || (kind == m.kind && r.kept == [3]int{}) {
			d.Files = append(d.Files, file)
		}
	}
	if m.events != nil && r.seen > 0 {
		d.mixed = in.Path
	}
	return r.conclude(m, zone)
}

// prepare settles from the first rows how numbers and times are written.
func (r *reading) prepare(m *mapping, in input) (zoning, error) {
	streams := m.streams()
	var numeric []int
	for _, stream := range streams {
		for _, f := range fields {
			isNumeric := f.form == priceForm || f.form == quantityForm || f.name == "time" || f.name == "second"
			if column, found := stream.column[f.name]; found && isNumeric {
				numeric = append(numeric, column)
			}
		}
	}
	for _, name := range m.Wide {
		numeric = append(numeric, m.find(name))
	}
	numbers, err := r.reader.Numbers([]*cells.Batch{r.reader.Sample()}, numeric)
	if err != nil && m.layout.Decimal == "" { // a layout's own mark only settles a doubt
		return zoning{}, err
	}
	if numbers.Decimal == '.' && m.events == nil { // events are told apart by their cells
		r.reader.HoldTyped(numeric)
	}
	order, err := r.dateOrder(m, r.reader, in)
	if err != nil {
		return zoning{}, err
	}
	t, first, err := newTimer(m, r.reader, numbers, order)
	if err != nil {
		return zoning{}, err
	}
	zone, err := marketZone(m, r.reader, t, first)
	if len(m.Wide) > 0 {
		streams = nil
	}
	for _, name := range m.Wide {
		one := *m
		one.column = map[string]int{"price": m.find(name)}
		one.Symbol = r.reader.Label(m.find(name))
		streams = append(streams, &one)
	}
	for _, stream := range streams {
		own := *t
		own.dateCell, own.prefix = nil, nil
		p := r.newParser(stream, &own)
		if m.events != nil {
			p.sorter = newSorter(m)
		}
		r.parsers = append(r.parsers, p)
	}
	if m.events != nil {
		r.parsers[0].sorter.leftOut = r.leftOut
	}
	return zone, err
}

func (r *reading) readBatches() error {
	for {
		b, err := r.next(r.reader)
		if b == nil {
			return err
		}
		r.seen += b.Len() + len(b.Faults)
		faults := map[int]*cells.Fault{}
		for _, fault := range b.Faults {
			faults[fault.Line] = fault
		}
		for _, p := range r.parsers {
			if err := r.storeBatch(p, b); err != nil {
				return err
			}
			for _, bad := range p.bad {
				if cell := b.Cell(bad.row, bad.column); len(p.Wide) == 0 || bad.column != p.column["price"] || !cells.IsMissing(cell) {
					line := b.Lines[bad.row]
					faults[line] = &cells.Fault{Source: r.reader.Source, Line: line, Column: r.reader.Label(bad.column), Cause: cells.Quote(cell) + " " + bad.cause, Cells: b.Row(bad.row)}
					if cells.Text(cell) == "" {
						faults[line].Cause = "the cell is empty"
					}
				}
			}
		}
		for _, line := range slices.Sorted(maps.Keys(faults)) {
			if err := r.judge(faults[line]); err != nil {
				return err
			}
		}
		if last := b.Len() - 1; r.layout.trailer != "" && last >= 0 && faults[b.Lines[last]] == nil && b.Row(last)[0] == r.layout.trailer {
			if err := r.judge(&cells.Fault{Source: r.reader.Source, Line: b.Lines[last], Cells: b.Row(last)}); err != nil {
				return err
			}
		}
	}
}

func (r *reading) storeBatch(p *parser, b *cells.Batch) error {
	p.parse(b)
	if r.layout.oneSided && p.kind == Quotes {
		r.sides.carryForward(&p.rows, r.codes[outputOf("cancel")].code(cancelled))
	}
	if r.book != nil {
		if err := r.book.join(p, b); err != nil {
			return err
		}
		if err := r.keep(Quotes, &r.book.quotes); err != nil {
			return err
		}
	}
	if r.layout.partner[0] != "" {
		p.applyFilters(b)
	}
	if p.sorter != nil {
		p.sorter.finish(p)
	}
	return r.keep(p.kind, &p.rows)
}

func (r *reading) keep(kind Kind, parsed *rows) error {
	kept, err := r.add(kind, parsed, r.index)
	r.kept[kind] += kept
	return err
}

// judge lets a trailer or a repeated header pass, and counts or refuses any other bad row.
func (r *reading) judge(fault *cells.Fault) error {
	if cells := fault.Cells; r.layout.trailer != "" && len(cells) >= 3 && cells[0] == r.layout.trailer {
		r.seen, r.trailed = r.seen-1, true
		if count, err := strconv.Atoi(cells[2]); err == nil && count != r.seen {
			r.remark(remark{Text: fmt.Sprintf("%s has %d rows, but its last line counts %d", r.reader.Source.Name, r.seen, count)})
		}
		return nil
	}
	if r.reader.RepeatsHeader(fault.Cells) || strings.HasPrefix(fault.Cells[0], "#") {
		return nil
	}
	allowed := r.parsers[0].SkipBadRows
	if !allowed && strings.Contains(fault.Cause, " set ") {
		return fault // the setting that it names keeps the row
	}
	return r.skipped.Add(fault, allowed)
}
