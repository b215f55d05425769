package tabulate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/render/caption"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// footnote returns the document's footnote with a text, adding it if it is new.
func (c *composer) footnote(text string) *footnote {
	if c.byText[text] == nil {
		c.byText[text] = &footnote{text: text, place: len(c.footnotes)}
		c.footnotes = append(c.footnotes, c.byText[text])
	}
	return c.byText[text]
}

// An annotator knows the footnotes on the rows of one part's input.
type annotator struct {
	general         []*footnote
	byRow           [][]*footnote
	converged, note *table.Column // nil if they are absent or shown
	// unconverged says that a general footnote tells of a fit that did not converge.
	unconverged bool
}

func (c *composer) newAnnotator(p *pivot) annotator {
	warnings := caption.Warnings(c.task.Marks(), p.input)
	notices := make([]*footnote, len(warnings))
	for i, w := range warnings {
		notices[i] = c.footnote(w.String())
	}
	a := annotator{byRow: make([][]*footnote, p.input.Len()), converged: p.unshown("converged"), note: p.unshown("note")}
	general, byRow := caption.Concerned(warnings, p.input)
	for _, i := range general {
		a.general = append(a.general, notices[i])
	}
	for row, places := range byRow {
		for _, i := range places {
			a.byRow[row] = append(a.byRow[row], notices[i])
		}
	}
	a.unconverged = tellsOfConvergence(a.general)
	return a
}

func tellsOfConvergence(footnotes []*footnote) bool {
	return slices.ContainsFunc(footnotes, func(f *footnote) bool { return strings.Contains(f.text, "not converge") })
}

// annotate attaches the notices that concern a cell's row alone, and what its columns note and converged say.
func (c *composer) annotate(content *cell, a annotator, e entry) {
	attach := func(f *footnote) {
		if !slices.Contains(content.footnotes, f) && !slices.Contains(a.general, f) {
			content.footnotes = append(content.footnotes, f)
		}
	}
	content.footnotes = slices.Clip(a.byRow[e.row])
	if a.converged != nil && a.converged.Text(e.row) == "false" && !a.unconverged && !tellsOfConvergence(content.footnotes) {
		attach(c.footnote("the fit did not converge"))
	}
	if a.note != nil && !a.note.Missing(e.row) && e.measure == 0 {
		attach(c.footnote(a.note.Text(e.row)))
	}
	for _, f := range content.footnotes {
		f.cells++
	}
}

// letterFootnotes gives a, b, ..., z, aa, ... to the footnotes that concern some cells and not others.
func (c *composer) letterFootnotes() {
	count := 0
	for _, f := range c.footnotes {
		if f.cells == 0 || f.cells == c.cells {
			continue
		}
		count++
		for n := count; n > 0; n = (n - 1) / 26 {
			f.marker = string(rune('a'+(n-1)%26)) + f.marker
		}
	}
	for _, g := range c.grids {
		g.markGeneral()
	}
}

// markGeneral gives the cells the footnotes that concern the whole of this part, and not the whole table.
func (g *grid) markGeneral() {
	lettered := slices.DeleteFunc(g.general, func(f *footnote) bool { return f.marker == "" })
	if len(lettered) == 0 {
		return
	}
	for _, r := range g.rows {
		for j, c := range r.cells {
			if c.filled {
				r.cells[j].footnotes = slices.SortedFunc(slices.Values(slices.Concat(lettered, c.footnotes)), byPlace)
			}
		}
	}
}

func byPlace(a, b *footnote) int { return cmp.Compare(a.place, b.place) }
