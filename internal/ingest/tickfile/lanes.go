package tickfile

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/internal/market"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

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
