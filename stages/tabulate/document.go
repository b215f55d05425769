package tabulate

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

// A document is a table laid out, ready for any format.
type document struct {
	anchor    string // for LaTeX's \label
	caption   label.Label
	simulated bool
	grids     []*grid
	notes     []label.Label
	footnotes []*footnote
}

// A grid is one part of a document.
type grid struct {
	title      label.Label
	keyColumns []string      // of the panels and rows, as in the spec
	keyNames   []string      // the same, as in CSV
	headings   []label.Label // over the rows' names
	columns    []column
	rows       []row
	beside     bool
	general    []*footnote // on every filled cell
}

type column struct {
	name   string // in CSV
	keys   table.Labels
	labels []label.Label // one for each line of the header
	text   bool          // set flush left
}

type row struct {
	panel  label.Label // set on a panel's first row
	footer bool
	ruled  bool     // the first row of a footer
	keys   []string // as in the input
	labels []label.Label
	repeat int // how many labels are those of the row above
	cells  []cell
	withSE bool // some cell has something in parentheses
}

type cell struct {
	text, se   label.Label
	raw, rawSE string // at full precision
	seName     string // what rawSE is, such as mcse
	statistic  string // the name of the value
	stars      string
	bold       bool
	filled     bool // by a row of the input
	footnotes  []*footnote
}

type footnote struct {
	text   string
	place  int // among the document's footnotes
	cells  int
	marker string // empty if the footnote is on the whole table
}

// A composer builds a document.
type composer struct {
	params
	document
	task   *caption.Publisher
	byText map[string]*footnote
	cells  int
	// remarks explain parentheses and stars.
	remarks []string
}

func compose(t *stage.Task, p params) (*document, error) {
	input := t.Input("table")
	if input.Len() == 0 {
		return nil, stage.Skip("there are no rows to show")
	}
	if err := p.Check(input); err != nil {
		return nil, err
	}
	c := composer{params: p, task: &caption.Publisher{Task: t}, byText: map[string]*footnote{}}
	input, err := frame.Where(c.task, p.Keep(input), p.Where)
	if err != nil {
		return nil, err
	}
	c.anchor = p.LaTeXLabel.For(t, "tab:")
	c.caption = caption.Caption(t, p.Caption, input)
	c.simulated = t.Marks().Simulated
	for i, part := range p.parts() {
		err := c.addPart(input, part)
		if err != nil && len(p.Parts) > 0 {
			return nil, fmt.Errorf("part %d: %w", i+1, err)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(c.grids) == 0 {
		return nil, stage.Skip("no row is left to show")
	}
	for _, note := range p.Notes {
		c.notes = append(c.notes, note.Fill(t.Labels(), input))
	}
	c.notes = append(c.notes, label.Literal(strings.Join(c.remarks, " ")))
	c.notes = slices.DeleteFunc(c.notes, func(note label.Label) bool { return len(note) == 0 })
	for _, text := range c.task.Own {
		c.footnote(text)
	}
	c.letterFootnotes()
	return &c.document, nil
}

// remark adds a sentence to the notes, unless the spec's own notes have the given word.
func (c *composer) remark(sentence, word string) {
	said := slices.ContainsFunc(c.Notes, func(note caption.Text) bool { return strings.Contains(string(note), word) })
	if !said && !slices.Contains(c.remarks, sentence) {
		c.remarks = append(c.remarks, sentence)
	}
}

func (c *composer) starsRemark() string {
	levels := slices.SortedFunc(slices.Values(c.Levels), func(a, b float64) int { return cmp.Compare(b, a) })
	parts := make([]string, len(levels))
	for i, level := range levels {
		parts[i] = strings.Repeat("*", i+1) + " p < " + table.FormatFloat(level)
	}
	return "Significance: " + strings.Join(parts, ", ") + "."
}

// paragraphs returns all that stands under the table.
func (d *document) paragraphs() []label.Label {
	return slices.Concat(d.notes, d.noticeParagraphs())
}

func (d *document) noticeParagraphs() (all []label.Label) {
	for _, f := range d.footnotes {
		if f.marker == "" {
			all = append(all, label.Literal("Notice: "+f.text))
		} else {
			all = append(all, label.Join(" ", raised(f.marker), label.Literal(f.text)))
		}
	}
	return all
}

func raised(text string) label.Label {
	if text == "" {
		return nil
	}
	return label.Label{{Text: text, Math: true, Word: true, Script: label.Superscript}}
}

// markers returns the letters of the cell's footnotes.
func (c cell) markers() string {
	var letters []string
	for _, f := range c.footnotes {
		if f.marker != "" {
			letters = append(letters, f.marker)
		}
	}
	return strings.Join(letters, ",")
}

func (c cell) parenthesised() label.Label {
	if len(c.se) == 0 {
		return nil
	}
	return slices.Concat(label.Literal("("), c.se, label.Literal(")"))
}

// secondLine reports whether standard errors stand beneath the row.
func (g *grid) secondLine(r row) bool { return r.withSE && !g.beside }

// A span is a cell of the header.
type span struct {
	label label.Label
	width int
}

// header returns the lines of the header over some columns, with equal neighbours joined on all but the last.
func header(columns []column) [][]span {
	lines := make([][]span, len(columns[0].labels))
	for level := range lines {
		for j, c := range columns {
			if j > 0 && level < len(lines)-1 && slices.EqualFunc(c.labels[:level+1], columns[j-1].labels[:level+1], slices.Equal) {
				lines[level][len(lines[level])-1].width++
			} else {
				lines[level] = append(lines[level], span{c.labels[level], 1})
			}
		}
	}
	return lines
}

// shown returns the row's labels, without those that the row above has too.
func (r row) shown() []label.Label {
	return append(make([]label.Label, r.repeat), r.labels[r.repeat:]...)
}
