package plot

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/render/caption"
	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/pipeline/stage"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// Limits on one figure.
const (
	maxCells   = 120
	maxTraces  = 20_000
	maxNotices = 6 // on the picture; the caption has all
)

// A figure is the data of a picture, before any layout.
type figure struct {
	params
	task    *caption.Publisher
	caption string
	// latexCaption has formulas as such, and only the notices for which the picture has no room.
	latexCaption string
	cells        []*cell
	traces       []*trace // of all cells
	notes        []label.Label
	ramps        []*ramp
}

// A cell is one panel of one facet.
type cell struct {
	title       label.Label
	x, y, right *scale
	traces      []*trace
	diagonal    bool
}

func build(t *stage.Task, p params) (*figure, error) {
	input := t.Input("table")
	if input.Len() == 0 {
		return nil, stage.Skip("there are no rows to draw")
	}
	if err := p.Check(input); err != nil {
		return nil, err
	}
	task := &caption.Publisher{Task: t}
	input, err := frame.Where(task, p.Keep(input), p.Where)
	if err != nil {
		return nil, err
	}
	p.Where = nil
	f := &figure{params: p, task: task}
	facets, err := f.facets(input)
	if err != nil {
		return nil, err
	}
	panels := p.resolved()
	if n := len(facets) * len(panels); n > maxCells {
		return nil, fmt.Errorf("the figure would have %d panels, and the limit is %d; filter, or make several figures with by", n, maxCells)
	}
	for i, facet := range facets {
		for k, panel := range panels {
			c := f.newCell(panel, facet)
			if i > 0 {
				f.share(c, f.cells[k])
			}
			if err := f.fill(c, panel, facet.rows); err != nil {
				return nil, err
			}
			f.cells = append(f.cells, c)
		}
	}
	if !slices.ContainsFunc(f.traces, func(t *trace) bool { return !t.isReference() }) {
		return nil, stage.Skip("no row has values to draw")
	}
	f.findRamps()
	f.annotate(input)
	return f, nil
}

// A subset is the rows that share the values of some columns.
type subset struct {
	rows  *table.Table
	label label.Label
}

// split cuts a table on the named columns, in the order that the spec gives.
// Beyond that, text keeps the order of the rows, and other values rise.
func (f *figure) split(t *table.Table, names []string) ([][]int, error) {
	groups, err := t.Groups(names...)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Backward(names) {
		c := t.Find(name)
		place := f.Place(c)
		slices.SortStableFunc(groups, func(a, b []int) int {
			if order := cmp.Compare(place(c.Text(a[0])), place(c.Text(b[0]))); order != 0 || c.Kind() == table.String {
				return order
			}
			return c.Compare(a[0], b[0])
		})
	}
	return groups, nil
}

func (f *figure) describe(t *table.Table, names []string, row int) label.Label {
	var shown label.Label
	for _, name := range names {
		shown = label.Join(", ", shown, f.Value(t.Find(name), row, true))
	}
	return shown
}

func (f *figure) facets(t *table.Table) ([]subset, error) {
	if len(f.Facet) == 0 {
		return []subset{{rows: t}}, nil
	}
	groups, err := f.split(t, f.Facet)
	if err != nil {
		return nil, err
	}
	var common []int
	groups = slices.DeleteFunc(groups, func(rows []int) bool {
		unnamed := !slices.ContainsFunc(f.Facet, func(name string) bool { return !t.Find(name).Missing(rows[0]) })
		if unnamed {
			common = rows
		}
		return unnamed
	})
	facets := make([]subset, len(groups))
	for i, rows := range groups[:min(len(groups), maxCells)] {
		facets[i] = subset{t.Take(slices.Concat(rows, common)), f.describe(t, f.Facet, rows[0])}
	}
	return facets, nil
}

func (f *figure) newCell(p panel, facet subset) *cell {
	c := &cell{diagonal: p.Diagonal, title: p.Title.Fill(f.task.Labels(), facet.rows)}
	if slices.Equal(c.title, p.Title.Label()) { // no placeholder names the facet
		c.title = label.Join(": ", facet.label, c.title)
	}
	newScale := func(a axis) *scale {
		return &scale{axis: a, naming: f.Naming, title: a.Label.Fill(f.task.Labels(), facet.rows)}
	}
	c.x, c.y, c.right = newScale(p.XAxis), newScale(p.YAxis), newScale(p.RightAxis)
	return c
}

func (f *figure) share(c, first *cell) {
	if slices.Contains(f.Share, "x") {
		c.x = first.x
	}
	if slices.Contains(f.Share, "y") {
		c.y, c.right = first.y, first.right
	}
}

func (f *figure) fill(c *cell, p panel, rows *table.Table) error {
	for _, l := range p.Layers {
		if err := f.task.Context().Err(); err != nil {
			return err
		}
		traces, err := f.layerTraces(c, l, rows)
		if err != nil {
			return fmt.Errorf("%s: %w", l.Kind, err)
		}
		for _, t := range traces {
			t.extend(c.x)
		}
		f.traces = append(f.traces, traces...)
		if l.Kind == "points" { // the rarer series on top
			slices.SortStableFunc(traces, func(a, b *trace) int { return cmp.Compare(len(b.x), len(a.x)) })
		}
		c.traces = append(c.traces, traces...)
	}
	return nil
}

// annotate words the caption and what stands under the panels.
func (f *figure) annotate(input *table.Table) {
	title := caption.Caption(f.task.Task, f.Caption, input)
	f.latexCaption = title.LaTeX()
	for _, note := range f.Notes {
		f.notes = append(f.notes, note.Fill(f.task.Labels(), input))
	}
	if slices.ContainsFunc(f.cells, func(c *cell) bool { return c.x.dropped || c.y.dropped || c.right.dropped }) {
		f.task.Warn("values at or below zero are left out of the logarithmic axis")
	}
	warnings := caption.Warnings(f.task.Marks(), input)
	for _, text := range f.task.Own {
		warnings = append(warnings, caption.Warning{Text: text})
	}
	sentences := []string{title.String()}
	for i, w := range warnings {
		notice := "Notice: " + w.String() + "."
		sentences = append(sentences, notice)
		if i < maxNotices {
			f.notes = append(f.notes, label.Literal(notice))
		} else {
			f.latexCaption += " " + label.Literal(notice).LaTeX()
		}
	}
	f.caption = strings.Join(sentences, " ")
	if more := len(warnings) - maxNotices; more > 0 {
		f.notes = append(f.notes, label.Literal(fmt.Sprintf("The caption has %d more notices.", more)))
	}
}
