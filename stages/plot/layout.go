package plot

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/tickpaper/tickpaper/internal/render/canvas"
	"github.com/tickpaper/tickpaper/internal/render/label"
)

// Sizes in points.
const (
	inch      = 72
	titleSize = 9.5
	labelSize = 9
	tickSize  = 8
	noteSize  = 7.5
	leading   = 1.3 // the distance between lines, in their size
	pad       = 5
)

var (
	ink       = color.NRGBA{R: 0x1a, G: 0x1a, B: 0x1a, A: 255}
	framePen  = canvas.Pen{Color: color.NRGBA{R: 0x60, G: 0x60, B: 0x60, A: 255}, Width: 0.6}
	gridPen   = canvas.Pen{Color: color.NRGBA{R: 0xeb, G: 0xeb, B: 0xeb, A: 255}, Width: 0.5}
	alertInk  = color.NRGBA{R: 0xa8, G: 0x32, B: 0x00, A: 255}
	simulated = label.Literal("Simulated data")
)

// A slot is a cell's place in the grid, with what stands around its data.
type slot struct {
	*cell
	row, column                 int
	title, xTitle, yTitle, side []label.Label // in lines; side is the right axis's title
	margin                      canvas.Box    // the room needed on each side
	upright                     bool          // the categories on x read upwards
}

func (f *figure) gridSize() (rows, columns int) {
	n := len(f.cells)
	switch panels := len(f.Panels); {
	case f.Columns > 0:
		columns = min(f.Columns, n)
	case panels > 1 && panels < n && f.Down:
		columns = n / panels
	case panels > 1 && panels < n && panels <= 4:
		columns = panels
	case n <= 3:
		columns = n
	case n == 4:
		columns = 2
	case n <= 15:
		columns = 3
	default:
		columns = 4
	}
	return (n + columns - 1) / columns, columns
}

func (f *figure) draw() (*canvas.Canvas, error) {
	f.style()
	c := &canvas.Canvas{Width: math.Round(f.Width * inch), Title: f.caption}
	top := 0.0
	if len(f.Panels) > 0 && f.Title != "" {
		at, style := canvas.Point{X: c.Width / 2, Y: pad}, canvas.Style{Size: titleSize + 1, Color: ink, Align: 0.5}
		top = writeLines(c, c.Wrap(f.Title.Fill(f.task.Labels(), f.task.Input("table")), titleSize+1, c.Width), at, style)
	}
	rows, columns := f.gridSize()
	width := c.Width / float64(columns)
	height := max(min(0.55*width+45, 3.5*inch, 8*inch/float64(rows)), 1.15*inch)
	if columns == 1 && rows > 1 {
		height = min(height, 2.1*inch)
	}
	if len(f.ramps) > 0 { // square cells, roughly
		height = max(min(0.9*width, 4.5*inch, 8*inch/float64(rows)), height)
	}
	height = cmp.Or(f.Height*inch/float64(rows), height)
	slots := f.slots(c, rows, width, height)
	boxes, bottom := arrange(slots, rows, columns, canvas.Box{Top: top, Right: c.Width, Bottom: top + float64(rows)*height})
	if boxes[0].Width() < 12 {
		return nil, fmt.Errorf("%d panels in a row leave no room for the data; raise width or lower columns", columns)
	}
	for i, s := range slots {
		if err := f.task.Context().Err(); err != nil {
			return nil, err
		}
		s.draw(c, boxes[i])
	}
	if f.Legend {
		for _, r := range f.ramps {
			bottom = r.draw(c, bottom)
		}
		bottom = f.drawLegend(c, bottom)
	}
	if f.task.Marks().Simulated {
		bottom = writeLines(c, []label.Label{simulated}, canvas.Point{X: pad, Y: bottom}, canvas.Style{Size: tickSize, Color: alertInk})
	}
	for _, note := range f.notes {
		bottom = writeLines(c, c.Wrap(note, noteSize, c.Width-2*pad), canvas.Point{X: pad, Y: bottom}, canvas.Style{Size: noteSize, Color: ink})
	}
	if c.Lacked != "" {
		f.task.Warn("the font cannot set %q, so the PDF and the PNG show boxes in such text; give it another label, or use the SVG", c.Lacked)
		note := label.Literal("Notice: the font lacks some characters of this figure.")
		bottom = writeLines(c, []label.Label{note}, canvas.Point{X: pad, Y: bottom}, canvas.Style{Size: noteSize, Color: ink})
	}
	c.Height = math.Ceil(bottom + pad/2.0)
	return c, nil
}

// writeLines sets lines from the given top, or left edge if they read upwards, and returns where they end.
func writeLines(c *canvas.Canvas, lines []label.Label, at canvas.Point, style canvas.Style) float64 {
	across := &at.Y
	if style.Upwards {
		across = &at.X
	}
	for _, line := range lines {
		*across += style.Size
		c.Write(line, at, style)
		*across += (leading - 1) * style.Size
	}
	return *across
}

