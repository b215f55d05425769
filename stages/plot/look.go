package plot

import (
	"cmp"
	"fmt"
	"image/color"
	"maps"
	"slices"
	"strconv"

	"github.com/tickpaper/tickpaper/internal/render/canvas"
	"github.com/tickpaper/tickpaper/internal/text/suggest"
)

// A paint is a colour's name or "#rrggbb".
type paint string

// The first seven are Okabe and Ito's colours, which stay distinct under colour blindness.
var (
	palette     = []paint{"blue", "red", "green", "orange", "purple", "sky", "black", "brown"}
	namedPaints = map[paint]paint{
		"blue": "#0072b2", "red": "#d55e00", "green": "#009e73", "orange": "#e69f00", "purple": "#cc79a7", "sky": "#56b4e9",
		"black": "#000000", "brown": "#8c564b", "grey": "#808080", "gray": "#808080", "lightgrey": "#c0c0c0", "lightgray": "#c0c0c0",
	}
	dashNames   = []string{"solid", "dashed", "dotted", "dashdot"}
	dashes      = [][]float64{nil, {4, 3}, {0.4, 2.2}, {5, 2.5, 0.4, 2.5}}
	markerNames = []string{"circle", "triangle", "square", "diamond", "cross"}
)

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *paint) UnmarshalText(text []byte) error {
	*p = paint(text)
	if _, ok := p.color(); ok || *p == "" {
		return nil
	}
	var names []string
	for _, name := range slices.Sorted(maps.Keys(namedPaints)) {
		names = append(names, string(name))
	}
	return fmt.Errorf(`%q is no colour's name and not like "#0072b2"; %s`, text, suggest.Hint(string(text), names))
}

// MarshalText implements encoding.TextMarshaler.
func (p paint) MarshalText() ([]byte, error) { return []byte(p), nil }

func (p paint) color() (color.NRGBA, bool) {
	code := string(cmp.Or(namedPaints[p], p))
	if len(code) != len("#rrggbb") || code[0] != '#' {
		return color.NRGBA{}, false
	}
	rgb, err := strconv.ParseUint(code[1:], 16, 24)
	return color.NRGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 255}, err == nil
}

// A look is how a trace is drawn.
type look struct {
	pen    canvas.Pen
	marker canvas.Marker
	radius float64
}

// dense is the number of points from which a curve is drawn thin, and solid unless the spec says otherwise.
const dense = 500

var defaultOpacity = map[string]float64{"band": 0.25, "area": 0.5, "histogram": 0.55, "bars": 0.85}

// style gives every trace its look. Traces with one entry in the legend look alike in all panels.
func (f *figure) style() {
	colors, patterns, longest := map[string]int{}, map[string]int{}, map[string]int{}
	for _, t := range f.traces {
		if _, known := colors[t.colorKey]; !known && t.colorKey != "" && t.Color == "" {
			colors[t.colorKey] = len(colors)
		}
		if _, known := patterns[t.dashKey]; !known && t.dashKey != "" {
			patterns[t.dashKey] = len(patterns)
		}
		longest[t.Kind+t.colorKey] = max(longest[t.Kind+t.colorKey], len(t.x))
	}
	for _, t := range f.traces {
		index, inLegend := colors[t.colorKey]
		automatic, points := palette[index%len(palette)], longest[t.Kind+t.colorKey]
		marker := index
		dash := index + index/len(palette)
		switch {
		case t.dashKey != "":
			dash, marker = patterns[t.dashKey], patterns[t.dashKey]
		case t.isReference() || t.Kind == "fit":
			dash = 1 + index%(len(dashes)-1)
		case points >= dense || t.Kind != "line" && t.Kind != "step" && t.Kind != "density":
			dash = 0
		}
		if !inLegend && (len(colors) > 0 || t.isReference() || t.Kind == "fit" || t.Kind == "text") {
			automatic = "#555555"
		}
		for _, name := range slices.Backward(t.names) {
			automatic = cmp.Or(f.Colors[name], automatic)
		}
		t.dress(cmp.Or(t.Color, automatic), dash, marker, points)
	}
}

func (t *trace) dress(p paint, dash, marker, points int) {
	if t.Dash != "" {
		dash = slices.Index(dashNames, t.Dash)
	}
	if t.Marker != "" {
		marker = slices.Index(markerNames, t.Marker)
	}
	width, radius := 1.1, 2.0
	switch {
	case points >= dense:
		width, radius = 0.5, 0.9
	case t.isReference() || len(t.Group) > 0 || t.Kind == "errorbars":
		width = 0.7
	case points >= dense/5:
		radius = 1.4
	}
	if t.Kind == "points" || t.Kind == "qq" {
		radius = cmp.Or(t.Size, radius)
	}
	t.look = look{pen: canvas.Pen{Width: cmp.Or(t.Size, width)}, marker: canvas.Marker(marker) % canvas.Markers, radius: radius}
	t.pen.Color, _ = p.color()                               // checked by UnmarshalText
	if c := &t.pen.Color; t.Kind == "fit" && t.Color == "" { // to stand out from its points
		c.R, c.G, c.B = c.R/2, c.G/2, c.B/2
	}
	t.pen.Color.A = uint8(255 * cmp.Or(t.Opacity, defaultOpacity[t.Kind], 1))
	for _, length := range dashes[dash%len(dashes)] {
		t.pen.Dash = append(t.pen.Dash, length*max(t.pen.Width, 0.8))
	}
}
