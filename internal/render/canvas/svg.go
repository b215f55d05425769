package canvas

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"github.com/tickpaper/tickpaper/internal/render/escape"
)

const svgStart = `<svg xmlns="http://www.w3.org/2000/svg" width="%.0fpt" height="%.0fpt" viewBox="0 0 %.0f %.0f" role="img"
 font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linecap="round" stroke-linejoin="round">
<title>%s</title>
<rect width="100%%" height="100%%" fill="#fff"/>
`

// SVG returns the picture as a document with no ids and no references, so that it can also be inlined.
func (c *Canvas) SVG() []byte {
	out := fmt.Appendf(nil, svgStart, c.Width, c.Height, c.Width, c.Height, escape.HTML(c.Title))
	var clip Box
	for _, it := range append(c.items[:len(c.items):len(c.items)], item{}) {
		if it.clip != clip && clip != (Box{}) {
			out = append(out, "</svg>\n"...)
		}
		if b := it.clip; b != clip && b != (Box{}) { // an inner svg element clips its content
			out = fmt.Appendf(out, `<svg x="%.2f" y="%.2f" width="%.2f" height="%.2f" `, b.Left, b.Top, b.Width(), b.Height())
			out = fmt.Appendf(out, `viewBox="%.2f %.2f %.2f %.2f">`+"\n", b.Left, b.Top, b.Width(), b.Height())
		}
		if clip = it.clip; it.text != nil {
			out = it.text.appendSVG(out)
		} else if len(it.paths) > 0 {
			out = it.appendSVG(out)
		}
	}
	return append(out, "</svg>\n"...)
}

func appendNumber(out []byte, x float64) []byte {
	return strconv.AppendFloat(out, math.Round(x*100)/100, 'f', -1, 64)
}

func appendPaint(out []byte, attribute string, paint color.NRGBA) []byte {
	out = fmt.Appendf(out, ` %s="#%02x%02x%02x"`, attribute, paint.R, paint.G, paint.B)
	if paint.A < math.MaxUint8 {
		out = fmt.Appendf(out, ` %s-opacity="%.2f"`, attribute, float64(paint.A)/math.MaxUint8)
	}
	return out
}

func (s shape) appendSVG(out []byte) []byte {
	if out = append(out, "<path"...); s.pen.Width == 0 {
		out = appendPaint(out, "fill", s.pen.Color)
	} else {
		out = fmt.Appendf(appendPaint(out, "stroke", s.pen.Color), ` fill="none" stroke-width="%.2f"`, s.pen.Width)
	}
	if len(s.pen.Dash) > 0 {
		out = append(out, ` stroke-dasharray="`...)
		for _, length := range s.pen.Dash {
			out = append(appendNumber(out, length), ' ')
		}
		out[len(out)-1] = '"'
	}
	out = append(out, ` d="`...)
	for _, path := range s.paths {
		separator := byte('M')
		for _, p := range path {
			out, separator = appendNumber(append(appendNumber(append(out, separator), p.X), ','), p.Y), ' '
		}
		if len(path) == 1 {
			out = append(out, "h0"...)
		}
	}
	return append(out, "\"/>\n"...)
}

func (t *text) appendSVG(out []byte) []byte {
	out = fmt.Appendf(out, `<g transform="translate(%.2f %.2f)`, t.origin.X, t.origin.Y)
	if t.Upwards {
		out = append(out, " rotate(-90)"...)
	}
	out = append(appendPaint(append(out, '"'), "fill", t.Color), '>')
	for _, r := range t.runs {
		out = fmt.Appendf(out, `<text xml:space="preserve" x="%.2f" y="%.2f" font-size="%.2f"`, r.at.X, r.at.Y, r.size)
		// A viewer with another font then keeps to the measured width.
		out = fmt.Appendf(out, ` textLength="%.2f" lengthAdjust="spacingAndGlyphs"`, r.width)
		if r.italic {
			out = append(out, ` font-style="italic"`...)
		}
		out = fmt.Appendf(out, ">%s</text>", escape.HTML(r.text))
	}
	return append(out, "</g>\n"...)
}
