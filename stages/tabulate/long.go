package tabulate

import (
	"strings"

	"github.com/tickpaper/tickpaper/pipeline/table"
)

// longCSV writes a record for each filled cell, with a column for each key of the rows and of the columns.
func (d *document) longCSV() []byte {
	s := sheet{places: map[string]int{}}
	var cells []cell
	for number, g := range d.grids {
		for _, r := range g.rows {
			for j, c := range r.cells {
				if !c.filled {
					continue
				}
				record := len(cells)
				cells = append(cells, c)
				if len(d.grids) > 1 {
					s.put(record, "part", g.partName(number))
				}
				for _, key := range g.keysOf(r, j) {
					s.put(record, key.Name, key.Value)
				}
				s.put(record, "statistic", c.statistic)
			}
		}
	}
	data := "observed"
	if d.simulated {
		data = "simulated"
	}
	// These follow the keys of all parts, and give way to a key of the same name.
	names := []string{"value", "se", "se_name", "stars", "data", "notices"}
	for i := range names {
		names[i] = s.unused(names[i])
	}
	general := d.generalNotices()
	for record, c := range cells {
		seName := ""
		if c.rawSE != "" {
			seName = c.seName
		}
		for i, text := range []string{c.raw, c.rawSE, seName, c.stars, data, c.notices(general)} {
			s.put(record, names[i], text)
		}
	}
	return s.bytes()
}

// keysOf returns the keys of a cell, without the name of its value. A footer's cell has no keys of the rows.
func (g *grid) keysOf(r row, column int) (keys table.Labels) {
	for k, name := range g.keyColumns {
		inStub := k >= len(g.keyColumns)-len(g.headings)
		switch {
		case name == valuesKey || name == "":
		case r.footer && inStub:
			keys = append(keys, table.Label{Name: name})
		default:
			keys = append(keys, table.Label{Name: name, Value: r.keys[k]})
		}
	}
	return append(keys, g.columns[column].keys...)
}

// unused lengthens a name until no column has it.
func (s *sheet) unused(name string) string {
	if _, taken := s.places[name]; taken {
		return s.unused(name + "_")
	}
	return name
}

// generalNotices returns the footnotes that are on the whole table.
func (d *document) generalNotices() (texts []string) {
	for _, f := range d.footnotes {
		if f.marker == "" {
			texts = append(texts, f.text)
		}
	}
	return texts
}

// notices words the general footnotes and the cell's own.
func (c cell) notices(general []string) string {
	texts := append([]string(nil), general...)
	for _, f := range c.footnotes {
		if f.marker != "" {
			texts = append(texts, f.text)
		}
	}
	return strings.Join(texts, " | ")
}