func depth(lines []label.Label, size float64) float64 { return float64(len(lines)) * leading * size }

// slots places the cells. An axis's title is left out where the neighbour's on the outer side says the same.
func (f *figure) slots(c *canvas.Canvas, rows int, width, height float64) []slot {
	_, columns := f.gridSize()
	slots, at := make([]slot, len(f.cells)), map[[2]int]*cell{}
	for i, content := range f.cells {
		if slots[i] = (slot{cell: content, row: i / columns, column: i % columns}); f.Down {
			slots[i].row, slots[i].column = i%rows, i/rows
		}
		at[[2]int{slots[i].row, slots[i].column}] = content
	}
	for i := range slots {
		s := &slots[i]
		s.title = c.Wrap(s.cell.title, titleSize, width-30)
		if below := at[[2]int{s.row + 1, s.column}]; below == nil || !slices.Equal(below.x.title, s.x.title) {
			s.xTitle = c.Wrap(s.x.title, labelSize, width-30)
		}
		if left := at[[2]int{s.row, s.column - 1}]; left == nil || !slices.Equal(left.y.title, s.y.title) {
			s.yTitle = c.Wrap(s.y.title, labelSize, height-15)
		}
		if right := at[[2]int{s.row, s.column + 1}]; right == nil || !slices.Equal(right.right.title, s.right.title) {
			s.side = c.Wrap(s.right.title, labelSize, height-15)
		}
		s.measure(c, width)
	}
	return slots
}

// arrange gives every slot a box of the same size for its data, and returns where the grid ends.
func arrange(slots []slot, rows, columns int, area canvas.Box) ([]canvas.Box, float64) {
	left, right, above, below := make([]float64, columns), make([]float64, columns), make([]float64, rows), make([]float64, rows)
	for _, s := range slots {
		left[s.column], right[s.column] = max(left[s.column], s.margin.Left), max(right[s.column], s.margin.Right)
		above[s.row], below[s.row] = max(above[s.row], s.margin.Top), max(below[s.row], s.margin.Bottom)
	}
	sum := func(before, after []float64) (total float64) {
		for _, margin := range slices.Concat(before, after) {
			total += margin
		}
		return total
	}
	const lowest = 36
	width, height := (area.Width()-sum(left, right))/float64(columns), max((area.Height()-sum(above, below))/float64(rows), lowest)
	boxes := make([]canvas.Box, len(slots))
	for i, s := range slots {
		x := sum(left[:s.column+1], right[:s.column]) + float64(s.column)*width
		y := area.Top + sum(above[:s.row+1], below[:s.row]) + float64(s.row)*height
		slots[i].margin.Left = left[s.column] // lines up the titles of a column
		boxes[i] = canvas.Box{Left: x, Top: y, Right: x + width, Bottom: y + height}
	}
	return boxes, area.Top + sum(above, below) + float64(rows)*height
}

// drawLegend sets the entries in centred lines under the panels, where they can cover nothing.
func (f *figure) drawLegend(c *canvas.Canvas, top float64) float64 {
	const swatchWidth, gap, maxEntries = 20, 12, 60
	var entries [][]*trace
	for _, t := range f.traces {
		i := slices.IndexFunc(entries, func(e []*trace) bool { return slices.Equal(e[0].legend, t.legend) })
		switch {
		case len(t.legend) == 0:
		case i < 0 && len(entries) == maxEntries:
			return writeLines(c, []label.Label{label.Literal("There are too many series for a legend.")}, canvas.Point{X: pad, Y: top}, canvas.Style{Size: noteSize, Color: ink})
		case i < 0:
			entries = append(entries, []*trace{t})
		case !slices.ContainsFunc(entries[i], func(other *trace) bool { return other.Kind == t.Kind }):
			entries[i] = append(entries[i], t)
		}
	}
	width := func(entry []*trace) float64 { return swatchWidth + 4 + c.Measure(entry[0].legend, labelSize) + gap }
	for len(entries) > 0 {
		n, total := 1, width(entries[0])
		for ; n < len(entries) && total+width(entries[n]) <= c.Width; n++ {
			total += width(entries[n])
		}
		x := max((c.Width-total+gap)/2, pad)
		for _, entry := range entries[:n] {
			for _, t := range entry {
				t.swatch(c, canvas.Box{Left: x, Top: top + 2, Right: x + swatchWidth, Bottom: top + 10})
			}
			c.Write(entry[0].legend, canvas.Point{X: x + swatchWidth + 4, Y: top + labelSize}, canvas.Style{Size: labelSize, Color: ink})
			x += width(entry)
		}
		entries, top = entries[n:], top+labelSize+pad
	}
	return top
}
