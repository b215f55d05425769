package tickfile

import (
	"cmp"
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
	parsers []*parser // several for a wide file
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
	d.Files = append(d.Files, File{in.Path, m.layout.name, zone.zone.String(), m.kind, r.kept[m.kind]})
	if r.book != nil {
		d.Files = append(d.Files, File{partner.Path, m.layout.name, zone.zone.String(), Quotes, r.kept[Quotes]})
	}
	return r.conclude(m, zone)
}

// prepare settles from the first rows how numbers and times are written.
func (r *reading) prepare(m *mapping, in input) (zoning, error) {
	var numeric []int
	for _, f := range fields {
		if column, found := m.column[f.name]; found && (f.form == priceForm || f.form == quantityForm || f.name == "time" || f.name == "second") {
			numeric = append(numeric, column)
		}
	}
	for _, name := range m.Wide {
		numeric = append(numeric, m.find(name))
	}
	numbers, err := r.reader.Numbers([]*cells.Batch{r.reader.Sample()}, numeric)
	if err != nil && m.layout.Decimal == "" { // a layout's own mark only settles a doubt
		return zoning{}, err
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
	if len(m.Wide) == 0 {
		r.parsers = []*parser{r.newParser(m, r.reader, t)}
	}
	for _, name := range m.Wide {
		one, own := *m, *t
		one.column, one.Symbol = map[string]int{"price": m.find(name)}, r.reader.Label(m.find(name))
		own.dateCell, own.prefix = nil, nil
		r.parsers = append(r.parsers, r.newParser(&one, r.reader, &own))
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
			r.notice(fmt.Sprintf("%s has %d rows, but its last line counts %d", r.reader.Source.Name, r.seen, count))
		}
		return nil
	}
	if r.reader.RepeatsHeader(fault.Cells) || strings.HasPrefix(fault.Cells[0], "#") {
		return nil
	}
	return r.skipped.Add(fault, r.parsers[0].SkipBadRows)
}

// conclude records what the file has shown about its symbols, and what is to be said about it.
func (r *reading) conclude(m *mapping, zone zoning) error {
	source := r.reader.Source
	if r.book != nil {
		if err := r.book.finish(r.parsers[0]); err != nil {
			return err
		}
	}
	for _, kind := range Kinds {
		for code, s := range r.series[kind] {
			if s != nil && s.spans[len(s.spans)-1].file == r.index {
				if err := r.enlist(code, m, zone); err != nil {
					return fmt.Errorf("%s: %w", source.Path, err)
				}
			}
		}
	}
	notices := r.reader.Notices()
	if r.layout.trailer != "" && !r.trailed {
		notices = append(notices, source.Name+" lacks its closing "+r.layout.trailer+" line, so it may be cut short")
	}
	if local := r.parsers[0].timer.local; local.Repeated {
		notices = append(notices, "some stamps fall in the hour that clocks repeat in "+local.Zone.String()+", and were placed by the order of the rows")
	}
	for _, notice := range notices {
		if len(r.Notices) < maxNotices { // a thousand files may have the same fault
			r.notice(notice)
		}
	}
	r.Simulated = r.Simulated || m.Simulated || r.reader.Simulated
	return nil
}

// enlist notes a symbol's zone and bars, on which its files must agree.
func (r *reading) enlist(code int, m *mapping, zone zoning) error {
	s := r.listed[code]
	if s == nil {
		s = &instrument{zoning: zone}
		r.listed[code] = s
	}
	s.hours = cmp.Or(s.hours, m.layout.hours)
	r.notice(cmp.Or(s.notice, zone.notice))
	switch name := r.symbols.names[code]; {
	case s.notice == "" && zone.notice == "" && s.zone.String() != zone.zone.String():
		return fmt.Errorf("it puts %s in the zone %s, but an earlier file in %s; set zone", name, zone.zone, s.zone)
	case m.kind == Bars && s.barFile != "" && s.barStamp != m.BarStamp:
		return fmt.Errorf("its bars of %s are not known to be stamped as those of %s are; set bar_stamp, or read them apart", name, s.barFile)
	case m.kind == Bars:
		s.barStamp, s.barLength, s.barFile = m.BarStamp, int64(m.BarLength), r.reader.Source.Path
	}
	if s.notice != "" && zone.notice == "" {
		s.zone = zone.zone
	}
	return nil
}
