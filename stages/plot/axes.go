package plot

import (
	"slices"

	"github.com/tickpaper/tickpaper/internal/render/canvas"
)

const (
	tickLength = 3
	tickRoom   = tickLength + 2 // between the frame and a tick's label
	// mostIntervals bounds the ticks of a vertical axis, whose labels are measured before its length is known.
	mostIntervals = 8
)

func widest(c *canvas.Canvas, ticks []tick) float64 {
	width := 0.0
	for _, t := range ticks {
		width = max(width, c.Measure(t.label, tickSize))
	}
	return width
}

// measure finds the margins that a slot of the given width needs.
func (s *slot) measure(c *canvas.Canvas, width float64) {
	s.margin = canvas.Box{
		Left:   pad + depth(s.yTitle, labelSize) + 2 + widest(c, s.y.ticks(mostIntervals)) + tickRoom,
		Top:    pad + depth(s.title, titleSize),
		Right:  pad + 3,
		Bottom: tickRoom + leading*tickSize + depth(s.xTitle, labelSize) + pad/2.0,
	}
	if s.right.used {
		s.margin.Right = pad + depth(s.side, labelSize) + 2 + widest(c, s.right.ticks(mostIntervals)) + tickRoom
	}
	if s.x.unit == categories {
		longest := widest(c, s.x.ticks(0))
		if s.upright = (longest+4)*float64(len(s.x.categories)) > width-s.margin.Left-s.margin.Right; s.upright {
			s.margin.Bottom += min(longest, 2*inch) - tickSize
		}
	}
}

// spaced returns as many ticks as have room, given the length along the axis that a label takes.
func (r ruler) spaced(intervals float64, extent func(tick) float64) []tick {
	crowded := func(ticks []tick) bool {
		for i := 1; i < len(ticks); i++ {
			distance := r.at(ticks[i].at) - r.at(ticks[i-1].at)
			if max(distance, -distance) < (extent(ticks[i])+extent(ticks[i-1]))/2 {
				return true
			}
		}
		return false
	}
	ticks := r.ticks(intervals)
	for more := intervals; len(ticks) < 3 && more < mostIntervals; more++ {
		ticks = r.ticks(more + 1)
	}
	for fewer := intervals; crowded(ticks) && fewer > 2 && len(r.ticks(fewer-1)) > 1; fewer-- {
		ticks = r.ticks(fewer - 1)
	}
	all := ticks
	for every := 2; crowded(ticks); every++ {
		ticks = nil
		for chunk := range slices.Chunk(all, every) {
			ticks = append(ticks, chunk[0])
		}
	}
	return ticks
}

func (s slot) draw(c *canvas.Canvas, b canvas.Box) {
	h, v, right := s.x.between(b.Left, b.Right), s.y.between(b.Bottom, b.Top), s.right.between(b.Bottom, b.Top)
	s.drawHorizontal(c, h, b)
	middle := canvas.Point{X: (b.Left + b.Right) / 2, Y: (b.Top + b.Bottom) / 2}
	turned := canvas.Style{Size: labelSize, Color: ink, Align: 0.5, Upwards: true}
	drawVertical(c, v, b, -1)
	writeLines(c, s.yTitle, canvas.Point{X: b.Left - s.margin.Left + pad, Y: middle.Y}, turned)
	if s.right.used {
		writeLines(c, s.side, canvas.Point{X: drawVertical(c, right, b, 1) + 2, Y: middle.Y}, turned)
	}
	writeLines(c, s.title, canvas.Point{X: middle.X, Y: b.Top - depth(s.title, titleSize) - 2.5}, canvas.Style{Size: titleSize, Color: ink, Align: 0.5})
	writeLines(c, s.xTitle, canvas.Point{X: middle.X, Y: b.Bottom + s.margin.Bottom - pad/2.0 - depth(s.xTitle, labelSize)}, canvas.Style{Size: labelSize, Color: ink, Align: 0.5})
	c.Clip = b
	for _, t := range s.traces {
		if t.Right {
			t.draw(c, h, right)
		} else {
			t.draw(c, h, v)
		}
	}
	if s.diagonal {
		drawDiagonal(c, h, v)
	}
	c.Clip = canvas.Box{}
	c.Stroke(framePen, b.Corners())
}

func (s slot) drawHorizontal(c *canvas.Canvas, h ruler, b canvas.Box) {
	extent := func(t tick) float64 {
		if s.upright {
			return tickSize
		}
		if h.unit == categories {
			return c.Measure(t.label, tickSize) + 2
		}
		return c.Measure(t.label, tickSize) + 7
	}
	for _, t := range h.spaced(min(max(b.Width()/32, 4), 10), extent) {
		x := h.at(t.at)
		c.Stroke(gridPen, []canvas.Point{{X: x, Y: b.Top}, {X: x, Y: b.Bottom}})
		c.Stroke(framePen, []canvas.Point{{X: x, Y: b.Bottom}, {X: x, Y: b.Bottom + tickLength}})
		if s.upright {
			c.Write(t.label, canvas.Point{X: x + 0.35*tickSize, Y: b.Bottom + tickRoom}, canvas.Style{Size: tickSize, Color: ink, Align: 1, Upwards: true})
			continue
		}
		half := c.Measure(t.label, tickSize) / 2
		c.Write(t.label, canvas.Point{X: max(min(x, c.Width-half-1), half+1), Y: b.Bottom + tickRoom + 0.85*tickSize}, canvas.Style{Size: tickSize, Color: ink, Align: 0.5})
	}
}

// drawVertical draws the axis on the left for side -1 and on the right for 1, and returns the outer edge of its labels.
func drawVertical(c *canvas.Canvas, v ruler, b canvas.Box, side float64) float64 {
	x := (b.Left+b.Right)/2 + side*b.Width()/2
	ticks := v.spaced(min(max(b.Height()/18, 3), mostIntervals), func(tick) float64 { return tickSize + 1 })
	for _, t := range ticks {
		y := v.at(t.at)
		if side < 0 {
			c.Stroke(gridPen, []canvas.Point{{X: b.Left, Y: y}, {X: b.Right, Y: y}})
		}
		c.Stroke(framePen, []canvas.Point{{X: x, Y: y}, {X: x + side*tickLength, Y: y}})
		c.Write(t.label, canvas.Point{X: x + side*tickRoom, Y: y + 0.35*tickSize}, canvas.Style{Size: tickSize, Color: ink, Align: (1 - side) / 2})
	}
	return x + side*(tickRoom+widest(c, ticks))
}
