package tickfile

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// lane carries one column of the file to one word of each row.
type lane struct {
	field  field
	column int
	place
	memo *memo // nil unless the field is coded
}

// filter keeps the rows whose cell means 1.
type filter struct {
	column int
	memo   *memo
}

// parser turns one file's batches into rows.
type parser struct {
	*mapping
	rows
	timer   *timer
	numbers cells.Numbers
	scale   float64
	lanes   []lane
	filters []filter
	sorter  *sorter // nil unless the file mixes events
	// symbol gives the code of a symbol's cell; without that column all rows have fixed.
	symbol *memo
	fixed  uint32
	bad    []badRow
	// Space for one column.
	codes  []uint64
	values []float64
	clocks []int64
}

// badRow is a row of the batch that is left out, unless it is an error.
type badRow struct {
	row int
	misread
}

func (d *Data) newParser(m *mapping, t *timer) *parser {
	p := &parser{mapping: m, rows: rows{shape: newShape()}, timer: t, numbers: t.numbers, scale: *cmp.Or(m.PriceScale, new(1.0))}
	for _, f := range fields {
		if column, found := m.column[f.name]; found && f.form != keyForm {
			p.lanes = append(p.lanes, lane{f, column, p.add(f.name), d.memoOf(f, p)})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m.Keep)) {
		isKept := func(text string) (uint64, bool) {
			if listed(m.Keep[name], text) {
				return 1, true
			}
			return 0, true
		}
		p.filters = append(p.filters, filter{m.find(name), newMemo(m.reader, isKept)})
	}
	code := func(symbol string) (uint64, bool) {
		if len(m.Symbols) > 0 && !slices.Contains(m.Symbols, symbol) {
			return 0, true
		}
		return d.symbols.code(symbol), symbol != ""
	}
	if m.has("symbol") {
		p.symbol = newMemo(m.reader, code)
	} else {
		fixed, _ := code(m.fileSymbol(m.reader.Source))
		p.fixed = uint32(fixed)
	}
	return p
}

func (d *Data) memoOf(f field, p *parser) *memo {
	if !f.form.coded() {
		return nil
	}
	codes, translate := d.codes[outputOf(f.name)], p.layout.translate[f.name]
	return newMemo(p.reader, func(text string) (uint64, bool) {
		ok := true
		switch {
		case f.form == signForm && translate != nil && p.given.Columns[f.name] == "":
			text, ok = signOf(translate(text), false)
		case f.form == signForm:
			text, ok = signOf(text, f.name == "resting_side")
			ok = ok || p.guessedSide
		case f.form == smallForm:
			whole, isWhole := p.anyWhole([]byte(text))
			if text, ok = "", isWhole; whole != table.MissingInt {
				text = strconv.FormatInt(whole, 10)
			}
		case text == "NA" || text == "nan": // R and pandas, saving an empty code again
			text = ""
		case translate != nil:
			text = translate(text)
		}
		code := codes.code(text)
		return code, ok && code <= codeMask
	})
}

// parse fills the rows from a batch, and lists those that are bad.
func (p *parser) parse(b *cells.Batch) {
	p.resize(b.Len())
	p.bad = p.bad[:0]
	p.values, p.clocks = slices.Grow(p.values[:0], b.Len())[:b.Len()], slices.Grow(p.clocks[:0], b.Len())[:b.Len()]
	p.codes = slices.Grow(p.codes[:0], b.Len())[:b.Len()]
	p.parseSymbols(b)
	if p.layout.partner[0] == "" { // a message that is no trade still times a quote
		p.applyFilters(b)
	}
	p.parseTimes(b)
	p.parseLanes(b)
}

func (p *parser) reject(row, column int, cause string) {
	if p.symbols[row] != 0 {
		p.bad, p.symbols[row] = append(p.bad, badRow{row, misread{column, cause}}), 0
	}
}

func (p *parser) parseSymbols(b *cells.Batch) {
	if p.symbol == nil {
		for row := range p.symbols {
			p.symbols[row] = p.fixed
		}
		return
	}
	column, suffix := p.column["symbol"], p.columnOr("suffix")
	p.symbol.fill(b, column, p.codes, 1, 0, func(row int) { p.bad = append(p.bad, badRow{row, misread{column, "is not a symbol"}}) })
	for row := 0; suffix >= 0 && row < len(p.codes); row++ {
		if class := b.Cell(row, suffix); len(class) > 0 && !cells.IsMissing(class) {
			if root := cells.Text(b.Cell(row, column)); root != "" {
				p.codes[row], _ = p.symbol.lookUp([]byte(root + "." + cells.Text(class)))
			}
		}
	}
	symbols := p.symbols[:len(p.codes)]
	for row, code := range p.codes {
		symbols[row] = uint32(code)
	}
}

func (p *parser) applyFilters(b *cells.Batch) {
	for _, f := range p.filters {
		f.memo.fill(b, f.column, p.codes, 1, 0, nil) // every cell has a meaning
		for row, kept := range p.codes {
			if kept == 0 {
				p.symbols[row] = 0
			}
		}
	}
	if p.sorter != nil {
		p.sorter.pick(p, b)
	}
	if p.layout.emptyBars && p.kind == Bars {
		for row := range p.symbols {
			if cells.IsMissing(b.Cell(row, p.column["close"])) {
				p.symbols[row] = 0
			}
		}
	}
}

func (p *parser) parseTimes(b *cells.Batch) {
	for row := 0; row < len(p.clocks); row++ {
		if row += p.timer.usualInstants(b, row, p.clocks[row:]); row == len(p.clocks) || p.symbols[row] == 0 {
			continue
		}
		var bad *misread
		if p.clocks[row], bad = p.timer.instant(b, row); bad != nil {
			p.reject(row, bad.column, bad.cause)
		}
	}
	late := int64(0)
	if p.quoteBars && p.BarStamp == "start" {
		late = int64(p.BarLength)
	}
	words, stride := p.words, p.stride
	for row, instant := range p.clocks {
		words[row*stride] = uint64(instant + late)
	}
}
