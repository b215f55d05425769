package canvas

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"time"

	"codeberg.org/go-pdf/fpdf"
)

// pdfFamily is the name under which the fonts are embedded.
const pdfFamily = "LiberationSans"

// pdfDate stands for the times of creation and change, so that every run writes the same bytes.
var pdfDate = time.Unix(0, 0).UTC()

// lackedSign stands for a character that the font lacks.
const lackedSign = '□'

// A pdfPage draws items, and remembers the settings in force so as not to repeat them.
type pdfPage struct {
	*fpdf.Fpdf
	fonts    *fonts
	embedded map[bool]bool // by whether the font is italic
	opacity  uint8
}

// PDF returns the picture as one page of vector graphics, with the characters that it uses embedded.
func (c *Canvas) PDF() ([]byte, error) {
	document := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: c.Width, Ht: c.Height}})
	document.SetCreationDate(pdfDate)
	document.SetModificationDate(pdfDate)
	document.SetCatalogSort(true)
	document.AddPage()
	document.SetLineCapStyle("round")
	document.SetLineJoinStyle("round")
	page := pdfPage{Fpdf: document, fonts: &c.fonts, embedded: map[bool]bool{}, opacity: math.MaxUint8}
	for _, it := range c.items {
		page.draw(it)
	}
	var out bytes.Buffer
	err := document.Output(&out)
	return out.Bytes(), err
}

// draw sets the opacity before it clips, since the end of a clip undoes all that was set within it.
func (p *pdfPage) draw(it item) {
	paint := it.pen.Color
	if it.text != nil {
		paint = it.text.Color
	}
	if paint.A != p.opacity {
		p.opacity = paint.A
		p.SetAlpha(float64(paint.A)/math.MaxUint8, "Normal")
	}
	if it.clip != (Box{}) {
		p.ClipRect(it.clip.Left, it.clip.Top, it.clip.Width(), it.clip.Height(), false)
		defer p.ClipEnd()
	}
	red, green, blue := int(paint.R), int(paint.G), int(paint.B)
	switch {
	case it.text != nil:
		p.SetFillColor(red, green, blue)
		p.SetTextColor(red, green, blue)
		p.write(it.text)
	case it.pen.Width > 0:
		p.SetDrawColor(red, green, blue)
		p.SetLineWidth(it.pen.Width)
		p.SetDashPattern(it.pen.Dash, 0)
		p.trace(it.paths)
		p.DrawPath("D")
	default:
		p.SetFillColor(red, green, blue)
		p.trace(it.paths)
		p.DrawPath("F")
	}
}

func (p *pdfPage) trace(paths [][]Point) {
	for _, path := range paths {
		if len(path) == 0 {
			continue
		}
		p.MoveTo(path[0].X, path[0].Y)
		if len(path) == 1 { // some viewers draw nothing for a line of no length
			p.LineTo(path[0].X+0.01, path[0].Y)
		}
		for _, point := range path[1:] {
			p.LineTo(point.X, point.Y)
		}
	}
}

func (p *pdfPage) write(t *text) {
	if t.Upwards {
		p.TransformBegin()
		p.TransformRotate(90, t.origin.X, t.origin.Y)
		defer p.TransformEnd()
	}
	for _, r := range t.runs {
		p.useFont(r)
		p.Text(t.origin.X+r.at.X, t.origin.Y+r.at.Y, p.printable(r))
	}
}

func (p *pdfPage) useFont(r run) {
	style := ""
	if r.italic {
		style = "I"
	}
	if !p.embedded[r.italic] {
		p.embedded[r.italic] = true
		p.AddUTF8FontFromBytes(pdfFamily, style, slices.Clone(fontFiles[r.italic])) // fpdf writes into the file as it subsets it
	}
	p.SetFont(pdfFamily, style, r.size)
}

// printable replaces the characters that the font lacks. Those beyond U+FFFF would make fpdf panic.
func (p *pdfPage) printable(r run) string {
	return strings.Map(func(character rune) rune {
		if index, _ := p.fonts.glyph(character, r.italic); index == 0 {
			return lackedSign
		}
		return character
	}, r.text)
}
