package canvas

import (
	"bytes"
	"context"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"math"
	"slices"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
)

// A raster paints one item at a time: first its coverage into the mask, then its colour through the mask.
type raster struct {
	image   *image.RGBA
	mask    *image.Alpha
	scale   float64         // pixels to the point
	clip    image.Rectangle // of the item
	touched image.Rectangle // the part of the mask in use
	filler  vector.Rasterizer
	fonts   *fonts
}

// PNG returns the picture with the given number of pixels to the inch.
func (c *Canvas) PNG(ctx context.Context, dpi float64) ([]byte, error) {
	r := raster{scale: dpi / 72, fonts: &c.fonts}
	bounds := r.pixels(Box{Right: c.Width, Bottom: c.Height})
	r.image, r.mask = image.NewRGBA(bounds), image.NewAlpha(bounds)
	draw.Draw(r.image, bounds, image.White, image.Point{}, draw.Src)
	for _, it := range c.items {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		r.clip = bounds
		if it.clip != (Box{}) {
			r.clip = r.pixels(it.clip).Intersect(bounds)
		}
		if it.text != nil {
			r.write(it.text)
			r.paint(it.text.Color)
			continue
		}
		for _, path := range it.paths {
			if it.pen.Width > 0 {
				r.stroke(path, it.pen)
			} else {
				r.polygon(path)
			}
		}
		r.paint(it.pen.Color)
	}
	var out bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&out, r.image); err != nil {
		return nil, err
	}
	return withResolution(out.Bytes(), dpi), nil
}

// withResolution adds a pHYs chunk after the header, from which LaTeX takes the picture's natural size.
func withResolution(file []byte, dpi float64) []byte {
	const headerEnd = 33
	perMetre := uint32(math.Round(dpi / 0.0254))
	chunk := append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte("\x00\x00\x00\x09pHYs"), perMetre), perMetre), 1)
	return slices.Insert(file, headerEnd, binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))...)
}

// pixels returns the pixels that a box touches.
func (r *raster) pixels(b Box) image.Rectangle {
	return image.Rect(int(math.Floor(b.Left*r.scale)), int(math.Floor(b.Top*r.scale)), int(math.Ceil(b.Right*r.scale)), int(math.Ceil(b.Bottom*r.scale)))
}

func (r *raster) paint(paint color.NRGBA) {
	channels := [3]int{int(paint.R), int(paint.G), int(paint.B)}
	for y := r.touched.Min.Y; y < r.touched.Max.Y; y++ {
		coverage, pixels := r.mask.Pix[r.mask.PixOffset(r.touched.Min.X, y):][:r.touched.Dx()], r.image.Pix[r.image.PixOffset(r.touched.Min.X, y):]
		for x, covered := range coverage {
			if covered == 0 {
				continue
			}
			alpha := int(covered) * int(paint.A)
			for k, value := range channels {
				old := int(pixels[4*x+k])
				pixels[4*x+k] = uint8(old + (value-old)*alpha/(255*255))
			}
		}
		clear(coverage)
	}
	r.touched = image.Rectangle{}
}

// stroke covers a path in short pieces, each of which looks only at the pixels around it.
func (r *raster) stroke(path []Point, pen Pen) {
	const longestPiece = 4
	if len(path) == 1 {
		r.capsule(path[0], path[0], pen.Width/2)
	}
	dash, left := 0, math.Inf(1)
	if len(pen.Dash) > 0 {
		left = pen.Dash[0]
	}
	for i := 1; i < len(path); i++ {
		from, to := path[i-1], path[i]
		for done, length := 0.0, from.distance(to); done < length; {
			step := min(length-done, left, longestPiece)
			if dash%2 == 0 {
				r.capsule(from.towards(to, done/length), from.towards(to, (done+step)/length), pen.Width/2)
			}
			if done, left = done+step+1e-9, left-step; left <= 0 {
				dash++
				left = pen.Dash[dash%len(pen.Dash)]
			}
		}
	}
}

