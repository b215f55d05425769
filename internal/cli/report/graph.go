package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tickpaper/tickpaper/pipeline/results"
)

// Sizes in pixels.
const (
	boxHeight = 18
	rowPitch  = 25
	columnGap = 34
	charWidth = 6.7
)

// drawing is the DAG, laid out in columns from sources to results.
type drawing struct {
	Width, Height int
	Boxes         []*box
	Edges         string // SVG path data
}

type box struct {
	*results.Node
	X, Y, Width int
	column      int
	needs       []*box
	readers     []*box
}

// draw takes nodes that come after those they read. It returns nil if they are too many to see.
func draw(nodes []results.Node) *drawing {
	if len(nodes) > mostNodes {
		return nil
	}
	d := &drawing{}
	columns := d.rank(nodes)
	for _, column := range columns {
		width := 0
		for _, b := range column {
			width = max(width, 12+int(charWidth*float64(utf8.RuneCountInString(b.Name))))
		}
		for _, b := range column {
			b.X, b.Width = d.Width+1, width
		}
		d.Width, d.Height = d.Width+width+columnGap, max(d.Height, len(column)*rowPitch)
	}
	d.Width += 2 - columnGap
	for range 4 { // the barycentre rule, from alternate sides
		for _, column := range columns {
			d.arrange(column, func(b *box) []*box { return b.needs })
		}
		for _, column := range slices.Backward(columns) {
			d.arrange(column, func(b *box) []*box { return slices.Concat(b.needs, b.readers) })
		}
	}
	var edges strings.Builder
	for _, b := range d.Boxes {
		for _, from := range b.needs {
			x, y, toY := from.X+from.Width, from.Y+boxHeight/2, b.Y+boxHeight/2
			fmt.Fprintf(&edges, "M%d %dC%d %d %d %d %d %d", x, y, (x+b.X)/2, y, (x+b.X)/2, toY, b.X, toY)
		}
	}
	d.Edges = edges.String()
	return d
}

// rank puts a node right after the last that it reads, and a source right before its first reader.
func (d *drawing) rank(nodes []results.Node) (columns [][]*box) {
	named := map[string]*box{}
	for i := range nodes {
		b := &box{Node: &nodes[i], Y: i}
		for _, name := range b.Needs {
			if need := named[name]; need != nil {
				b.needs, need.readers, b.column = append(b.needs, need), append(need.readers, b), max(b.column, need.column+1)
			}
		}
		d.Boxes, named[b.Name] = append(d.Boxes, b), b
	}
	for _, b := range d.Boxes {
		if len(b.needs) == 0 && len(b.readers) > 0 {
			b.column = slices.MinFunc(b.readers, func(a, b *box) int { return a.column - b.column }).column - 1
		}
		for len(columns) <= b.column {
			columns = append(columns, nil)
		}
		columns[b.column] = append(columns[b.column], b)
	}
	return columns
}

// arrange moves a column's boxes as near to the mean height of their neighbours as room allows.
func (d *drawing) arrange(column []*box, neighbours func(*box) []*box) {
	wish := map[*box]int{}
	for _, b := range column {
		others, sum := neighbours(b), 0
		for _, other := range others {
			sum += other.Y
		}
		if wish[b] = b.Y; len(others) > 0 {
			wish[b] = sum / len(others)
		}
	}
	slices.SortStableFunc(column, func(a, b *box) int { return cmp.Compare(wish[a], wish[b]) })
	free := 1
	for i, b := range column {
		b.Y = min(max(wish[b], free), 1+d.Height-(len(column)-i)*rowPitch)
		free = b.Y + rowPitch
	}
}
