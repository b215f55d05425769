package plot

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/render/canvas"
	"github.com/tickpaper/tickpaper/internal/render/label"
)

// A ruler places an axis on the canvas.
type ruler struct {
	*scale
	from, to   float64 // on the axis's own scale
	start, end float64 // on the canvas
}

func (s *scale) between(start, end float64) ruler {
	from, to := s.ends()
	if s.downwards {
		start, end = end, start
	}
	return ruler{s, from, to, start, end}
}

// at places a transformed value. One far beyond the axis is brought nearer, to bound the work of drawing.
func (r ruler) at(x float64) float64 {
	const farthest = 10 // lengths of the axis
	return r.start + (r.end-r.start)*min(max((x-r.from)/(r.to-r.from), -farthest), farthest)
}

func (r ruler) place(x float64) float64 {
	if r.Log && x <= 0 {
		return r.at(math.Inf(-1))
	}
	return r.at(r.transform(x))
}

// stretches returns the unbroken runs of points that can be shown, at the heights y.
func (t *trace) stretches(h, v ruler, y []float64) [][]canvas.Point {
	var runs [][]canvas.Point
	broken := true
	for i, x := range t.x {
		if !t.complete(i) || h.Log && x <= 0 || v.Log && t.y[i] <= 0 {
			broken = true
			continue
		}
		if broken {
			runs, broken = append(runs, nil), false
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], canvas.Point{X: h.place(x), Y: v.place(y[i])})
	}
	return runs
}

func (t *trace) draw(c *canvas.Canvas, h, v ruler) {
	switch t.Kind {
	case "points", "qq":
		t.drawMarkers(c, h, v)
	case "bars", "histogram":
		t.drawBars(c, h, v)
	case "band", "area":
		lower := t.stretches(h, v, t.base)
		for i, upper := range t.stretches(h, v, t.y) {
			edge := thinEdge(lower[i], 1)
			slices.Reverse(edge)
			if t.Kind == "area" {
				c.Fill(t.pen.Color, append(thinCurve(upper), edge[0], edge[len(edge)-1]))
			} else {
				c.Fill(t.pen.Color, append(thinEdge(upper, -1), edge...))
			}
		}
	case "spikes", "errorbars":
		t.drawUprights(c, h, v)
	case "hline":
		for _, y := range t.y {
			c.Stroke(t.pen, []canvas.Point{{X: h.start, Y: v.place(y)}, {X: h.end, Y: v.place(y)}})
		}
	case "vline":
		for _, x := range t.x {
			c.Stroke(t.pen, []canvas.Point{{X: h.place(x), Y: v.start}, {X: h.place(x), Y: v.end}})
		}
	case "heatmap":
		t.drawTiles(c, h, v)
	case "text":
		t.drawTexts(c, h, v)
	default:
		t.drawCurve(c, h, v)
	}
}

func (t *trace) drawCurve(c *canvas.Canvas, h, v ruler) {
	var paths [][]canvas.Point
	for _, run := range t.stretches(h, v, t.y) {
		if len(run) == 1 {
			c.Mark(t.marker, t.pen.Color, max(t.pen.Width*1.5, 1), run...)
			continue
		}
		if t.Kind == "step" || t.Kind == "ecdf" {
			steps := append(make([]canvas.Point, 0, 2*len(run)), run[0])
			for i, p := range run[1:] {
				steps = append(steps, canvas.Point{X: p.X, Y: run[i].Y}, p)
			}
			run = steps
		}
		paths = append(paths, thinCurve(run))
	}
	if c.Stroke(t.pen, paths...); t.Marker != "" {
		t.drawMarkers(c, h, v)
	}
}

func (t *trace) drawMarkers(c *canvas.Canvas, h, v ruler) {
	c.Mark(t.marker, t.pen.Color, t.radius, thinCloud(slices.Concat(t.stretches(h, v, t.y)...), t.radius)...)
}

func (t *trace) drawBars(c *canvas.Canvas, h, v ruler) {
	var boxes [][]canvas.Point
	for i, x := range t.x {
		box := canvas.Box{Left: h.at(h.transform(x) - t.half[i]), Top: v.place(t.y[i]), Right: h.at(h.transform(x) + t.half[i]), Bottom: v.place(t.base[i])}
		if !finite(box.Width()) || box.Top == box.Bottom {
			continue
		}
		if t.Kind == "histogram" && box.Width() > 3 {
			box.Left, box.Right = box.Left+0.25, box.Right-0.25
		}
		box.Right = max(box.Right, box.Left+strip)
		boxes = append(boxes, box.Corners()[:4])
	}
	c.Fill(t.pen.Color, boxes...)
}

// drawUprights draws a vertical line for each point, joining those within one strip.
func (t *trace) drawUprights(c *canvas.Canvas, h, v ruler) {
	const serif = 2
	bases := slices.Concat(t.stretches(h, v, t.base)...)
	var paths [][]canvas.Point
	for i, p := range slices.Concat(t.stretches(h, v, t.y)...) {
		top, bottom := min(p.Y, bases[i].Y), max(p.Y, bases[i].Y)
		if n := len(paths) - 1; t.Kind == "spikes" && n >= 0 && p.X-paths[n][0].X < strip {
			paths[n][0].Y, paths[n][1].Y = min(paths[n][0].Y, top), max(paths[n][1].Y, bottom)
			continue
		}
		paths = append(paths, []canvas.Point{{X: p.X, Y: top}, {X: p.X, Y: bottom}})
		if t.Kind == "errorbars" && len(t.x) < dense {
			for _, y := range []float64{top, bottom} {
				paths = append(paths, []canvas.Point{{X: p.X - serif, Y: y}, {X: p.X + serif, Y: y}})
			}
		}
	}
	c.Stroke(t.pen, paths...)
}

// drawTexts writes beside each point, on the side towards the middle.
func (t *trace) drawTexts(c *canvas.Canvas, h, v ruler) {
	for i, text := range t.texts {
		at, style := canvas.Point{X: h.place(t.x[i]) + 4, Y: v.place(t.y[i]) + 0.35*noteSize}, canvas.Style{Size: noteSize, Color: t.pen.Color}
		if at.X > (h.start+h.end)/2 {
			at.X, style.Align = at.X-8, 1
		}
		c.Write(label.Literal(text), at, style)
	}
}

func drawDiagonal(c *canvas.Canvas, h, v ruler) {
	t := &trace{layer: layer{Kind: "diagonal"}}
	from, to := max(h.invert(h.from), v.invert(v.from)), min(h.invert(h.to), v.invert(v.to))
	for i := 0.0; i <= 64 && from < to; i++ {
		t.x = append(t.x, from+(to-from)*i/64)
	}
	t.y = t.x
	t.dress("#555555", 1, 0, 0)
	t.drawCurve(c, h, v)
}

// swatch draws a sample of the trace in the legend.
func (t *trace) swatch(c *canvas.Canvas, b canvas.Box) {
	middle := canvas.Point{X: (b.Left + b.Right) / 2, Y: (b.Top + b.Bottom) / 2}
	switch t.Kind {
	case "bars", "histogram", "band", "area":
		c.Fill(t.pen.Color, b.Corners())
	case "points", "qq", "text":
		c.Mark(t.marker, t.pen.Color, max(t.radius, 2.2), middle)
	default:
		pen := t.pen
		pen.Width = max(pen.Width, 1)
		if c.Stroke(pen, []canvas.Point{{X: b.Left, Y: middle.Y}, {X: b.Right, Y: middle.Y}}); t.Marker != "" {
			c.Mark(t.marker, t.pen.Color, t.radius, middle)
		}
	}
}
