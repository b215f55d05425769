package ticks

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/internal/tabular"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// rows is a parsed batch. A row is a word for its instant and one for each field of the shape.
type rows struct {
	shape   []int // indexes of fields
	words   []uint64
	symbols []uint32 // 0 for a row that is left out
}

func (r *rows) stride() int { return len(r.shape) + 1 }

func (r *rows) resize(n int) {
	r.words = slices.Grow(r.words[:0], n*r.stride())[:n*r.stride()]
	r.symbols = slices.Grow(r.symbols[:0], n)[:n]
}

// slot returns the place in a row of the named field.
func (r *rows) slot(name string) int { return slices.Index(r.shape, outputOf(name)) + 1 }

var missingFloat = math.Float64bits(math.NaN())

// lane carries one column of the file to one word of each row.
type lane struct {
	field        field
	column, slot int
	memo         *memo // nil for floats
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
	reader  *tabular.Reader
	timer   *timer
	numbers tabular.Numbers
	scale   float64
	lanes   []lane
	filters []filter
	// symbol gives the code of a symbol's cell; without that column all rows have fixed.
	symbol *memo
	fixed  uint32
	bad    []badRow
}

// badRow is a row of the batch that is left out, unless it is an error.
type badRow struct {
	row int
	misread
}

func (d *Data) newParser(m *mapping, reader *tabular.Reader, t *timer) *parser {
	p := &parser{mapping: m, reader: reader, timer: t, numbers: t.numbers, scale: *cmp.Or(m.PriceScale, new(1.0))}
	for _, f := range fields {
		if column, found := m.column[f.name]; found && f.form != keyForm {
			p.shape = append(p.shape, outputOf(f.name))
			p.lanes = append(p.lanes, lane{f, column, len(p.shape), d.memoOf(f, p)})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m.Keep)) {
		p.filters = append(p.filters, filter{m.find(name), newMemo(func(text string) (uint64, bool) {
			if slices.ContainsFunc(m.Keep[name], func(kept string) bool { return strings.EqualFold(kept, strings.TrimSuffix(text, ".0")) }) {
				return 1, true
			}
			return 0, true
		})})
	}
	code := func(symbol string) (uint64, bool) {
		if len(m.Symbols) > 0 && !slices.Contains(m.Symbols, symbol) {
			return 0, true
		}
		return d.symbols.code(symbol), symbol != ""
	}
	if m.has("symbol") {
		p.symbol = newMemo(code)
	} else {
		fixed, _ := code(m.fileSymbol(reader.Source))
		p.fixed = uint32(fixed)
	}
	return p
}

func (d *Data) memoOf(f field, p *parser) *memo {
	switch f.form {
	case codeForm:
		codes, translate := d.codes[outputOf(f.name)], p.layout.translate[f.name]
		return newMemo(func(text string) (uint64, bool) {
			if text == "NA" || text == "nan" { // R and pandas, saving an empty code again
				text = ""
			}
			if translate != nil {
				text = translate(text)
			}
			return codes.code(text), true
		})
	case signForm:
		return newMemo(func(text string) (uint64, bool) {
			sign, ok := signOf(text)
			if f.name == "resting_side" && sign != table.MissingInt {
				sign = -sign
			}
			return uint64(sign), ok
		})
	}
	return nil
}

// parse fills the rows from a batch, and lists those that are bad.
func (p *parser) parse(b *tabular.Batch) {
	p.resize(b.Len())
	p.bad = p.bad[:0]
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

func (p *parser) parseSymbols(b *tabular.Batch) {
	if p.symbol == nil {
		for row := range p.symbols {
			p.symbols[row] = p.fixed
		}
		return
	}
	column, suffix := p.column["symbol"], p.columnOr("suffix")
	for row := range p.symbols {
		cell := b.Cell(row, column)
		if suffix >= 0 {
			if class := b.Cell(row, suffix); len(class) > 0 && !tabular.IsMissing(class) {
				cell = []byte(tabular.Text(cell) + "." + tabular.Text(class))
			}
		}
		code, ok := p.symbol.word(cell)
		if p.symbols[row] = uint32(code); !ok {
			p.bad = append(p.bad, badRow{row, misread{column, "is not a symbol"}})
		}
	}
}

func (p *parser) applyFilters(b *tabular.Batch) {
	for _, f := range p.filters {
		for row := range p.symbols {
			if kept, _ := f.memo.word(b.Cell(row, f.column)); kept == 0 {
				p.symbols[row] = 0
			}
		}
	}
}

func (p *parser) parseTimes(b *tabular.Batch) {
	stride := p.stride()
	for row, symbol := range p.symbols {
		if symbol == 0 {
			continue
		}
		instant, bad := p.timer.instant(b, row)
		if p.words[row*stride] = uint64(instant); bad != nil {
			p.reject(row, bad.column, bad.cause)
		}
	}
}

func (p *parser) parseLanes(b *tabular.Batch) {
	for _, l := range p.lanes {
		switch {
		case l.memo != nil:
			p.parseCodes(b, l)
		case l.field.form == wholeForm:
			p.parseWholes(b, l)
		default:
			p.parseFloats(b, l)
		}
	}
}

func (p *parser) parseCodes(b *tabular.Batch, l lane) {
	stride := p.stride()
	for row := range p.symbols {
		word, ok := l.memo.word(b.Cell(row, l.column))
		if p.words[row*stride+l.slot] = word; !ok {
			p.reject(row, l.column, "is not a side: 1 or -1, buy or sell")
		}
	}
}

func (p *parser) parseWholes(b *tabular.Batch, l lane) {
	stride := p.stride()
	for row := range p.symbols {
		cell := b.Cell(row, l.column)
		c, ok := readCount(cell, p.numbers)
		if !ok || c.billionths != 0 {
			if c.whole = table.MissingInt; !tabular.IsMissing(cell) {
				p.reject(row, l.column, "is not a whole number")
			}
		}
		p.words[row*stride+l.slot] = uint64(c.whole)
	}
}

func (p *parser) parseFloats(b *tabular.Batch, l lane) {
	stride, scale, limit, absent := p.stride(), 1.0, math.MaxFloat64, math.Inf(1)
	mayLack := p.kind == Quotes || !slices.Contains(required[p.kind], l.field.name)
	if l.field.form == priceForm {
		scale, limit = p.scale, market.MaxPrice*p.scale
		if mayLack && p.layout.absent > 0 {
			absent = p.layout.absent
		}
	}
	usual := min(limit, math.Nextafter(absent, 0))
	for row, symbol := range p.symbols {
		if symbol == 0 {
			continue
		}
		cell := b.Cell(row, l.column)
		value, ok := p.numbers.Parse(cell)
		if !ok || math.Abs(value) > usual {
			switch {
			case ok && math.Abs(value) >= absent && !math.IsInf(value, 0):
			case ok:
				p.reject(row, l.column, "is too large; if prices are scaled, set price_scale")
			case !mayLack || !tabular.IsMissing(cell):
				p.reject(row, l.column, notANumber(cell))
			}
			value = math.NaN()
		}
		if scale != 1 {
			value /= scale
		}
		p.words[row*stride+l.slot] = math.Float64bits(value)
	}
}

func notANumber(cell []byte) string {
	if _, otherwise := looseNumber(cell); otherwise {
		return "is not a number with the file's decimal mark; set decimal"
	}
	return "is not a number"
}
