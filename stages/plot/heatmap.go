package plot

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/render/canvas"
	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// tiles are what a trace has if it is a heat map.
type tiles struct {
	fills                 []float64
	halfWidth, halfHeight float64 // of a cell, on the axes' own scales
	ramp                  *ramp
}

func (l layer) checkHeatMap() error {
	if len(l.Series)+len(l.DashBy)+len(l.Group) > 0 {
		return errors.New("has no series, dash_by or group; use facet")
	}
	return need(l.X != "" && len(l.Y) == 1 && l.Fill != "", "x, one y, and fill")
}

func (t *trace) evaluateFill(task frame.Task, rows *table.Table) error {
	c, err := t.Fill.Eval(task, rows)
	if err != nil {
		return err
	}
	if !c.Kind().Numeric() {
		return fmt.Errorf("fill needs numbers, and %q is of the kind %s", t.Fill, c.Kind())
	}
	t.fills = c.Floats()
	return nil
}

// tile sizes the cells, and refuses two rows for one.
func (t *trace) tile(horizontal *scale) error {
	taken := map[[2]float64]bool{}
	for i, x := range t.x {
		place := [2]float64{x, t.y[i]}
		if taken[place] {
			return fmt.Errorf("several rows have the same %s and %s; filter or summarise them, or give a facet", t.X, t.Y[0])
		}
		taken[place] = true
	}
	t.halfWidth = horizontal.tile(t.x)
	t.halfHeight = t.vertical.tile(t.y)
	t.vertical.downwards = t.vertical.unit == categories
	return nil
}

// tile widens the scale to hold cells at some values, and returns half their size.
func (s *scale) tile(values []float64) float64 {
	places := make([]float64, len(values))
	for i, value := range values {
		places[i] = s.transform(value)
	}
	slices.Sort(places)
	half := smallestGap(places) / 2
	switch s.unit {
	case categories:
		half = 0.5
	case dates:
		half = max(half, secondsADay/2)
	}
	for _, place := range places {
		s.cover(place - half)
		s.cover(place + half)
	}
	s.tiled = true
	return half
}

// box returns a cell's place on the canvas.
func (t *trace) box(i int, h, v ruler) canvas.Box {
	x, y := h.transform(t.x[i]), v.transform(t.y[i])
	first, second := v.at(y-t.halfHeight), v.at(y+t.halfHeight)
	return canvas.Box{Left: h.at(x - t.halfWidth), Top: min(first, second), Right: h.at(x + t.halfWidth), Bottom: max(first, second)}
}

// drawTiles paints all cells of one shade together.
func (t *trace) drawTiles(c *canvas.Canvas, h, v ruler) {
	const roomy, gap = 8, 0.25
	var byShade [shades + 1][][]canvas.Point
	for i, fill := range t.fills {
		b := t.box(i, h, v)
		if !finite(b.Width()) || !finite(b.Height()) {
			continue
		}
		inset := gap
		if min(b.Width(), b.Height()) < roomy { // small cells overlap, so that no seam shows
			inset = -gap
		}
		b = canvas.Box{Left: b.Left + inset, Top: b.Top + inset, Right: b.Right - inset, Bottom: b.Bottom - inset}
		shade := t.ramp.shade(fill)
		byShade[shade] = append(byShade[shade], b.Corners()[:4])
	}
	for shade, boxes := range byShade {
		c.Fill(t.ramp.color(shade), boxes...)
	}
	t.writeInTiles(c, h, v)
}

// writeInTiles writes every cell's text, or none if one does not fit.
func (t *trace) writeInTiles(c *canvas.Canvas, h, v ruler) {
	for i, text := range t.texts {
		b := t.box(i, h, v)
		if !(c.Measure(label.Literal(text), noteSize) < b.Width()-1 && noteSize < b.Height()) {
			return
		}
	}
	for i, text := range t.texts {
		b := t.box(i, h, v)
		at := canvas.Point{X: (b.Left + b.Right) / 2, Y: (b.Top+b.Bottom)/2 + 0.35*noteSize}
		c.Write(label.Literal(text), at, canvas.Style{Size: noteSize, Color: inkOn(t.ramp.color(t.ramp.shade(t.fills[i]))), Align: 0.5})
	}
}

// findRamps gives the heat maps of one fill and range one scale of colours.
func (f *figure) findRamps() {
	byKey := map[string]*ramp{}
	for _, t := range f.traces {
		if t.Kind != "heatmap" {
			continue
		}
		key := fmt.Sprint(t.Fill, t.Range)
		if byKey[key] == nil {
			byKey[key] = &ramp{title: f.Heading(string(t.Fill)), low: math.Inf(1), high: math.Inf(-1)}
			f.ramps = append(f.ramps, byKey[key])
		}
		t.ramp = byKey[key]
		if len(t.legend) > 0 {
			t.ramp.title = t.legend
			t.legend = nil
		}
		f.widenRamp(t)
	}
	for _, r := range f.ramps {
		r.settle()
	}
}

func (f *figure) widenRamp(t *trace) {
	r := t.ramp
	known := slices.DeleteFunc(slices.Clone(t.fills), func(fill float64) bool { return !finite(fill) })
	r.hasGaps = r.hasGaps || len(known) < len(t.fills)
	for _, fill := range known {
		r.low = min(r.low, fill)
		r.high = max(r.high, fill)
	}
	if t.Range == nil {
		return
	}
	rounding := 1e-9 * (t.Range[1] - t.Range[0])
	if r.low < t.Range[0]-rounding || r.high > t.Range[1]+rounding {
		f.task.Warn("values beyond the range have the colour of its end")
	}
	r.low = t.Range[0]
	r.high = t.Range[1]
}
