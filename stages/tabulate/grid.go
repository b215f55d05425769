package tabulate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tickpaper/tickpaper/internal/expr/frame"
	"github.com/tickpaper/tickpaper/internal/render/label"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// addPart lays out one part. A part with nothing to show is left out.
func (c *composer) addPart(input *table.Table, part part) error {
	input, err := frame.Where(c.task, input, part.Where)
	if err != nil {
		return err
	}
	p, err := newPivot(c.task, input, part.layout, c.Naming)
	if err != nil || len(p.entries) == 0 {
		return err
	}
	g := &grid{title: part.Title.Fill(c.task.Labels(), input), beside: p.Beside || c.Beside}
	g.keyColumns = slices.Concat(p.Panels, p.stubKeys())
	g.keyNames, g.headings = p.stub()
	for _, head := range p.columnHeads {
		g.columns = append(g.columns, p.column(head))
	}
	if err := c.addRows(g, p); err != nil {
		return err
	}
	c.grids = append(c.grids, g)
	return nil
}

func (c *composer) addRows(g *grid, p *pivot) error {
	notices := c.newAnnotator(p)
	fractionalRows, fractionalColumns := p.fractional()
	missing := c.Missing.Label()
	for i := range p.rowHeads {
		r := p.row(i)
		r.footer = p.inFooter(p.rowHeads[i])
		r.cells = make([]cell, len(p.columnHeads))
		for j := range r.cells {
			if err := c.task.Context().Err(); err != nil {
				return err
			}
			e, filled := p.cells[[2]int{i, j}]
			content := &r.cells[j]
			if filled {
				*content = c.cell(p, e, !fractionalColumns[j] || !fractionalRows[i])
				c.annotate(content, notices, e)
				g.columns[j].text = g.columns[j].text && p.measures[e.measure].values.Kind() == table.String
			}
			if len(content.text) == 0 && (filled || !p.inFooter(p.rowHeads[i])) {
				content.text = missing
			}
			r.withSE = r.withSE || len(content.se) > 0
		}
		g.rows = append(g.rows, r)
	}
	c.cells += len(p.cells)
	g.general = notices.general
	for _, f := range g.general {
		f.cells += len(p.cells)
	}
	return nil
}

// fractional finds the rows and columns that hold a number that is not whole. The others hold counts.
func (p *pivot) fractional() (rows, columns map[int]bool) {
	rows, columns = map[int]bool{}, map[int]bool{}
	for at, e := range p.cells {
		if m := p.measures[e.measure]; m.hasFraction(e.row) {
			rows[at[0]], columns[at[1]] = true, true
		}
	}
	return rows, columns
}

func (c *composer) cell(p *pivot, e entry, count bool) cell {
	m := p.measures[e.measure]
	f := cmp.Or(m.Format, c.Formats[m.values.Name()])
	for _, name := range p.keys() {
		if k := p.input.Find(name); k != nil && !(p.inFooter(e) && slices.Contains(p.Rows, name)) {
			f = cmp.Or(c.Formats[name+"="+k.Text(e.row)], c.Formats[k.Text(e.row)], f)
		}
	}
	if m.values.Kind() == table.Float { // counts stay whole under the table's format
		f = cmp.Or(f, p.Format, c.Format)
	}
	if count && f == "" {
		f = "%d"
	}
	content := m.cell(e.row, f, c.Levels)
	if remark := seRemarks[string(m.SE)]; remark != "" && len(content.se) > 0 && m.SEFormat == "" {
		c.remark(remark, "parenthes")
	}
	if m.p != nil {
		c.remark(c.starsRemark(), "*")
	}
	return content
}

// unshown returns a column of the input that is neither a key nor a value.
func (p *pivot) unshown(name string) *table.Column {
	if slices.Contains(p.keys(), name) || slices.ContainsFunc(p.measures, func(m measure) bool { return m.values.Name() == name }) {
		return nil
	}
	return p.input.Find(name)
}

// stubKeys names the columns that label the rows. A footer needs one even in a listing.
func (p *pivot) stubKeys() []string {
	if len(p.Rows) == 0 && len(p.Footer) > 0 {
		return []string{""}
	}
	return p.Rows
}

func (p *pivot) stub() (keyNames []string, headings []label.Label) {
	for _, name := range p.stubKeys() {
		if _, labelled := p.naming.Labels[name]; !labelled && (name == valuesKey || name == "name") {
			headings = append(headings, nil)
		} else {
			headings = append(headings, p.naming.Heading(name))
		}
	}
	keyNames = slices.Concat(p.Panels, p.stubKeys())
	for i, name := range keyNames {
		if name == valuesKey || name == "" {
			keyNames[i] = "statistic"
		}
	}
	return keyNames, headings
}

// describe returns an entry's value on a dimension, as in the input and as shown.
func (p *pivot) describe(name string, e entry, alone bool) (string, label.Label) {
	if name == valuesKey {
		m := p.measures[p.bodyMeasure(e)]
		return m.values.Name(), m.label
	}
	c := p.input.Find(name)
	return c.Text(e.row), p.naming.Value(c, e.row, alone)
}

func (p *pivot) column(head entry) column {
	c := column{text: true}
	var names []string
	for _, name := range p.Columns {
		raw, shown := p.describe(name, head, true)
		if name != valuesKey {
			c.keys = append(c.keys, table.Label{Name: name, Value: raw})
			raw = name + "=" + raw
		}
		names = append(names, raw)
		c.labels = append(c.labels, shown)
	}
	if len(names) == 0 {
		names, c.labels = []string{"value"}, []label.Label{nil}
	}
	c.name = strings.Join(names, " ")
	return c
}

// row labels row i, in the light of the row above.
func (p *pivot) row(i int) row {
	r, title := p.labelled(p.rowHeads[i])
	panels := len(p.Panels)
	if i == 0 {
		r.panel = title
		return r
	}
	above, _ := p.labelled(p.rowHeads[i-1])
	switch {
	case !slices.Equal(above.keys[:panels], r.keys[:panels]):
		r.panel = title
		r.ruled = len(title) == 0
	case p.inFooter(p.rowHeads[i]):
		r.ruled = !p.inFooter(p.rowHeads[i-1])
	default:
		for r.repeat < len(r.labels)-1 && above.keys[panels+r.repeat] == r.keys[panels+r.repeat] {
			r.repeat++
		}
	}
	return r
}

func (p *pivot) labelled(head entry) (r row, panel label.Label) {
	for _, name := range p.Panels {
		raw, shown := p.describe(name, head, true)
		r.keys = append(r.keys, raw)
		panel = label.Join(", ", panel, shown)
	}
	for k, name := range p.stubKeys() {
		var raw string
		var shown label.Label
		switch m := p.measures[head.measure]; {
		case p.inFooter(head) && k == 0:
			raw, shown = m.values.Name(), m.label
		case !p.inFooter(head) && name != "":
			raw, shown = p.describe(name, head, false)
		}
		r.keys = append(r.keys, raw)
		r.labels = append(r.labels, shown)
	}
	return r, panel
}
