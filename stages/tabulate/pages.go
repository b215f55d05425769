package tabulate

import (
	"slices"
	"unicode/utf8"

	"github.com/tickpaper/tickpaper/internal/render/label"
)

// Sizes in characters and lines of \small type. They only decide where a table is cut: TeX itself
// measures each piece and shrinks it to the page.
const (
	lineWidth  = 80  // about what fits unshrunk
	widestLine = 135 // beyond this the columns continue below
	pageLines  = 56
	wrapWidth  = 44 // longer text is wrapped
	columnGap  = 2
)

// A block is a rectangle of a grid that stays on one page.
type block struct {
	*grid
	from, to int   // columns
	widths   []int // of the stub and of those columns
	part     []row
	lines    int
}

func length(shown label.Label) int { return utf8.RuneCountInString(shown.String()) }

// columnWidths estimates the width of the stub's columns and then of the others.
func (g *grid) columnWidths() []int {
	widths := make([]int, len(g.headings), len(g.headings)+len(g.columns))
	for k, heading := range g.headings {
		widths[k] = length(heading)
	}
	for _, c := range g.columns {
		widths = append(widths, min(length(c.labels[len(c.labels)-1]), wrapWidth))
	}
	for _, r := range g.rows {
		for k, shown := range r.labels {
			widths[k] = max(widths[k], length(shown))
		}
		for j, c := range r.cells {
			text, se := length(c.text)+len(c.stars)+len(c.markers()), length(c.parenthesised())
			if g.beside {
				text += se
			}
			widths[len(g.headings)+j] = max(widths[len(g.headings)+j], text, se)
		}
	}
	return widths
}

func total(widths []int) int {
	sum := 0
	for _, w := range widths {
		sum += min(w, wrapWidth) + columnGap
	}
	return sum
}

// cuts divides the columns into stretches of about equal width, between groups of the header where it can.
func (g *grid) cuts(widths []int) []int {
	stub, widths := total(widths[:len(g.headings)]), widths[len(g.headings):]
	room := max(widestLine-stub, widestLine/3)
	cuts := []int{0}
	rest := total(widths)
	for from := 0; from < len(widths); from = cuts[len(cuts)-1] {
		target := rest / ((rest + room - 1) / room)
		to := from + 1
		for to < len(widths) && total(widths[from:to]) < target && total(widths[from:to+1]) <= room {
			to++
		}
		for at := to; at > from && to < len(widths); at-- {
			if !slices.Equal(g.columns[at].labels[0], g.columns[at-1].labels[0]) {
				to = at
				break
			}
		}
		cuts = append(cuts, to)
		rest -= total(widths[from:to])
	}
	return cuts
}

// height is that of a row without its panel's title.
func (g *grid) height(r row) int {
	lines := 1
	for _, shown := range r.labels {
		lines = max(lines, 1+length(shown)/wrapWidth)
	}
	for _, c := range r.cells {
		lines = max(lines, 1+length(c.text)/wrapWidth)
	}
	if g.secondLine(r) {
		lines++
	}
	return lines
}

func (r row) titleLines() int {
	if len(r.panel) > 0 {
		return 2
	}
	return 0
}

// blocks cuts the grid to pages. A block that starts inside a panel repeats its title and the row's labels.
func (g *grid) blocks() []block {
	heights := make([]int, len(g.rows))
	for n, r := range g.rows {
		heights[n] = g.height(r)
	}
	var blocks []block
	widths := g.columnWidths()
	cuts := g.cuts(widths)
	stub := len(g.headings)
	for i, to := range cuts[1:] {
		empty := block{grid: g, from: cuts[i], to: to, lines: len(g.columns[0].labels) + 2}
		empty.widths = slices.Concat(widths[:stub], widths[stub+empty.from:stub+to])
		room := pageLines * max(total(empty.widths), lineWidth) / lineWidth // what is shrunk to the width gains lines
		var panel label.Label
		for n, r := range g.rows {
			height := heights[n] + r.titleLines()
			if len(r.panel) > 0 {
				panel = r.panel
			}
			if n == 0 || blocks[len(blocks)-1].lines+height > room {
				blocks = append(blocks, empty)
				r.panel = panel
				r.repeat = 0
				r.ruled = false
			}
			b := &blocks[len(blocks)-1]
			b.part = append(b.part, r)
			b.lines += heights[n] + r.titleLines()
		}
	}
	for i, b := range blocks {
		blocks[i].lines = b.lines * lineWidth / max(total(b.widths), lineWidth)
	}
	return blocks
}

// A page is the content of one float.
type page struct {
	blocks []block
	notes  []label.Label
	lines  int
}

func (d *document) pages() []page {
	const slack = 12 // lines of notes for which a page is shrunk, not turned
	pages := []page{{}}
	turn := func(lines, limit int) *page {
		if last := pages[len(pages)-1]; last.lines > 0 && last.lines+lines > limit {
			pages = append(pages, page{})
		}
		pages[len(pages)-1].lines += lines
		return &pages[len(pages)-1]
	}
	for _, g := range d.grids {
		for _, b := range g.blocks() {
			p := turn(b.lines, pageLines)
			p.blocks = append(p.blocks, b)
		}
	}
	for _, note := range d.paragraphs() {
		p := turn(1+length(note)/lineWidth, pageLines+slack)
		p.notes = append(p.notes, note)
	}
	return pages
}
