package plot

import (
	"image/color"
	"math"

	"github.com/tickpaper/tickpaper/internal/render/canvas"
	"github.com/tickpaper/tickpaper/internal/render/label"
)

// A ramp is a heat map's scale of colours. If its range spans zero, zero is white, with red
// below and blue above. Otherwise it darkens away from zero.
type ramp struct {
	title     label.Label
	low, high float64
	hasGaps   bool // some cell has no value
}

// shades is the number of a ramp's colours. The shade after them is that of a missing value.
const shades = 129

var (
	neutral = color.NRGBA{R: 0xf7, G: 0xf7, B: 0xf7, A: 255}
	blues   = []color.NRGBA{neutral, {R: 0x56, G: 0xa4, B: 0xd9, A: 255}, {R: 0x05, G: 0x38, B: 0x6b, A: 255}}
	reds    = []color.NRGBA{neutral, {R: 0xec, G: 0x8f, B: 0x55, A: 255}, {R: 0x7f, G: 0x27, B: 0x04, A: 255}}
	noValue = color.NRGBA{R: 0xb0, G: 0xb0, B: 0xb0, A: 255}
)

// settle gives a range to a ramp that has one value or none.
func (r *ramp) settle() {
	const largest = 1e300 // keeps differences finite
	r.low = max(r.low, -largest)
	r.high = min(r.high, largest)
	if r.low > r.high || r.low == 0 && r.high == 0 {
		r.low = 0
		r.high = 1
	}
	if r.high-r.low <= 1e-12*math.Abs(r.high) {
		r.low = min(r.low, 0)
		r.high = max(r.high, 0)
	}
}

func (r *ramp) shade(value float64) int {
	if !finite(value) {
		return shades
	}
	share := (value - r.low) / (r.high - r.low)
	return int(math.Round(min(max(share, 0), 1) * (shades - 1)))
}

func (r *ramp) color(shade int) color.NRGBA {
	share := float64(shade) / (shades - 1)
	switch {
	case shade == shades:
		return noValue
	case r.low >= 0:
		return blend(blues, share)
	case r.high <= 0:
		return blend(reds, 1-share)
	}
	strength := (r.low + float64(share*(r.high-r.low))) / max(-r.low, r.high)
	if strength < 0 {
		return blend(reds, -strength)
	}
	return blend(blues, strength)
}

// blend returns the colour at a share of the way through evenly spaced stops.
func blend(stops []color.NRGBA, share float64) color.NRGBA {
	place := min(share, 1) * float64(len(stops)-1)
	first := min(int(place), len(stops)-2)
	mix := func(from, to uint8) uint8 {
		return uint8(math.Round(float64(from) + float64((place-float64(first))*(float64(to)-float64(from)))))
	}
	from, to := stops[first], stops[first+1]
	return color.NRGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 255}
}

// inkOn returns a colour of text that can be read on a background.
func inkOn(background color.NRGBA) color.NRGBA {
	luma := 299*int(background.R) + 587*int(background.G) + 114*int(background.B)
	if luma < 130_000 {
		return color.NRGBA{R: 255, G: 255, B: 255, A: 255}
	}
	return ink
}

// draw sets the ramp as a bar with its title above it and its ticks below, and returns where they end.
func (r *ramp) draw(c *canvas.Canvas, top float64) float64 {
	const thickness = 8
	width := min(2.5*inch, c.Width/2)
	top = writeLines(c, c.Wrap(r.title, labelSize, c.Width-2*pad), canvas.Point{X: c.Width / 2, Y: top}, canvas.Style{Size: labelSize, Color: ink, Align: 0.5})
	bar := canvas.Box{Left: (c.Width - width) / 2, Top: top, Right: (c.Width + width) / 2, Bottom: top + thickness}
	for shade := range shades {
		rest := bar // each shade covers the end of the one before, so that no seam shows
		rest.Left += width * float64(shade) / shades
		c.Fill(r.color(shade), rest.Corners())
	}
	c.Stroke(framePen, bar.Corners())
	values := &scale{unit: numbers, low: r.low, high: r.high, used: true, fractional: true, tiled: true}
	along := values.between(bar.Left, bar.Right)
	for _, t := range along.spaced(5, func(t tick) float64 { return c.Measure(t.label, tickSize) + 7 }) {
		x := along.at(t.at)
		c.Stroke(framePen, []canvas.Point{{X: x, Y: bar.Bottom}, {X: x, Y: bar.Bottom + tickLength}})
		c.Write(t.label, canvas.Point{X: x, Y: bar.Bottom + tickRoom + 0.85*tickSize}, canvas.Style{Size: tickSize, Color: ink, Align: 0.5})
	}
	if r.hasGaps {
		swatch := canvas.Box{Left: bar.Right + 2*pad, Top: bar.Top, Right: bar.Right + 2*pad + thickness, Bottom: bar.Bottom}
		c.Fill(noValue, swatch.Corners())
		c.Write(label.Literal("No value"), canvas.Point{X: swatch.Right + 3, Y: bar.Bottom - 1}, canvas.Style{Size: tickSize, Color: ink})
	}
	return bar.Bottom + tickRoom + leading*tickSize + pad/2.0
}
