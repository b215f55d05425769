package plot

import (
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/render/canvas"
)

// strip is the width, in points, within which a curve's course cannot be seen.
const strip = 0.4

// thinCurve keeps the first, highest, lowest and last point of each strip, so that no extreme is lost.
// The points run from left to right.
func thinCurve(points []canvas.Point) []canvas.Point {
	var kept []canvas.Point
	for from := 0; from < len(points); {
		to, top, bottom := from, from, from
		for place := math.Floor(points[from].X / strip); to < len(points) && math.Floor(points[to].X/strip) == place; to++ {
			if points[to].Y < points[top].Y {
				top = to
			}
			if points[to].Y > points[bottom].Y {
				bottom = to
			}
		}
		for _, i := range slices.Compact([]int{from, min(top, bottom), max(top, bottom), to - 1}) {
			kept = append(kept, points[i])
		}
		from = to
	}
	return kept
}

// thinEdge makes the edge of a band the envelope of its points in each strip: the upper one for side -1, the lower for 1.
func thinEdge(points []canvas.Point, side float64) []canvas.Point {
	var kept []canvas.Point
	for _, p := range points {
		if n := len(kept) - 1; n < 0 || math.Floor(kept[n].X/strip) != math.Floor(p.X/strip) {
			kept = append(kept, p)
		} else if side*p.Y > side*kept[n].Y {
			kept[n] = p
		}
	}
	return kept
}

// thinCloud drops the points that a marker of the given radius already all but covers.
func thinCloud(points []canvas.Point, radius float64) []canvas.Point {
	if len(points) < dense {
		return points
	}
	side := max(0.8*radius, strip)
	seen := map[[2]int32]bool{}
	return slices.DeleteFunc(points, func(p canvas.Point) bool {
		square := [2]int32{int32(p.X / side), int32(p.Y / side)}
		covered := seen[square]
		seen[square] = true
		return covered
	})
}
