package tickfile

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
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
	reader  *cells.Reader
	timer   *timer
	numbers cells.Numbers
	scale   float64
	lanes   []lane
	filters []filter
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

func (d *Data) newParser(m *mapping, reader *cells.Reader, t *timer) *parser {
	p := &parser{mapping: m, rows: rows{shape: newShape()}, reader: reader, timer: t, numbers: t.numbers, scale: *cmp.Or(m.PriceScale, new(1.0))}
	for _, f := range fields {
		if column, found := m.column[f.name]; found && f.form != keyForm {
			p.lanes = append(p.lanes, lane{f, column, p.add(f.name), d.memoOf(f, p)})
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
	if !f.form.coded() {
		return nil
	}
	codes, translate := d.codes[outputOf(f.name)], p.layout.translate[f.name]
	return newMemo(func(text string) (uint64, bool) {
		ok := true
		switch {
		case f.form == signForm:
			text, ok = signOf(text, f.name == "resting_side")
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
	words, stride := p.words, p.stride
	for row, instant := range p.clocks {
		words[row*stride] = uint64(instant)
	}
}

func (p *parser) parseLanes(b *cells.Batch) {
	for _, l := range p.lanes {
		switch {
		case l.memo != nil:
			l.memo.fill(b, l.column, p.words[min(l.slot, len(p.words)):], p.stride, l.shift, func(row int) { p.reject(row, l.column, notACode[l.field.form]) })
		case l.field.form == wholeForm:
			p.parseWholes(b, l)
		default:
			p.parseFloats(b, l)
		}
	}
}

var notACode = map[form]string{
	smallForm: "is not a whole number",
	signForm:  "is not a side: 1 or -1, buy or sell",
	codeForm:  "is beyond the limit of two million distinct codes in a column",
}

func (p *parser) parseWholes(b *cells.Batch, l lane) {
	words, stride := p.words, p.stride
	b.ShortNumbers(l.column, '0', p.values) // a digit is never taken for the mark
	for row, value := range p.values {
		whole := int64(value)
		if math.IsNaN(value) {
			var ok bool
			if whole, ok = p.anyWhole(b.Cell(row, l.column)); !ok {
				p.reject(row, l.column, "is not a whole number")
			}
		}
		words[row*stride+l.slot] = uint64(whole)
	}
}

func (p *parser) anyWhole(cell []byte) (int64, bool) {
	if c, ok := readCount(cell, p.numbers); ok && c.billionths == 0 {
		return c.whole, true
	}
	return table.MissingInt, cells.IsMissing(cell)
}

func (p *parser) parseFloats(b *cells.Batch, l lane) {
	scale, limit, absent := 1.0, math.MaxFloat64, math.Inf(1)
	mayLack := p.kind == Quotes || !slices.Contains(required[p.kind], l.field.name)
	if l.field.form == priceForm {
		scale, limit = p.scale, market.MaxPrice*p.scale
		if mayLack && p.layout.absent > 0 {
			absent = p.layout.absent
		}
	}
	words, stride, usual := p.words, p.stride, min(limit, math.Nextafter(absent, 0))
	b.ShortNumbers(l.column, p.numbers.Decimal, p.values)
	for row := 0; ; row++ {
		if row = placeUsual(words[min(l.slot, len(words)):], stride, p.values, row, usual, scale); row == len(p.values) {
			return
		}
		if p.symbols[row] != 0 {
			value, cause := p.anyFloat(b.Cell(row, l.column), limit, absent, mayLack)
			if words[row*stride+l.slot] = math.Float64bits(value / scale); cause != "" {
				p.reject(row, l.column, cause)
			}
		}
	}
}

// placeUsual stores values from a row on, and returns the first row whose value is NaN or above usual.
func placeUsual(words []uint64, stride int, values []float64, row int, usual, scale float64) int {
	for ; row < len(values) && values[row] <= usual; row++ {
		words[row*stride] = math.Float64bits(values[row] / scale)
	}
	return row
}

// anyFloat reads a number in any spelling, or says what is wrong with the cell.
func (p *parser) anyFloat(cell []byte, limit, absent float64, mayLack bool) (value float64, cause string) {
	value, ok := p.numbers.Parse(cell)
	switch size := math.Abs(value); {
	case !ok && mayLack && cells.IsMissing(cell):
		return math.NaN(), ""
	case !ok:
		return 0, notANumber(cell)
	case math.IsInf(size, 0):
		return 0, "is not finite"
	case size >= absent:
		return math.NaN(), ""
	case size > limit:
		return 0, "is too large for a price; if prices are scaled, set price_scale"
	}
	return value, ""
}

func notANumber(cell []byte) string {
	if _, otherwise := looseNumber(cell); otherwise {
		return "is not a number with the file's decimal mark; set decimal"
	}
	return "is not a number"
}
