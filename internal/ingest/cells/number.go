package cells

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Text returns a cell without padding, with its accents composed.
func Text(cell []byte) string {
	return string(norm.NFC.Bytes(bytes.TrimFunc(cell, func(r rune) bool { return r == 0 || r == '\ufeff' || unicode.IsSpace(r) })))
}

// IsMissing tells whether a cell is empty, or is how R, pandas, SAS, SQL or Excel writes no value.
func IsMissing(cell []byte) bool {
	if cell = bytes.TrimSpace(cell); len(cell) == 0 || len(cell) > 4 {
		return len(cell) == 0
	}
	switch strings.ToLower(string(cell)) {
	case "na", "n/a", "#n/a", "nan", "nat", "<na>", "null", ".", `\n`:
		return true
	}
	return false
}

// Numbers is how a file writes numbers.
type Numbers struct {
	Decimal byte
	// Grouped allows the other mark between thousands. Spaces and apostrophes always may be.
	Grouped bool
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Parse returns the float nearest to a cell's number, which may be infinite but not NaN.
func (n Numbers) Parse(cell []byte) (float64, bool) {
	// Up to 15 digits and a power of ten are exact floats, so their quotient is correctly rounded.
	if len(cell) == 0 || len(cell) > 15 {
		return n.parseAny(cell)
	}
	var digits int64
	mark := -1
	for i, c := range cell {
		switch {
		case c-'0' <= 9:
			digits = digits*10 + int64(c-'0')
		case c == n.Decimal && mark < 0 && len(cell) > 1:
			mark = i
		default:
			return n.parseAny(cell)
		}
	}
	if mark < 0 {
		return float64(digits), true
	}
	return float64(digits) / powersOfTen[len(cell)-1-mark], true
}

var (
	grouped       = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([,. ']\d{3})+$`)
	typographical = strings.NewReplacer("−", "-", "’", "'")
)

// parseAny also takes signs, exponents, thousands and a currency's sign.
func (n Numbers) parseAny(cell []byte) (float64, bool) {
	cell = bytes.TrimFunc(cell, func(r rune) bool {
		return r == 0 || unicode.IsSpace(r) || r == '$' || (r > 0x7f && unicode.Is(unicode.Sc, r))
	})
	if len(cell) == 0 || len(cell) > 400 {
		return 0, false
	}
	text, plain := string(cell), n.Decimal == '.'
	for _, c := range cell {
		switch {
		case c >= 0x80:
			text = typographical.Replace(norm.NFKC.String(string(cell)))
			return n.parseGrouped(text)
		case c|0x20 == 'x' || c == '_': // Go's own spellings
			return 0, false
		case c == ',' || c == ' ' || c == '\'':
			plain = false
		}
	}
	if !plain {
		return n.parseGrouped(text)
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && !math.IsNaN(value)
}

func (n Numbers) parseGrouped(text string) (float64, bool) {
	whole, fraction, marked := strings.Cut(text, string(n.Decimal))
	if strings.ContainsAny(whole, ",. '") {
		if !grouped.MatchString(whole) || (!n.Grouped && !marked && strings.ContainsAny(whole, ",.")) {
			return 0, false
		}
		whole = strings.Map(func(r rune) rune {
			if strings.ContainsRune(",. '", r) {
				return -1
			}
			return r
		}, whole)
	}
	if marked {
		whole += "." + fraction
	}
	value, err := strconv.ParseFloat(whole, 64)
	return value, err == nil && !math.IsNaN(value) && !strings.ContainsAny(whole, "xX_")
}

// Numbers finds the decimal mark from some columns of the batches.
func (r *Reader) Numbers(batches []*Batch, columns []int) (Numbers, error) {
	switch {
	case r.Types != nil || r.options.Decimal == "point":
		return Numbers{'.', true}, nil
	case r.options.Decimal == "comma":
		return Numbers{',', true}, nil
	}
	const enough = 200
	point, comma := Numbers{'.', true}, Numbers{',', true}
	var points, commas int
	var doubt *Fault // the first number that could be read both ways, and has an unusual mark for the file
	usualMarks := 0
	for _, b := range batches {
		for row := 0; row < b.Len() && points+commas < enough && usualMarks < 50*enough; row++ {
			for _, column := range columns {
				cell := b.Cell(row, column)
				if bytes.IndexByte(cell, '.') < 0 && bytes.IndexByte(cell, ',') < 0 {
					continue
				}
				_, asPoint := point.Parse(cell)
				_, asComma := comma.Parse(cell)
				switch {
				case asPoint && !asComma:
					points++
				case asComma && !asPoint:
					commas++
				case !asPoint:
				case r.separator != ';' && bytes.IndexByte(cell, '.') >= 0:
					usualMarks++
				case doubt == nil:
					doubt = &Fault{Source: r.Source, Line: b.Lines[row], Column: r.Label(column)}
					doubt.Cause = "the mark in " + Quote(cell) + " could set off decimals or thousands; set decimal: point or decimal: comma"
				}
			}
		}
	}
	switch {
	case commas > points && (r.separator != ',' || points == 0):
		return comma, nil
	case points > 0 || (usualMarks > 0 && r.separator == ','):
		return point, nil
	case doubt != nil:
		return point, doubt
	}
	return Numbers{Decimal: '.'}, nil
}
