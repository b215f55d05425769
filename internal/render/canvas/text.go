package canvas

import (
	"image/color"
	"slices"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/unicode/norm"

	"github.com/tickpaper/tickpaper/internal/render/escape"
	"github.com/tickpaper/tickpaper/internal/render/label"
)

// fontFiles holds the upright font under false, and the italic one under true.
// Liberation Sans has the metrics of Arial and Helvetica, so an SVG viewer may use any of them.
var fontFiles = map[bool][]byte{false: liberationsansregular.TTF, true: liberationsansitalic.TTF}

var faces = sync.OnceValue(func() map[bool]*sfnt.Font {
	byItalic := map[bool]*sfnt.Font{}
	for italic, file := range fontFiles {
		face, err := sfnt.Parse(file)
		if err != nil {
			panic(err) // the fonts are part of the program
		}
		byItalic[italic] = face
	}
	return byItalic
})

// em is the size at which glyphs are measured and loaded.
const em = 1000

type fonts struct{ buffer sfnt.Buffer }

// glyph returns a character's index and its advance in ems. One that the font lacks shows as a box.
func (f *fonts) glyph(r rune, italic bool) (sfnt.GlyphIndex, float64) {
	face := faces()[italic]
	index, _ := face.GlyphIndex(&f.buffer, r)
	if index == 0 {
		return index, 1 // an SVG viewer may have the character, which is then likely to be square
	}
	advance, _ := face.GlyphAdvance(&f.buffer, index, fixed.I(em), font.HintingNone)
	return index, float64(advance) / 64 / em
}

func (f *fonts) lacks(r run) bool {
	return strings.ContainsFunc(r.text, func(character rune) bool {
		index, _ := f.glyph(character, r.italic)
		return index == 0
	})
}

// A Style says how to set a label.
type Style struct {
	Size  float64
	Color color.NRGBA
	// Align is the share of the label's width that lies before its position: 0, 0.5 or 1.
	Align float64
	// Upwards turns the label to read from bottom to top.
	Upwards bool
}

// A run is characters in one font, placed relative to the label's start on the baseline.
type run struct {
	text   string
	at     Point
	size   float64
	width  float64
	italic bool
}

type text struct {
	Style
	origin Point
	runs   []run
}

// place turns a position along the label into one on the canvas.
func (t *text) place(p Point) Point {
	if t.Upwards {
		return Point{t.origin.X + p.Y, t.origin.Y - p.X}
	}
	return Point{t.origin.X + p.X, t.origin.Y + p.Y}
}

// typeset places a label's characters. Accents are drawn as lines, since fonts place them badly on Greek letters.
func (f *fonts) typeset(l label.Label, size float64) (runs []run, accents [][]Point, width float64) {
	for _, span := range l {
		style, start, tall := run{size: size}, width, false
		switch span.Script {
		case label.Subscript:
			style.size, style.at.Y = 0.72*size, 0.22*size
		case label.Superscript:
			style.size, style.at.Y = 0.72*size, -0.38*size
		}
		for _, r := range norm.NFC.String(escape.Line(span.Text)) {
			style.italic = span.Math && !span.Word && unicode.IsLetter(r)
			if n := len(runs) - 1; n < 0 || runs[n].italic != style.italic || runs[n].at.Y != style.at.Y {
				style.at.X = width
				runs = append(runs, style)
			}
			runs[len(runs)-1].text += string(r)
			_, advance := f.glyph(r, style.italic)
			runs[len(runs)-1].width += advance * style.size
			width += advance * style.size
			tall = tall || !strings.ContainsRune("acegmnopqrsuvwxyzαγεηικμνπρστυφχψω", r)
		}
		if span.Accent != 0 {
			height := map[bool]float64{true: 0.84, false: 0.66}[tall]
			accents = append(accents, accent(span.Accent, start+0.15*style.size, width+0.08*style.size, style.at.Y-height*style.size, style.size))
		}
	}
	return runs, accents, width
}

func accent(kind rune, left, right, y, size float64) []Point {
	at := func(share, rise float64) Point { return Point{left + share*(right-left), y - rise*size} }
	switch kind {
	case label.Hat:
		return []Point{at(0.05, 0), at(0.5, 0.15), at(0.95, 0)}
	case label.Tilde:
		return []Point{at(0, 0.01), at(0.18, 0.1), at(0.36, 0.1), at(0.64, 0.01), at(0.82, 0.01), at(1, 0.1)}
	}
	return []Point{at(0, 0.03), at(1, 0.03)}
}

// Measure returns a label's width.
func (c *Canvas) Measure(l label.Label, size float64) float64 {
	_, _, width := c.fonts.typeset(l, size)
	return width
}

// Write sets a label with its baseline through the given point.
func (c *Canvas) Write(l label.Label, at Point, style Style) {
	runs, accents, width := c.fonts.typeset(l, style.Size)
	if len(runs) == 0 {
		return
	}
	if c.Lacked == "" && slices.ContainsFunc(runs, c.fonts.lacks) {
		c.Lacked = l.String()
	}
	t := &text{Style: style, origin: at, runs: runs}
	t.origin = t.place(Point{-style.Align * width, 0})
	c.items = append(c.items, item{text: t, clip: c.Clip})
	for _, path := range accents {
		for i, p := range path {
			path[i] = t.place(p)
		}
	}
	c.Stroke(Pen{Color: style.Color, Width: 0.06 * style.Size}, accents...)
}

// Wrap breaks a label into lines no wider than the given width, at the spaces outside formulas.
func (c *Canvas) Wrap(l label.Label, size, width float64) []label.Label {
	var lines []label.Label
	used, breakable := 0.0, true
	for _, span := range l {
		words := []string{span.Text}
		if !span.Math {
			words = strings.SplitAfter(span.Text, " ")
		}
		for _, word := range words {
			span.Text = word
			w := c.Measure(label.Label{span}, size)
			if len(lines) == 0 || breakable && word != "" && used+w > width {
				lines, used = append(lines, nil), 0
			}
			lines[len(lines)-1], used = append(lines[len(lines)-1], span), used+w
			breakable = word == "" && breakable || !span.Math && strings.HasSuffix(word, " ")
		}
	}
	return lines
}
