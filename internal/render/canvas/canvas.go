// Package canvas draws lines, areas, markers and labels, and writes the same picture as SVG, PDF and PNG.
// Lengths are in points, from the top left corner.
package canvas

import (
	"image/color"
	"math"
)

// A Point is a position.
type Point struct{ X, Y float64 }

// A Box is a rectangle.
type Box struct{ Left, Top, Right, Bottom float64 }

// Width returns the distance from left to right.
func (b Box) Width() float64 { return b.Right - b.Left }

// Height returns the distance from top to bottom.
func (b Box) Height() float64 { return b.Bottom - b.Top }

// Corners returns the box as a closed path.
func (b Box) Corners() []Point {
	return []Point{{b.Left, b.Top}, {b.Right, b.Top}, {b.Right, b.Bottom}, {b.Left, b.Bottom}, {b.Left, b.Top}}
}

// A Pen draws lines with round ends.
type Pen struct {
	Color color.NRGBA
	Width float64
	Dash  []float64 // lengths on and off; nil is solid
}

// A Marker is the shape that shows a point.
type Marker int

// The markers.
const (
	Circle Marker = iota
	Triangle
	Square
	Diamond
	Cross
	Markers // how many there are
)

var markerOutlines = [Markers][]Point{
	Triangle: {{0, -1.35}, {1.2, 0.8}, {-1.2, 0.8}},
	Square:   {{-0.9, -0.9}, {0.9, -0.9}, {0.9, 0.9}, {-0.9, 0.9}},
	Diamond:  {{0, -1.3}, {1.1, 0}, {0, 1.3}, {-1.1, 0}},
	Cross: {
		{-0.3, -1.3}, {0.3, -1.3}, {0.3, -0.3}, {1.3, -0.3}, {1.3, 0.3}, {0.3, 0.3},
		{0.3, 1.3}, {-0.3, 1.3}, {-0.3, 0.3}, {-1.3, 0.3}, {-1.3, -0.3}, {-0.3, -0.3},
	},
}

// A shape is stroked if its pen has a width, and filled otherwise.
type shape struct {
	paths [][]Point
	pen   Pen
}

// An item is one shape or one piece of text.
type item struct {
	shape
	text *text
	clip Box // the zero box does not clip
}

// A Canvas is a picture in the making.
type Canvas struct {
	Width, Height float64
	Title         string
	// Clip confines what is drawn next, unless it is the zero box.
	Clip Box
	// Lacked is the first label written with a character that the font lacks. The PDF and the PNG show a box for it.
	Lacked string
	items  []item
	fonts  fonts
}

// Stroke draws lines through the points of each path. A path of one point is a dot.
func (c *Canvas) Stroke(pen Pen, paths ...[]Point) {
	if len(paths) > 0 && pen.Width > 0 {
		c.items = append(c.items, item{shape: shape{paths, pen}, clip: c.Clip})
	}
}

// Fill paints the inside of each path.
func (c *Canvas) Fill(paint color.NRGBA, paths ...[]Point) {
	if len(paths) > 0 {
		c.items = append(c.items, item{shape: shape{paths, Pen{Color: paint}}, clip: c.Clip})
	}
}

// Mark draws a marker of about the given radius at each point.
func (c *Canvas) Mark(marker Marker, paint color.NRGBA, radius float64, points ...Point) {
	paths := make([][]Point, len(points))
	for i, p := range points {
		if marker == Circle {
			paths[i] = points[i : i+1]
		}
		for _, corner := range markerOutlines[marker] {
			paths[i] = append(paths[i], Point{p.X + radius*corner.X, p.Y + radius*corner.Y})
		}
	}
	if marker == Circle {
		c.Stroke(Pen{Color: paint, Width: 2 * radius}, paths...)
	} else {
		c.Fill(paint, paths...)
	}
}

func (p Point) towards(q Point, share float64) Point {
	return Point{p.X + (q.X-p.X)*share, p.Y + (q.Y-p.Y)*share}
}

func (p Point) distance(q Point) float64 {
	return math.Sqrt((q.X-p.X)*(q.X-p.X) + (q.Y-p.Y)*(q.Y-p.Y))
}