// capsule covers the pixels within a radius of a segment, shading those on the edge by their distance.
func (r *raster) capsule(a, b Point, radius float64) {
	reach := radius + 0.5/r.scale
	area := r.pixels(Box{min(a.X, b.X) - reach, min(a.Y, b.Y) - reach, max(a.X, b.X) + reach, max(a.Y, b.Y) + reach}).Intersect(r.clip)
	r.touched = r.touched.Union(area)
	dx, dy, edge := (b.X-a.X)*r.scale, (b.Y-a.Y)*r.scale, reach*r.scale
	inverse := 1 / (dx*dx + dy*dy + 1e-12)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		row, py := r.mask.Pix[y*r.mask.Stride:], float64(y)+0.5-a.Y*r.scale
		for x := area.Min.X; x < area.Max.X; x++ {
			if row[x] == math.MaxUint8 {
				continue
			}
			px := float64(x) + 0.5 - a.X*r.scale
			along := min(max((px*dx+py*dy)*inverse, 0), 1)
			ex, ey := px-along*dx, py-along*dy
			if square := ex*ex + ey*ey; square < edge*edge {
				row[x] = max(row[x], uint8(min(edge-math.Sqrt(square), 1)*math.MaxUint8))
			}
		}
	}
}

// fill covers the inside of what trace draws, which lies within the hull of the given points.
func (r *raster) fill(hull []Point, trace func(local func(Point) (x, y float32))) {
	if len(hull) == 0 {
		return
	}
	b := Box{hull[0].X, hull[0].Y, hull[0].X, hull[0].Y}
	for _, p := range hull {
		b = Box{min(b.Left, p.X), min(b.Top, p.Y), max(b.Right, p.X), max(b.Bottom, p.Y)}
	}
	area := r.pixels(b).Intersect(r.clip)
	if area.Empty() {
		return
	}
	r.touched = r.touched.Union(area)
	r.filler.Reset(area.Dx(), area.Dy())
	trace(func(p Point) (x, y float32) {
		return float32(p.X*r.scale - float64(area.Min.X)), float32(p.Y*r.scale - float64(area.Min.Y))
	})
	r.filler.ClosePath()
	covered := image.NewAlpha(r.filler.Bounds())
	r.filler.Draw(covered, covered.Rect, image.Opaque, image.Point{})
	for y := range area.Dy() {
		row := r.mask.Pix[r.mask.PixOffset(area.Min.X, area.Min.Y+y):]
		for x, value := range covered.Pix[y*covered.Stride:][:area.Dx()] {
			row[x] += min(value, math.MaxUint8-row[x])
		}
	}
}

func (r *raster) polygon(path []Point) {
	r.fill(path, func(local func(Point) (x, y float32)) {
		r.filler.MoveTo(local(path[0]))
		for _, p := range path[1:] {
			r.filler.LineTo(local(p))
		}
	})
}

func (r *raster) write(t *text) {
	for _, run := range t.runs {
		at := run.at
		for _, character := range run.text {
			index, advance := r.fonts.glyph(character, run.italic)
			segments, _ := faces()[run.italic].LoadGlyph(&r.fonts.buffer, index, fixed.I(em), nil) // a bad glyph stays blank
			points, unit := make([]Point, 0, 2*len(segments)), run.size/64/em
			for _, segment := range segments {
				for _, p := range segment.Args[:2] {
					points = append(points, t.place(Point{at.X + float64(p.X)*unit, at.Y + float64(p.Y)*unit}))
				}
			}
			r.outline(segments, points)
			at.X += advance * run.size
		}
	}
}

// outline covers a TrueType glyph, given two points for each of its segments.
func (r *raster) outline(segments sfnt.Segments, points []Point) {
	r.fill(points, func(local func(Point) (x, y float32)) {
		for i, segment := range segments {
			x, y := local(points[2*i])
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				r.filler.MoveTo(x, y)
			case sfnt.SegmentOpLineTo:
				r.filler.LineTo(x, y)
			default:
				endX, endY := local(points[2*i+1])
				r.filler.QuadTo(x, y, endX, endY)
			}
		}
	})
}
